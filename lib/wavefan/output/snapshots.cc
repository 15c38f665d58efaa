#include <wavefan/output/snapshots.h>

#include <wavefan/output/files.h>
#include <wavefan/output/vtk_cells.h>
#include <wavefan/output/vtu.h>

#include <fmt/format.h>

#include <map>

namespace wavefan
{
namespace
{
/// A field for each scalar and each vector, in the order of the variables.
std::vector<VtuPiece::Field<double>> point_fields(const Variables &variables)
{
  std::vector<VtuPiece::Field<double>> fields;
  for (unsigned v = 0; v < variables.primitive.size(); v += fields.back().n_components)
    if (const auto vector = std::ranges::find(variables.vectors, v, &VectorVariable::first);
        vector != variables.vectors.end())
      fields.push_back({vector->name, 3});
    else
      fields.push_back({variables.primitive[v]});
  for (const DerivedField &field : variables.derived)
    fields.push_back({field.name, field.n_components});
  return fields;
}

/// For each node, the one that it becomes when the reference axes x and y trade places. This turns
/// a mirrored simplex right way round, so that VTK finds a positive volume.
std::vector<std::size_t> mirror_order(const std::vector<Point> &nodes)
{
  std::vector<std::size_t> order;
  for (const Point &xi : nodes) {
    const auto distance = [&](const Point &other) {
      return norm(other - Point{xi[1], xi[0], xi[2]});
    };
    order.push_back(std::ranges::min_element(nodes, {}, distance) - nodes.begin());
  }
  return order;
}

/// The primitive variables at a cell's nodes. At a shock the polynomial can leave the physical
/// states between the points that the scheme uses; such a cell shows its mean.
std::vector<double> primitive_at_nodes(const Equations &equations, const ConstBatch states,
                                       const std::span<const double> mean)
{
  std::vector<double> verdicts(states.size);
  equations.admissible(states, {verdicts.data(), states.size});
  const bool is_physical = std::ranges::count(verdicts, 0.) == 0;

  std::vector<double> values;
  for (std::size_t v = 0; v < mean.size(); ++v)
    for (std::size_t p = 0; p < states.size; ++p)
      values.push_back(is_physical ? states(v, p) : mean[v]);
  equations.to_primitive({values.data(), states.size}, {values.data(), states.size});
  return values;
}

VtuPiece make_piece(const Grid &grid, const Equations &equations, Scheme &scheme)
{
  std::map<Shape, VtkCell> vtk_cells;
  std::map<Shape, std::vector<std::size_t>> mirrored;
  for (const Shape shape : grid.domain().shapes)
    mirrored[shape] = mirror_order(
        vtk_cells.try_emplace(shape, shape, max(scheme.degree(), 1U)).first->second.nodes);

  const std::size_t n_variables = equations.n_variables();
  VtuPiece piece;
  piece.point_fields = point_fields(equations.variables());
  piece.cell_fields = {{"level"}, {"rank"}, {"limited"}};

  const auto nodes_of = [&](const Shape shape) { return vtk_cells.at(shape).nodes; };
  scheme.sample(nodes_of, [&](const CellIndex c, const ConstBatch states) {
    const Geometry &cell = grid[c].geometry;
    const auto &[type, nodes] = vtk_cells.at(cell.shape);
    const bool is_mirrored = cell.metric(Point::zero()).determinant < 0;
    const std::vector<double> values = primitive_at_nodes(equations, states, scheme.cell_mean(c));

    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const std::size_t p = is_mirrored ? mirrored.at(cell.shape)[i] : i;
      std::ranges::copy(cell.position(nodes[p]).entries, std::back_inserter(piece.points));
      std::vector<double> shown;
      for (std::size_t v = 0; v < n_variables; ++v)
        shown.push_back(values[v * nodes.size() + p]);
      for (const DerivedField &field : equations.variables().derived)
        std::ranges::copy(field.formula({shown.data(), n_variables}), std::back_inserter(shown));

      auto next = shown.begin();
      for (VtuPiece::Field<double> &field : piece.point_fields)
        for (unsigned component = 0; component < field.n_components; ++component)
          field.values.push_back(*next++);
    }
    piece.cell_ends.push_back(std::ssize(piece.points) / 3);
    piece.cell_types.push_back(type);
    piece.cell_fields[0].values.push_back(static_cast<int>(grid[c].level));
    piece.cell_fields[1].values.push_back(static_cast<int>(grid.ranks().rank()));
    piece.cell_fields[2].values.push_back(scheme.ladder().rung(c) > Rung::high_order ? 1 : 0);
  });
  return piece;
}
} // namespace

void Snapshots::write(Scheme &scheme, const double time)
{
  if (!written_.empty() && written_.back().first == time)
    return;
  VtuPiece piece = make_piece(grid_, equations_, scheme);
  piece.time = time;

  const Communicator &ranks = grid_.ranks();
  const std::string stem = fmt::format("solution-{:05}", written_.size());
  std::vector<std::string> files;
  for (unsigned rank = 0; rank < ranks.size(); ++rank)
    files.push_back(ranks.size() == 1 ? stem + ".vtu" : fmt::format("{}.{}.vtu", stem, rank));
  ranks.together([&] {
    write_file(folder_ / files[ranks.rank()], [&](std::ostream &out) { write_vtu(out, piece); });
  });

  written_.emplace_back(time, ranks.size() == 1 ? files.front() : stem + ".pvtu");
  ranks.on_root([&] {
    if (ranks.size() > 1)
      write_file(folder_ / written_.back().second,
                 [&](std::ostream &out) { write_pvtu(out, piece, files); });
    write_file(folder_ / "solution.pvd", [&](std::ostream &out) { write_pvd(out, written_); });
  });
}
} // namespace wavefan
