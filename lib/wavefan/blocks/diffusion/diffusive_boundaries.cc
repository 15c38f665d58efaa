#include <wavefan/blocks/diffusion/diffusive_boundaries.h>

namespace wavefan::blocks
{
DiffusiveBoundaries::DiffusiveBoundaries(const Patch &patch, const BlockMesh &mesh,
                                         const Boundaries &boundaries, Terms &terms)
    : patch_(patch), mesh_(mesh), boundaries_(boundaries), terms_(terms),
      diffusion_(*terms.cells.diffusion()), n_(diffusion_.n_potentials),
      inside_(DiffusiveTraces<double>::n_components(diffusion_, patch.n_directions())),
      slopes_(patch.n_directions() * n_), U_(patch.conserved()), V_star_(diffusion_.size()),
      normals_(3), xt_(4), eta_(1), G_star_(n_)
{}

void DiffusiveBoundaries::resize(const std::size_t n_points)
{
  for (Buffer *buffer : {&inside_, &slopes_, &U_, &V_star_, &normals_, &xt_, &eta_, &G_star_})
    buffer->resize(n_points);
}

void DiffusiveBoundaries::find_V_star(const unsigned part)
{
  if (const BoundaryCondition &condition = terms_.problem.boundaries[part]; condition.holds_state())
    condition.prescribed()->conserved(xt_, U_);
  terms_.diffusive_faces->boundary_potentials(part, inside_, U_, normals_, xt_, V_star_);
}

void DiffusiveBoundaries::fill_ghosts(const BlockIndex block, const double time, Fields &V)
{
  for (const std::vector<Ghost> &group : boundaries_.ghost_zones(block)) {
    const Ghost &first = group.front();
    const bool is_open = terms_.problem.boundaries[first.boundary].lets_diffusion_pass();
    resize(group.size());
    for (std::size_t i = 0; i < group.size(); ++i) {
      const Ghost &ghost = group[i];
      const Offset n_zones_apart = (ghost.place - ghost.mirror) / patch_.at.stride(first.axis);
      const Point on_boundary =
          0.5 * (Point{1, 1, 1} - double(n_zones_apart) * unit_vector(first.axis));
      set_vector(xt_, i, join(boundaries_.position(block, ghost, on_boundary), time));
      set_vector(normals_, i, double(first.side()) * unit_vector(first.axis));
      for (unsigned c = 0; c < diffusion_.size(); ++c)
        inside_(c, i) = V[c][is_open ? ghost.nearest : ghost.mirror];
      copy(patch_.U.batch({ghost.mirror, 1}), U_.part(i, 1));
    }
    find_V_star(first.boundary);
    for (unsigned c = 0; c < diffusion_.size(); ++c)
      for (std::size_t i = 0; i < group.size(); ++i)
        group[i].contribute(c < n_ ? 2 * V_star_(c, i) - inside_(c, i) : inside_(c, i), V[c]);
  }
}

template <typename Visit>
void DiffusiveBoundaries::for_each_side(const BlockIndex block, const double time,
                                        const Visit &visit)
{
  for (unsigned axis = 0; axis < patch_.dim; ++axis)
    for (const int side : {0, 1})
      if (const std::optional<unsigned> part = mesh_[block].boundary[axis][side]) {
        const Box faces = patch_.zones.layer(axis, side * patch_.n_zones);
        const Point middle = 0.5 * (Point{1, 1, 1} - unit_vector(axis));
        resize(faces.size());
        faces.for_each([&](const Index3 &face) {
          set_vector(xt_, faces.number(face),
                     join(mesh_[block].zones.position(face, middle), time));
          set_vector(normals_, faces.number(face), (2. * side - 1) * unit_vector(axis));
        });
        visit(axis, side, *part, faces);
      }
}

// The zone shows a G without a normal gradient. The penalty 1 / h then gives it that between its
// centre and the boundary.
void DiffusiveBoundaries::find_fluxes(const BlockIndex block, const double time, const Fields &V,
                                      const CentralFluxes &central, Fluxes &fluxes)
{
  for_each_side(
      block, time, [&](const unsigned axis, const int side, const unsigned part, const Box &faces) {
        const DiffusiveTraces<double> inside(diffusion_, inside_);
        faces.for_each([&](const Index3 &face) {
          const std::size_t i = faces.number(face);
          copy(V.batch({patch_.at(moved(face, axis, -side)), 1}), inside.V.part(i, 1));
          copy(patch_.U.batch({patch_.at(moved(face, axis, -side)), 1}), U_.part(i, 1));
          for (unsigned k = 0; k < patch_.dim; ++k)
            for (unsigned v = 0; v < n_; ++v)
              slopes_(k * n_ + v, i) =
                  k == axis ? 0.
                            : double(central.slope_along_face(V[v], axis, k, patch_.at(face))[0]);
        });
        find_V_star(part);
        for (const auto &[to, from, sign] : terms_.cells.turns())
          for (std::size_t i = 0; i < faces.size(); ++i)
            slopes_(2 * n_ + to - diffusion_.first, i) =
                xt_(1, i) > 0 ? sign * V_star_(from - diffusion_.first, i) / xt_(1, i) : 0;
        diffusion_.fluxes(inside.V, patch_.n_directions(), slopes_, inside.G);
        std::ranges::fill(eta_[0], 1 / mesh_[block].width[axis]);
        terms_.diffusive_faces->boundary_fluxes(part, inside_, V_star_, normals_, eta_, G_star_);
        faces.for_each([&](const Index3 &face) {
          for (unsigned v = 0; v < n_; ++v)
            fluxes.F(axis, diffusion_.first + v)[patch_.at(face)] =
                (1 - 2 * side) * G_star_(v, faces.number(face));
        });
      });
}

double DiffusiveBoundaries::assess(const BlockIndex block, const ConstBatch U, const double time)
{
  double nu = 0;
  for_each_side(block, time,
                [&](const unsigned axis, const int side, const unsigned part, const Box &faces) {
                  faces.for_each([&](const Index3 &face) {
                    copy(U.part(patch_.zones.number(moved(face, axis, -side)), 1),
                         U_.part(faces.number(face), 1));
                  });
                  nu = max(nu, terms_.diffusive_faces->assess_boundary(part, U_, normals_, xt_));
                });
  return nu;
}
} // namespace wavefan::blocks
