#include <wavefan/riemann/exact/mhd.h>

#include <wavefan/base/roots.h>
#include <wavefan/riemann/exact/mhd_wave_curves.h>

#include <Eigen/LU>

#include <optional>

namespace wavefan
{
namespace
{
using internal::MhdWaveCurves;
using internal::PlanarState;
using Family = MhdWaveCurves::Family;

/// The strengths of the fast and the slow wave on the left, the same on the right, and the angle of
/// the field at the contact.
using Unknowns = Eigen::Matrix<double, 5, 1>;

/// Reversing x and the whole velocity turns a wave that runs left into one that runs right.
PlanarState reversed(const PlanarState &state)
{
  return {state.rho, -state.u, state.p, -state.v, state.B};
}

/// The waves on one side of the contact, running right.
class HalfFan
{
public:
  HalfFan(const MhdWaveCurves &curves, const PlanarState &outer, const double fast,
          const double slow, const double angle, const bool is_threaded)
      : curves_(curves), inner_(outer)
  {
    add(Family::fast, fast, curves.magnetosonic(Family::fast, inner_, fast));
    if (!is_threaded)
      return;
    add(Family::slow, 0, curves.rotation(inner_, angle));
    add(Family::slow, slow, curves.magnetosonic(Family::slow, inner_, slow));
  }

  const PlanarState &inner() const { return inner_; }

  PlanarState at(const double xi) const
  {
    for (const Entry &entry : waves_) {
      if (xi >= entry.wave.head_speed)
        return entry.ahead;
      if (xi <= entry.wave.tail_speed)
        continue;
      const auto part = [&](const double strength) {
        return curves_.magnetosonic(entry.family, entry.ahead, strength);
      };
      const auto lead = [&](const double strength) { return part(strength).tail_speed - xi; };
      return part(find_root<double>(lead, {entry.strength, 0, entry.strength, entry.strength / 2}))
          .behind;
    }
    return inner_;
  }

private:
  struct Entry
  {
    Family family;
    double strength;
    PlanarState ahead;
    MhdWaveCurves::Wave wave;
  };

  void add(const Family family, const double strength, const MhdWaveCurves::Wave &wave)
  {
    waves_.push_back({family, strength, inner_, wave});
    inner_ = wave.behind;
  }

  MhdWaveCurves curves_;
  PlanarState inner_;
  std::vector<Entry> waves_;
};

struct Problem
{
  MhdWaveCurves curves;
  PlanarState left;
  PlanarState right;
  bool is_threaded; ///< with B_x = 0 there are only fast waves, and the contact may shear

  std::pair<HalfFan, HalfFan> fans(const Unknowns &x) const
  {
    return {{curves, reversed(left), x[0], x[1], x[4], is_threaded},
            {curves, right, x[2], x[3], x[4], is_threaded}};
  }

  /// What still jumps at the contact.
  Unknowns mismatch(const Unknowns &x) const
  {
    const auto [left_fan, right_fan] = fans(x);
    const PlanarState a = reversed(left_fan.inner());
    const PlanarState &b = right_fan.inner();
    const auto total = [](const PlanarState &state) { return state.p + norm(state.B) / 2; };
    const double speed = sqrt((total(left) + total(right)) / (left.rho + right.rho));
    Unknowns jumps{log(total(b) / total(a)), (b.u - a.u) / speed, x[1], x[3], x[4]};
    if (is_threaded)
      jumps.tail<3>() << (b.v - a.v).real() / speed, (b.v - a.v).imag() / speed,
          (abs(b.B) - abs(a.B)) / sqrt(total(a) + total(b));
    return jumps;
  }

  std::optional<Unknowns> newton(Unknowns x) const
  {
    Unknowns r = mismatch(x);
    for (unsigned iteration = 0; iteration < 30 && r.allFinite(); ++iteration) {
      if (r.norm() < 1e-9)
        return x;
      Eigen::Matrix<double, 5, 5> J;
      for (int j = 0; j < 5; ++j)
        J.col(j) = (mismatch(x + 1e-6 * Unknowns::Unit(j)) - r) / 1e-6;
      Unknowns step = J.fullPivLu().solve(-r);
      for (unsigned halving = 0; halving < 12 && !(mismatch(x + step).norm() < r.norm()); ++halving)
        step /= 2;
      x += step;
      r = mismatch(x);
    }
    return std::nullopt;
  }

  /// The right state at this share of the way from the left one.
  Problem part(const double share) const
  {
    const auto geometric = [=](const auto a, const auto b) { return a * std::pow(b / a, share); };
    return {curves,
            left,
            {geometric(left.rho, right.rho), std::lerp(left.u, right.u, share),
             geometric(left.p, right.p), left.v + share * (right.v - left.v),
             geometric(left.B, right.B)},
            is_threaded};
  }

  /// Newton's method needs a good start, so the jump is opened by degrees.
  std::optional<Unknowns> solve() const
  {
    Unknowns x{0, 0, 0, 0, arg(left.B)};
    double share = 0;
    double stride = 0.125;
    for (unsigned attempt = 0; attempt < 100 && stride > 1e-4 && share < 1; ++attempt)
      if (const auto next = part(min(share + stride, 1.)).newton(x)) {
        x = *next;
        share = min(share + stride, 1.);
        stride *= 1.5;
      } else
        stride /= 3;
    return share == 1 ? std::optional(x) : std::nullopt;
  }
};

/// The curves need a direction of the transverse field, so one that is zero gets a trace.
PlanarState planar(const Mhd::State<double> &W, const Mhd::State<double> &other)
{
  const double trace = 1e-7 * sqrt(Mhd::total_pressure(W));
  std::complex<double> B{W[6], W[7]};
  if (abs(B) < trace)
    B = std::polar(trace, std::atan2(other[7], other[6]));
  return {W[0], W[1], W[4], {W[2], W[3]}, B};
}
} // namespace

SimilaritySolution<Mhd> exact_solution(const Mhd &mhd, const Mhd::State<double> &W_L,
                                       const Mhd::State<double> &W_R)
{
  if (abs(W_R[5] - W_L[5]) > 1e-12 * abs(W_L[5]) || W_L[8] != 0 || W_R[8] != 0)
    throw InputError("Bx must not jump, and psi must be 0.");
  const MhdWaveCurves curves(mhd, W_L[5]);
  const Problem problem{curves, planar(W_L, W_R), planar(W_R, W_L), W_L[5] != 0};
  const std::optional<Unknowns> x = problem.solve();
  if (!x)
    throw InputError("no solution with regular waves was found for these states.");

  return [curves, fans = problem.fans(*x)](const double xi) {
    const auto &[left, right] = fans;
    return curves.primitive(xi < right.inner().u ? reversed(left.at(-xi)) : right.at(xi));
  };
}
} // namespace wavefan
