#pragma once

#include <wavefan/physics/system.h>

namespace wavefan
{
/// What the laws u_t + div(a f(u)) = 0 share: one variable of any value, and a constant vector a.
struct ScalarLaw
{
  static constexpr std::size_t n_variables = 1;

  template <typename Number>
  using State = Vector<Number, n_variables>;

  Point velocity = Point::zero();

  explicit ScalarLaw(const Parameters &parameters = {})
  {
    std::ranges::copy(parameters.coordinates("Velocity", {1, 1, 1},
                                             "The flux is Velocity u for advection, and Velocity "
                                             "u^2/2 for burgers. Components left out are 0; those "
                                             "beyond the dimension have no effect."),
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
  Mask<Number> admissible(const State<Number> & /*W*/) const
  {
    return Mask<Number>(true);
  }

  template <typename Number>
  Number velocity_along(const Vector3<Number> &n) const
  {
    return velocity[0] * n[0] + velocity[1] * n[1] + velocity[2] * n[2];
  }
};
} // namespace wavefan
