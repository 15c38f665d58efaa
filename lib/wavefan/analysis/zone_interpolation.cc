#include <wavefan/analysis/zone_interpolation.h>
#include <wavefan/base/lagrange.h>

namespace wavefan
{
ConstBatch ZoneInterpolation::move_to(const ZoneMeans &block)
{
  block_ = &block;
  std::vector<Stencil> own;
  own.reserve(n_);
  for (int i = 0; i < n_; ++i)
    own.push_back({block.n_layers + i, {1}});
  apply({own, own, own}, means_);
  return means_;
}

ConstBatch ZoneInterpolation::at(const Point &xi)
{
  Stencils stencils;
  for (unsigned axis = 0; axis < dim_; ++axis)
    stencils[axis] = stencils_along(axis, xi[axis]);
  apply(stencils, values_);
  return values_;
}

// The derivative of the polynomial through the running integral at the faces.
std::vector<ZoneInterpolation::Stencil> ZoneInterpolation::stencils_along(const unsigned axis,
                                                                          const double xi) const
{
  const int layers = block_->n_layers;
  const std::vector<double> &widths = block_->widths[axis];
  const int lowest = block_->is_at_boundary[axis][0] ? layers : 0;
  const int end = n_ + (block_->is_at_boundary[axis][1] ? layers : 2 * layers);
  const int length = min(2 * layers + 1, end - lowest);

  std::vector<Stencil> stencils;
  for (int zone = layers; zone < layers + n_; ++zone) {
    const int first = clip(zone - layers, lowest, end - length);
    const auto has_even_widths = [&] {
      return std::all_of(&widths[first - 1], &widths[first] + length,
                         [&](const double h) { return h == widths[zone]; });
    };
    if (!stencils.empty() && stencils.back().first + 1 == first && has_even_widths()) {
      stencils.push_back({first, stencils.back().weights});
      continue;
    }

    std::vector<double> faces{0.};
    for (int j = 0; j < length; ++j)
      faces.push_back(faces.back() + widths[first + j] / widths[zone]);
    std::vector<double> weights(length);
    double sum = 0;
    for (int j = length; j-- > 0;) {
      sum += lagrange_slope(faces, j + 1, faces[zone - first] + xi);
      weights[j] = sum * (faces[j + 1] - faces[j]);
    }
    stencils.push_back({first, std::move(weights)});
  }
  return stencils;
}

void ZoneInterpolation::apply(const Stencils &stencils, Buffer &result)
{
  const std::size_t n = n_, with_layers = n + std::size_t(2) * block_->n_layers;
  const double *from = block_->means.data;
  std::size_t size = block_->means.all().size(), stride = block_->means.size;

  // From the slowest axis on, so that most of the work is on long rows.
  for (unsigned axis = dim_; axis-- > 0;) {
    stride /= with_layers;
    const std::size_t n_outer = size / (stride * with_layers);
    std::vector<double> &to = stages_[axis % 2];
    to.assign(size = n_outer * n * stride, 0.);

    const std::vector<Stencil> &along = stencils[axis];
    for (std::size_t outer = 0; outer < n_outer; ++outer)
      for (std::size_t i = 0; i < n; ++i) {
        double *sum = &to[(outer * n + i) * stride];
        const double *term = from + (outer * with_layers + along[i].first) * stride;
        for (const double weight : along[i].weights)
          for (std::size_t k = 0; k < stride; ++k)
            sum[k] += weight * *term++;
      }
    from = to.data();
  }

  if (result.components.n == 0)
    result = Buffer(block_->means.components, size / block_->means.components.n);
  std::copy_n(from, size, result.data);
}
} // namespace wavefan
