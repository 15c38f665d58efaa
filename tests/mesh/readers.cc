#include <mesh/loaded.h>

#include <wavefan/mesh/readers/gmsh_process.h>

#include <numbers>
#include <random>

namespace wavefan::tests
{
namespace
{
using std::numbers::pi;
using testing::ContainsRegex;
using testing::HasSubstr;
using Counts = Loaded::Counts;

/// Two squares side by side, all in the entity 0.
const std::string two_squares = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
1
1 1 "inlet"
$EndPhysicalNames
$Nodes
6
1 0 0 0
2 1 0 0
3 2 0 0
4 0 1 0
5 1 1 0
6 2 1 0
$EndNodes
$Elements
5
1 1 2 1 0 1 4
2 1 2 -2 0 1 2
3 1 2 2 0 2 3
4 3 2 3 0 1 2 5 4
5 3 2 3 0 2 3 6 5
$EndElements
)";

TEST(Msh, GivesEachElementItsOwnGroup)
{
  const Counts faces{{"", 3}, {"inlet", 1}, {"2", 2}};
  EXPECT_EQ(Loaded("a.msh", two_squares).faces, faces);
  EXPECT_EQ(Loaded("a.msh", "$Comments\nA note.\n$EndComments\n" + two_squares).faces, faces);
}

TEST(Msh, CountsACellInTwoGroupsOnce)
{
  const std::string text = replaced(two_squares, "$Elements\n5", "$Elements\n6\n9 3 2 4 0 2 5 4 1");
  EXPECT_EQ(Loaded("a.msh", text).n_cells, 2);
}

TEST(Msh, HasAPeriodicSectionInFormat2)
{
  for (const std::string map : {"", "Affine 1 0 0 2 0 1 0 0 0 0 1 0 0 0 0 1\n"})
    EXPECT_EQ(Loaded("a.msh",
                     fmt::format("{}$Periodic\n1\n1 2 1\n{}2\n3 1\n6 4\n$EndPeriodic\n",
                                 two_squares, map),
                     {"Periodic=file"})
                  .faces,
              (Counts{{"", 2}, {"2", 2}}));
}

TEST(Msh, IsRefusedWithTheLineOfItsFault)
{
  for (const auto &[old, fresh, message] : std::vector<std::array<std::string, 3>>{
           {"1 1 \"inlet", "-1 1 \"inlet", "msh:6: -1 is no dimension"},
           {"2.2 0", "5.0 0", "msh:2: .*format 5"},
           {"$Nodes\n6", "$Nodes\n5", "msh:15: the count"},
           {"$Nodes\n6", "$Nodes\n999999", "msh:9: .*cannot hold"},
           {"6 2 1 0", "5 2 1 0", "msh:15: node 5 is given in two places"},
           {"$Elements\n5", "$Elements\n4", "msh:23: the count"},
           {"4 3 2 3", "4 34 2 3", "msh:22: elements of type 34"},
           {"4 3 2 3", "4 3 -2 3", "msh:22: this is no element"},
           {"3 6 5", "3 6 7", "node 7"},
           {"6 5\n$EndElements\n", "6 5", "msh:23: .*cut short"}})
    EXPECT_THAT(refusal_of("a.msh", replaced(two_squares, old, fresh)), ContainsRegex(message));
}

const std::string rectangle = R"(
Point(1) = {0, 0, 0};
edge[] = Extrude {w, 0, 0} { Point{1}; Layers{n}; };
Extrude {0, 1, 0} { Curve{edge[1]}; Layers{1}; Recombine; }
)";
const std::string script = "DefineConstant[ w = {1, Name \"Width\"}, n = 2 ];" + rectangle;

TEST(Msh, IsReadOrRefusedWhateverIsDamaged)
{
  const Scratch folder;
  const std::string binary = mesh_with_gmsh(folder.write("a.geo", script), script, {});
  std::mt19937 engine(1);
  for (const std::string &sound : {two_squares, binary})
    for (std::size_t i = 0; i < sound.size(); ++i) {
      std::string damaged = sound;
      damaged[i] = std::array{'-', '0', '3', '\n', '\0', '\2', '\xff'}[engine() % 7];
      refusal([&] { parse_msh(damaged, "a.msh"); });
      refusal([&] { parse_msh(sound.substr(0, i), "a.msh"); });
    }
}

TEST(Geo, KeepsNothingForTheNextScript)
{
  EXPECT_NEAR(Loaded("a.geo", script, {"Constants=w=3"}).measure, 3, 1e-12);
  EXPECT_NEAR(Loaded("a.geo", script + "Mesh.ScalingFactor = 1e-3;\n").measure, 1e-6, 1e-18);
  EXPECT_THAT(refusal_of("a.geo", "Error(\"no good\");\n" + script), HasSubstr("no good"));
  EXPECT_NEAR(Loaded("a.geo", script, {"Constants=n=3"}).measure, 1, 1e-12);
}

TEST(Geo, EndsAtExitOrAbort)
{
  for (const std::string end : {"Mesh 2; Exit;", "Exit;", "Abort;"})
    EXPECT_EQ(Loaded("a.geo", script + end + "\nError(\"too far\");\n").n_cells, 2) << end;
  EXPECT_THAT(refusal_of("a.geo", "Exit;\n" + script), HasSubstr("no cells"));
}

TEST(Geo, TellsOfAConstantThatHasNoEffect)
{
  const auto refusal_with = [](const std::string &text, const std::string &constants) {
    return refusal_of("a.geo", text, {"Constants=" + constants});
  };
  EXPECT_THAT(refusal_with("w = 1;\nn = 2;" + rectangle, "n=3"), HasSubstr("geo:2: this replaces"));
  EXPECT_THAT(refusal_with("DefineConstant[n = 1]; w = 1; n = 2;" + rectangle, "n=3"),
              HasSubstr("this replaces"));
  EXPECT_THAT(refusal_with("// e = 1;\n" + script, "e=3"), HasSubstr("no constant \"e\""));
  EXPECT_THAT(Loaded("a.geo", "DefineConstant[m = 1];" + script, {"Constants=m=3"}).warnings,
              HasSubstr("no use of its constant \"m\""));
  EXPECT_THAT(Loaded("a.geo", "w = 1; If (w) n = 2; EndIf" + rectangle, {"Constants=n=3"}).warnings,
              HasSubstr("may replace"));
}

TEST(Geo, TakesAConstantInAnyWayThatWorks)
{
  const Scratch folder;
  const std::string include =
      fmt::format("Include \"{}\";\n", folder.write("b.geo", script).string());
  for (const std::string &text : {include, "w = 1; If (!Exists(n)) n = 1; EndIf" + rectangle,
                                  "w = 1; DefineConstant[n = 1]; n = Ceil(n);" + rectangle}) {
    const Loaded mesh("a.geo", text, {"Constants=n=3"});
    EXPECT_EQ(mesh.n_cells, 3);
    EXPECT_EQ(mesh.warnings, "");
  }
}

/// Two by two squares, with the nodes 1 to 3 along the bottom.
const std::string four_squares = R"(*Node, nset=all
1, 0, 0
2, 1, 0
3, 2, 0
4, 0, 1
5, 1, 1
6, 2, 1
7, 0, 2
8, 1, 2
9, 2, 2
*Element, type=CPS4, elset=lower
1, 1, 2, 5, 4
2, 2, 3, 6, 5
*Element, type=CPS4
3, 4, 5, 8, 7
4, 5, 6, 9, 8
)";

TEST(Abaqus, NamesFacesInEachOfItsWays)
{
  for (const auto &[section, n_faces] : std::vector<std::pair<std::string, int>>{
           {"*Surface, name=a\nlower,\n", 4},
           {"*Nset, nset=a\n1, 4, 7, 8\n", 3},
           {"*Nset, nset=a, generate\n1, 7, 3\n", 2},
           {"*Surface, type=node, name=a\n1, 1.\n2, 1.\n", 1},
           {"*Nset, nset=a\n1, 2, 3\n*Surface, name=a\n1, S1\n", 1}})
    EXPECT_EQ(Loaded("a.inp", four_squares + section).faces,
              (Counts{{"", 8 - n_faces}, {"a", n_faces}}))
        << section;
  EXPECT_EQ(Loaded("a.inp", four_squares + "*Nset, nset=region, elset=lower\n").faces,
            (Counts{{"", 8}}));
  EXPECT_EQ(Loaded("a.inp", four_squares + "*Nset, nset=a\n2, 5\n", {}, {"a"}).faces.at("a"), 2);
}

TEST(Abaqus, NumbersTheAssemblyApart)
{
  const Loaded mesh("a.inp", "*Part, name=p\n" + four_squares + R"(*End Part
*Assembly, name=whole
*Instance, name=p-1, part=p
*End Instance
*Node
1, 5., 5., 0.
2, 6., 5., 0.
*Element, type=MASS, elset=weight
1, 1
*Nset, nset=points
1, 2
*Nset, nset=floor, instance=p-1
1, 2
*End Assembly
)");
  EXPECT_EQ(mesh.measure, 4);
  EXPECT_EQ(mesh.faces, (Counts{{"", 7}, {"floor", 1}}));
}

/// A quarter of the ring 1 < r < 2 in two cells, as HOHQMesh writes it. In 3D it is 1 high.
std::string hohqmesh_ring(const unsigned dim, const unsigned degree,
                          const bool runs_backwards = false)
{
  const auto point = [](const double r, const double eighths, const double z, const char *gap) {
    return fmt::format("{1}{0}{2}{0}{3}\n", gap, r * std::cos(pi / 4 * eighths),
                       r * std::sin(pi / 4 * eighths), z);
  };
  const auto corners = [&](const int cell) {
    std::vector<int> nodes;
    for (int first = 2 * cell; first < 6 * int(dim - 1); first += 6)
      nodes.insert(nodes.end(), {first + 1, first + 2, first + 4, first + 3});
    return nodes;
  };
  std::string text = "*Heading\n File created by HOHQMesh\n*NODE\n";
  for (unsigned n = 0; n < 6 * (dim - 1); ++n)
    text += fmt::format("{}, {}", n + 1, point(1 + n % 2, n % 6 >> 1U, n < 6 ? 0 : 1, ", "));
  text += fmt::format("*ELEMENT, type={}, ELSET=All\n1, {}\n2, {}\n"
                      "** ***** HOHQMesh boundary information ***** **\n"
                      "** mesh polynomial degree = {}\n",
                      dim == 2 ? "CPS4" : "C3D8", fmt::join(corners(0), ", "),
                      fmt::join(corners(1), ", "), degree);

  const auto s = [&](const unsigned i) { return (1 - std::cos(i * pi / degree)) / 2; };
  for (const int cell : {0, 1}) {
    text += fmt::format("**  {}\n**  {}\n", fmt::join(corners(cell), " "),
                        dim == 2 ? "0 1 0 1" : "0 0 0 1 0 1");
    for (const double r : {2, 1})
      for (unsigned j = 0; j <= (dim - 2) * degree; ++j)
        for (unsigned i = 0; i <= degree; ++i)
          text += "**  " + point(r, cell + s(runs_backwards ? degree - i : i), s(j), " ");
  }
  return text + fmt::format("** inner outer start --- {0}\n** inner outer --- finish {0}\n",
                            dim == 2 ? "" : "floor ---");
}

TEST(Hohqmesh, HasItsCurvesAndNames)
{
  const Loaded flat("a.inp", hohqmesh_ring(2, 4));
  EXPECT_NEAR(flat.measure, 2.35619334655, 1e-11); // within the quartics, 1e-6 below 3 pi / 4
  EXPECT_EQ(flat.faces, (Counts{{"inner", 2}, {"outer", 2}, {"start", 1}, {"finish", 1}}));
  EXPECT_EQ(flat.warnings, "");

  const Loaded solid("a.inp", hohqmesh_ring(3, 4));
  EXPECT_NEAR(solid.measure, flat.measure, 1e-11);
  EXPECT_EQ(solid.faces.at("floor"), 2);

  const Loaded finer("a.inp", hohqmesh_ring(2, 8));
  EXPECT_NEAR(finer.measure, 0.75 * pi, 1e-6);
  EXPECT_EQ(finer.warnings, "");
  const std::string middle =
      fmt::format("**  {} ", 2 * std::cos(pi / 4 * ((1 - std::cos(pi / 2)) / 2)));
  EXPECT_THAT(Loaded("a.inp", replaced(hohqmesh_ring(2, 8), middle, "**  1.86 ")).warnings,
              HasSubstr("degree 8"));
  for (const unsigned dim : {2, 3})
    EXPECT_NEAR(Loaded("a.inp", hohqmesh_ring(dim, 4, true)).measure, flat.measure, 1e-11);
  EXPECT_THAT(refusal_of("a.inp", replaced(hohqmesh_ring(2, 4), "0 1 0 1", "1 0 0 1")),
              HasSubstr("do not fit"));
}

/// A square with two labelled edges and a point.
std::string labelled_square(const std::string &fields)
{
  return "# vtk DataFile Version 2.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\n"
         "FIELD FieldData 1\nnote 1 2 string\n\nhello\n"
         "POINTS 4 double\n0 0 0 1 0 0 1 1 0 0 1 0\nCELLS 4 13\n1 0\n2 0 1\n2 3 2\n4 0 1 2 3\n"
         "CELL_TYPES 4\n1 3 3 9\nCELL_DATA 4\n" +
         fields;
}

TEST(Vtk, FindsItsLabelsAmongAnyFields)
{
  for (const auto &[fields, faces] : std::vector<std::pair<std::string, Counts>>{
           {"SCALARS CellEntityIds int\n1 5 -5 1", {{"", 2}, {"5", 2}}},
           {"SCALARS CellEntityIds int\n1 1 -1 1", {{"", 2}, {"1", 2}}},
           {"SCALARS CellEntityIds int\n-1 1 -1 1", {{"", 3}, {"1", 1}}},
           {"SCALARS MaterialID int\n0 1 -1 0", {{"", 3}, {"1", 1}}},
           {"SCALARS tag short\n0 2 -2 0", {{"", 2}, {"2", 1}, {"-2", 1}}},
           {"SCALARS quality float\nnan inf 1e300 0\nCOLOR_SCALARS c 1\n0 0.5 1 1\n"
            "SCALARS vtkOriginalCellIds vtkIdType\n0 1 2 3\nSCALARS tag vtktypeuint32\n0 5 5 0",
            {{"", 2}, {"5", 2}}}})
    EXPECT_EQ(Loaded("a.vtk", labelled_square(fields)).faces, faces) << fields;
}
} // namespace
} // namespace wavefan::tests
