#include <wavefan/pnpm/subcells/detector.h>

namespace wavefan::pnpm
{
namespace
{
/// The paper's tolerances, as shares of a variable's size and of the range.
constexpr double share_of_size = 1e-4;
constexpr double share_of_range = 1e-3;

/// A fit to sub-cells that exceeds the range by this share would hardly pass after a step.
constexpr double hopeless_excess = 1e-2;

double smooth_jump(const unsigned dim, const Degrees degrees)
{
  if (degrees.M == 1 || dim == 3)
    return 0.05;
  return degrees.M == 2 && dim == 2 ? 0.02 : 0.01;
}

/// The cells up to so many faces away stand in for those that share a vertex.
unsigned n_layers(const Grid &grid)
{
  return grid.dim() == 1 ? 1 : 3;
}

Exchange exchange_for_surroundings(Grid &grid)
{
  std::vector<bool> is_near(grid.n_owned(), true);
  std::vector<CellIndex> halo;
  for (unsigned depth = 0; depth < n_layers(grid); ++depth) {
    if (depth > 0)
      grid.deepen_halo();
    is_near.resize(grid.n_known());
    for (CellIndex c = grid.n_owned(); c < grid.n_known(); ++c)
      grid.for_each_neighbour(c, [&](const CellIndex other) {
        if (is_near[other] && !is_near[c])
          halo.push_back(c);
      });
    for (const CellIndex c : halo)
      is_near[c] = true;
  }
  return grid.exchange_for(std::move(halo));
}
} // namespace

Detector::Detector(Grid &grid, const Equations &equations, const Degrees degrees)
    : extremes(std::size_t(2) * equations.n_variables()), grid_(grid), equations_(equations),
      n_variables_(equations.n_variables()), smooth_jump_(smooth_jump(grid.dim(), degrees)),
      least_jump_(degrees.N == 1 ? 10 : 1), halo_(exchange_for_surroundings(grid)),
      old_(grid.n_known(), extremes.size()), next_(grid.n_known(), extremes.size()),
      range_(extremes.size()), jumps_(n_variables_), negligible_(n_variables_),
      primitive_(n_variables_)
{}

void Detector::include(const Mask<Pack> &lanes, const Pack *values, const std::size_t n)
{
  for (std::size_t v = 0; v < n_variables_; ++v, values += n) {
    Pack least = -extremes[n_variables_ + v];
    Pack most = extremes[v];
    for (std::size_t i = 0; i < n; ++i) {
      least = min(least, values[i]);
      most = max(most, values[i]);
    }
    where(lanes, extremes[v]) = most;
    where(lanes, extremes[n_variables_ + v]) = -least;
  }
}

const Packs &Detector::find_negligible(const Pack *mean)
{
  Packs &sizes = negligible_;
  equations_.scales(as_batch(mean, 1), as_batch(sizes.data(), 1));
  sizes[0] += size_of_scalar.value_or(0);

  // At rest, a momentum and a field are measured against those of a sound wave.
  const Variables &variables = equations_.variables();
  std::array<Pack, 3> speeds{0., 0., 0.};
  Pack is_physical;
  equations_.assess(as_batch(mean, 1), grid_.dim(), as_batch(primitive_.data(), 1),
                    as_batch(&is_physical, 1), as_batch(speeds.data(), 1));
  const Pack speed = max(speeds[0], max(speeds[1], speeds[2]));
  for (unsigned k = 0; k < 3 && !variables.vectors.empty(); ++k)
    sizes[variables.vectors.front().first + k] += sizes[0] * speed;
  for (unsigned k = 0; k < 3 && variables.magnetic_field; ++k)
    sizes[*variables.magnetic_field + k] += 0.01 * sqrt(sizes[0]) * speed;
  if (variables.magnetic_field)
    sizes[*variables.magnetic_field + 3] = std::numeric_limits<double>::infinity(); // psi is noise

  for (Pack &size : sizes)
    size *= share_of_size;
  return sizes;
}

void Detector::gather_range(const CellBatch &batch)
{
  old_.gather(batch.cells, range_.size(), range_.data());
  for (const LaneIndices &neighbours : batch.neighbours)
    old_.gather(neighbours, range_.size(),
                [range = range_.data()](const std::size_t i, const Pack &x) {
                  range[i] = max(range[i], x);
                });
}

Pack Detector::excess(const std::size_t v) const
{
  return max(extremes[v] - range_[v], extremes[n_variables_ + v] - range_[n_variables_ + v]);
}

void Detector::widen_range(const CellIndex cell, const unsigned depth, const std::size_t lane)
{
  for (std::size_t i = 0; i < range_.size(); ++i)
    range_[i][lane] = max(double(range_[i][lane]), old_[cell][i]);
  if (depth > 0)
    grid_.for_each_neighbour(cell,
                             [&](const CellIndex other) { widen_range(other, depth - 1, lane); });
}

Mask<Pack> Detector::is_rough(const CellBatch &batch, const Faces &faces)
{
  faces.get_jumps(batch, jumps_.data());
  Mask<Pack> found(false);
  for (std::size_t v = 0; v < n_variables_; ++v)
    found |= jumps_[v] > least_jump_ * negligible_[v];
  return found;
}

Mask<Pack> Detector::leaves_range() const
{
  // A variable that a smooth wave leaves constant has the errors of the others, and no range of its
  // own to set them against. So it borrows some of the widest, in units of what is negligible.
  Pack widest = 0.;
  for (std::size_t v = 0; v < n_variables_; ++v)
    widest = max(widest, width(v) / negligible_[v]);
  const Pack borrowed = 0.3 * min(widest, Pack(1 / share_of_size));
  const Pack least = max(Pack(least_jump_), smooth_jump_ * borrowed);

  Mask<Pack> found(false);
  for (std::size_t v = 0; v < n_variables_; ++v)
    found |= excess(v) > max(negligible_[v], share_of_range * width(v)) &&
             jumps_[v] > max(least * negligible_[v], smooth_jump_ * width(v));
  return found;
}

Mask<Pack> Detector::oscillates(const CellBatch &batch, const Mask<Pack> &lanes)
{
  // The face neighbours clear most cells.
  gather_range(batch);
  const Mask<Pack> suspects = lanes && leaves_range();
  for (std::size_t lane = 0; any_of(suspects) && lane < n_lanes; ++lane)
    if (suspects[lane])
      widen_range(batch.cells[lane], n_layers(grid_), lane);
  return suspects && leaves_range();
}

Mask<Pack> Detector::strays(const CellBatch &batch, const Pack *others)
{
  gather_range(batch);
  for (std::size_t i = 0; i < range_.size(); ++i)
    range_[i] = max(range_[i], others[i]);
  Mask<Pack> found(false);
  for (std::size_t v = 0; v < n_variables_; ++v)
    found |= excess(v) > max(negligible_[v], hopeless_excess * width(v));
  return found;
}

void Detector::accept()
{
  std::swap(old_, next_);
  halo_.update(old_[0], old_.length());

  if (n_variables_ == 1 && !size_of_scalar) {
    std::array largest{0.};
    for (CellIndex c = 0; c < grid_.n_owned(); ++c)
      largest[0] = max(largest[0], max(old_[c][0], old_[c][1]));
    grid_.ranks().max(largest);
    size_of_scalar = largest[0];
  }
}
} // namespace wavefan::pnpm
