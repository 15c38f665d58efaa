#include <wavefan/problem/cleaned_flux.h>

#include <wavefan/base/pack_loop.h>

namespace wavefan
{
namespace
{
class CleanedFlux final : public NumericalFlux
{
public:
  CleanedFlux(const Equations &equations, std::unique_ptr<const NumericalFlux> solver)
      : equations_(equations), solver_(std::move(solver))
  {}

  void evaluate(const Given given, const ConstBatch left, const ConstBatch right,
                const ConstBatch normals, const Batch fluxes) const override
  {
    const std::size_t n_variables = equations_.n_variables();
    std::vector<double> storage(2 * n_variables * left.size);
    const Batch W_L(storage.data(), left.size);
    const Batch W_R = W_L.from_component(n_variables);
    for (const auto &[states, W] : {std::pair(left, W_L), {right, W_R}})
      if (given == Given::conserved)
        equations_.recover(states, W);
      else
        for (std::size_t v = 0; v < n_variables; ++v)
          std::copy_n(&states(v, 0), states.size, &W(v, 0));

    // See MagnetisedFluid::share_normal_field().
    const unsigned B = equations_.variables().magnetic_field.value_or(0);
    for_each_pack(left.size, [&](const PackCursor &at) {
      const Vector3<Pack> n = at.load<3>(normals);
      const Vector<Pack, 4> L = at.load<4>(W_L.from_component(B));
      const Vector<Pack, 4> R = at.load<4>(W_R.from_component(B));
      const Pack half_d_B = 0.5 * dot(vector_at(R, 0) - vector_at(L, 0), n);
      const Pack half_d_psi = 0.5 * (R[3] - L[3]);
      const Pack psi = 0.5 * (L[3] + R[3]) - half_d_B;
      at.store(join(vector_at(L, 0) + (half_d_B - half_d_psi) * n, psi), W_L.from_component(B));
      at.store(join(vector_at(R, 0) - (half_d_B + half_d_psi) * n, psi), W_R.from_component(B));
    });
    solver_->evaluate(Given::primitive, W_L, W_R, normals, fluxes);
  }

private:
  const Equations &equations_;
  std::unique_ptr<const NumericalFlux> solver_;
};
} // namespace

std::unique_ptr<const NumericalFlux> with_cleaning(Equations &equations,
                                                   std::unique_ptr<const NumericalFlux> solver)
{
  if (!equations.variables().magnetic_field || equations.is_magnetised_fluid() ||
      !equations.set_cleaning_speed(1))
    return solver;
  return std::make_unique<CleanedFlux>(equations, std::move(solver));
}
} // namespace wavefan
