#include <support/zone_values.h>

#include <gmock/gmock.h>

namespace wavefan::tests
{
namespace
{
using testing::ContainsRegex;

/// A Gmsh file with the rectangles between these coordinates, but for those where `is_hole` holds.
/// Each starts at another vertex, so that the cells' own axes point every way.
std::string rectangles(const std::vector<double> &x, const std::vector<double> &y,
                       const std::function<bool(std::size_t, std::size_t)> &is_hole = {})
{
  std::string text =
      fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", x.size() * y.size());
  for (std::size_t n = 0; n < x.size() * y.size(); ++n)
    text += fmt::format("{} {} {} 0\n", n + 1, x[n % x.size()], y[n / x.size()]);
  std::string cells;
  std::size_t n_cells = 0;
  for (std::size_t j = 0; j + 1 < y.size(); ++j)
    for (std::size_t i = 0; i + 1 < x.size(); ++i)
      if (!is_hole || !is_hole(i, j)) {
        const std::size_t first = 1 + i + j * x.size();
        std::array nodes{first, first + 1, first + 1 + x.size(), first + x.size()};
        std::rotate(nodes.begin(), nodes.begin() + ++n_cells % 4, nodes.end());
        cells += fmt::format("{} 3 2 1 1 {}\n", n_cells, fmt::join(nodes, " "));
      }
  return text + fmt::format("$EndNodes\n$Elements\n{}\n{}$EndElements\n", n_cells, cells);
}

const std::vector<double> uneven_x{0, 0.15, 0.45, 0.6, 1};
const std::vector<double> uneven_y{0, 0.35, 0.55, 0.7, 1};

TEST(BlockMesh, KeepsTheOrderOnRectanglesOfManySizes)
{
  const Scratch folder;
  const Keys mesh{"Mesh/File=" + folder.write("m.msh", rectangles(uneven_x, uneven_y)).string(),
                  "Mesh/Constants=",
                  "Scheme/Method=blocks",
                  "Scheme/N=0",
                  "Scheme/Blocks/Slopes=weno",
                  "Time/End time=0.2"};
  for (const unsigned M : {1, 2, 3}) {
    std::vector<double> errors;
    for (const unsigned n : {8, 16}) {
      const Result result =
          run("rmhd/alfven_wave",
              mesh + degrees(0, M) + Keys{fmt::format("Scheme/Blocks/Zones={}", n)});
      errors.push_back(result.error("Bx").L1);
      EXPECT_LT(result.leak("energy"), 1e-13);
      EXPECT_LT(result.max_div_b.value_or(1), 1e-12);
    }
    EXPECT_GT(std::log2(errors[0] / errors[1]), M + 0.7) << "M = " << M;
  }
}

TEST(BlockMesh, KeepsMassAndSymmetryRoundAHole)
{
  const Scratch folder;
  const auto hole = [](const std::size_t i, const std::size_t j) { return i == 2 && j == 2; };
  const std::vector<double> x{0, 0.15, 0.4, 0.6, 0.85, 1};
  const Keys keys{"Mesh/File=" + folder.write("m.msh", rectangles(x, x, hole)).string(),
                  "Scheme/Method=blocks",
                  "Scheme/Blocks/Zones=6",
                  "Boundary default/Type=wall",
                  "Initial state/rho=1",
                  "Initial state/p=if(x + y < 0.51, 10, 1)",
                  "Time/End time=0.3"};
  for (const unsigned M : {1, 3}) {
    const Result result = run(keys + degrees(0, M));
    EXPECT_LT(result.leak("mass"), 1e-13);
    EXPECT_EQ(result.outflow.front().second, 0);
    const ZoneValues rho(result.table, "rho");
    EXPECT_LT(rho.distance_from([&](const Index3 &zone) {
      return rho({zone[1], zone[0], 0});
    }),
              1e-12);
  }
  EXPECT_THAT(refusal([&] {
                run(keys + Keys{"Scheme/Blocks/Zones=4", "Scheme/M=2"});
              }),
              ContainsRegex("Zones.*obstacle.*one cell thick.*6 zones"));
}

TEST(BlockMesh, RefusesAWallOfNoThickness)
{
  // Four squares round the origin. The two on the right have a node each at (1, 0).
  const Scratch folder;
  const std::filesystem::path file = folder.write(
      "slit.msh",
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n10\n1 -1 -1 0\n2 0 -1 0\n3 1 -1 0\n"
      "4 -1 0 0\n5 0 0 0\n6 1 0 0\n7 -1 1 0\n8 0 1 0\n9 1 1 0\n10 1 0 0\n$EndNodes\n"
      "$Elements\n4\n1 3 2 1 1 1 2 5 4\n2 3 2 1 1 2 3 6 5\n3 3 2 1 1 4 5 8 7\n"
      "4 3 2 1 1 5 10 9 8\n$EndElements\n");
  EXPECT_THAT(refusal([&] {
                run({"Mesh/File=" + file.string(), "Scheme/Method=blocks", "Initial state/rho=1",
                     "Initial state/p=1", "Boundary default/Type=wall"});
              }),
              ContainsRegex("boundary of no thickness.*pnpm"));
}

TEST(BlockBoundaries, LetAPrescribedWaveInAtFullOrder)
{
  const Keys wave{"Initial state/rho=1 + 0.2 * sin(2*pi * (x + y - 3.5*t))",
                  "Initial state/vx=2",
                  "Initial state/vy=1.5",
                  "Initial state/p=1",
                  "Boundary default/Type=initial state",
                  "Output/Compare with=initial state",
                  "Time/End time=0.5",
                  "Scheme/M=3"};
  EXPECT_GT(std::log2(run(wave + blocks_of(2, 2, 8)).error("rho").L1 /
                      run(wave + blocks_of(2, 2, 16)).error("rho").L1),
            3.7);
}

TEST(InitialField, IsTheSameFromAPotentialAsFromItsComponents)
{
  const Keys gas{"Equations/System=mhd", "Equations/Magnetic units=gaussian",
                 "Initial state/rho=1",  "Initial state/p=1",
                 "Initial state/Bx=0.5", "Time/End time=0",
                 "Mesh/Periodic=x, y, z"};
  const Keys potential{"Initial state/Ax=sin(2*pi*(y + 2*z)) / (2*pi)"};
  const Keys components{"Initial state/By=2*cos(2*pi*(y + 2*z))",
                        "Initial state/Bz=-cos(2*pi*(y + 2*z))"};
  for (const Keys &scheme :
       {blocks_of(3, 2, 8) + degrees(0, 3), hexahedra.box(4, 0) + degrees(1, 1)}) {
    const Result a = run(gas + scheme + potential);
    const Result b = run(gas + scheme + components);
    EXPECT_GT(std::ranges::max(a.table.at("Bz")), 0.1);
    for (const std::string variable : {"p", "Bx", "By", "Bz"})
      EXPECT_LT(largest_difference(a.table.at(variable), b.table.at(variable)), 1e-6) << variable;
  }
}

TEST(InitialField, LosesItsDivergenceAndNothingElse)
{
  const Result result = run(blocks_of(2, 2, 16) +
                            Keys{"Equations/System=mhd", "Initial state/rho=1",
                                 "Initial state/p=1e-3", "Initial state/Bx=1 + sin(2*pi*x)",
                                 "Initial state/By=2", "Mesh/Periodic=x, y", "Time/End time=0"});
  EXPECT_LT(result.max_div_b.value_or(1), 1e-12);
  const std::size_t n = result.cells;
  EXPECT_LT(largest_difference(result.table.at("Bx"), std::vector(n, 1.)), 1e-12);
  EXPECT_LT(largest_difference(result.table.at("By"), std::vector(n, 2.)), 1e-12);
  EXPECT_GT(result.minimum.back().second, 0);
}
} // namespace
} // namespace wavefan::tests
