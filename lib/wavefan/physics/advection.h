#pragma once

#include <wavefan/physics/system.h>

namespace wavefan
{
/// Linear advection, u_t + div(a u) = 0, with a constant velocity a.
struct Advection
{
  static constexpr const char *name = "advection";
  static constexpr const char *description = "linear advection of a scalar";
  static constexpr const char *preferred_flux = "rusanov";
  static constexpr std::size_t n_variables = 1;

  template <typename Number>
  using State = Vector<Number, n_variables>;

  Point velocity = Point::zero();

  explicit Advection(const Parameters &parameters = {})
  {
    std::ranges::copy(parameters.coordinates("Velocity", {1, 1, 1},
                                             "The velocity of advection. Components left out are "
                                             "0; those beyond the dimension have no effect."),
                      velocity.entries.begin());
  }

  static Variables variables() { return {.primitive = {"u"}, .conserved = {"mass"}}; }

  template <typename Number>
  State<Number> primitive(const State<Number> &U) const
  {
    return U;
  }

  template <typename Number>
  State<Number> conserved(const State<Number> &W) const
  {
    return W;
  }

  template <typename Number>
  State<Number> flux(const State<Number> &U, const State<Number> & /*W*/,
                     const Vector3<Number> &n) const
  {
    return velocity_along(n) * U;
  }

  template <typename Number>
  SpeedBounds<Number> speeds(const State<Number> & /*W*/, const Vector3<Number> &n) const
  {
    return {velocity_along(n), velocity_along(n)};
  }

  template <typename Number>
  Mask<Number> admissible(const State<Number> & /*W*/) const
  {
    return Mask<Number>(true);
  }

  template <typename Number, typename Weight>
  State<Number> weigh_waves(const State<Number> & /*W*/, const Vector3<Number> &n,
                            const State<Number> &jump, const Weight &weight) const
  {
    return weight(velocity_along(n)) * jump;
  }

  template <typename Number>
  Number velocity_along(const Vector3<Number> &n) const
  {
    return velocity[0] * n[0] + velocity[1] * n[1] + velocity[2] * n[2];
  }
};
} // namespace wavefan
