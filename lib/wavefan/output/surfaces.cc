#include <wavefan/output/surfaces.h>

#include <wavefan/analysis/point_sampler.h>
#include <wavefan/analysis/rows.h>
#include <wavefan/mesh/geometry/sub_mesh.h>
#include <wavefan/output/files.h>
#include <wavefan/output/vtk_cells.h>
#include <wavefan/output/vtu.h>

#include <fmt/format.h>

namespace wavefan
{
namespace
{
/// A row that travels to the root begins with its surface, its cell's key and its number there.
constexpr std::size_t n_ahead = 1 + CellKey::n_numbers + 1;

/// Of a piece of a face: lines and triangles repeat their last corner.
constexpr std::size_t n_corners = 4;

/// x, the normal and the area, which a picture needs no field for.
constexpr std::size_t n_geometric = 7;

bool has_stresses(const Problem &problem)
{
  return problem.diffusion && problem.equations->variables().velocity;
}

template <std::size_t n>
void append(const Vector<double, n> &values, std::vector<double> &row)
{
  std::ranges::copy(values.entries, std::back_inserter(row));
}

/// The face in about as many pieces as its rule has points. Calls visit(corners, the nearest
/// point).
template <typename Visit>
void for_each_piece(const BoundaryFlux &flux, const Geometry &cell, const Visit &visit)
{
  const unsigned dim = flux.part.reference().dim;
  if (dim == 0)
    return;
  const auto per_edge = unsigned(std::ceil(std::pow(flux.rule.size(), 1. / dim) - 1e-9));
  for (const Geometry &piece : SubMesh(flux.part.shape, per_edge).cells) {
    std::array<Point, n_corners> corners{};
    for (unsigned v = 0; v < n_corners; ++v)
      corners[v] = cell.position(cell.reference().on_face(
          flux.face,
          flux.part.position(piece.vertices[min(v, piece.reference().n_vertices() - 1)])));
    const auto distance = [centre = piece.centroid()](const Point &s) { return norm(s - centre); };
    visit(corners,
          std::ranges::min_element(flux.rule.points, {}, distance) - flux.rule.points.begin());
  }
}
} // namespace

Surfaces::Surfaces(const MonitorRequest &request, const std::filesystem::path &folder,
                   const Grid &grid, const Problem &problem,
                   const std::optional<std::size_t> kept_until)
    : request_(request), grid_(grid), problem_(problem), folder_(folder),
      table_(
          grid.ranks(), folder / "surfaces.csv",
          [this] {
            std::vector<std::string> all = names();
            all.insert(all.begin(), {"time", "boundary"});
            return all;
          }(),
          kept_until)
{}

std::vector<std::string> Surfaces::names() const
{
  const Variables &variables = problem_.equations->variables();
  std::vector<std::string> names{"x", "y", "z", "nx", "ny", "nz", "area"};
  std::copy_n(variables.primitive.begin(), variables.n_given(), std::back_inserter(names));
  if (request_.free_stream)
    names.emplace_back("Cp");
  if (has_stresses(problem_))
    names.insert(names.end(), {"friction_x", "friction_y", "friction_z", "heat_flux"});
  if (has_stresses(problem_) && request_.free_stream)
    names.emplace_back("Cf");
  return names;
}

std::vector<double> Surfaces::values_at(const SurfacePoint &point, const unsigned part,
                                        const std::vector<double> &state, const double time) const
{
  const Variables &variables = problem_.equations->variables();
  const std::optional<FreeStream> &stream = request_.free_stream;
  const double area = norm(point.area);
  const Point n = point.area / area;
  const Buffer W = problem_.equations->primitive_of(as_batch(state));

  std::vector<double> row;
  append(join(point.x, n, area), row);
  std::copy_n(W.data, variables.n_given(), std::back_inserter(row));
  if (stream) {
    const double p = variables.pressure
                         ? W(*variables.pressure, 0)
                         : square(variables.sound_speed.value()) * W(variables.density, 0);
    row.push_back((p - stream->pressure) / stream->dynamic_pressure());
  }
  if (!has_stresses(problem_))
    return row;

  // What a wall takes of the energy is heat, and the work of the friction if it slides.
  Point friction = Point::zero();
  double heat = 0;
  if (const NoSlipWall *wall = problem_.boundaries[part].no_slip()) {
    const Point stress =
        point_at(as_batch(point.rates).from_component(variables.velocity.value()), 0) / area;
    friction = stress - dot(stress, n) * n;
    if (wall->holds_temperature())
      heat = point.rates[variables.energy.value()] / area -
             dot(friction, point_at(wall->at(as_batch(join(point.x, time).entries)).v, 0));
  }
  append(join(friction, heat), row);
  if (stream)
    row.push_back(std::copysign(norm(friction), dot(friction, stream->drag_direction)) /
                  stream->dynamic_pressure());
  return row;
}

void Surfaces::record(Scheme &scheme, const std::size_t step, const double time)
{
  struct Sample
  {
    std::vector<double> head;
    unsigned part;
    SurfacePoint point;
  };
  std::vector<Sample> samples;
  std::vector<PointSampler::Place> places;
  std::vector<std::pair<std::array<Point, n_corners>, std::size_t>> pieces; // with their samples

  for (std::size_t s = 0; s < request_.surfaces.size(); ++s) {
    const std::set<unsigned> parts = parts_named(request_.surfaces[s], grid_.domain());
    scheme.for_each_boundary_flux(
        [&](const unsigned part) { return parts.contains(part); },
        [&](const BoundaryFlux &flux) {
          const Cell &cell = grid_[flux.cell];
          for_each_piece(flux, cell.geometry, [&](const auto &corners, const std::size_t q) {
            pieces.emplace_back(corners, samples.size() + q);
          });
          for (const SurfacePoint &point : points_of(flux, grid_, problem_)) {
            std::vector<double> head{double(s)};
            std::ranges::copy(cell.key.as_numbers(), std::back_inserter(head));
            head.push_back(double(samples.size()));
            samples.push_back({head, cell.links[flux.face].boundary, point});
            places.push_back({flux.cell, point.xi});
          }
        });
  }

  const std::vector<std::vector<double>> states = PointSampler(grid_, places).own_states(scheme);
  const std::size_t length = n_ahead + names().size();
  std::vector<double> rows, rows_of_pieces;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    std::ranges::copy(samples[i].head, std::back_inserter(rows));
    std::ranges::copy(values_at(samples[i].point, samples[i].part, states[i], time),
                      std::back_inserter(rows));
  }
  for (const auto &[corners, i] : pieces) {
    std::copy_n(&rows[i * length], length, std::back_inserter(rows_of_pieces));
    for (const Point &x : corners)
      append(x, rows_of_pieces);
  }

  rows = grid_.ranks().gather_rows(rows, length);
  table_.add(step, [&] {
    std::string text;
    for (const std::span<const double> row : sorted_rows(rows, length))
      text += fmt::format("{},{:.17g},{},{}", step, time,
                          text_field(request_.surfaces[std::size_t(row[0])]),
                          row_line(row.subspan(n_ahead)));
    return text;
  });
  rows_of_pieces = grid_.ranks().gather_rows(rows_of_pieces, length + 3 * n_corners);
  if (grid_.dim() > 1)
    grid_.ranks().on_root(
        [&] { write_vtu(sorted_rows(rows_of_pieces, length + 3 * n_corners), time); });
}

void Surfaces::write_vtu(const std::vector<std::span<const double>> &pieces,
                         const double time) const
{
  VtuPiece surface;
  for (const std::vector<std::string> all = names();
       const std::string &name : std::span(all).subspan(n_geometric))
    surface.cell_fields.push_back({name});
  surface.cell_labels.push_back({"surface"});
  VtuWriter writer(surface, folder_ / "surfaces.vtu.scratch");

  const VtkCell shape(reference_cell(grid_.domain().shapes.front()).face_shape, 1);
  for (const std::span<const double> row : pieces) {
    const std::span corners = row.last(3 * n_corners);
    for (const Point &node : shape.nodes) {
      surface.connectivity.push_back(std::ssize(surface.points) / 3);
      std::ranges::copy(corners.subspan(3 * std::size_t(node[0] + 2 * node[1]), 3),
                        std::back_inserter(surface.points));
    }
    surface.cell_ends.push_back(std::ssize(surface.connectivity));
    surface.cell_types.push_back(shape.type);
    surface.cell_labels[0].values.push_back(int(row[0]) + 1);
    for (std::size_t k = 0; k < surface.cell_fields.size(); ++k)
      surface.cell_fields[k].values.push_back(row[n_ahead + n_geometric + k]);
  }
  writer.add(std::move(surface));
  write_file(folder_ / "surfaces.vtu", [&](std::ostream &out) { writer.write(out, time); });
}
} // namespace wavefan
