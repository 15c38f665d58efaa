#include <wavefan/pnpm/subcells/subcell_diffusion.h>

#include <wavefan/pnpm/subcells/gradient_stencil.h>

namespace wavefan::pnpm
{
SubcellDiffusion::SubcellDiffusion(const SubcellLayout &layout, Terms &terms)
    : at_(layout), equations_(terms.equations), diffusion_(*terms.cells.diffusion()),
      faces_(terms.diffusive_faces.value()), turns_(terms.cells.turns()), dim_(at_.reference.dim),
      n_directions_(turns_.empty() ? dim_ : 3), n_(diffusion_.n_potentials),
      n_traces_(DiffusiveTraces<double>::n_components(diffusion_, n_directions_)),
      U_beyond_(equations_.conserved(), at_.n_outer_sides),
      V_(at_.cells.size + at_.n_outer_sides, diffusion_.size()),
      half_V_(at_.cells.size, diffusion_.size()), gradients_(at_.cells.size, n_directions_ * n_),
      G_(gradients_), traces_(at_.sides.size, n_traces_), left_(at_.inner_faces.size, n_traces_),
      right_(left_), eta_(at_.inner_faces.size, 1), fluxes_(at_.inner_faces.size, n_)
{}

template <Shape shape>
void SubcellDiffusion::find_gradients(const SubcellGeometry &geometry)
{
  using Stencil = GradientStencil<shape>;
  for_each_pack(at_.cells, [&](const Offset i) {
    const Stencil stencil(at_, geometry, i);
    for (unsigned v = 0; v < n_; ++v) {
      auto g = Stencil::Way::zero();
      for (unsigned f = 0; f < Stencil::n_faces; ++f)
        g += (gather(V_[v], at_.neighbour, at_.side(f, i)) - V_[v](i)) * stencil.weights[f];
      for (unsigned k = 0; k < Counts<shape>::dim; ++k)
        gradients_[k * n_ + v].set(i, g[k]);
    }
  });
}

void SubcellDiffusion::find_traces(const Shape shape, const SubcellGeometry &geometry,
                                   const Fields &U, const Fields &half_U, const Fields &is_sound,
                                   const OuterLayer &beyond, const bool at_first_order,
                                   const OuterLayer &layer)
{
  diffusion_.potentials(U.batch(at_.cells), V_.batch(at_.cells));
  if (at_first_order)
    for (unsigned c = 0; c < n_directions_ * n_; ++c)
      std::ranges::fill(gradients_.batch(at_.cells)[c], 0.);
  else {
    equations_.conserve(beyond.means(), U_beyond_);
    diffusion_.potentials(U_beyond_, V_.batch({Offset(at_.cells.size), at_.n_outer_sides}));
    with_constant(shape, [&]<Shape own>() { find_gradients<own>(geometry); });

    diffusion_.potentials(half_U.batch(at_.cells), half_V_.batch(at_.cells));
    for (unsigned v = 0; v < diffusion_.size(); ++v)
      for_each_pack(at_.cells, [&](const Offset i) {
        V_[v].set(i, select(is_sound[0](i) > 0., half_V_[v](i), V_[v](i)));
      });
    for (const Turn &turn : turns_)
      for_each_pack(at_.cells, [&](const Offset i) {
        gradients_[2 * n_ + turn.to - diffusion_.first].set(
            i, turn.sign * geometry.over_radius[0](i) * V_[turn.from - diffusion_.first](i));
      });
  }
  diffusion_.fluxes(V_.batch(at_.cells), n_directions_, gradients_.batch(at_.cells),
                    G_.batch(at_.cells));

  for (unsigned f = 0; f < at_.reference.n_faces(); ++f) {
    const DiffusiveTraces side(diffusion_, traces_.batch(at_.cells.shifted(at_.side(f, 0))));
    copy(V_.batch(at_.cells), side.V);
    copy(G_.batch(at_.cells), side.G);
    for (unsigned k = 0; k < dim_; ++k)
      for (unsigned v = 0; v < n_; ++v)
        for_each_pack(at_.cells, [&](const Offset i) {
          traces_[v].add(at_.side(f, i),
                         geometry.reach[k](at_.side(f, i)) * gradients_[k * n_ + v](i));
        });
  }
  for (unsigned c = 0; c < n_traces_; ++c)
    for (std::size_t i = 0; i < at_.n_outer_sides; ++i)
      layer.diffusion()(c, i) = traces_[c][at_.outer_sides[i]];
}

void SubcellDiffusion::subtract_azimuthal(Fields &fluxes) const
{
  const Batch diffusing = fluxes.batch(at_.cells).from_component(diffusion_.first);
  add_scaled(diffusing, -1., G_.batch(at_.cells).from_component(2 * std::size_t(n_)), diffusing);
}

void SubcellDiffusion::add_inner_fluxes(const SubcellGeometry &geometry, const Fields &normals,
                                        const Fields &areas, Fields &outflow)
{
  const Run faces = at_.inner_faces;
  for_each_pack(faces, [&](const Offset i) {
    for (unsigned c = 0; c < n_traces_; ++c) {
      left_[c].set(i, gather(traces_[c], at_.left, i));
      right_[c].set(i, gather(traces_[c], at_.right, i));
    }
    Pack distance = 0.;
    for (unsigned k = 0; k < dim_; ++k)
      distance += normals[k](i) * (gather(geometry.reach[k], at_.left, i) -
                                   gather(geometry.reach[k], at_.right, i));
    eta_[0].set(i, 1. / distance);
  });
  faces_.fluxes(left_.batch(faces), right_.batch(faces), normals.batch(faces), eta_.batch(faces),
                fluxes_.batch(faces));

  for_each_pack(at_.sides, [&](const Offset i) {
    const Pack area = load_pack(&at_.outward[i]) * gather(areas[0], at_.inner_face, i);
    for (unsigned v = 0; v < n_; ++v)
      outflow[diffusion_.first + v].add(
          i, select(area == 0., area, -area * gather(fluxes_[v], at_.inner_face, i)));
  });
}
} // namespace wavefan::pnpm
