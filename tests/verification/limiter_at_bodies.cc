// The sub-cell limiter in steady flow past a cylinder, from very slow to hypersonic.

#include <support/runs.h>

namespace wavefan::tests
{
namespace
{
Keys free_stream(const double mach)
{
  return {"Initial state/rho=1.4", fmt::format("Initial state/vx={}", mach), "Initial state/p=1",
          "Time/Steady=true", "Time/Steady solver=explicit"};
}

TEST(Carbuncle, DoesNotFormOnTriangles)
{
  const Result result =
      run(free_stream(6) + degrees(2, 2) + for_steps(5000) +
          Keys{"Mesh/File=" + source_file("tests/meshes/nose.geo").string(),
               "Boundary body/Type=wall", "Boundary outlet/Type=outflow",
               "Boundary default/Type=initial state", "Output/History interval=100000",
               "Output/Probes=-1.0001, 0; -1.2, 0; -1.36, 0; -1.53, 0"});
  const auto last = [&](const char *name, const std::size_t probe) {
    return result.probes.at(name).end()[std::ptrdiff_t(probe) - 4];
  };
  constexpr double pitot_pressure = 46.82; // Rayleigh's formula
  EXPECT_NEAR(last("p", 0), pitot_pressure, 1);
  EXPECT_GT(last("vx", 1), 0.3);

  // The shock stands 0.44 off.
  EXPECT_GT(last("p", 2), 40);
  EXPECT_LT(last("p", 3), 1.5);
}

// The impulsive start sends a weak shock off the wall, which the limiter must catch.
TEST(Limiter, LetsSlowFlowPastABodyLeaveTheSubcells)
{
  for (const auto &[mesh, N] : {std::pair("quads=1", 3U), {"quads=0", 2U}}) {
    const Keys flow = free_stream(0.05) + degrees(N, N) +
                      Keys{"Mesh/File=" + source_file("meshes/cylinder.geo").string(),
                           fmt::format("Mesh/Constants=n=4; {}", mesh),
                           "Boundary cylinder/Type=wall", "Boundary far/Type=farfield"};
    const std::size_t at_start = run(flow + for_steps(3000)).limited_cells;
    EXPECT_GT(at_start, 0);
    EXPECT_EQ(run(flow + for_steps(5000)).limited_cells, at_start) << mesh;
  }
}
} // namespace
} // namespace wavefan::tests
