#include <support/zone_values.h>

#include <wavefan/adaptivity/expression_range.h>

#include <gmock/gmock.h>

#include <fstream>
#include <random>

namespace wavefan::tests
{
namespace
{
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

const Keys at_rest{"Initial state/rho=1",       "Initial state/p=1", "Boundary default/Type=wall",
                   "Adaptivity/Variables=none", "Scheme/M=1",        "Time/End time=0"};

Keys keep_fine(const unsigned levels, const std::string &region)
{
  return {fmt::format("Adaptivity/Levels={}", levels), "Adaptivity/Keep fine=" + region};
}

std::string ball(const Point &centre, const double radius, const std::string &shift = "0")
{
  return fmt::format("(x - {} - {})^2 + (y - {})^2 + (z - {})^2 < {}^2", centre[0], shift,
                     centre[1], centre[2], radius);
}

/// Of the cell or zone with the nearest centroid.
double level_at(const Result &result, const Point &x)
{
  const Columns &table = result.table;
  std::pair nearest(std::numeric_limits<double>::infinity(), 0.);
  for (std::size_t i = 0; i < table.at("x").size(); ++i)
    nearest = min(nearest, {norm(Point{table.at("x")[i], table.at("y")[i], table.at("z")[i]} - x),
                            table.at("level")[i]});
  return nearest.second;
}

Point somewhere(const unsigned dim)
{
  return {0.3137, dim > 1 ? 0.5719 : 0, dim > 2 ? 0.4283 : 0};
}

using KeepFine = OnShapes;
ON_EVERY_SHAPE(KeepFine);

TEST_P(KeepFine, FindsARegionAsSmallAsTheFinestCell)
{
  const Point centre = somewhere(GetParam().dim);
  constexpr unsigned levels = 10;
  const Result result = run(GetParam().box(2) + at_rest + degrees(0, 0) +
                            keep_fine(levels, ball(centre, std::ldexp(0.25, -int(levels)))));
  EXPECT_EQ(level_at(result, centre), levels);
  EXPECT_LT(result.cells, 20'000);
  EXPECT_THAT(result.warnings, IsEmpty());
}

TEST(KeepFineOnBlocks, FindsARegionAsSmallAsTheFinestZone)
{
  for (const unsigned dim : {1, 2, 3}) {
    const unsigned levels = dim < 3 ? 6 : 2;
    const Result result = run(blocks_of(dim, 1, 8) + at_rest +
                              keep_fine(levels, ball(somewhere(dim), 1. / (16U << levels))));
    EXPECT_EQ(level_at(result, somewhere(dim)), levels) << dim;
  }
}

TEST(KeepFineOnCurvedCells, FindsARegionInTheirBulge)
{
  // One cell of nine nodes. Its top is y = 1 + 2 x (1 - x), so its corners span the unit square.
  const Scratch folder;
  const std::filesystem::path mesh = folder.path() / "arch.msh";
  std::ofstream(mesh) << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n9\n1 0 0 0\n2 1 0 0\n"
                         "3 1 1 0\n4 0 1 0\n5 0.5 0 0\n6 1 0.5 0\n7 0.5 1.5 0\n8 0 0.5 0\n"
                         "9 0.5 0.75 0\n$EndNodes\n$Elements\n1\n1 10 2 1 1 1 2 3 4 5 6 7 8 9\n"
                         "$EndElements\n";
  const Point centre{0.4731, 1.4853, 0};
  const Result result = run(Keys{"Mesh/File=" + mesh.string()} + at_rest + degrees(0, 0) +
                            keep_fine(8, ball(centre, 0.5 / 256)));
  EXPECT_EQ(level_at(result, centre), 8);
}

TEST(KeepFineInTime, FollowsARegionThatMovesOrAppears)
{
  // It is faster than sound, or is there for less than a step of the starting mesh.
  const Point start = somewhere(2);
  const double radius = 1. / 128;
  for (const Keys &mesh : {triangles.box(4), quads.box(4), blocks_of(2, 1, 8)})
    for (const double time : {0.013, 0.041}) {
      const Keys keys = mesh + at_rest + Keys{fmt::format("Time/End time={}", time)};
      EXPECT_EQ(level_at(run(keys + keep_fine(4, ball(start, radius, "9*t"))),
                         start + Point{9 * time, 0, 0}),
                4);
      const Result late = run(
          keys + keep_fine(4, fmt::format("abs(t - {}) < 1e-4 && {}", time, ball(start, radius))));
      EXPECT_EQ(level_at(late, start), 4);
      EXPECT_THAT(late.warnings, IsEmpty());
    }
}

TEST(KeepFineOnAFace, LeavesTheCellBeyond)
{
  const Result result = run(hexahedra.box(2, 0) + at_rest + keep_fine(1, "x <= 0.5"));
  EXPECT_EQ(result.cells, 4 * 8 + 4);
}

TEST(KeepFineInDoubt, Warns)
{
  const auto warnings = [](const unsigned levels, const std::string &region) {
    return run(quads.box(2) + at_rest + keep_fine(levels, region)).warnings;
  };
  EXPECT_THAT(warnings(3, "x > 2"), ElementsAre(HasSubstr("not found true")));
  EXPECT_THAT(warnings(3, "t > 2"), ElementsAre(HasSubstr("not found true")));
  EXPECT_THAT(warnings(0, "x < 2"), ElementsAre(HasSubstr("no effect")));
  EXPECT_THAT(warnings(12, "abs(x) > abs(x)"),
              ElementsAre(HasSubstr("not found true"), HasSubstr("given up")));
}

TEST(Adaptivity, GivesTheSameMeshInOtherUnitsAndPlaces)
{
  for (const Keys &method : {Keys{"Mesh/Cells=16,16", "Adaptivity/Interval=1"},
                             Keys{"Mesh/Cells=4,4", "Scheme/Method=blocks", "Scheme/Blocks/Zones=8",
                                  "Adaptivity/Interval=1"}}) {
    const auto levels = [&](const double origin, const double length) {
      const std::string x = fmt::format("(x - {})/{}", origin, length);
      const std::string y = fmt::format("(y - {})/{}", origin, length);
      return run(method + at_rest + keep_fine(2, fmt::format("{} <= 0.25 && {} >= 0.75", x, y)) +
                 Keys{fmt::format("Mesh/Lower corner={0},{0}", origin),
                      fmt::format("Mesh/Upper corner={0},{0}", origin + length),
                      fmt::format("Initial state/rho=if({} < 0.5 && {} < 0.5, 1, 2)", x, y),
                      "Adaptivity/Variables=rho", "Time/CFL=0.2"})
          .table.at("level");
    };
    EXPECT_EQ(levels(0, 1), levels(0, 3e-7));
    EXPECT_EQ(levels(0, 1), levels(1e5 / 3, 0.7));
  }
}

TEST(ExpressionRange, HoldsEveryValueAndShrinksWithTheBox)
{
  std::mt19937 random(1);
  std::uniform_real_distribution<double> share(0, 1);
  for (const char *formula :
       {"-x^2 + 3*y - z^3/t^4", "(x - y)^3 + (x + 1)^-2 + (y - 1)^-1", "pow(abs(x), y) + 2^t",
        "(x < y || z >= t) + (x <= 0 && y > 0) + (x == y) + (z != t)", "x < 0 ? -y : z > 0 ? t : 1",
        "if(sqrt(x) < 1, y, z) + if(log(y) >= 0, 1, 2)", "if(x^0.5 > 1 || asin(y) > 0, 1, 0)",
        "sin(5*x)*cos(7*y) + tan(z)", "atan2(y, x) + atan(z) + sign(t) + rint(3*x)",
        "min(x, y, z) - max(x, t) + sum(x, y) + avg(z, t)", "exp(x) + sinh(y)*cosh(z) + tanh(t)",
        "asinh(x) + acosh(3 + y) + atanh(z/3) + acos(t/3)",
        "ln(3 + x) + log2(3 + y) + log10(3 + z)"}) {
    Expressions expressions;
    expressions.add(formula);
    const adaptivity::ExpressionRange range(expressions.parser(0));
    for (const double width : {1., 1e-9}) {
      unsigned n_tight = 0;
      constexpr unsigned n_boxes = 500;
      for (unsigned i = 0; i < n_boxes; ++i) {
        const auto draw = [&](std::size_t /*axis*/) { return share(random); };
        const Point lower = 3. * Point::generate(draw) - Point{2, 2, 2};
        const double begin = 3 * share(random) - 2;
        const adaptivity::Interval bounds =
            range.over({lower, lower + width * Point{1, 1, 1}}, {begin, begin + width});
        expressions.evaluate(lower + width * Point::generate(draw), begin + width * share(random));
        const double value = expressions[0];
        ASSERT_NEAR(std::clamp(value, bounds.low, bounds.high), value, 1e-12 * (1 + abs(value)))
            << formula;
        n_tight += bounds.high - bounds.low < 1e-4 * (1 + abs(value)) ? 1 : 0;
      }
      // A comparison of what may be NaN stays open.
      EXPECT_TRUE(width == 1 || n_tight > n_boxes / 10) << formula;
    }
  }
}
} // namespace
} // namespace wavefan::tests
