#include <wavefan/pnpm/subcells/rim_faces.h>

#include <wavefan/mesh/sub_mesh.h>
#include <wavefan/pnpm/face_batch.h>

namespace wavefan::pnpm
{
namespace
{
const ReferenceCell &face_cell(const Grid &grid)
{
  return reference_cell(reference_cell(grid.domain().shapes.front()).face_shape);
}

Point point_at(const ConstBatch components, const std::size_t i)
{
  return {components(0, i), components(1, i), components(2, i)};
}

void set_point(const Batch components, const std::size_t i, const Point &x)
{
  unrolled<3>([&](const std::size_t k) { components(k, i) = x[k]; });
}

/// to(c, i) = from(c, order[i]) for some components c.
void reorder(const std::size_t n_components, const ConstBatch from,
             const std::vector<unsigned> &order, const Batch to)
{
  for (std::size_t c = 0; c < n_components; ++c)
    for (std::size_t i = 0; i < order.size(); ++i)
      to(c, i) = from(c, order[i]);
}
} // namespace

RimFaces::RimFaces(const Grid &grid, const Problem &problem, const unsigned per_edge, RimOf rim_of)
    : grid_(grid), problem_(problem), rim_of_(std::move(rim_of)),
      n_variables_(problem.equations->n_variables()),
      centres_(
          SubMesh(reference_cell(grid.domain().shapes.front()).face_shape, per_edge).centres()),
      n_(centres_.size()), orders_(point_orders(face_cell(grid), centres_)), cure_(problem),
      beyond_(Rim::n_components(n_variables_) * max_faces * n_), jumps_(n_variables_),
      storage_((3 * n_variables_ + 9) * n_), inside_(storage_.data(), n_),
      outside_(inside_.from_component(n_variables_)),
      fluxes_(outside_.from_component(n_variables_ + 1)),
      normals_(fluxes_.from_component(n_variables_)), areas_(normals_.from_component(3)),
      events_(areas_.from_component(1))
{
  std::vector<Exchange::Ghost> ghosts;
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    for (unsigned f = 0; f < grid[c].n_faces(); ++f)
      if (const CellIndex other = grid.neighbour(c, f); other != no_cell && !grid.owns(other)) {
        const unsigned face = grid[c].links[f].face;
        ghost_of_side_[{other, face}] = ghosts.size();
        ghosts.push_back({grid[other].global * max_faces + face, std::uint32_t(ghosts.size())});
      }
  exchange_ = Exchange(grid.ranks(), grid.n_owned() * max_faces, ghosts);
}

void RimFaces::exchange()
{
  const std::size_t n_components = Rim::n_components(n_variables_);
  const std::size_t length = n_components * n_;
  const std::vector<std::uint32_t> &sides = exchange_.items_to_send();
  outbox_.resize(sides.size() * length);
  ghosts_.resize(ghost_of_side_.size() * length);
  for (std::size_t i = 0; i < sides.size(); ++i)
    if (const std::optional<Rim> rim = rim_of_(sides[i] / max_faces))
      reorder(n_components, rim->part(sides[i] % max_faces * n_, n_).all, orders_.front(),
              {&outbox_[i * length], n_});
  exchange_.start_with(outbox_.data(), length);
  exchange_.finish(ghosts_.data());
}

Rim RimFaces::rim_on(const CellIndex cell, const unsigned face)
{
  if (grid_.owns(cell))
    return rim_of_(cell).value().part(face * n_, n_);
  return {{&ghosts_[ghost_of_side_.at({cell, face}) * Rim::n_components(n_variables_) * n_], n_},
          n_variables_};
}

const RimFaces::Order &RimFaces::order_beyond(const CellIndex cell, const unsigned face) const
{
  const Link &link = grid_[cell].links[face];
  return orders_[face_orientation(grid_[cell].geometry, face,
                                  grid_[grid_.neighbour(cell, face)].geometry, link.face,
                                  grid_.shift(link.wrap))];
}

Rim RimFaces::beyond(const CellIndex cell, const double time)
{
  const Rim all{{beyond_.data(), grid_[cell].n_faces() * n_}, n_variables_};
  for (unsigned f = 0; f < grid_[cell].n_faces(); ++f) {
    const Link &link = grid_[cell].links[f];
    const Rim outer = all.part(f * n_, n_);
    if (!link.at_boundary()) {
      reorder(n_variables_ + 3, rim_on(grid_.neighbour(cell, f), link.face).all,
              order_beyond(cell, f), outer.all);
      continue;
    }

    // A given state lies on the boundary. The others belong to the sub-cell's mirror image.
    const Rim own = rim_on(cell, f);
    apply_condition(cell, f, own.means(), time);
    problem_.equations->recover(outside_, outer.means());
    const bool is_given = problem_.boundaries[link.boundary].prescribed() != nullptr;
    for (std::size_t i = 0; i < n_; ++i) {
      const Point r = point_at(own.reach(), i);
      const Point n = point_at(normals_, i);
      set_point(outer.reach(), i, is_given ? Point::zero() : r - 2 * dot(r, n) * n);
    }
  }
  return all;
}

bool RimFaces::is_left(const CellIndex cell, const unsigned face) const
{
  return grid_[cell].links[face].at_boundary() || is_left_side(grid_, cell, face);
}

void RimFaces::measure(const Geometry &cell, const unsigned face)
{
  // The normal of a warped face is linear, so its mean over a sub-face is the one at the centre.
  const std::vector<unsigned> &vertices = cell.reference().faces[face];
  const auto x = [&](const std::size_t k) { return cell.vertices[vertices[k]]; };
  const auto normal_at = [&](const Point &s) {
    const Point twist = vertices.size() == 4 ? x(3) - x(2) - x(1) + x(0) : Point::zero();
    const Point along = vertices.size() > 1 ? x(1) - x(0) + s[1] * twist : unit_vector(1);
    const Point across = vertices.size() > 2 ? x(2) - x(0) + s[0] * twist : unit_vector(2);
    return (vertices.size() == 3 ? 0.5 : 1) * cross(along, across);
  };
  const Point outward = cell.face_centre(face) - cell.position(cell.reference().centre());
  for (std::size_t i = 0; i < n_; ++i) {
    const Point n = normal_at(centres_[i]);
    set_point(normals_, i, n / std::copysign(norm(n), dot(n, outward)));
    areas_(0, i) = norm(n) / double(n_);
  }
}

void RimFaces::apply_condition(const CellIndex cell, const unsigned face,
                               const ConstBatch primitive, const double time)
{
  const Geometry &geometry = grid_[cell].geometry;
  const BoundaryCondition &condition = problem_.boundaries[grid_[cell].links[face].boundary];
  measure(geometry, face);
  for (std::size_t i = 0; i < n_ && condition.prescribed() != nullptr; ++i) {
    set_point(events_, i, geometry.position(geometry.reference().on_face(face, centres_[i])));
    events_(3, i) = time;
  }
  problem_.equations->conserve(primitive, inside_);
  problem_.equations->conserve(rim_on(cell, face).means(), fluxes_);
  condition.outside({inside_, fluxes_, normals_, events_}, outside_);
}

void RimFaces::find_flux(const Given given, const ConstBatch left, const ConstBatch right,
                         const ConstBatch shares)
{
  problem_.flux->evaluate(given, left, right, normals_, fluxes_);
  cure_.blend(given, left, right, normals_, shares, fluxes_);
}

void RimFaces::find_boundary_flux(const CellIndex cell, const unsigned face, const double time)
{
  const Rim own = rim_on(cell, face);
  apply_condition(cell, face, own.traces(), time);
  if (problem_.boundaries[grid_[cell].links[face].boundary].blocks_flux())
    std::fill_n(fluxes_.data, n_variables_ * n_, 0.);
  else
    find_flux(Given::conserved, inside_, outside_, own.shock());
}

void RimFaces::find_inner_flux(const CellIndex left, const unsigned face, const CellIndex right,
                               const Order &order)
{
  const Rim own = rim_on(left, face);
  reorder(n_variables_ + 1, rim_on(right, grid_[left].links[face].face).traces(), order, outside_);
  const Batch shares = outside_.from_component(n_variables_);
  for (std::size_t i = 0; i < n_; ++i)
    shares(0, i) = max(shares(0, i), own.shock()(0, i));
  measure(grid_[left].geometry, face);
  find_flux(Given::primitive, own.traces(), outside_, shares);
  problem_.equations->conserve(own.traces(), inside_);
  problem_.equations->conserve(outside_, outside_);
}

void RimFaces::find_jumps()
{
  std::ranges::fill(jumps_, 0);
  for (std::size_t v = 0; v < n_variables_; ++v)
    for (std::size_t i = 0; i < n_; ++i)
      jumps_[v] = max(jumps_[v], abs(outside_(v, i) - inside_(v, i)));
}

void RimFaces::solve(const CellIndex cell, const unsigned face, const double time, const double dt,
                     const TakeInflow &take)
{
  const bool from_here = is_left(cell, face);
  const CellIndex left = from_here ? cell : grid_.neighbour(cell, face);
  const unsigned left_face = from_here ? face : grid_[cell].links[face].face;
  const CellIndex right = grid_.neighbour(left, left_face);
  const Order &order = right == no_cell ? orders_.front() : order_beyond(left, left_face);
  if (right == no_cell)
    find_boundary_flux(cell, face, time + 0.5 * dt);
  else
    find_inner_flux(left, left_face, right, order);
  find_jumps();

  for (std::size_t v = 0; v < n_variables_; ++v)
    for (std::size_t i = 0; i < n_; ++i) {
      outside_(v, order[i]) = dt * areas_(0, i) * fluxes_(v, i);
      inside_(v, i) = -outside_(v, order[i]);
    }
  if (grid_.owns(left))
    take(left, left_face, inside_, jumps_);
  if (grid_.owns(right))
    take(right, grid_[left].links[left_face].face, outside_, jumps_);
}
} // namespace wavefan::pnpm
