#include <wavefan/pnpm/diffusion/face_diffusion.h>

#include <wavefan/pnpm/diffusion/penalty.h>
#include <wavefan/pnpm/predictor.h>

namespace wavefan::pnpm
{
namespace
{
PackBuffer traces_on_face(const Discretisation &cells, const Diffusion &diffusion)
{
  return PackBuffer(
      DiffusiveTraces<Pack>::n_components(diffusion, cells.grid.domain().n_directions()),
      face_rule(cells.grid.domain(), cells.options.degrees).size());
}

// Polynomials need the penalty of the thinner cell, and finite volumes that of the distance.
Pack penalty_of(const Grid &grid, const FaceBatch &batch, const unsigned N)
{
  return Pack([&](const auto lane) {
    const auto of = [&](const FaceBatch::Sides &sides) {
      const Geometry &cell = grid[sides.cells[lane]].geometry;
      return penalty_factor(cell.shape, N) * inverse_depth(cell, sides.faces[lane]);
    };
    const double left = of(batch.left), right = of(batch.right);
    return N > 0 ? max(left, right) : 2 / (1 / left + 1 / right);
  });
}
} // namespace

FaceDiffusion::FaceDiffusion(const Discretisation &cells, Terms &terms, const BatchOrder &order,
                             const FaceBatches &faces)
    : traces(cells.grid, cells.batches, order, faces,
             traces_on_face(cells, *terms.cells.diffusion()).all().size()),
      diffusion_(*terms.cells.diffusion()), operator_(terms.diffusive_faces.value()), faces_(faces),
      times_(flux_times(cells.options.time_degree)), left_(traces_on_face(cells, diffusion_)),
      right_(left_), V_star_(diffusion_.size(), left_.size), V_star_now_(V_star_),
      eta_(1, left_.size), flux_(diffusion_.n_potentials, left_.size),
      left_lift_(cells.grid.domain().n_directions() * diffusion_.n_potentials, left_.size),
      right_lift_(left_lift_)
{
  const unsigned N = cells.options.degrees.N;
  lifts_ = SideTable(faces.spare_slot + 1, N > 0 ? left_lift_.all().size() : 0,
                     cells.grid.n_clusters() > 1);
  for (const FaceBatch &batch : faces.batches)
    penalties_.push_back(penalty_of(cells.grid, batch, N));
}

void FaceDiffusion::subtract(const FaceBatch &batch, const Points &points,
                             const bool at_first_order, const PackBatch fluxes)
{
  const std::size_t n = left_.size;
  if (at_first_order) {
    take_means(points.left, left_);
    take_means(points.right, right_);
  } else {
    traces.get(batch.left.slots,
               [left = left_.all()](const std::size_t i, const Pack &value) { left[i] = value; });
    if (!batch.boundary)
      traces.get(batch.right.slots,
                 [right = right_.all(), from_left = points.from_left](
                     const std::size_t i, const Pack &value) { right[from_left[i]] = value; });
  }

  std::ranges::fill(eta_[0], penalties_[&batch - faces_.batches.data()]);
  const ConstPackBatch normals = points.normals.part(0, n);
  if (batch.boundary) {
    find_boundary_potentials(*batch.boundary, points);
    operator_.boundary_fluxes(*batch.boundary, left_, V_star_, normals, eta_, flux_, left_lift_);
  } else
    operator_.fluxes(left_, right_, normals, eta_, flux_, left_lift_, right_lift_);

  for (std::size_t i = 0; i < flux_.components.n; ++i)
    for (std::size_t t = 0; t < times_.size(); ++t)
      for (std::size_t q = 0; q < n; ++q)
        fluxes(diffusion_.first + i, t * n + q) -= flux_(i, q);
  if (lifts_.length() > 0)
    put_lifts(batch, points.from_left);
}

void FaceDiffusion::take_means(const ConstPackBatch states, const PackBatch side) const
{
  std::ranges::fill(side.all(), 0.);
  diffusion_.potentials(states.part(0, side.size), DiffusiveTraces(diffusion_, side).V);
}

void FaceDiffusion::find_boundary_potentials(const unsigned part, const Points &points)
{
  const std::size_t n = left_.size;
  std::ranges::fill(V_star_.all(), 0.);
  for (std::size_t t = 0; t < times_.size(); ++t) {
    operator_.boundary_potentials(part, left_, points.right.part(t * n, n),
                                  points.normals.part(0, n), points.xt.part(t * n, n), V_star_now_);
    add_scaled(V_star_, times_.weights[t], V_star_now_, V_star_);
  }
}

void FaceDiffusion::put_lifts(const FaceBatch &batch, const std::span<const unsigned> from_left)
{
  const std::span areas = batch.geometry.batch()[3];
  for (const PackBuffer *lift : {&left_lift_, &right_lift_})
    for (std::size_t c = 0; c < lift->components.n; ++c)
      for (std::size_t q = 0; q < lift->size; ++q)
        (*lift)(c, q) *= areas[areas.size() > 1 ? q : 0];

  lifts_.scatter(batch.left.slots, left_lift_.all());
  if (!batch.boundary)
    lifts_.scatter(
        batch.right.slots, lifts_.length(),
        [=, lift = right_lift_.all()](const std::size_t i) { return lift[from_left[i]]; });
}

} // namespace wavefan::pnpm
