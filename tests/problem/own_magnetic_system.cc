// A user's system with a magnetic field works, or is refused.

#include <support/zone_values.h>

#include <wavefan/riemann.h>

#include <gmock/gmock.h>

namespace wavefan::tests
{
namespace
{
/// MHD without a gas pressure.
struct ColdPlasma
{
  static constexpr const char *name = "cold plasma", *description = "MHD at a beta of zero";
  static constexpr std::size_t n_variables = 8;
  template <typename Number>
  using State = Vector<Number, n_variables>;

  double cleaning_speed = 1;

  static Variables variables()
  {
    return {.primitive = {"rho", "vx", "vy", "vz", "Bx", "By", "Bz", "psi"},
            .conserved = {"mass", "mx", "my", "mz", "bx", "by", "bz", "psi"},
            .vectors = {{"v", 1}, {"B", 4}},
            .positive = {0},
            .magnetic_field = 4};
  }

  template <typename Number>
  State<Number> primitive(const State<Number> &U) const
  {
    return join(U[0], vector_at(U, 1) / U[0], vector_at(U, 4), U[7]);
  }

  template <typename Number>
  State<Number> conserved(const State<Number> &W) const
  {
    return join(W[0], W[0] * vector_at(W, 1), vector_at(W, 4), W[7]);
  }

  template <typename Number>
  State<Number> flux(const State<Number> &U, const State<Number> &W, const Vector3<Number> &n) const
  {
    const Vector3<Number> v = vector_at(W, 1), B = vector_at(W, 4);
    const Number v_n = dot(v, n), B_n = dot(B, n);
    return join(U[0] * v_n, v_n * vector_at(U, 1) + 0.5 * dot(B, B) * n - B_n * B,
                v_n * B - B_n * v + cleaning_speed * W[7] * n, cleaning_speed * B_n);
  }

  template <typename Number>
  SpeedBounds<Number> speeds(const State<Number> &W, const Vector3<Number> &n) const
  {
    const Number v_n = dot(vector_at(W, 1), n), c = norm(vector_at(W, 4)) / sqrt(W[0]);
    return {v_n - c, v_n + c};
  }

  template <typename Number>
  Mask<Number> admissible(const State<Number> &W) const
  {
    return W[0] > 0.;
  }
};

/// A circular Alfven wave along the diagonal, for a quarter of its period.
Keys alfven_wave()
{
  [[maybe_unused]] static const bool is_registered = (register_system<ColdPlasma>(), true);
  return {"Equations/System=cold plasma",
          "Mesh/Periodic=x, y",
          "Initial state/Definitions=a = 2*pi*(x + y - 2*t)",
          "Initial state/rho=1",
          "Initial state/vx=0.1 * sin(a)",
          "Initial state/vy=-0.1 * sin(a)",
          "Initial state/vz=-0.1 * sqrt(2) * cos(a)",
          "Initial state/Bx=1 - 0.1 * sin(a)",
          "Initial state/By=1 + 0.1 * sin(a)",
          "Initial state/Bz=0.1 * sqrt(2) * cos(a)",
          "Time/End time=0.125",
          "Output/Compare with=initial state"};
}

TEST(OwnMagneticSystem, CarriesAnAlfvenWave)
{
  for (const Keys &method : each_family(quads, 32))
    EXPECT_LT(run(alfven_wave() + method).error("By").L1, 2e-3);
}

TEST(OwnMagneticSystem, IsRefusedWhereItsElectricFieldIsNeeded)
{
  for (const char *key : {"Scheme/Blocks/Vertex solver=music", "Scheme/M=2"})
    EXPECT_THAT(refusal([&] { run(alfven_wave() + blocks_of(2, 1, 8) + Keys{key}); }),
                testing::HasSubstr("electric field"));
}
} // namespace
} // namespace wavefan::tests
