#include <mesh/loaded.h>

#include <numbers>

namespace wavefan::tests
{
namespace
{
using std::numbers::pi;
using testing::ContainsRegex;
using testing::HasSubstr;
using Map = std::function<Point(const Point &)>;

/// A mesh of several boxes, as a VTK file. The faces of box k have the label k + 1.
class Pieces
{
public:
  explicit Pieces(const Shape shape, Map map = std::identity())
      : shape_(shape), map_(std::move(map))
  {}

  Pieces &add(const Point &lower, const Point &upper, const std::array<unsigned, 3> &n_cells)
  {
    const unsigned dim = reference_cell(shape_).dim;
    Box box{shape_, {}, {}, {1, 1, 1}, 0};
    for (unsigned d = 0; d < dim; ++d) {
      box.lower[d] = lower[d];
      box.upper[d] = upper[d];
      box.n_cells[d] = n_cells[d];
    }
    boxes_.push_back(make_box(box));
    return *this;
  }

  /// With `shares_nodes`, those at one place are one.
  std::string text(const bool shares_nodes = false) const
  {
    std::string points, cells, types, labels;
    std::map<std::pair<std::size_t, std::array<double, 3>>, std::size_t> numbers;
    std::size_t n_cells = 0, n_entries = 0;
    for (std::size_t k = 0; k < boxes_.size(); ++k) {
      const auto write = [&](const StartingMesh::Cell &cell) {
        const unsigned n = reference_cell(cell.shape).n_vertices();
        cells += fmt::format("\n{}", n);
        for (unsigned v = 0; v < n; ++v) {
          const Point &x = boxes_[k].vertices[cell.vertices[v]];
          const auto [entry, is_new] =
              numbers.try_emplace({shares_nodes ? 0 : k, x.entries}, numbers.size());
          if (is_new)
            points += fmt::format("{}\n", fmt::join(map_(x).entries, " "));
          cells += fmt::format(" {}", entry->second);
        }
        types += fmt::format("{} ", std::array{1, 3, 5, 8, 10, 11}[std::size_t(cell.shape)]);
        labels += fmt::format("{} ", k + 1);
        ++n_cells;
        n_entries += n + 1;
      };
      std::ranges::for_each(boxes_[k].cells, write);
      std::ranges::for_each(boxes_[k].boundary_faces, write, &StartingMesh::BoundaryFace::face);
    }
    return fmt::format("# vtk DataFile Version 2.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\n"
                       "POINTS {} double\n{}CELLS {n} {}{}\nCELL_TYPES {n}\n{}\nCELL_DATA {n}\n"
                       "SCALARS label int\n{}\n",
                       numbers.size(), points, n_entries, cells, types, labels,
                       fmt::arg("n", n_cells));
  }

private:
  Shape shape_;
  Map map_;
  std::vector<StartingMesh> boxes_;
};

/// Calls check(pieces) for each shape in several units and places. They begin with the unit cube.
void for_each_setting(const unsigned least_dim, const std::function<void(Pieces)> &check)
{
  for (const Shape shape :
       {Shape::line, Shape::triangle, Shape::quad, Shape::tetrahedron, Shape::hexahedron})
    for (const auto &[unit, shift] : {std::pair{1., 0.}, {1e-9, 0.}, {1e6, 1e12}}) {
      const unsigned dim = reference_cell(shape).dim;
      const double c = dim > 1 ? 0.8 : 1;
      const double s = dim > 1 ? 0.6 : 0;
      const auto turn = [=, unit = unit, shift = shift](const Point &x) {
        return unit * Point{c * x[0] - s * x[1], s * x[0] + c * x[1], x[2]} + Point{shift, 0, 0};
      };
      SCOPED_TRACE(fmt::format("{} in units of {}", reference_cell(shape).plural, unit));
      if (dim >= least_dim)
        check(Pieces(shape, turn).add({0, 0, 0}, {1, 1, 1}, {2, 2, 2}));
    }
}

int n_boundary_faces(const Loaded &mesh)
{
  int sum = 0;
  for (const auto &[name, n] : mesh.faces)
    sum += n;
  return sum;
}

TEST(Seam, ThatMatchesIsToldOfOrJoinedUnlessItIsABaffle)
{
  for_each_setting(1, [](Pieces pieces) {
    const Loaded whole("a.vtk", Pieces(pieces).add({1, 0, 0}, {2, 1, 1}, {2, 2, 2}).text(true));
    const std::string text = pieces.add({1 + 1e-8, 0, 0}, {2, 1, 1}, {2, 2, 2}).text();
    const Loaded apart("a.vtk", text);
    const Loaded joined("a.vtk", text, {"Join seams=true"});
    const Loaded baffle("a.vtk", text, {"Join seams=true"}, {"1", "2"});
    EXPECT_THAT(apart.warnings, ContainsRegex("coincide .* at \\(.*Join seams"));
    EXPECT_THAT(Loaded("a.vtk", text, {}, {"1"}).warnings, HasSubstr("seam"));
    EXPECT_EQ(whole.warnings + joined.warnings + baffle.warnings, "");
    EXPECT_EQ(n_boundary_faces(joined), n_boundary_faces(whole));
    EXPECT_EQ(baffle.faces, apart.faces);
  });
}

TEST(Seam, ThatDoesNotMatchIsToldOf)
{
  for_each_setting(2, [](const Pieces &cube) {
    for (const Point &lower : {Point{1, 0, 0}, {1, 0.9, 0}, {0.7, 0, 0}})
      EXPECT_THAT(Loaded("a.vtk", Pieces(cube).add(lower, lower + Point{1, 1, 1}, {1, 3, 3}).text())
                      .warnings,
                  HasSubstr("without a common face at"));
    EXPECT_EQ(
        Loaded("a.vtk", Pieces(cube).add({1, 0, 0}, {2, 1, 1}, {1, 3, 3}).text(), {}, {"1", "2"})
            .warnings,
        "");
    const std::string covered =
        Pieces(cube).add({0.3, 0.3, 0.3}, {0.6, 0.6, 0.6}, {1, 1, 1}).text();
    EXPECT_THAT(Loaded("a.vtk", covered, {}, {"1", "2"}).warnings, HasSubstr("cells overlap at"));
  });
}

TEST(Seam, WithHangingNodesIsRefused)
{
  for_each_setting(2, [](Pieces pieces) {
    EXPECT_THAT(refusal_of("a.vtk", pieces.add({1, 0, 0}, {2, 1, 1}, {1, 4, 4}).text(true)),
                HasSubstr("not conforming: the face at ("));
    EXPECT_THAT(Loaded("a.vtk", pieces.text(true), {}, {"1", "2"}).warnings,
                HasSubstr("hanging nodes at ("));
  });
}

TEST(Seam, AlongACurveIsToldOf)
{
  const auto ring = [](const Point &x) {
    return Point{x[0] * std::cos(x[1]), x[0] * std::sin(x[1]), x[2]};
  };
  for (const Shape shape : {Shape::quad, Shape::hexahedron})
    for (const unsigned n : {3, 7, 8})
      for (const bool shares_nodes : {false, true}) {
        Pieces pieces(shape, ring);
        pieces.add({1, 0, 0}, {2, pi / 2, 1}, {1, 4, 1}).add({2, 0, 0}, {3, pi / 2, 1}, {1, n, 1});
        EXPECT_THAT(Loaded("a.vtk", pieces.text(shares_nodes)).warnings, HasSubstr("seam")) << n;
      }
}

TEST(Seam, IsNotSeenInAThinGapOrCellOrACusp)
{
  for_each_setting(1, [](Pieces pieces) {
    EXPECT_EQ(Loaded("a.vtk", pieces.add({1.0001, 0, 0}, {2, 1, 1}, {2, 3, 2}).text()).warnings,
              "");
  });
  for (const Shape shape : {Shape::triangle, Shape::quad, Shape::tetrahedron, Shape::hexahedron}) {
    const auto thin = [](const Point &x) { return Point{x[0], 1e-7 * x[1], x[2]}; };
    EXPECT_EQ(
        Loaded("a.vtk", Pieces(shape, thin).add({0, 0, 0}, {1, 1, 1}, {3, 9, 2}).text()).warnings,
        "");
  }
  // Two squares that meet at one node, and part at a thousandth of a radian.
  EXPECT_EQ(Loaded("a.su2", "NDIME= 2\nNELEM= 2\n9 0 1 2 3\n9 0 4 5 6\nNPOIN= 7\n"
                            "0 0\n1 0.0005\n1 1\n0 1\n0 -1\n1 -1\n1 -0.0005\n")
                .warnings,
            "");
}

TEST(Baffle, IsCutWhereInnerFacesHaveACondition)
{
  for_each_setting(1, [](Pieces pieces) {
    pieces.add({1, 0, 0}, {2, 1, 1}, {2, 2, 2});
    const Loaded cut("a.vtk", pieces.text(true), {}, {"2"});
    EXPECT_EQ(n_boundary_faces(cut), n_boundary_faces(Loaded("a.vtk", pieces.text())));
    EXPECT_EQ(cut.warnings, "");
  });
}

TEST(NamedBoundary, WithoutFacesIsToldOf)
{
  const std::string square = "NDIME= 2\nNELEM= 1\n9 0 1 2 3\nNPOIN= 4\n0 0\n1 0\n1 1\n0 1\n"
                             "NMARK= 1\nMARKER_TAG= a\nMARKER_ELEMS= ";
  EXPECT_THAT(refusal_of("a.su2", square + "1\n3 0 2\n", {}, {"A"}),
              HasSubstr("\"a\" at (0.5, 0.5) is no face"));
  EXPECT_THAT(Loaded("a.su2", square + "2\n3 0 2\n3 0 3\n", {}, {"a"}).warnings,
              HasSubstr("no face"));
  EXPECT_THAT(Loaded("a.su2", square + "1\n3 0 3\n", {"Periodic=x"}, {"a"}).warnings,
              HasSubstr("has no effect"));
}
} // namespace
} // namespace wavefan::tests
