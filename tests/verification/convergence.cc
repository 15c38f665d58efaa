#include <support/runs.h>

namespace wavefan::tests
{
namespace
{
/// An entropy wave that crosses the periodic unit box obliquely.
Keys entropy_wave(const unsigned dim)
{
  const std::array phases{"x - t", "x + y - 1.5*t", "x + y + z - 1.75*t"};
  return {fmt::format("Initial state/rho=1 + 0.2*sin(2*pi*({}))", phases.at(dim - 1)),
          "Initial state/vx=1",
          "Initial state/vy=0.5",
          "Initial state/vz=0.25",
          "Initial state/p=1",
          "Output/Compare with=initial state"};
}

/// Between two unrelated distorted meshes, so that no cell becomes affine as they get finer.
void expect_design_order(const Cells &cells, const unsigned N, const unsigned M,
                         const unsigned coarse)
{
  // A line has so few cells that their chance sizes would blur the order over one halving.
  const unsigned fine = (cells.dim == 1 ? 4 : 2) * coarse;
  // The coarse tetrahedra hardly resolve the wave. The limiter acts there, and lessens their error.
  const Keys limiter{N > 0 && cells.name == "tetrahedra" ? "Scheme/Limiter=none"
                                                         : "Scheme/Limiter=auto"};
  const auto error = [&](const unsigned n) {
    return run(cells.periodic_box(n) + degrees(N, M) + limiter + entropy_wave(cells.dim) +
               Keys{cells.dim == 3 ? "Time/End time=0.1" : "Time/End time=0.5"})
        .error("rho")
        .L2;
  };
  const double order = std::log(error(coarse) / error(fine)) / std::log(double(fine) / coarse);
  report("orders", cells.name, scheme_name(N, M), fmt::format("{:.2f}", order));
  EXPECT_GE(order, M + 0.7) << "P" << N << "P" << M;
}

using DesignOrder = OnShapes;
ON_EVERY_SHAPE(DesignOrder);

TEST_P(DesignOrder, OfFiniteVolumes)
{
  const Cells &cells = GetParam();
  const unsigned n = std::array{32U, 24U, cells.simplices ? 10U : 16U}.at(cells.dim - 1);
  expect_design_order(cells, 0, 2, n);
  for (unsigned M = 3; M <= 5 && cells.dim < 3; ++M)
    expect_design_order(cells, 0, M, n);
}

TEST_P(DesignOrder, OfHybridSchemes)
{
  const Cells &cells = GetParam();
  const unsigned n = std::array{16U, 12U, cells.simplices ? 6U : 8U}.at(cells.dim - 1);
  expect_design_order(cells, 1, 2, n);
  if (cells.dim < 3) {
    expect_design_order(cells, 2, 3, n);
    expect_design_order(cells, 3, 5, n);
  }
}

TEST_P(DesignOrder, OfDiscontinuousGalerkin)
{
  const Cells &cells = GetParam();
  const unsigned n = std::array{8U, 8U, cells.simplices ? 5U : 6U}.at(cells.dim - 1);
  expect_design_order(cells, 2, 2, n);
  for (unsigned M = 3; M <= 5 && cells.dim < 3; ++M)
    expect_design_order(cells, M, M, n);
}

TEST(Vortex, ConvergesOnIrregularQuadsAndMixedMeshes)
{
  for (const char *share_of_quads : {"1", "0.5"})
    for (const unsigned N : {1, 3}) {
      const auto error = [&](const unsigned n_refinements) {
        return run("euler/isentropic_vortex",
                   degrees(N, 3) +
                       Keys{fmt::format("Mesh/Constants=n=24; quads={}", share_of_quads),
                            fmt::format("Mesh/Refinements={}", n_refinements), "Time/End time=1"})
            .error("rho")
            .L2;
      };
      EXPECT_GE(std::log2(error(0) / error(1)), 3.7) << share_of_quads << ", N = " << N;
    }
}

TEST(TimeOrder, OfThreeAddsNoErrorToTheVortex)
{
  for (const unsigned N : {2, 5}) {
    const auto error = [&](const std::string &order) {
      return run("euler/isentropic_vortex",
                 degrees(N, 5) +
                     Keys{"Mesh/Constants=n=14", "Time/End time=1", "Scheme/Time order=" + order})
          .error("rho")
          .L2;
    };
    const double full = error("auto"), third = error("3");
    EXPECT_NE(third, full);
    EXPECT_NEAR(third, full, 0.01 * full) << "N = " << N;
  }
}

TEST(TimeOrder, IsWhatTheErrorFallsWith)
{
  // The difference that the order makes, on one mesh, at two steps.
  for (const unsigned order : {3, 4}) {
    const auto difference = [&](const double cfl) {
      const auto density = [&](const std::string &time_order) {
        return run(lines.periodic_box(6) + degrees(5, 5) + entropy_wave(1) +
                   Keys{"Time/End time=1", "Scheme/Limiter=none", fmt::format("Time/CFL={}", cfl),
                        "Scheme/Time order=" + time_order})
            .table.at("rho");
      };
      const std::vector<double> low = density(std::to_string(order)), full = density("auto");
      double sum = 0;
      for (std::size_t i = 0; i < full.size(); ++i)
        sum += std::abs(low[i] - full[i]);
      return sum;
    };
    EXPECT_NEAR(std::log2(difference(0.8) / difference(0.4)), order, 0.3);
  }
}
} // namespace
} // namespace wavefan::tests
