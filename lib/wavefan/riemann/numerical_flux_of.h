#pragma once

#include <wavefan/base/pack_loop.h>
#include <wavefan/physics/system.h>
#include <wavefan/riemann/numerical_flux.h>

namespace wavefan
{
/// A solver fits a system if it can be called as solver(system, U_L, U_R, n).
template <typename Solver, typename System>
concept SolverFor = requires(const Solver solver, const System system,
                             const StateOf<System, Pack> U, const Vector3<Pack> n)
{
  {
    solver(system, U, U, n)
    } -> std::same_as<StateOf<System, Pack>>;
};

/// Applies a pointwise solver to batches, a pack at a time.
template <typename Solver, ConservationLaw System>
class NumericalFluxOf final : public NumericalFlux
{
public:
  NumericalFluxOf(Solver solver, System system)
      : solver_(std::move(solver)), system_(std::move(system))
  {}

  void evaluate(const ConstBatch left, const ConstBatch right, const ConstBatch normals,
                const Batch fluxes) const override
  {
    constexpr std::size_t n = System::n_variables;
    for_each_pack(left.size, [=, this](const PackCursor &at) {
      at.store(solver_(system_, at.load<n>(left), at.load<n>(right), at.load<3>(normals)), fluxes);
    });
  }

private:
  Solver solver_;
  System system_;
};
} // namespace wavefan
