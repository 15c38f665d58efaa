#pragma once

// A system of your own: shallow water. It gives no Jacobian and no eigenvectors, and still gets
// rusanov, hll, both hlli, osher and roe path.

#include <wavefan/riemann.h>

namespace example
{
using namespace wavefan;

/// U = (h, h v) and W = (h, v), for the depth h.
struct ShallowWater
{
  static constexpr const char *name = "shallow water";
  static constexpr const char *description = "a layer of water on a flat bed";
  static constexpr std::size_t n_variables = 4;

  template <typename Number>
  using State = Vector<Number, n_variables>;

  double g;

  explicit ShallowWater(const Parameters &parameters)
      : g(parameters.number("Gravity", 9.81, Range::above(0), "The acceleration of free fall."))
  {}

  static Variables variables()
  {
    return {.primitive = {"h", "vx", "vy", "vz"},
            .conserved = {"mass", "momentum_x", "momentum_y", "momentum_z"},
            .vectors = {{"v", 1}}, // indices count from 0
            .positive = {0}};
  }

  template <typename Number>
  State<Number> primitive(const State<Number> &U) const
  {
    return join(U[0], vector_at(U, 1) / U[0]);
  }

  template <typename Number>
  State<Number> conserved(const State<Number> &W) const
  {
    return join(W[0], W[0] * vector_at(W, 1));
  }

  template <typename Number>
  State<Number> flux(const State<Number> &U, const State<Number> &W, const Vector3<Number> &n) const
  {
    return dot(vector_at(W, 1), n) * U + join(Number(0.), 0.5 * g * W[0] * W[0] * n);
  }

  template <typename Number>
  SpeedBounds<Number> speeds(const State<Number> &W, const Vector3<Number> &n) const
  {
    const Number u = dot(vector_at(W, 1), n);
    return {u - sqrt(g * W[0]), u + sqrt(g * W[0])};
  }

  template <typename Number>
  Mask<Number> admissible(const State<Number> &W) const
  {
    return W[0] > 0.;
  }
};
} // namespace example
