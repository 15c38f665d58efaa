#pragma once

#include <wavefan/base/pack_loop.h>
#include <wavefan/physics/equations.h>
#include <wavefan/physics/far_field.h>

namespace wavefan
{
/// Applies the pointwise formulas of a system to batches, a pack at a time.
template <ConservationLaw System>
class EquationsOf final : public Equations
{
public:
  explicit EquationsOf(const System &system) : system_(system), variables_(system.variables())
  {
    variables_.check(System::name, n);
  }

  const System &system() const { return system_; }

  const Variables &variables() const override { return variables_; }

  void recover(const ConstBatch states, const Batch primitive) const override
  {
    for_each_pack(states.size, [=, this](const PackCursor &at) {
      at.store(system_.primitive(at.load<n>(states)), primitive);
    });
  }

  void conserve(const ConstBatch primitive, const Batch states) const override
  {
    for_each_pack(states.size, [=, this](const PackCursor &at) {
      at.store(system_.conserved(at.load<n>(primitive)), states);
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
      at.store(as_verdict(is_physical(system_, W)), verdicts);
    });
  }

  void scales(const ConstBatch states, const Batch scales) const override
  {
    for_each_pack(states.size, [=, this](const PackCursor &at) {
      const State U = at.load<n>(states);
      State sizes = State::generate([&](const std::size_t v) { return abs(U[v]); });
      if constexpr (Magnetised<System>)
        sizes[8] = norm(vector_at(U, 5));
      if constexpr (requires { system_.scales(U); })
        sizes = system_.scales(U);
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

  void match_waves(const ConstBatch inside, const ConstBatch far, const ConstBatch normals,
                   const Batch states) const override
  {
    for_each_pack(states.size, [=, this](const PackCursor &at) {
      at.store(far_field_state(system_, at.load<n>(inside), at.load<n>(far), at.load<3>(normals)),
               states);
    });
  }

  void primitive_fluxes(const ConstBatch primitive, const ConstBatch directions,
                        const Batch fluxes) const override
  {
    for_each_pack(fluxes.size, [=, this](const PackCursor &at) {
      const State W = at.load<n>(primitive);
      at.store(system_.flux(system_.conserved(W), W, at.load<3>(directions)), fluxes);
    });
  }

  void primitive_admissible(const ConstBatch primitive, const Batch verdicts) const override
  {
    for_each_pack(verdicts.size, [=, this](const PackCursor &at) {
      at.store(as_verdict(is_physical(system_, at.load<n>(primitive))), verdicts);
    });
  }

  bool is_fluid() const override { return Fluid<System>; }
  bool is_magnetised_fluid() const override { return Magnetised<System>; }

  void assess(const ConstBatch states, const unsigned dim, const Batch primitive,
              const Batch verdicts, const Batch speeds) const override
  {
    for_each_pack(states.size, [=, this](const PackCursor &at) {
      const State W = system_.primitive(at.load<n>(states));
      at.store(W, primitive);
      at.store(as_verdict(is_physical(system_, W)), verdicts);
      for (std::size_t d = 0; d < dim; ++d)
        at.store(system_.speeds(W, unit_vector<Pack>(d)).largest_magnitude(),
                 speeds.from_component(d));
    });
  }

  void axis_fluxes(const ConstBatch states, const unsigned dim, const Batch fluxes,
                   const Batch verdicts) const override
  {
    for_each_pack(states.size, [=, this](const PackCursor &at) {
      const State U = at.load<n>(states);
      const State W = system_.primitive(U);
      at.store(as_verdict(is_physical(system_, W)), verdicts);
      for (std::size_t d = 0; d < dim; ++d)
        at.store(system_.flux(U, W, unit_vector<Pack>(d)), fluxes.from_component(n * d));
    });
  }

  void drift(const LinearStates &states, const ConstBatch inverse_widths, const double dt,
             const Batch later) const override
  {
    for_each_pack(later.size, [=, this](const PackCursor &at) {
      const State W = at.load<n>(states.centres);
      State U = system_.conserved(W);
      for (std::size_t d = 0; d < states.dim; ++d) {
        const auto flux = [&](const State &face) {
          return system_.flux(system_.conserved(face), face, unit_vector<Pack>(d));
        };
        const State half = 0.5 * at.load<n>(states.slopes.from_component(n * d));
        U -= dt * at.load<1>(inverse_widths.from_component(d))[0] *
             (flux(W + half) - flux(W - half));
      }
      at.store(system_.primitive(U), later);
    });
  }

  void admissible(const LinearStates &states, const bool at_edges,
                  const Batch verdicts) const override
  {
    for_each_pack(verdicts.size, [=, this](const PackCursor &at) {
      const auto half_slope = [&](const std::size_t d) {
        return 0.5 * at.load<n>(states.slopes.from_component(n * d));
      };
      const State W = at.load<n>(states.centres);
      Mask<Pack> holds = is_physical(system_, W);
      const auto check_both_ways = [&](const State &change) {
        holds = holds && system_.admissible(W + change) && system_.admissible(W - change);
      };
      for (std::size_t d = 0; d < states.dim; ++d) {
        check_both_ways(half_slope(d));
        for (std::size_t e = 0; at_edges && e < d; ++e) {
          check_both_ways(half_slope(d) + half_slope(e));
          check_both_ways(half_slope(d) - half_slope(e));
        }
      }
      at.store(as_verdict(holds), verdicts);
    });
  }

  void field_strength([[maybe_unused]] const ConstBatch primitive,
                      [[maybe_unused]] const Batch H) const override
  {
    if constexpr (Magnetised<System>)
      for_each_pack(H.size, [=, this](const PackCursor &at) {
        at.store(system_.field_strength(at.load<n>(primitive)), H);
      });
  }

  bool set_cleaning_speed([[maybe_unused]] const double speed) override
  {
    constexpr bool has_one = requires(System system)
    {
      system.cleaning_speed = 1.;
    };
    if constexpr (has_one)
      if (variables_.magnetic_field)
        system_.cleaning_speed = speed;
    return has_one;
  }

private:
  static constexpr std::size_t n = System::n_variables;
  using State = StateOf<System, Pack>;

  static Pack as_verdict(const Mask<Pack> &holds) { return select(holds, Pack(1.), Pack(0.)); }

  System system_;
  Variables variables_;
};
} // namespace wavefan
