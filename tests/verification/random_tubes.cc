#include <support/random_states.h>
#include <support/runs.h>

namespace wavefan::tests
{
namespace
{
struct RandomSystem
{
  std::string name, title;
  Keys keys;
  double decades;
};

using RandomTubes = testing::TestWithParam<RandomSystem>;
INSTANTIATE_TEST_SUITE_P(
    , RandomTubes,
    testing::Values(RandomSystem{"burgers", "burgers", {"Equations/System=burgers"}, 8},
                    RandomSystem{"advection", "advection", {"Equations/System=advection"}, 8},
                    RandomSystem{"euler", "euler", {}, 8},
                    RandomSystem{"van_der_waals",
                                 "euler (van der waals)",
                                 {"Equations/Equation of state=van der waals"},
                                 8},
                    RandomSystem{"mhd", "mhd", {"Equations/System=mhd"}, 8},
                    RandomSystem{"rmhd", "rmhd", {"Equations/System=rmhd"}, 8},
                    RandomSystem{"elasticity", "elasticity", {"Equations/System=elasticity"}, 2}),
    [](const auto &info) { return info.param.name; });

/// Two states that may meet: they agree in B.n, and psi is zero.
Keys random_jump(RandomStates &random, const Equations &equations)
{
  const Variables &variables = equations.variables();
  for (;;) {
    const Values left = random.primitive();
    Values right = random.primitive();
    if (variables.magnetic_field)
      right[*variables.magnetic_field] = left[*variables.magnetic_field];
    Values U = right;
    double verdict = 0;
    equations.to_conserved({U.data(), 1}, {U.data(), 1});
    equations.admissible({U.data(), 1}, {&verdict, 1});
    if (verdict == 0)
      continue;

    Keys keys;
    const double x = random.between(0.4, 0.6);
    for (std::size_t v = 0; v < left.size(); ++v) {
      const bool follows = std::ranges::any_of(variables.substitutes, [&](const Substitute &other) {
        return other.key.empty() && other.variable == v;
      });
      if (!follows && variables.primitive[v] != "psi")
        keys.push_back(fmt::format("Initial state/{}=if(x < {}, {}, {})", variables.primitive[v], x,
                                   left[v], right[v]));
    }
    return keys;
  }
}

TEST_P(RandomTubes, EndWithNumbers)
{
  const auto &[name, title, system, decades] = GetParam();
  const std::unique_ptr<Equations> equations = make_equations(title);
  const std::vector<std::string> solvers = solvers_for(title);
  RandomStates random(*equations, decades);
  const auto below = [&](const std::size_t n) { return unsigned(random.between(0, double(n))); };

  const unsigned n_tubes = full_size ? 400 : 30;
  unsigned n_repaired = 0;
  for (unsigned tube = 0; tube < n_tubes; ++tube) {
    const bool on_blocks = below(5) == 0;
    const unsigned M = below(on_blocks ? 4 : 6);
    const unsigned N = on_blocks ? 0 : below(M + 1);
    const Keys keys = system + random_jump(random, *equations) + degrees(N, M) +
                      Keys{"Scheme/Flux=" + solvers[below(solvers.size())],
                           "Boundary default/Type=outflow",
                           on_blocks ? "Scheme/Method=blocks" : "Scheme/Method=pnpm",
                           on_blocks ? "Mesh/Cells=3" : "Mesh/Cells=24",
                           "Time/End time=1e30",
                           "Scheme/Repair limit=1e30",
                           fmt::format("Time/Max steps={}", 20 * (N + 1))};
    const Result result = run(keys);
    for (const auto &[column, values] : result.table)
      EXPECT_TRUE(std::ranges::all_of(values, [](const double x) { return std::isfinite(x); }))
          << column << ' ' << fmt::format("{}", fmt::join(keys, " | "));
    for (const auto &[variable, least] : result.minimum)
      EXPECT_GT(least, 0) << variable;
    n_repaired += result.repaired_cells > 0 ? 1 : 0;
  }
  report("random tubes", fmt::format("repaired, of {}", n_tubes), name, std::to_string(n_repaired));
}
} // namespace
} // namespace wavefan::tests
