#include <wavefan/pnpm/steady/smooth_limiter.h>

#include <wavefan/pnpm/elements/cell_basis.h>

namespace wavefan::pnpm
{
namespace
{
/// The root mean square of a cell's modes of some degree, as a share of the mean.
double allowed_at(const unsigned degree)
{
  return degree == 0 ? 1 : degree == 1 ? 0.15 : 0.12 / square(degree);
}

/// (1 + x)^(-1/4).
Pack level_off(const Pack &x)
{
  return 1. / sqrt(sqrt(1. + min(x, Pack(1e200))));
}
} // namespace

SmoothLimiter::SmoothLimiter(const Discretisation &cells, const Equations &equations)
    : ceilings(cells.grid.n_owned(), 1.), cells_(cells), equations_(equations),
      watched_(equations.variables().positive), mean_(cells.variables), values_(mean_),
      primitive_(equations.primitive()),
      shares_(1, n_modes(cells.grid.dim(), cells.options.degrees.M)), slopes_(1)
{
  if (watched_.empty())
    watched_ = {0};
  const auto degree_of = [&](const std::size_t mode) {
    unsigned degree = 0;
    while (mode >= n_modes(cells.grid.dim(), degree))
      ++degree;
    return degree;
  };
  for (const auto &[shape, space] : cells.spaces) {
    const Matrix<double> to_modes =
        means_against(space.reference_modes(), shares_.size, space.element().rule);
    to_shares_[shape] = {to_modes.n_rows(), to_modes.n_columns(),
                         [&](const std::size_t k, const std::size_t q) {
                           return to_modes(k, q) / allowed_at(degree_of(k));
                         }};
  }
}

void SmoothLimiter::calibrate(const CellTable &means)
{
  if (!equations_.variables().positive.empty())
    return;
  least_size_ = 0;
  for (CellIndex c = 0; c < cells_.grid.n_owned(); ++c)
    least_size_ = max(least_size_, abs(means[c][0]));
  cells_.grid.ranks().max({&least_size_, 1});
}

Pack SmoothLimiter::compression(const CellBatch &batch, const ConstPackBatch density)
{
  const Variables &variables = equations_.variables();
  const Pack rho = mean_(variables.density, 0) + 1e-100;
  const Vector3<Pack> v =
      Vector3<Pack>::generate([&](const std::size_t k) {
        return k < cells_.grid.dim() ? mean_(*variables.velocity + k, 0) : Pack(0.);
      }) /
      rho;
  const auto along_flow = [&](const MatrixView<Pack> &vectors, const std::size_t i,
                              const std::size_t column) {
    return v[0] * vectors(3 * i, column) + v[1] * vectors(3 * i + 1, column) +
           v[2] * vectors(3 * i + 2, column);
  };

  Pack rate = 0.;
  slopes_.resize(density.size);
  for (unsigned d = 0; d < cells_.grid.dim(); ++d) {
    batch.element->differentiate(d, density, slopes_, Write::assign);
    for (std::size_t q = 0; q < density.size; ++q)
      rate += batch.element->rule.weights[q] *
              along_flow(batch.gradients, d, batch.is_affine ? 0 : q) * slopes_(0, q);
  }
  Pack flow_squared = 1e-200;
  for (std::size_t f = 0; f < batch.cfl.areas.size(); ++f)
    flow_squared += 0.5 * square(batch.cfl.areas[f] * along_flow(batch.face_normals, f, 0));
  const Pack rise = rate / (rho * batch.cfl.inverse_volume * sqrt(flow_squared));

  std::array<Pack, 1> speed;
  equations_.max_speeds(mean_, 1, batch.face_normals.batch(), as_batch(speed));
  const Pack c = speed[0] - abs(along_flow(batch.face_normals, 0, 0));
  return max(rise, Pack(0.)) * 2. * dot(v, v) / (dot(v, v) + c * c + 1e-200);
}

void SmoothLimiter::apply(const CellBatch &batch, const Pack &pressure_ratio,
                          const std::span<Pack> w)
{
  const Variables &variables = equations_.variables();
  values_.resize(batch.element->rule.size());
  primitive_.resize(values_.size);
  batch.space->mean(batch, w, mean_);

  const Pack strength = clip<Pack>((pressure_ratio - 3.) / (8. - 3.), 0., 1.);
  const Pack theta = (1. - square(strength) * (3. - 2. * strength)) *
                     Pack([&](const auto lane) { return ceilings[batch.cells[lane]]; });

  for (const unsigned v : watched_) {
    ConstPackBatch values = batch.space->values(batch, w, values_);
    if (v != variables.density) {
      equations_.recover(values, primitive_);
      values = primitive_;
    }
    multiply(to_shares_.at(batch.element->shape).view(), values.slice(v, 1), shares_);

    const Pack mean = shares_(0, 0) + (v == variables.pressure ? variables.stiffening : 0);
    // A gas's density may vary more than its pressure, as it does beside a hot wall.
    Pack s_squared = 0.;
    for (const Pack &share : shares_[0].subspan(1))
      s_squared += square(share);
    s_squared /= square(max(mean, Pack(least_size_)) *
                        (v == variables.density && variables.pressure ? 1.6 : 1)) +
                 1e-200;

    // It is no number where the state is so far off that it has no pressure.
    Pack share = select(s_squared >= 0., sqrt(level_off(square(square(s_squared)))), Pack(0.));
    if (v == variables.density && variables.velocity)
      share *= level_off(square(square(compression(batch, values.slice(v, 1)) * (1 / 0.03))));
    batch.space->draw_towards(mean_, v == watched_.back() ? theta * share : share, w);
  }
}
} // namespace wavefan::pnpm
