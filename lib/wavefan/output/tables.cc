#include <wavefan/output/tables.h>

#include <wavefan/analysis/rows.h>
#include <wavefan/mesh/geometry/zones.h>
#include <wavefan/output/csv.h>
#include <wavefan/output/files.h>

namespace wavefan
{
MeansOfCells gather_cell_table(const Grid &grid, const Equations &equations, Scheme &scheme)
{
  std::vector<std::string> names{"x", "y", "z", "volume", "level"};
  std::ranges::copy(equations.variables().primitive, std::back_inserter(names));

  constexpr std::size_t n_ahead = CellKey::n_numbers + 1; // the cell's key, and the zone
  const std::size_t length = n_ahead + names.size();
  std::vector<double> rows;
  const Scheme::Means means = scheme.means();
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    const Zones zones(grid[c].geometry, scheme.zones_per_edge());
    const Buffer primitive = equations.primitive_of(means(c));
    for (std::size_t zone = 0; zone < zones.size(); ++zone) {
      const auto [x, y, z] = zones.centroid(zone).entries;
      std::ranges::copy(grid[c].key.as_numbers(), std::back_inserter(rows));
      rows.insert(rows.end(),
                  {double(zone), x, y, z, scheme.swept_volume(c, zone), double(grid[c].level)});
      std::ranges::copy(vector_of(primitive, zone), std::back_inserter(rows));
    }
  }
  rows = grid.ranks().gather_rows(rows, length);

  std::vector<double> sorted;
  sorted.reserve(rows.size() / length * names.size());
  for (const std::span<const double> row : sorted_rows(rows, length))
    sorted.insert(sorted.end(), row.begin() + n_ahead, row.end());
  return {names, sorted};
}

void write_cell_table(const std::filesystem::path &file, const Grid &grid,
                      const Equations &equations, Scheme &scheme)
{
  const MeansOfCells table = gather_cell_table(grid, equations, scheme);
  grid.ranks().on_root([&] {
    write_file(file, [&](std::ostream &out) {
      out << header_line(table.names);
      for (std::size_t first = 0; first < table.rows.size(); first += table.names.size())
        out << row_line(std::span(table.rows).subspan(first, table.names.size()));
    });
  });
}

void write_exact_profile(const std::filesystem::path &file, const Grid &grid,
                         const Equations &equations, const ExactSolution &exact, const double time)
{
  const Bounds &ends = grid.trees().bounds();
  grid.ranks().on_root([&] {
    constexpr unsigned n_points = 2000;
    std::vector<std::string> names{"x"};
    for (const unsigned v : exact.variables)
      names.push_back(equations.variables().primitive[v]);
    std::string text = header_line(names);
    std::vector<double> W(equations.n_variables());
    for (unsigned i = 0; i < n_points; ++i) {
      std::vector<double> row{std::lerp(ends.lower[0], ends.upper[0], (i + 0.5) / n_points)};
      exact.evaluate(as_batch(std::array{row[0], 0., 0., time}), as_batch(W));
      for (const unsigned v : exact.variables)
        row.push_back(W[v]);
      text += row_line(row);
    }
    write_file(file, text);
  });
}
} // namespace wavefan
