#pragma once

#include <wavefan/base/pack_loop.h>
#include <wavefan/physics/equations.h>
#include <wavefan/physics/magnetised_fluid.h>

namespace wavefan
{
/// Applies the pointwise formulas of a system to batches, a pack at a time.
template <ConservationLaw System>
class EquationsOf final : public Equations
{
public:
  explicit EquationsOf(const System &system) : system_(system), variables_(system.variables()) {}

  const System &system() const { return system_; }

  const Variables &variables() const override { return variables_; }

  void to_primitive(const ConstBatch states, const Batch primitive) const override
  {
    for_each_pack(states.size, [=, this](const PackCursor &at) {
      State W = system_.primitive(at.load<n>(states));
      if (!variables_.units.empty())
        unrolled<n>([&](const std::size_t v) { W[v] *= variables_.units[v]; });
      at.store(W, primitive);
    });
  }

  void to_conserved(const ConstBatch primitive, const Batch states) const override
  {
    for_each_pack(states.size, [=, this](const PackCursor &at) {
      State W = at.load<n>(primitive);
      if (!variables_.units.empty())
        unrolled<n>([&](const std::size_t v) { W[v] /= variables_.units[v]; });
      at.store(system_.conserved(W), states);
    });
  }

  void fluxes(const ConstBatch states, const unsigned n_directions, const ConstBatch directions,
              const Batch fluxes) const override
  {
    for_each_pack(states.size, [=, this](const PackCursor &at) {
      const State U = at.load<n>(states);
      const State W = system_.primitive(U);
      for (std::size_t d = 0; d < n_directions; ++d)
        at.store(system_.flux(U, W, at.load<3>(directions.from_component(3 * d))),
                 fluxes.from_component(n * d));
    });
  }

  void max_speeds(const ConstBatch states, const unsigned n_normals, const ConstBatch normals,
                  const Batch speeds) const override
  {
    for_each_pack(states.size, [=, this](const PackCursor &at) {
      const State W = system_.primitive(at.load<n>(states));
      for (std::size_t d = 0; d < n_normals; ++d)
        at.store(system_.speeds(W, at.load<3>(normals.from_component(3 * d))).largest_magnitude(),
                 speeds.from_component(d));
    });
  }

  void admissible(const ConstBatch states, const Batch verdicts) const override
  {
    for_each_pack(states.size, [=, this](const PackCursor &at) {
      const State W = system_.primitive(at.load<n>(states));
      at.store(select(is_physical(system_, W), Pack(1.), Pack(0.)), verdicts);
    });
  }

  void scales(const ConstBatch states, const Batch scales) const override
  {
    for_each_pack(states.size, [=, this](const PackCursor &at) {
      const State U = at.load<n>(states);
      State sizes = State::generate([&](const std::size_t v) { return abs(U[v]); });
      if constexpr (Magnetised<System>)
        sizes[8] = norm(vector_at(U, 5));
      at.store(sizes, scales);
      for (const VectorVariable &vector : variables_.vectors) {
        const Pack length = norm(at.load<3>(states.from_component(vector.first)));
        at.store(Vector3<Pack>{length, length, length}, scales.from_component(vector.first));
      }
    });
  }

  void reflect(const ConstBatch states, const ConstBatch normals, const Batch images) const override
  {
    for_each_pack(states.size, [=, this](const PackCursor &at) {
      const Vector3<Pack> normal = at.load<3>(normals);
      const State U = at.load<n>(states);
      if constexpr (requires { system_.mirror(U, normal); })
        at.store(system_.mirror(U, normal), images);
      else {
        at.store(U, images);
        for (const VectorVariable &vector : variables_.vectors) {
          const Vector3<Pack> v = at.load<3>(states.from_component(vector.first));
          at.store(v - 2. * dot(v, normal) * normal, images.from_component(vector.first));
        }
      }
    });
  }

  void set_cleaning_speed([[maybe_unused]] const double speed) override
  {
    if constexpr (Magnetised<System>)
      system_.cleaning_speed = speed;
  }

private:
  static constexpr std::size_t n = System::n_variables;
  using State = StateOf<System, Pack>;

  System system_;
  Variables variables_;
};
} // namespace wavefan
