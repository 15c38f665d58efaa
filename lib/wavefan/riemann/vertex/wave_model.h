#pragma once

#include <wavefan/physics/euler.h>
#include <wavefan/physics/mhd.h>
#include <wavefan/riemann/face/fan.h>
#include <wavefan/riemann/vertex/corners.h>

// The wave model of Balsara (2012): a rectangle in (x / t, y / t), with a one-dimensional Riemann
// problem, a panel, along each side.

namespace wavefan
{
/// The fans of the panels at the top and bottom (along x), and right and left (along y). Each holds
/// zero: the paper's own supersonic cases would make the fluxes jump.
template <typename Number>
struct PanelSpeeds
{
  SpeedBounds<Number> up, down, right, left;
  bool are_maximal = false;

  SpeedBounds<Number> along_x() const { return hull(up, down); }
  SpeedBounds<Number> along_y() const { return hull(right, left); }
  PanelSpeeds maximal() const { return {along_x(), along_x(), along_y(), along_y(), true}; }

private:
  static SpeedBounds<Number> hull(const SpeedBounds<Number> &a, const SpeedBounds<Number> &b)
  {
    return {min(a.slowest, b.slowest), max(a.fastest, b.fastest)};
  }
};

/// How a vertex solver estimates them.
struct PanelEstimate
{
  bool maximal = true; ///< each panel takes the speeds of the whole rectangle
  bool sonic_widening = true;

  static PanelEstimate read(const Parameters &scheme, const bool prefers_maximal)
  {
    const std::string speeds = scheme.subsection("Blocks").choice(
        "Panel speeds", "auto", {"auto", "maximal", "own"},
        "Whether the four Riemann problems round a vertex share their outer speeds, which is "
        "cheaper, or have their own. auto is own for hllc, and else maximal.");
    return {speeds == "auto" ? prefers_maximal : speeds == "maximal", read_sonic_widening(scheme)};
  }

  template <typename System, typename Number>
  PanelSpeeds<Number> operator()(const System &system, const Corners<System, Number> &c) const
  {
    const auto fan = [&](const auto &first, const auto &second, const Vector3<Number> &n) {
      const SpeedBounds<Number> a = system.speeds(first.W, n);
      const SpeedBounds<Number> b = system.speeds(second.W, n);
      const SpeedBounds<Number> both{min(a.slowest, b.slowest), max(a.fastest, b.fastest)};
      return clamped(sonic_widening ? widened(both) : both);
    };
    const PanelSpeeds<Number> own{fan(c.LU, c.RU, c.x), fan(c.LD, c.RD, c.x), fan(c.RD, c.RU, c.y),
                                  fan(c.LD, c.LU, c.y)};
    return maximal ? own.maximal() : own;
  }
};

/// A fluid whose flux along n is (v.n) U + stress_flux().
template <typename System>
concept Newtonian = std::same_as<System, Mhd> || std::same_as<System, Euler<decltype(System::gas)>>;

/// The velocity, field and total pressure of a resolved state.
template <Newtonian System, typename Number>
struct ResolvedFlow
{
  Vector3<Number> v;
  Vector3<Number> B = Vector3<Number>::zero();
  Number P = 0.;

  explicit ResolvedFlow(const StateOf<System, Number> &U) : v(vector_at(U, 1) / U[0])
  {
    if constexpr (Magnetised<System>)
      B = vector_at(U, 5);
  }

  /// The P that a flux along n implies. The paper's rho v^2 in place of v F[rho] is not Galilean
  /// invariant, and gives a moving contact a false pressure.
  Number pressure_in(const StateOf<System, Number> &F, const Vector3<Number> &n) const
  {
    return dot(vector_at(F, 1), n) - dot(v, n) * F[0] + square(dot(B, n));
  }

  StateOf<System, Number> stress_flux(const Vector3<Number> &n) const
  {
    const Number B_n = dot(B, n);
    const Vector<Number, 5> D = join(Number(0.), P * n - B_n * B, P * dot(v, n) - B_n * dot(v, B));
    if constexpr (Magnetised<System>)
      return join(D, -B_n * v, Number(0.));
    else
      return D;
  }

  StateOf<System, Number> flux(const StateOf<System, Number> &U, const Vector3<Number> &n) const
  {
    return dot(v, n) * U + stress_flux(n);
  }
};

/// One side of the rectangle: a corner state, the panel's HLL state, and the other corner state.
template <typename System, typename Number>
struct Panel
{
  using State = StateOf<System, Number>;

  /// A state, its flux F along the side, and its flux T through the side.
  struct Piece
  {
    State U, F, T;
  };

  Vector3<Number> along, across;
  SpeedBounds<Number> side; ///< from end to end
  SpeedBounds<Number> fan;
  Number S; ///< where the side lies, along `across`
  bool fan_fills_side;
  Piece first, second, star;

  Panel(const Piece &first, const Piece &second, const Vector3<Number> &along,
        const Vector3<Number> &across, const SpeedBounds<Number> &side,
        const SpeedBounds<Number> &fan, const Number &S, const bool fan_fills_side)
      : along(along), across(across), side(side), fan(fan), S(S), fan_fills_side(fan_fills_side),
        first(first),
        second(second), star{hll_state(first, second, fan), hll_flux(first, second, fan), {}}
  {
    if constexpr (Newtonian<System>)
      star.T = flow().flux(star.U, across);
    else
      star.T = (fan.fastest * first.T - fan.slowest * second.T) / (fan.fastest - fan.slowest);

    // Both are the same electric field. The one from the resolved state has half the dissipation.
    if constexpr (Magnetised<System>) {
      const Number gap = dot(vector_at(star.T, 5), along) + dot(vector_at(star.F, 5), across);
      unrolled<3>([&](const std::size_t k) { star.T[5 + k] -= gap * along[k]; });
    }
  }

  auto flow() const
  {
    ResolvedFlow<System, Number> flow(star.U);
    flow.P = flow.pressure_in(star.F, along);
    return flow;
  }

  /// The sum of measure(from, to) value(piece) over the three pieces.
  template <typename Measure, typename Value>
  State sum(const Measure &measure, const Value &value) const
  {
    const State inner = measure(fan.slowest, fan.fastest) * value(star);
    if (fan_fills_side)
      return inner;
    return inner + (measure(side.slowest, fan.slowest) * value(first) +
                    measure(fan.fastest, side.fastest) * value(second));
  }

  /// The same for what crosses the moving side, T - S U.
  template <typename Measure>
  State crossing(const Measure &measure) const
  {
    return sum(measure, [&](const Piece &piece) { return piece.T - S * piece.U; });
  }

  static Number length(const Number &from, const Number &to) { return to - from; }

  /// Over the whole side, over its positive part, and as a moment about its middle.
  State I() const { return crossing(length); }

  State J() const
  {
    return crossing([](const Number &from, const Number &to) {
      return max(to, Number(0.)) - max(from, Number(0.));
    });
  }

  State M() const
  {
    return crossing([&](const Number &from, const Number &to) {
      return 0.5 * (to - from) * (from + to - side.slowest - side.fastest);
    });
  }

  State mean_state() const
  {
    return sum(length, [](const Piece &piece) { return piece.U; }) / (side.fastest - side.slowest);
  }
};

template <typename System, typename Number>
struct WaveModel
{
  SpeedBounds<Number> X, Y;
  Number dX, dY;
  Panel<System, Number> up, down, right, left;

  WaveModel(const Corners<System, Number> &c, const PanelSpeeds<Number> &speeds)
      : X(speeds.along_x()), Y(speeds.along_y()), dX(X.fastest - X.slowest),
        dY(Y.fastest - Y.slowest), up({c.LU.U, c.LU.F, c.LU.G}, {c.RU.U, c.RU.F, c.RU.G}, c.x, c.y,
                                      X, speeds.up, Y.fastest, speeds.are_maximal),
        down({c.LD.U, c.LD.F, c.LD.G}, {c.RD.U, c.RD.F, c.RD.G}, c.x, c.y, X, speeds.down,
             Y.slowest, speeds.are_maximal),
        right({c.RD.U, c.RD.G, c.RD.F}, {c.RU.U, c.RU.G, c.RU.F}, c.y, c.x, Y, speeds.right,
              X.fastest, speeds.are_maximal),
        left({c.LD.U, c.LD.G, c.LD.F}, {c.LU.U, c.LU.G, c.LU.F}, c.y, c.x, Y, speeds.left,
             X.slowest, speeds.are_maximal)
  {}

  /// Eq. 8: the mean state in the rectangle.
  StateOf<System, Number> mean_state() const
  {
    return ((left.I() - right.I()) + (down.I() - up.I())) / (2. * dX * dY);
  }

  /// G[B.x] - F[B.y], which is twice the electric field of a physical state.
  Number curl(const StateOf<System, Number> &F, const StateOf<System, Number> &G) const
  {
    if constexpr (Magnetised<System>)
      return dot(vector_at(G, 5), up.along) - dot(vector_at(F, 5), up.across);
    else
      return 0.;
  }
};
} // namespace wavefan
