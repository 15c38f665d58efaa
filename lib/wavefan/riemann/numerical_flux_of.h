#pragma once

#include <wavefan/base/pack_loop.h>
#include <wavefan/riemann/face/side.h>
#include <wavefan/riemann/numerical_flux.h>

namespace wavefan
{
// clang-format off

/// A solver fits a system if it can be called as solver(system, L, R, n).
template <typename Solver, typename System>
concept SolverFor = requires(const Solver solver, const System system,
                             const Side<System, Pack> side, const Vector3<Pack> n)
{
  { solver(system, side, side, n) } -> std::same_as<StateOf<System, Pack>>;
};

// clang-format on

/// Applies a pointwise solver to batches, a pack at a time. The system must outlive it.
template <typename Solver, ConservationLaw System>
class NumericalFluxOf final : public NumericalFlux
{
public:
  NumericalFluxOf(Solver solver, const System &system)
      : solver_(std::move(solver)), system_(&system)
  {}

  void evaluate(const Given given, const ConstBatch left, const ConstBatch right,
                const ConstBatch normals, const Batch fluxes) const override
  {
    constexpr std::size_t n = System::n_variables;
    for_each_pack(left.size, [=, this](const PackCursor &at) {
      const auto both_forms = [&](const StateOf<System, Pack> &state) {
        using Forms = BothForms<System, Pack>;
        return given == Given::primitive ? Forms{system_->conserved(state), state}
                                         : Forms{state, system_->primitive(state)};
      };
      const Vector3<Pack> normal = at.load<3>(normals);
      const auto [L, R] =
          sides(*system_, both_forms(at.load<n>(left)), both_forms(at.load<n>(right)), normal);
      at.store(solver_(*system_, L, R, normal), fluxes);
    });
  }

private:
  Solver solver_;
  const System *system_;
};
} // namespace wavefan
