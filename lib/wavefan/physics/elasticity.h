#pragma once

#include <wavefan/physics/hyperelastic_solid.h>
#include <wavefan/physics/interpolated_waves.h>

namespace wavefan
{
/// Nonlinear elasticity after Godunov and Romenski; Dumbser & Toro (2011), eq. 4.18.
/// U = (rho, rho v, rho c, E) and W = (rho, v, c, S), where c is the deformation gradient.
///
/// The paper drops rho c_11 for rho. Keeping both, with rho = rho_0 / det c at the start, conserves
/// mass and prefers no axis.
struct Elasticity
{
  static constexpr const char *name = "elasticity";
  static constexpr const char *description = "nonlinear elasticity of an isotropic solid";
  static constexpr const char *preferred_flux = "hlli";
  static constexpr std::size_t n_variables = 14;

  template <typename Number>
  using State = Vector<Number, n_variables>;

  HyperelasticSolid solid;

  explicit Elasticity(const Parameters &parameters = {}) : solid(parameters.subsection("Solid")) {}

  Variables variables() const
  {
    const auto state = [](const std::span<const double> W) {
      return State<double>::generate([&](const std::size_t i) { return W[i]; });
    };
    const auto density = [=, *this](const auto W) {
      return solid.rho_0 / unpack(state(W)).c.determinant();
    };
    const auto stress = [=, *this](const auto W) {
      const auto [x, y, z] = cauchy_stress(state(W));
      return std::vector{x[0], y[1], z[2], x[1], y[2], x[2]}; // VTK's order
    };
    return {.primitive = {"rho", "vx", "vy", "vz", "c11", "c12", "c13", "c21", "c22", "c23", "c31",
                          "c32", "c33", "S"},
            .conserved = {"mass", "momentum_x", "momentum_y", "momentum_z", "rho_c11", "rho_c12",
                          "rho_c13", "rho_c21", "rho_c22", "rho_c23", "rho_c31", "rho_c32",
                          "rho_c33", "energy"},
            .vectors = {{"v", 1}},
            .positive = {0},
            .admissible = "with det c > 0 and real wave speeds; at rest c11 = c22 = c33 = 1",
            .substitutes = {{"", 0, density}},
            .derived = {{"stress", 6, stress}}};
  }

  /// A state under the names that the formulas use.
  template <typename Number>
  struct Parts
  {
    Number rho;
    Vector3<Number> v;
    Tensor<Number> c;
    Number S;
  };

  template <typename Number>
  static Parts<Number> unpack(const State<Number> &W)
  {
    return {W[0], vector_at(W, 1), tensor_at(W, 4), W[13]};
  }

  template <typename Number>
  static State<Number> pack(const Parts<Number> &parts)
  {
    return join(parts.rho, parts.v, parts.c.x, parts.c.y, parts.c.z, parts.S);
  }

  template <typename Number>
  State<Number> primitive(const State<Number> &U) const
  {
    const auto [rho, m, rho_c, E] = unpack(U);
    const Vector3<Number> v = m / rho;
    const Tensor<Number> c = (1. / rho) * rho_c;
    const auto strain = solid.strain(rho, c);
    return pack<Number>({rho, v, c, solid.entropy(strain, thermal_energy(strain, v, E))});
  }

  template <typename Number>
  State<Number> conserved(const State<Number> &W) const
  {
    const auto [rho, v, c, S] = unpack(W);
    const auto strain = solid.strain(rho, c);
    const Number e = strain.e_cold + strain.e_shear + solid.thermal_energy(strain, S);
    return pack<Number>({rho, rho * v, rho * c, rho * (e + 0.5 * dot(v, v))});
  }

  template <typename Number>
  State<Number> flux(const State<Number> &U, const State<Number> &W, const Vector3<Number> &n) const
  {
    const auto [rho, v, c, S] = unpack(W);
    const auto [mass, m, rho_c, E] = unpack(U);
    const auto strain = solid.strain(rho, c);
    const Vector3<Number> traction = solid.traction(strain, thermal_energy(strain, v, E), n);
    const Number u = dot(v, n);
    return pack<Number>(
        {rho * u, u * m - traction, u * rho_c - outer(v, n * rho_c), u * E - dot(v, traction)});
  }

  /// Errors in div(rho c) = 0 stand still, so the bounds include zero.
  template <typename Number>
  SpeedBounds<Number> speeds(const State<Number> &W, const Vector3<Number> &n) const
  {
    const Number u = dot(vector_at(W, 1), n);
    const Number c = sqrt(largest_eigenvalue_bound(acoustic_tensor(W, n)));
    return {min(u - c, Number(0.)), max(u + c, Number(0.))};
  }

  /// Real wave speeds are checked along the three axes.
  template <typename Number>
  Mask<Number> admissible(const State<Number> &W) const
  {
    const auto [rho, v, c, S] = unpack(W);
    const auto strain = solid.strain(rho, c);
    const Number e_thermal = solid.thermal_energy(strain, S);
    Mask<Number> verdict = rho > 0. && c.determinant() > 0.;
    for (const Vector3<Number> &axis : {Vector3<Number>{1., 0., 0.}, {0., 1., 0.}, {0., 0., 1.}}) {
      const Tensor<Number> Z = solid.acoustic_tensor(strain, e_thermal, axis);
      verdict = verdict && Z.x[0] > 0. && Z.x[0] * Z.y[1] > square(Z.x[1]) && Z.determinant() > 0.;
    }
    return verdict;
  }

  /// The Jacobian is defective at rest. Interpolation needs distinct speeds, so equal ones, such as
  /// the two shear speeds, are moved a little apart.
  template <typename Number>
  InterpolatedWaves<Elasticity, Number, 7> waves(const State<Number> &W,
                                                 const Vector3<Number> &n) const
  {
    const Vector3<Number> c2 = eigenvalues(acoustic_tensor(W, n));
    const Number c_1 = sqrt(c2[2]);
    const Number c_2 = clip(sqrt(max(c2[1], 0.)), 0.02 * c_1, 0.9999 * c_1);
    const Number c_3 = clip(sqrt(max(c2[0], 0.)), 0.01 * c_1, 0.9999 * c_2);
    const Number u = dot(vector_at(W, 1), n);
    return {{u, u - c_1, u + c_1, u - c_2, u + c_2, u - c_3, u + c_3}, *this, conserved(W), n};
  }

  /// A shear strain is small or large against 1, as the others are.
  template <typename Number>
  static State<Number> scales(const State<Number> &U)
  {
    return State<Number>::generate([&](const std::size_t v) { return abs(U[v < 13 ? 0 : v]); });
  }

  /// The image is mirrored in the material too, about the plane that lies along the wall.
  template <typename Number>
  State<Number> mirror(const State<Number> &U, const Vector3<Number> &n) const
  {
    const auto [rho, m, rho_c, E] = unpack(U);
    const Vector3<Number> N = (n * rho_c) / norm(n * rho_c);
    const Tensor<Number> in_space = rho_c - outer(2. * n, n * rho_c);
    return pack<Number>({rho, m - 2. * dot(m, n) * n, in_space - outer(in_space * N, 2. * N), E});
  }

  Tensor<double> cauchy_stress(const State<double> &W) const
  {
    const auto [rho, v, c, S] = unpack(W);
    const auto strain = solid.strain(rho, c);
    const auto row = [&, S = S](const Point &axis) {
      return solid.traction(strain, solid.thermal_energy(strain, S), axis);
    };
    return {row({1, 0, 0}), row({0, 1, 0}), row({0, 0, 1})};
  }

private:
  template <typename Number>
  static Number thermal_energy(const HyperelasticSolid::Strain<Number> &strain,
                               const Vector3<Number> &v, const Number &E)
  {
    return E * (1. / strain.rho) - 0.5 * dot(v, v) - strain.e_cold - strain.e_shear;
  }

  template <typename Number>
  Tensor<Number> acoustic_tensor(const State<Number> &W, const Vector3<Number> &n) const
  {
    const auto [rho, v, c, S] = unpack(W);
    const auto strain = solid.strain(rho, c);
    return solid.acoustic_tensor(strain, solid.thermal_energy(strain, S), n);
  }
};
} // namespace wavefan
