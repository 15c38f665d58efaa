#pragma once

#include <wavefan/base/vector.h>

namespace wavefan
{
/// An MHD state as its waves along n see it, and the two Alfven waves and the entropy wave of that
/// state. The jumps that it takes have none in B.n and psi.
template <typename Number>
class MhdLinearWaves
{
public:
  using State = Vector<Number, 9>;

  Vector3<Number> speeds;

  /// a2 is the squared sound speed. X is zero, except in the Roe matrix of Cargo & Gallice (1997).
  MhdLinearWaves(const double gamma, const Number &rho, const Vector3<Number> &v,
                 const Vector3<Number> &B, const Number &a2, const Number &X,
                 const Vector3<Number> &n)
      : gamma(gamma), rho(rho), root_rho(sqrt(rho)), over_root_rho(1. / root_rho), a2(a2), X(X),
        n(n), v(v), B(B), B_t(B - dot(B, n) * n), c_a(abs(dot(B, n)) * over_root_rho),
        s(select(dot(B, n) < 0., Number(-1.), 1.))
  {
    speeds = {dot(v, n) - c_a, dot(v, n), dot(v, n) + c_a};
    const Mask<Number> has_direction = dot(B_t, B_t) > 1e-28 * (dot(B, B) + rho * a2);
    over_B_t2 = select(has_direction, 1. / dot(B_t, B_t), 0.);
    B_t = select(has_direction, B_t, Vector3<Number>::zero());
  }

  State combine(const Vector3<Number> &weights, const State &jump) const
  {
    const Change d = change_of(jump);
    Change sum = alfven(weights[0], weights[2], d);
    sum.rho = weights[1] * (d.rho - d.p / a2);
    return jump_of(sum);
  }

  /// Beside a far larger jump B_t has no direction that matters, and round-off must not turn it.
  void blur_for(const State &jump)
  {
    const Change d = change_of(jump);
    over_B_t2 = min(over_B_t2, 100. / (dot(d.B, d.B) + rho * dot(d.v, d.v)));
  }

protected:
  /// A small change of the primitive variables. Its p is dp + X d(rho).
  struct Change
  {
    Number rho;
    Vector3<Number> v;
    Number p;
    Vector3<Number> B;
  };

  /// The energy that a unit of mass brings at fixed Change::p.
  Number specific_energy() const { return 0.5 * dot(v, v) + (gamma - 2) / (gamma - 1) * X; }

  Change change_of(const State &jump) const
  {
    const Vector3<Number> rho_d_v = vector_at(jump, 1) - jump[0] * v;
    const Vector3<Number> d_B = vector_at(jump, 5);
    return {jump[0], square(over_root_rho) * rho_d_v,
            (gamma - 1) * (jump[4] - specific_energy() * jump[0] - dot(v, rho_d_v) - dot(B, d_B)),
            d_B};
  }

  State jump_of(const Change &d) const
  {
    return join(d.rho, d.rho * v + rho * d.v,
                specific_energy() * d.rho + rho * dot(v, d.v) + d.p * (1 / (gamma - 1)) +
                    dot(B, d.B),
                d.B, Number(0.));
  }

  /// The weighted Alfven waves in a change, across both n and B. Where those are parallel, either
  /// polarisation is an Alfven wave; taking both leaves no axis to choose.
  Change alfven(const Number &backward, const Number &forward, const Change &d) const
  {
    const auto across = [&](const Vector3<Number> &a) {
      return a - dot(a, n) * n - dot(a, B_t) * over_B_t2 * B_t;
    };
    const Vector3<Number> d_v = across(d.v);
    const Vector3<Number> d_B = across(d.B);
    const Number even = 0.5 * (forward + backward);
    const Number odd = 0.5 * (forward - backward) * s;
    return {0., even * d_v - odd * over_root_rho * d_B, 0., even * d_B - odd * root_rho * d_v};
  }

  double gamma;
  Number rho, root_rho, over_root_rho, a2, X;
  Vector3<Number> n, v, B, B_t;
  Number c_a;
  Number s;         ///< the sign of B.n
  Number over_B_t2; ///< 0 if B_t has no direction
};

/// All seven waves, in the order of their speeds, with the eigenvectors of Roe & Balsara (1996).
/// These stay independent where speeds coincide.
template <typename Number>
class MhdWaves : MhdLinearWaves<Number>
{
  using Base = MhdLinearWaves<Number>;
  using Base::a2, Base::B, Base::B_t, Base::c_a, Base::n, Base::over_B_t2, Base::rho,
      Base::root_rho, Base::s;
  using typename Base::Change;

public:
  using typename Base::State;

  Vector<Number, 7> speeds;
  Number alpha_f, alpha_s, c_f, c_s;

  explicit MhdWaves(const Base &state) : Base(state), a(sqrt(a2))
  {
    // The fast speed, which is all that some solvers need, waits for no other root.
    const Number b_t2 = dot(B_t, B_t) * (1. / rho);
    const Number gap = a2 - square(dot(B, n)) * (1. / rho) - b_t2;
    const Number D = sqrt(square(gap) + 4. * a2 * b_t2); // c_f^2 - c_s^2
    c_f = sqrt(a2 + 0.5 * (D - gap));
    c_s = a * c_a / c_f;

    // The smaller alpha follows from their product, since its own formula would cancel.
    const Number larger = select(D > 0., sqrt(0.5 + 0.5 * abs(gap) / D), 1.);
    const Number smaller = select(D > 0., a * sqrt(b_t2) / (D * larger), 0.);
    alpha_f = select(gap >= 0., larger, smaller);
    alpha_s = select(gap >= 0., smaller, larger);

    const Number u = Base::speeds[1];
    speeds = {u - c_f, u - c_a, u - c_s, u, u + c_s, u + c_a, u + c_f};
  }

  State combine(const Vector<Number, 7> &weights, const State &jump) const
  {
    const Change d = this->change_of(jump);
    Change sum = this->alfven(weights[1], weights[5], d);
    sum.rho = weights[3] * (d.rho - d.p / a2);

    // The slow pair is the fast pair with the roles of the alphas and of the speeds exchanged.
    add_pair(weights[0], weights[6], {alpha_f, alpha_s, c_f, c_s}, d, sum);
    add_pair(weights[2], weights[4], {alpha_s, -alpha_f, c_s, c_f}, d, sum);
    return this->jump_of(sum);
  }

private:
  struct Family
  {
    Number alpha, other_alpha, c, other_c;
  };

  /// In (rho, v, p, B) the eigenvectors are (alpha rho, +-flow, alpha rho a^2, field).
  void add_pair(const Number &backward, const Number &forward, const Family &family,
                const Change &d, Change &sum) const
  {
    const auto [alpha, other_alpha, c, other_c] = family;
    const Vector3<Number> beta = sqrt(over_B_t2) * B_t;
    const Vector3<Number> flow = alpha * c * n - other_alpha * other_c * s * beta;
    const Vector3<Number> field = other_alpha * root_rho * a * beta;

    const Number scale = 0.5 / (rho * a2);
    const Number symmetric = scale * (alpha * d.p + dot(field, d.B));
    const Number antisymmetric = scale * rho * dot(flow, d.v);
    const Number plus = forward * (symmetric + antisymmetric);
    const Number minus = backward * (symmetric - antisymmetric);

    sum.rho += (plus + minus) * alpha * rho;
    sum.v += (plus - minus) * flow;
    sum.p += (plus + minus) * alpha * rho * a2;
    sum.B += (plus + minus) * field;
  }

  Number a;
};
} // namespace wavefan
