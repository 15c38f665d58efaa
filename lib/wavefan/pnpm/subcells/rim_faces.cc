#include <wavefan/pnpm/subcells/rim_faces.h>

#include <wavefan/mesh/family.h>
#include <wavefan/mesh/sub_mesh.h>
#include <wavefan/pnpm/face_batch.h>

namespace wavefan::pnpm
{
namespace
{
Shape face_shape(const Grid &grid)
{
  return reference_cell(grid.domain().shapes.front()).face_shape;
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
      sub_faces_(SubMesh(face_shape(grid), per_edge).cells),
      centres_(centres_of_parts(face_shape(grid), per_edge)), n_(centres_.size()),
      orders_(point_orders(reference_cell(face_shape(grid)), centres_)),
      holders_(parts_round_children(face_shape(grid), per_edge)), cure_(problem),
      beyond_(Rim::n_components(n_variables_) * max_faces * n_),
      on_part_(Rim::n_components(n_variables_) * n_), jumps_(n_variables_),
      storage_((3 * n_variables_ + 9) * n_), inside_(storage_.data(), n_),
      outside_(inside_.from_component(n_variables_)),
      fluxes_(outside_.from_component(n_variables_ + 1)),
      normals_(fluxes_.from_component(n_variables_)), areas_(normals_.from_component(3)),
      events_(areas_.from_component(1))
{
  std::vector<Exchange::Ghost> ghosts;
  for (CellIndex c = 0; c < grid.n_owned() && grid.ranks().size() > 1; ++c)
    grid.for_each_side(c, [&](const CellSide &side) {
      if (const CellSide other = grid.opposite(side);
          other.cell != no_cell && !grid.owns(other.cell)) {
        ghost_of_side_[other] = ghosts.size();
        ghosts.push_back({grid.number(other), std::uint32_t(ghosts.size())});
        facing_halo_.emplace(grid.own_number(side), side);
        facing_ghost_.push_back(side);
      }
    });
  exchange_ = Exchange(grid.ranks(), grid.n_owned_sides(), ghosts);
}

void RimFaces::exchange(const std::function<bool(CellIndex)> &is_troubled)
{
  const auto matters = [&](const CellSide &own) {
    return is_troubled(own.cell) || is_troubled(grid_.opposite(own).cell);
  };
  Exchange some =
      exchange_.of_some([&](const std::uint32_t own) { return matters(facing_halo_.at(own)); },
                        [&](const std::uint32_t ghost) { return matters(facing_ghost_[ghost]); });

  const std::size_t n_components = Rim::n_components(n_variables_);
  const std::size_t length = n_components * n_;
  outbox_.resize(some.items_to_send().size() * length);
  ghosts_.resize(ghost_of_side_.size() * length);
  for (std::size_t i = 0; i < some.items_to_send().size(); ++i)
    reorder(n_components, rim_on(facing_halo_.at(some.items_to_send()[i])).all, orders_.front(),
            {&outbox_[i * length], n_});
  some.start_with(outbox_.data(), length);
  some.finish(ghosts_.data());
}

Rim RimFaces::rim_on(const CellSide &side)
{
  const std::size_t n_components = Rim::n_components(n_variables_);
  if (!grid_.owns(side.cell))
    return {{&ghosts_[ghost_of_side_.at(side) * n_components * n_], n_}, n_variables_};
  const Rim whole = rim_of_(side.cell).value().part(side.face * n_, n_);
  if (!side.is_part())
    return whole;

  const Rim part{{on_part_.data(), n_}, n_variables_};
  reorder(n_components, whole.all, holders(side), part.all);
  const Geometry &cell = grid_[side.cell].geometry;
  for (std::size_t i = 0; i < n_; ++i)
    set_point(part.reach(), i,
              point_at(part.reach(), i) +
                  cell.position(Family::of(cell.shape).on_part(side.face, side.part, centres_[i])) -
                  cell.position(cell.reference().on_face(side.face, centres_[holders(side)[i]])));
  return part;
}

const RimFaces::Order &RimFaces::order_beyond(const CellSide &side) const
{
  return orders_[grid_[side.cell].links[side.face].orientation];
}

Rim RimFaces::beyond(const CellIndex cell, const double time)
{
  const Rim all{{beyond_.data(), grid_[cell].n_faces() * n_}, n_variables_};
  for (std::uint8_t f = 0, n_faces = grid_[cell].n_faces(); f < n_faces; ++f) {
    const Link &link = grid_[cell].links[f];
    const Rim outer = all.part(f * n_, n_);
    if (link.at_boundary())
      mirror_at_boundary({cell, f}, time, outer);
    else if (link.is_split())
      average_beyond_parts(cell, f, outer);
    else
      reorder(n_variables_ + 3, rim_on(grid_.opposite({cell, f})).all, order_beyond({cell, f}),
              outer.all);
  }
  return all;
}

void RimFaces::average_beyond_parts(const CellIndex cell, const std::uint8_t face, const Rim &outer)
{
  for (std::size_t c = 0; c < n_variables_ + 3; ++c)
    std::fill_n(&outer.all(c, 0), n_, 0.);
  grid_.for_each_side(cell, face, [&](const CellSide &part) {
    const CellSide other = grid_.opposite(part);
    const ConstBatch finer = rim_on(other).all;
    for (std::size_t i = 0; i < n_; ++i)
      for (std::size_t c = 0, holder = holders(part)[order_beyond(other)[i]]; c < n_variables_ + 3;
           ++c)
        outer.all(c, holder) += finer(c, i) / grid_.n_parts();
  });
}

// A given state lies on the boundary. The others belong to the sub-cell's mirror image.
void RimFaces::mirror_at_boundary(const CellSide &side, const double time, const Rim &outer)
{
  const Rim own = rim_on(side);
  apply_condition(side, own.means(), time);
  problem_.equations->recover(outside_, outer.means());
  const bool is_given =
      problem_.boundaries[grid_[side.cell].links[side.face].boundary].prescribed() != nullptr;
  for (std::size_t i = 0; i < n_; ++i) {
    const Point r = point_at(own.reach(), i);
    const Point n = point_at(normals_, i);
    set_point(outer.reach(), i, is_given ? Point::zero() : r - 2 * dot(r, n) * n);
  }
}

bool RimFaces::is_left(const CellSide &side) const
{
  const CellSide other = grid_.opposite(side);
  return other.cell == no_cell || is_left_side(grid_, side, other);
}

// Through the corners of each sub-face, as the sub-cells have it.
void RimFaces::measure_curved(const Geometry &cell, const unsigned face)
{
  for (std::size_t i = 0; i < n_; ++i) {
    std::array<Point, 4> x{};
    const unsigned n_corners = sub_faces_[i].reference().n_vertices();
    for (unsigned v = 0; v < n_corners; ++v)
      x[v] = cell.position(cell.reference().on_face(face, sub_faces_[i].vertices[v]));
    const Point n = n_corners == 2   ? cross(x[1] - x[0], unit_vector(2))
                    : n_corners == 3 ? 0.5 * cross(x[1] - x[0], x[2] - x[0])
                                     : 0.5 * cross(x[3] - x[0], x[2] - x[1]);
    set_point(normals_, i, n / std::copysign(norm(n), dot(n, cell.area_normal(face, centres_[i]))));
    areas_(0, i) = norm(n);
  }
}

void RimFaces::measure(const Geometry &cell, const unsigned face)
{
  if (cell.is_curved())
    return measure_curved(cell, face);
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

void RimFaces::apply_condition(const CellSide &side, const ConstBatch primitive, const double time)
{
  const auto [cell, face, part] = side;
  const Geometry &geometry = grid_[cell].geometry;
  const BoundaryCondition &condition = problem_.boundaries[grid_[cell].links[face].boundary];
  measure(geometry, face);
  for (std::size_t i = 0; i < n_ && condition.prescribed() != nullptr; ++i) {
    set_point(events_, i, geometry.position(geometry.reference().on_face(face, centres_[i])));
    events_(3, i) = time;
  }
  problem_.equations->conserve(primitive, inside_);
  problem_.equations->conserve(rim_on(side).means(), fluxes_);
  condition.outside({inside_, fluxes_, normals_, events_}, outside_);
}

void RimFaces::find_flux(const Given given, const ConstBatch left, const ConstBatch right,
                         const ConstBatch shares)
{
  problem_.flux->evaluate(given, left, right, normals_, fluxes_);
  cure_.blend(given, left, right, normals_, shares, fluxes_);
}

void RimFaces::find_boundary_flux(const CellSide &side, const double time)
{
  const Rim own = rim_on(side);
  apply_condition(side, own.traces(), time);
  find_flux(Given::conserved, inside_, outside_, own.shock());
  if (const Mirror *mirror =
          problem_.boundaries[grid_[side.cell].links[side.face].boundary].mirror())
    mirror->seal(fluxes_);
}

void RimFaces::find_inner_flux(const CellSide &left, const CellSide &right)
{
  const Rim own = rim_on(left);
  reorder(n_variables_ + 1, rim_on(right).traces(), order_beyond(left), outside_);
  const Batch shares = outside_.from_component(n_variables_);
  for (std::size_t i = 0; i < n_; ++i)
    shares(0, i) = max(shares(0, i), own.shock()(0, i));
  measure(grid_[left.cell].geometry, left.face);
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

void RimFaces::solve(const CellSide &side, const double time, const double dt,
                     const TakeInflow &take)
{
  const CellSide left = is_left(side) ? side : grid_.opposite(side);
  const CellSide right = grid_.opposite(left);
  const Order &order = order_beyond(left);
  if (right.cell == no_cell)
    find_boundary_flux(left, time + 0.5 * dt);
  else
    find_inner_flux(left, right);
  find_jumps();

  for (std::size_t v = 0; v < n_variables_; ++v)
    for (std::size_t i = 0; i < n_; ++i) {
      outside_(v, order[i]) = dt * areas_(0, i) * fluxes_(v, i);
      inside_(v, i) = -outside_(v, order[i]);
    }
  if (grid_.owns(left.cell))
    take(left, inside_, jumps_);
  if (grid_.owns(right.cell))
    take(right, outside_, jumps_);
}
} // namespace wavefan::pnpm
