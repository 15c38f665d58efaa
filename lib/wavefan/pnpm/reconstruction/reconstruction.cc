#include <wavefan/pnpm/reconstruction/reconstruction.h>

#include <wavefan/pnpm/elements/cell_basis.h>
#include <wavefan/pnpm/reconstruction/bent_stencils.h>
#include <wavefan/scheme/shores.h>

namespace wavefan::pnpm
{
Reconstruction::Reconstruction(const Discretisation &cells, const Problem &problem,
                               const FitTable &fits)
    : equations_(*problem.equations), fits_(fits), dim_(cells.grid.dim()),
      M_(cells.options.degrees.M), n_stored_(n_modes(dim_, cells.options.degrees.N)),
      is_weno_(cells.options.has_weno()), slopes_(max_sectors * dim_, cells.variables.n),
      scales_(slopes_.size), least_variations_(scales_), most_variations_(scales_),
      smooth_variations_(scales_), linear_shares_(scales_),
      changes_(n_modes(dim_, M_) + slopes_.components.n, slopes_.size),
      parts_(changes_.components.n, equations_.n_wave_parts() * slopes_.size),
      of_waves_(n_modes(dim_, M_), slopes_.size)
{
  for (const unsigned v : depths_of(equations_.variables()))
    depths_.push_back({v});

  std::size_t n_columns = 0;
  for (const std::span<const FitView> of_batch : fits.fits)
    for (const FitView &fit : of_batch)
      n_columns = max(n_columns, fit.matrix.n_columns);
  stencil_data_ = PackBuffer(n_columns, cells.variables.n);

  const auto is_simplex = [](const Shape shape) { return reference_cell(shape).is_simplex; };
  if (is_weno_ && M_ >= 2 && dim_ > 1)
    bend_shares_ = bend_shares(cells.grid, cells.batches, fits.fits);
  if (is_weno_ && M_ >= 2 &&
      (dim_ == 1 || !std::ranges::all_of(cells.grid.domain().shapes, is_simplex)))
    variation_.emplace(cells);
  if (n_stored_ == 1 && M_ >= 3 && !equations_.variables().vectors.empty())
    walls_.emplace(cells, problem);
}

void Reconstruction::prepare(CellTable &means, const Beat &beat,
                             const std::span<const CellBatch> batches)
{
  if (variation_)
    variation_->update(means, beat, batches);
}

void Reconstruction::operator()(const CellBatch &batch, const CellTable &u,
                                const NearbyShock &shock, const bool heeds_walls,
                                const PackBatch modes)
{
  for (Depth &depth : depths_)
    depth.least = depth.most = modes(0, depth.variable);
  apply_fit(fits_[batch.number].front(), u, modes, modes.from_component(n_stored_));
  if (walls_ && heeds_walls)
    walls_->apply(batch, modes);
  if (is_weno_ && fits_[batch.number].size() > 1)
    blend_in_sectors(batch, u, shock, modes);

  for (const Depth &depth : depths_)
    for (Pack &mode : modes.from_component(n_stored_).all())
      where(is_shore(depth.least, depth.most), mode) = 0.;
}

void Reconstruction::add_backgrounds(const PackBatch modes, const double factor) const
{
  for (const auto &[v, field, sign] : equations_.variables().backgrounds)
    for (std::size_t k = 0; k < modes.components.n; ++k)
      modes(k, v) += factor * sign * modes(k, field);
}

void Reconstruction::apply_fit(const FitView &fit, const CellTable &u, const ConstPackBatch own,
                               const PackBatch result)
{
  std::ranges::copy(own.slice(1, n_stored_ - 1).all(), stencil_data_.data);
  for (std::size_t first = n_stored_ - 1; const LaneIndices &members : fit.members) {
    const std::span of_member = stencil_data_.slice(first, n_stored_).all();
    u.gather(members, of_member);
    for (Depth &depth : depths_) {
      depth.least = min(depth.least, of_member[depth.variable]);
      depth.most = max(depth.most, of_member[depth.variable]);
    }
    for (std::size_t v = 0; v < own.size; ++v)
      of_member[v] -= own(0, v);
    first += n_stored_;
  }
  multiply(fit.matrix, {stencil_data_, transposed}, {result, transposed});
}

// The sector of a simplex is a face neighbour, and then the neighbours of that.
void Reconstruction::note_variation_of(const FitView &sector)
{
  const ConstPackBatch differences = stencil_data_;
  for (std::size_t v = 0; v < differences.size; ++v) {
    Pack variation = abs(differences(0, v));
    for (std::size_t j = 1; j < sector.members.size(); ++j)
      variation = max(variation, abs(differences(j, v) - differences(0, v)));
    where(sector.present > 0., least_variations_[v]) = min(least_variations_[v], variation);
    most_variations_[v] = max(most_variations_[v], variation);
  }
}

void Reconstruction::blend_in_sectors(const CellBatch &batch, const CellTable &u,
                                      const NearbyShock &shock, const PackBatch modes)
{
  const std::span<const FitView> fits = fits_[batch.number].subspan(1);
  const bool finds_variations = !variation_ && M_ > 1;
  std::ranges::fill(least_variations_, no_limit);
  std::ranges::fill(most_variations_, 0.);
  for (std::size_t s = 0; s < fits.size(); ++s) {
    apply_fit(fits[s], u, modes, slopes_.slice(s * dim_, dim_));
    if (finds_variations)
      note_variation_of(fits[s]);
  }

  equations_.scales(as_batch(modes[0]), as_batch(scales_));
  const std::span crests = variation_ ? variation_->crests(batch) : std::span<const Pack>();
  const bool is_bent = !bend_shares_.empty() && any_of(bend_shares_[batch.number] > 0.);
  for (std::size_t v = 0; v < modes.size; ++v) {
    // The means of simplices lie unevenly round a crest.
    Pack crest = crests.empty() ? Pack(0.) : crests[v];
    if (finds_variations)
      crest = size_of_crest(least_variations_[v], most_variations_[v], 12);
    smooth_variations_[v] = smooth_variation(crest, scales_[v]);
    linear_shares_[v] = shock.linear;
    if (is_bent)
      linear_shares_[v] = max(shock.linear, bend_shares_[batch.number] *
                                                unresolved_share(modes.part(v, 1), dim_, M_));
  }

  if (equations_.variables().needs_common_limiter()) {
    std::array<SectorSlopes, max_sectors> sectors;
    for (std::size_t s = 0; s < fits.size(); ++s)
      sectors[s].present = fits[s].present;
    return blend_central_weno_alike(modes, dim_, {sectors.data(), fits.size()}, slopes_,
                                    smooth_variations_, scales_);
  }

  add_backgrounds(modes.from_component(1), 1);
  add_backgrounds(slopes_.slice(0, fits.size() * dim_), 1);
  const Mask<Pack> is_near = shock.characteristic > 0.;
  if (any_of(is_near))
    blend_each_wave(fits, shock.normal, modes);
  for (std::size_t v = 0; v < modes.size; ++v)
    blend(fits, v, slopes_.part(v, 1), modes.part(v, 1));
  for (std::size_t k = 1; any_of(is_near) && k < modes.components.n; ++k)
    for (std::size_t v = 0; v < modes.size; ++v)
      where(is_near, modes(k, v)) += shock.characteristic * (of_waves_(k, v) - modes(k, v));
  add_backgrounds(modes.from_component(1), -1);
}

void Reconstruction::blend(const std::span<const FitView> sectors, const std::size_t v,
                           const ConstPackBatch slopes, const PackBatch modes) const
{
  std::array<SectorSlopes, max_sectors> linear;
  for (std::size_t s = 0; s < sectors.size(); ++s) {
    linear[s].present = sectors[s].present;
    linear[s].is_inland = sectors[s].is_inland;
    for (std::size_t d = 0; d < dim_; ++d)
      linear[s].modes[d] = slopes(s * dim_ + d, 0);
  }
  blend_central_weno(modes, dim_, {linear.data(), sectors.size()}, smooth_variations_[v],
                     linear_shares_[v]);
}

// The variables of one wave are multiples of each other, so WENO gives them the same weights.
void Reconstruction::blend_each_wave(const std::span<const FitView> sectors,
                                     const Vector3<Pack> &normal, const ConstPackBatch modes)
{
  const std::size_t n = modes.size, n_modes = modes.components.n, n_slopes = sectors.size() * dim_;
  for (std::size_t k = 1; k < n_modes; ++k)
    std::ranges::copy(modes[k], changes_[k].begin());
  std::ranges::copy(slopes_.slice(0, n_slopes).all(), changes_.from_component(n_modes).data);
  equations_.split_into_waves(as_batch(modes[0]), as_batch(normal.entries),
                              as_batch(changes_.slice(1, n_modes - 1 + n_slopes).all()),
                              as_batch(parts_.from_component(1).all()));

  std::ranges::fill(of_waves_.all(), 0.);
  for (std::size_t part = 0; part < parts_.size; ++part) {
    const PackBatch own = parts_.part(part, 1);
    blend(sectors, part % n, own.from_component(n_modes), own.slice(0, n_modes));
    for (std::size_t k = 1; k < n_modes; ++k)
      of_waves_(k, part % n) += own(k, 0);
  }
}
} // namespace wavefan::pnpm
