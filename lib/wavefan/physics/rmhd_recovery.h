#pragma once

#include <wavefan/base/dual.h>
#include <wavefan/base/roots.h>

namespace wavefan
{
/// The primitive variables of relativistic MHD from the conserved ones, after Kastaun, Kalinani &
/// Ciolfi (2021). The one unknown, mu = 1 / (h W), is always the only root in (0, 1], so the search
/// cannot fail. Conserved variables that no physical state has give a pressure or a density that
/// is not positive.
template <typename Number>
class RmhdRecovery
{
public:
  using State = Vector<Number, 9>;

  RmhdRecovery(const double gamma, const State &U)
      : gamma_(gamma), U_(U), over_D_(1. / U[0]), q_(U[4] * over_D_ - 1.),
        r_(over_D_ * vector_at(U, 1)), r2_(dot(r_, r_)),
        b2_(over_D_ * dot(vector_at(U, 5), vector_at(U, 5))),
        r_b2_(over_D_ * square(dot(r_, vector_at(U, 5)))), largest_v2_(r2_ / (1. + r2_))
  {}

  Number residual(const Number &mu) const
  {
    const auto [x, R2, surplus, W, epsilon] = trial(mu);
    const Number cold = max(epsilon, Number(0.));
    const Number nu = (1. + gamma_ * cold) * max(1. / W, (1. + surplus) / (1. + cold));
    return mu - 1. / (nu + mu * R2);
  }

  /// Without a field, rho h W^2 lies between E and gamma E.
  Number root() const
  {
    const Number guess = 1. / max(1. + q_ - 0.5 * b2_, 1.);
    return find_root<Number>([this](const Number &mu) { return residual(mu); },
                             {0., 1., guess, guess * (1 / gamma_)});
  }

  State primitive(const Number &mu) const
  {
    const auto [x, R2, surplus, W, epsilon] = trial(mu);
    const Vector3<Number> B = vector_at(U_, 5);
    const Number rho = U_[0] / W;
    return join(rho, mu * x * (r_ + mu * over_D_ * dot(r_, B) * B), (gamma_ - 1) * rho * epsilon, B,
                U_[8]);
  }

private:
  struct Trial
  {
    Number x, R2, surplus, W, epsilon;
  };

  Trial trial(const Number &mu) const
  {
    const Number x = 1. / (1. + mu * b2_);
    const Number R2 = x * x * r2_ + mu * x * (1. + x) * r_b2_;
    const Number surplus = q_ - 0.5 * b2_ - 0.5 * square(mu * x) * (b2_ * r2_ - r_b2_) - mu * R2;
    const Number v2 = min(mu * mu * R2, largest_v2_);
    const Number W = 1. / sqrt(1. - v2);
    return {x, R2, surplus, W, W * surplus + v2 * W * W / (1. + W)};
  }

  double gamma_;
  State U_;
  Number over_D_, q_;
  Vector3<Number> r_;
  Number r2_, b2_, r_b2_, largest_v2_;
};

template <typename Number>
[[gnu::noinline, gnu::flatten]] Vector<Number, 9> recover_rmhd(const double gamma,
                                                               const Vector<Number, 9> &U)
{
  const RmhdRecovery<Number> recovery(gamma, U);
  return recovery.primitive(recovery.root());
}

/// The search runs on values alone. One Newton step from its root then gives the derivatives.
template <typename Number, std::size_t n>
Vector<Dual<Number, n>, 9> recover_rmhd(const double gamma, const Vector<Dual<Number, n>, 9> &U)
{
  const auto values =
      Vector<Number, 9>::generate([&](const std::size_t i) { return U[i].value(); });
  const Number mu = RmhdRecovery(gamma, values).root();
  const Number slope =
      RmhdRecovery(gamma, as_constant<1>(values)).residual({mu, {1.}}).derivative(0);
  const RmhdRecovery recovery(gamma, U);
  return recovery.primitive(mu - recovery.residual(mu) / slope);
}
} // namespace wavefan
