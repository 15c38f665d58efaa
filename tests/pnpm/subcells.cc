#include <support/zone_values.h>

namespace wavefan::tests
{
namespace
{
using Subcells = OnShapes;
ON_EVERY_SHAPE(Subcells);

const Keys moving_blob{"Initial state/rho=if((x - 0.4)^2 + (y - 0.2)^2 + z^2 < 0.1, 10, 1)",
                       "Initial state/vx=1",
                       "Initial state/vy=-0.5",
                       "Initial state/vz=0.3",
                       "Initial state/p=1",
                       "Time/End time=1e9",
                       "Time/Max steps=12"};

/// The normals of the sub-cells must close, and their fluxes must fit the neighbours' polynomials.
void expect_a_contact_to_stay_one(const Keys &mesh, const unsigned highest)
{
  for (unsigned M = 1; M <= highest; ++M)
    for (unsigned N = 1; N <= M; ++N) {
      SCOPED_TRACE(fmt::format("P{}P{}", N, M));
      const Result result = run(mesh + degrees(N, M) + moving_blob);
      EXPECT_GT(result.limited_cells, 0);
      EXPECT_LT(result.limited_cells, result.cell_updates);
      EXPECT_LT(largest_difference(result.table.at("p"), std::vector(result.cells, 1.)), 1e-11);
      EXPECT_LT(largest_difference(result.table.at("vy"), std::vector(result.cells, -0.5)), 1e-11);
      expect_sound(result);
    }
}

TEST_P(Subcells, KeepPressureAndVelocityAcrossAContact)
{
  const unsigned dim = GetParam().dim;
  expect_a_contact_to_stay_one(GetParam().periodic_box(dim == 3 ? 4 : 12), dim == 3 ? 3 : 5);
}

TEST(SubcellsOnMixedCells, KeepPressureAndVelocityAcrossAContact)
{
  expect_a_contact_to_stay_one({"Mesh/File=" + source_file("meshes/periodic_square.geo").string(),
                                "Mesh/Constants=n=10; side=1; quads=0.5", "Mesh/Periodic=x, y"},
                               5);
}

TEST_P(Subcells, CarryAJumpWithoutOscillation)
{
  const unsigned dim = GetParam().dim;
  for (const auto &[N, M] : {std::pair(1U, 1U), {1, 3}, {3, 3}}) {
    const Keys jump = GetParam().periodic_box(dim == 3 ? 5 : 16) + degrees(N, M) +
                      Keys{"Equations/System=advection", "Equations/Velocity=1, 0.5, 0.25",
                           "Initial state/u=abs(x - 0.5) < 0.25", "Time/End time=0.2"};
    const auto [least, most] = std::ranges::minmax(run(jump).table.at("u"));
    EXPECT_LT(max(-least, most - 1), 0.01) << 'P' << N << 'P' << M;
  }
}

TEST(SubcellsOfRectangles, TakeEachVertexSolverAndKeepSymmetry)
{
  for (const Cells &cells : {quads, hexahedra}) {
    const int n = cells.dim == 3 ? 6 : 16;
    const Keys blast =
        cells.box(n, 0) + degrees(2, 2) +
        Keys{"Initial state/Definitions=r2 = (x - 0.5)^2 + (y - 0.5)^2 + if(z > 0, (z - 0.5)^2, 0)",
             "Initial state/rho=1",
             "Initial state/p=if(r2 < 0.05, 10, 0.1)",
             "Boundary default/Type=wall",
             "Time/End time=0.05",
             "Scheme/Sonic widening=true"};
    const ZoneValues plain(run(blast).table, "rho");
    for (const std::string solver : {"hll", "hllc", "music"}) {
      const Result result = run(blast + Keys{"Scheme/Blocks/Vertex solver=" + solver});
      expect_sound(result);
      const ZoneValues rho(result.table, "rho");
      EXPECT_GT(rho.distance_from(plain), 1e-3) << solver;
      EXPECT_LT(rho.distance_from(plain), 0.15) << solver;
      EXPECT_LT(rho.distance_from([&](const Index3 &cell) {
        return rho({n - 1 - cell[1], cell[0], cell[2]});
      }),
                1e-9)
          << solver;
    }
  }
}

TEST(Limiter, LeavesAResolvedVortexAlone)
{
  for (const bool on_squares : {false, true})
    for (const auto &[N, M] : {std::pair(1U, 3U), {2, 2}, {2, 3}, {3, 3}, {5, 5}}) {
      // Third order hardly resolves it on 32 irregular edges a side.
      const Keys mesh = on_squares
                            ? Keys{"Mesh/File=", "Mesh/Upper corner=10, 10", "Mesh/Cells=32, 32"}
                            : Keys{M == 2 ? "Mesh/Constants=n=48" : "Mesh/Constants=n=32"};
      const Keys keys =
          mesh + degrees(N, M) +
          Keys{"Scheme/Flux=auto", full_size ? "Time/End time=10" : "Time/End time=0.5"};
      const Result limited = run("euler/isentropic_vortex", keys + Keys{"Scheme/Limiter=auto"});
      EXPECT_EQ(limited.limited_cells, 0) << 'P' << N << 'P' << M << ' ' << mesh.front();
      EXPECT_EQ(limited.error("rho").L2, run("euler/isentropic_vortex", keys).error("rho").L2);
    }
}
} // namespace
} // namespace wavefan::tests
