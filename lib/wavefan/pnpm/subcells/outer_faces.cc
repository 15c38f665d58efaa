#include <wavefan/pnpm/subcells/outer_faces.h>

#include <wavefan/base/pack_loop.h>
#include <wavefan/mesh/geometry/family.h>
#include <wavefan/mesh/geometry/sub_mesh.h>
#include <wavefan/physics/extended/scalars.h>
#include <wavefan/pnpm/faces/face_batch.h>

namespace wavefan::pnpm
{
namespace
{
Shape face_shape(const Grid &grid)
{
  return reference_cell(grid.domain().shapes.front()).face_shape;
}

/// to(c, i) = from(c, order[i]).
void reorder(const ConstBatch from, const std::vector<unsigned> &order, const Batch to)
{
  for (std::size_t c = 0; c < to.components.n; ++c)
    for (std::size_t i = 0; i < order.size(); ++i)
      to(c, i) = from(c, order[i]);
}
} // namespace

OuterFaces::OuterFaces(const Grid &grid, Terms &terms, const unsigned per_edge, LayerOf layer_of)
    : grid_(grid), terms_(terms), layer_of_(std::move(layer_of)),
      n_variables_(terms.equations.n_variables()),
      sub_faces_(SubMesh(face_shape(grid), per_edge).cells),
      centres_(centres_of_parts(face_shape(grid), per_edge)), n_(centres_.size()),
      orders_(point_orders(reference_cell(face_shape(grid)), centres_)),
      holders_(parts_round_children(face_shape(grid), per_edge)),
      beyond_(OuterLayer::n_components(terms, grid.dim()), max_faces * n_),
      on_part_(beyond_.components, n_), inside_(terms.equations.conserved(), n_), outside_(inside_),
      cell_means_(inside_), right_traces_(terms.equations.primitive(), n_), shock_(1, n_),
      fluxes_(n_variables_, n_), normals_(3, n_), areas_(1, n_), xt_(4, n_), products_(fluxes_),
      beside_(on_part_), left_inflow_(fluxes_), right_inflow_(fluxes_), jumps_(n_variables_),
      eta_(areas_)
{
  if (const Diffusion *diffusion = terms.cells.diffusion()) {
    V_star_ = Buffer(diffusion->size(), n_);
    G_star_ = Buffer(diffusion->n_potentials, n_);
    left_diffusion_ = right_diffusion_ =
        Buffer(DiffusiveTraces<double>::n_components(*diffusion, grid.domain().n_directions()), n_);
  }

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

void OuterFaces::exchange(const std::function<bool(CellIndex)> &is_troubled)
{
  const auto matters = [&](const CellSide &own) {
    return is_troubled(own.cell) || is_troubled(grid_.opposite(own).cell);
  };
  Exchange some =
      exchange_.of_some([&](const std::uint32_t own) { return matters(facing_halo_.at(own)); },
                        [&](const std::uint32_t ghost) { return matters(facing_ghost_[ghost]); });

  const std::size_t length = on_part_.all().size();
  outbox_.resize(some.items_to_send().size() * length);
  ghosts_.resize(ghost_of_side_.size() * length);
  for (std::size_t i = 0; i < some.items_to_send().size(); ++i)
    copy(layer_on(facing_halo_.at(some.items_to_send()[i])).all,
         {&outbox_[i * length], n_, n_, on_part_.components});
  some.start_with(outbox_.data(), length);
  some.finish(ghosts_.data());
}

OuterLayer OuterFaces::layer_on(const CellSide &side)
{
  if (!grid_.owns(side.cell))
    return {
        {&ghosts_[ghost_of_side_.at(side) * on_part_.all().size()], n_, n_, on_part_.components},
        n_variables_};
  const OuterLayer whole{layer_of_(side.cell).all.part(side.face * n_, n_), n_variables_};
  if (!side.is_part())
    return whole;

  const OuterLayer part{on_part_, n_variables_};
  reorder(whole.all, holders(side), part.all);
  const Geometry &cell = grid_[side.cell].geometry;
  for (std::size_t i = 0; i < n_; ++i)
    set_vector(
        part.reach(), i,
        point_at(part.reach(), i) +
            cell.position(Family::of(cell.shape).on_part(side.face, side.part, centres_[i])) -
            cell.position(cell.reference().on_face(side.face, centres_[holders(side)[i]])));
  return part;
}

const OuterFaces::Order &OuterFaces::order_beyond(const CellSide &side) const
{
  return orders_[grid_[side.cell].links[side.face].orientation];
}

OuterLayer OuterFaces::beyond(const CellIndex cell, const double time)
{

  for (std::uint8_t f = 0, n_faces = grid_[cell].n_faces(); f < n_faces; ++f) {
    const Link &link = grid_[cell].links[f];
    const OuterLayer outer{beyond_.part(f * n_, n_), n_variables_};
    if (link.at_boundary())
      mirror_at_boundary({cell, f}, time, outer);
    else if (link.is_split())
      average_beyond_parts(cell, f, outer);
    else
      reorder(layer_on(grid_.opposite({cell, f})).all, order_beyond({cell, f}),
              outer.means_and_reach());
  }
  return {beyond_, n_variables_};
}

void OuterFaces::average_beyond_parts(const CellIndex cell, const std::uint8_t face,
                                      const OuterLayer &outer)
{
  for (std::size_t c = 0; c < n_variables_ + 3; ++c)
    std::ranges::fill(outer.all[c], 0.);
  grid_.for_each_side(cell, face, [&](const CellSide &part) {
    const CellSide other = grid_.opposite(part);
    const ConstBatch finer = layer_on(other).all;
    for (std::size_t i = 0; i < n_; ++i)
      for (std::size_t c = 0, holder = holders(part)[order_beyond(other)[i]]; c < n_variables_ + 3;
           ++c)
        outer.all(c, holder) += finer(c, i) / grid_.n_parts();
  });
}

// A given state lies on the boundary. The others belong to the sub-cell's mirror image.
void OuterFaces::mirror_at_boundary(const CellSide &side, const double time,
                                    const OuterLayer &outer)
{
  const OuterLayer own = layer_on(side);
  const unsigned part = grid_[side.cell].links[side.face].boundary;
  terms_.faces.outer_states(part, boundary_points(side, own.means(), time), outside_);
  terms_.equations.recover(outside_, outer.means());
  if (const NoSlipWall *wall = terms_.problem.boundaries[part].no_slip()) {
    const unsigned v = terms_.equations.variables().velocity.value();
    const Batch velocity = outer.means().slice(v, 3);
    add_scaled(wall->at(xt_).v, -0.5, own.means().slice(v, 3), velocity);
    add_scaled(velocity, 1., velocity, velocity);
  }
  const bool is_given = terms_.problem.boundaries[part].prescribed() != nullptr;
  for (std::size_t i = 0; i < n_; ++i) {
    const Point r = point_at(own.reach(), i);
    const Point n = point_at(normals_, i);
    set_vector(outer.reach(), i, is_given ? Point::zero() : r - 2 * dot(r, n) * n);
  }
}

bool OuterFaces::is_left(const CellSide &side) const
{
  const CellSide other = grid_.opposite(side);
  return other.cell == no_cell || is_left_side(grid_, side, other);
}

// Through the corners of each sub-face, as the sub-cells have it.
void OuterFaces::measure_curved(const Geometry &cell, const unsigned face)
{
  for (std::size_t i = 0; i < n_; ++i) {
    std::array<Point, 4> x{};
    const unsigned n_corners = sub_faces_[i].reference().n_vertices();
    for (unsigned v = 0; v < n_corners; ++v)
      x[v] = cell.position(cell.reference().on_face(face, sub_faces_[i].vertices[v]));
    const Point n = n_corners == 2   ? cross(x[1] - x[0], unit_vector(2))
                    : n_corners == 3 ? 0.5 * cross(x[1] - x[0], x[2] - x[0])
                                     : 0.5 * cross(x[3] - x[0], x[2] - x[1]);
    set_vector(normals_, i,
               n / std::copysign(norm(n), dot(n, cell.area_normal(face, centres_[i]))));
    areas_(0, i) = norm(n) * cell.circumference(0.5 * (x[0] + x[1]));
  }
}

void OuterFaces::measure(const Geometry &cell, const unsigned face)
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
    set_vector(normals_, i, n / std::copysign(norm(n), dot(n, outward)));
    areas_(0, i) = norm(n) / double(n_);
    if (cell.is_revolved)
      areas_(0, i) *= cell.circumference(x(0) + centres_[i][0] * (x(1) - x(0)));
  }
}

BoundaryPoints OuterFaces::boundary_points(const CellSide &side, const ConstBatch primitive,
                                           const double time)
{
  const Geometry &cell = grid_[side.cell].geometry;
  measure(cell, side.face);
  if (const BoundaryCondition &condition =
          terms_.problem.boundaries[grid_[side.cell].links[side.face].boundary];
      condition.prescribed() != nullptr || condition.no_slip() != nullptr)
    for (std::size_t i = 0; i < n_; ++i)
      set_vector(xt_, i,
                 join(cell.position(cell.reference().on_face(side.face, centres_[i])), time));
  terms_.equations.conserve(primitive, inside_);
  terms_.equations.conserve(layer_on(side).means(), cell_means_);
  return {inside_, cell_means_, normals_, xt_};
}

void OuterFaces::find_inner_flux(const CellSide &left, const CellSide &right)
{
  const OuterLayer own = layer_on(left), other = layer_on(right);
  reorder(other.traces(), order_beyond(left), right_traces_);
  reorder(other.shock(), order_beyond(left), shock_);
  std::ranges::transform(shock_[0], own.shock()[0], shock_[0].begin(), std::ranges::max);
  measure(grid_[left.cell].geometry, left.face);
  terms_.faces.fluxes(own.traces(), right_traces_, normals_, shock_, Solver::chosen, fluxes_);
  terms_.equations.conserve(own.traces(), inside_);
  terms_.equations.conserve(right_traces_, outside_);
  if (terms_.diffusive_faces || !terms_.equations.variables().scalars.empty()) {
    reorder(other.all, order_beyond(left), beside_);
    subtract_diffusion(own, std::nullopt);
    bound_scalars(own, false);
  }
}

// A slope could draw heat out of the colder side. So a face with the positive flux takes the means.
ConstBatch OuterFaces::diffusive_traces(const OuterLayer &layer, const Batch room)
{
  if (std::ranges::max(shock_[0]) < 1)
    return layer.diffusion();
  std::ranges::fill(room.all(), 0.);
  terms_.equations.conserve(layer.means(), cell_means_);
  terms_.cells.diffusion()->potentials(cell_means_, room);
  for (std::size_t i = 0; i < n_; ++i)
    if (shock_(0, i) < 1)
      copy(layer.diffusion().part(i, 1), room.part(i, 1));
  return room;
}

// The penalty is the inverse distance between the centres of the sub-cells.
void OuterFaces::subtract_diffusion(const OuterLayer &left, const std::optional<unsigned> boundary)
{
  if (!terms_.diffusive_faces)
    return;
  const OuterLayer right = boundary ? left : OuterLayer{beside_, n_variables_};
  for_each_pack(n_, [&](const PackCursor &at) {
    const auto depth = [&](const OuterLayer &layer) {
      return abs(dot(at.load<3>(layer.reach()), at.load<3>(normals_)));
    };
    at.store(1. / (depth(left) + depth(right)), eta_);
  });

  DiffusiveFaces &faces = *terms_.diffusive_faces;
  if (boundary) {
    faces.boundary_potentials(*boundary, left.diffusion(), outside_, normals_, xt_, V_star_);
    faces.boundary_fluxes(*boundary, left.diffusion(), V_star_, normals_, eta_, G_star_);
  } else
    faces.fluxes(diffusive_traces(left, left_diffusion_), diffusive_traces(right, right_diffusion_),
                 normals_, eta_, G_star_);
  const Batch diffusing = fluxes_.from_component(terms_.cells.diffusion()->first);
  add_scaled(diffusing, -1., G_star_, diffusing);
}

void OuterFaces::bound_scalars(const OuterLayer &left, const bool is_at_boundary)
{
  const Variables &variables = terms_.equations.variables();
  for (const PassiveScalar &scalar : variables.scalars)
    for_each_pack(n_, [&, s = scalar.variable](const PackCursor &at) {
      const auto donor = [&](const OuterLayer &layer) {
        return Donor{at.load(layer.allowances()), at.load(layer.means(), s)};
      };
      const Pack m = at.load(fluxes_, variables.density), F = at.load(fluxes_, s);
      const Pack bounded =
          bounded_flux(scalar, F, m, donor(left),
                       donor(is_at_boundary ? left : OuterLayer{beside_, n_variables_}));
      at.store(is_at_boundary ? select(m > 0., bounded, F) : bounded, fluxes_.from_component(s));
    });
}

void OuterFaces::solve(const CellSide &side, const double time, const TakeInflow &take)
{
  const CellSide left = is_left(side) ? side : grid_.opposite(side);
  const CellSide right = grid_.opposite(left);
  if (right.cell == no_cell) {
    const OuterLayer own = layer_on(left);
    terms_.faces.boundary_fluxes(grid_[left.cell].links[left.face].boundary,
                                 boundary_points(left, own.traces(), time), own.shock(),
                                 Solver::chosen, outside_, fluxes_);
    subtract_diffusion(own, grid_[left.cell].links[left.face].boundary);
    bound_scalars(own, true);
  } else
    find_inner_flux(left, right);
  if (terms_.cells.has_products())
    terms_.faces.products(inside_, outside_, normals_, products_);

  const Order &order = order_beyond(left);
  for (std::size_t v = 0; v < n_variables_; ++v) {
    jumps_[v] = 0;
    for (std::size_t i = 0; i < n_; ++i) {
      jumps_[v] = max(jumps_[v], abs(outside_(v, i) - inside_(v, i)));
      right_inflow_(v, order[i]) = areas_(0, i) * (fluxes_(v, i) - 0.5 * products_(v, i));
      left_inflow_(v, i) = -areas_(0, i) * (fluxes_(v, i) + 0.5 * products_(v, i));
    }
  }
  if (grid_.owns(left.cell))
    take(left, left_inflow_, jumps_);
  if (grid_.owns(right.cell))
    take(right, right_inflow_, jumps_);
}
} // namespace wavefan::pnpm
