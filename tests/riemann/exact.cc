#include <support/files.h>
#include <support/systems.h>

#include <wavefan/riemann/exact/gas.h>
#include <wavefan/riemann/exact/mhd.h>

#include <gmock/gmock.h>

namespace wavefan::tests
{
namespace
{
/// The mean difference from the zone means of a reference file, in the worst variable, as a share
/// of that variable's largest value.
template <typename System>
double distance(const System &system, const Values &left, const Values &right, const double x_0,
                const double t, const std::string &file)
{
  const auto solution = exact_solution(system, as_vector<System::n_variables>(left),
                                       as_vector<System::n_variables>(right));
  const Columns table = read_columns(source_file("tests/reference/" + file + ".csv"));
  const Values &x = table.at("x");
  constexpr unsigned n_samples = 16;
  auto sums = StateOf<System, double>::zero();
  auto scales = sums;
  const std::vector<std::string> names = system.variables().primitive;
  for (std::size_t i = 0; i < x.size(); ++i) {
    auto mean = StateOf<System, double>::zero();
    for (unsigned k = 0; k < n_samples; ++k)
      mean += solution((x[i] + ((k + 0.5) / n_samples - 0.5) / 512 - x_0) / t) / n_samples;
    for (std::size_t v = 0; v < names.size() && table.contains(names[v]); ++v) {
      sums[v] += abs(mean[v] - table.at(names[v])[i]) / double(x.size());
      scales[v] = max(scales[v], abs(table.at(names[v])[i]));
    }
  }
  double worst = is_finite(sums) ? 0 : INFINITY;
  for (std::size_t v = 0; v < names.size(); ++v)
    worst = max(worst, sums[v] / (scales[v] + 1e-6));
  return worst;
}

TEST(ExactSolution, OfAnIdealGasIsTheReference)
{
  // Sampling places each jump to within 1/16 of a zone.
  const Euler<> euler;
  EXPECT_LT(distance(euler, {1, 0.75, 0, 0, 1}, {0.125, 0, 0, 0, 0.1}, -0.1, 0.2, "euler_rp2"),
            1e-4);
  EXPECT_LT(distance(euler, {1, 0, 0, 0, 1000}, {1, 0, 0, 0, 0.01}, 0.1, 0.012, "euler_rp3"), 1e-4);
  EXPECT_LT(distance(euler, {5.99924, 19.5975, 0, 0, 460.894}, {5.99242, -6.19633, 0, 0, 46.095},
                     -0.2, 0.035, "euler_rp4"),
            1e-4);
  EXPECT_LT(distance(euler, {1, 2, 0, 0, 0.1}, {1, -2, 0, 0, 0.1}, 0, 0.8, "euler_rp6"), 1e-4);
}

TEST(ExactSolution, OfAVanDerWaalsGasIsTheReference)
{
  const Euler<VanDerWaalsGas> euler;
  const Values left{euler.gas.density(0.004439155, 1.5), -0.6, 0, 0, 1.5};
  const Values right{euler.gas.density(0.01357751, 3), -0.4, 0, 0, 3};
  EXPECT_NEAR(left[0], 2.00000014256, 1e-10);
  EXPECT_LT(distance(euler, left, right, 0.5, 0.2, "vdw_rp1"), 1e-4);

  const auto star = exact_solution(euler, as_vector<5>(left), as_vector<5>(right))(0);
  EXPECT_NEAR(star[0], 0.7812747677, 1e-9);
  EXPECT_NEAR(star[1], -0.8898227572, 1e-9);
  EXPECT_NEAR(star[4], 2.13690594, 1e-8);
}

TEST(ExactSolution, OpensAVacuum)
{
  const auto solution = exact_solution(Euler<>(), {1.4, -6, 0, 0, 1}, {1.4, 6, 0, 0, 1});
  EXPECT_EQ(solution(0.99)[0], 0);
  EXPECT_NEAR(solution(4)[0], 1.4 * pow(0.5, 5), 1e-12);
}

const double k = 1 / sqrt(4 * std::numbers::pi);

Mhd monatomic()
{
  Mhd mhd;
  mhd.gamma = 5. / 3;
  return mhd;
}

TEST(ExactSolution, OfMhdAgreesWithAConvergedRun)
{
  EXPECT_LT(distance(monatomic(), {1.08, 1.2, 0.01, 0.5, 0.95, 2 * k, 3.6 * k, 2 * k},
                     {0.9891, -0.0131, 0.0269, 0.010037, 0.97159, 2 * k, 4.0244 * k, 2.0026 * k},
                     -0.1, 0.2, "mhd_rp3"),
            1e-3);
  EXPECT_LT(distance(monatomic(), {1.7, 0, 0, 0, 1.7, 1.1, 1, 0},
                     {0.2, 0, 0, -1.496891, 0.2, 1.1, 2.785898 * k, 2.192064 * k}, -0.1, 0.15,
                     "mhd_rp7"),
            2e-3)
      << "this reference is itself converged to about 1e-3";
}

/// The integral of U over all the waves is fixed by the two fluxes.
TEST(ExactSolution, OfMhdConservesEverything)
{
  const Mhd mhd = monatomic();
  using State = Mhd::State<double>;
  for (const auto &[W_L, W_R] :
       {std::pair<State, State>{{1, 0, 0, 0, 1, 0.75, 1, 0, 0},
                                {0.125, 0, 0, 0, 0.1, 0.75, -1, 0, 0}},
        {{1, 0.2, 1, 0, 1, 0, 1, 0.5, 0}, {0.3, 0, 0, 0.4, 0.2, 0, -1, 0, 0}},
        {{1, -0.3, 0, 0.2, 1, -1, 1, 0, 0}, {1, 0.4, 0.1, 0, 0.5, -1, 0.2, 0.9, 0}}}) {
    const auto solution = exact_solution(mhd, W_L, W_R);
    constexpr double reach = 5;
    constexpr unsigned n_samples = 20000;
    State integral = State::zero();
    for (unsigned i = 0; i < n_samples; ++i)
      integral +=
          2 * reach / n_samples * mhd.conserved(solution(reach * ((2 * i + 1.) / n_samples - 1)));
    const State U_L = mhd.conserved(W_L);
    const State U_R = mhd.conserved(W_R);
    EXPECT_LT(norm(integral - reach * (U_L + U_R) + mhd.flux(U_R, W_R, x_axis) -
                   mhd.flux(U_L, W_L, x_axis)),
              1e-3)
        << W_L[5];
  }
}

TEST(ExactSolution, OfMhdSaysWhenItFindsNone)
{
  const auto vacuum = [] {
    exact_solution(monatomic(), {1, -30, 0, 0, 1, 1, 1, 0, 0}, {1, 30, 0, 0, 1, 1, 1, 0, 0});
  };
  EXPECT_THAT(refusal(vacuum), testing::HasSubstr("no solution with regular waves"));
}
} // namespace
} // namespace wavefan::tests
