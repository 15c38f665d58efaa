#include <wavefan/pnpm/diffusion/cell_diffusion.h>

namespace wavefan::pnpm
{
namespace
{
/// Vectors whose components along dim directions lie `pitch` components apart.
template <typename Value>
struct Directed
{
  BatchView<Value> values;
  std::size_t pitch;
};

/// y_i = (y_i +) factor sum over j of a(3 i + j) x_j for n fields, or with a(3 j + i) if
/// transposed.
template <std::size_t dim, bool is_transposed, Write write>
[[gnu::flatten]] void transform_in(const ConstPackBatch a, const Pack &factor, const std::size_t n,
                                   const Directed<const Pack> x, const Directed<Pack> y)
{
  std::array<Vector<Pack, dim>, dim> rows{};
  for (std::size_t q = 0; q < x.values.size; ++q) {
    if (q < a.size)
      unrolled<dim * dim>([&](const std::size_t entry) {
        const std::size_t i = entry / dim, j = entry % dim;
        rows[i][j] = factor * a(is_transposed ? 3 * j + i : 3 * i + j, q);
      });
    for (std::size_t v = 0; v < n; ++v) {
      const auto vector = Vector<Pack, dim>::generate(
          [&](const std::size_t j) { return x.values(j * x.pitch + v, q); });
      unrolled<dim>([&](const std::size_t i) {
        Pack &target = y.values(i * y.pitch + v, q);
        target = write == Write::add ? target + dot(rows[i], vector) : dot(rows[i], vector);
      });
    }
  }
}

template <bool is_transposed, Write write>
void transform(const std::size_t dim, const ConstPackBatch a, const Pack &factor,
               const std::size_t n, const Directed<const Pack> x, const Directed<Pack> y)
{
  if (dim == 1)
    transform_in<1, is_transposed, write>(a, factor, n, x, y);
  else if (dim == 2)
    transform_in<2, is_transposed, write>(a, factor, n, x, y);
  else
    transform_in<3, is_transposed, write>(a, factor, n, x, y);
}
} // namespace

CellDiffusion::CellDiffusion(const Element &element, const Diffusion &diffusion,
                             const unsigned n_variables, const std::span<const Turn> turns)
    : element_(element), diffusion_(diffusion), turns_(turns), dim_(element.reference.dim),
      n_directions_(turns.empty() ? dim_ : 3), n_variables_(n_variables),
      n_(diffusion.n_potentials),
      values_(DiffusiveTraces<Pack>::n_components(diffusion, n_directions_), element.rule.size()),
      mean_(values_), slopes_(dim_ * n_, values_.size), gradients_(n_directions_ * n_, values_.size)
{}

void CellDiffusion::turn_potentials(const Rings &rings, const ConstPackBatch V)
{
  for (const auto &[to, from, sign] : turns_) {
    const PackBatch gradient = gradients_.slice(2 * n_ + to - diffusion_.first, 1);
    const ConstPackBatch turned = V.slice(from - diffusion_.first, 1);
    if (rings.are_near_axis())
      multiply(rings.quotient, turned, gradient);
    for (std::size_t q = 0; q < V.size; ++q)
      gradient(0, q) =
          sign * (rings.are_near_axis() ? gradient(0, q) : rings.over_radius[q] * turned(0, q));
  }
}

ConstPackBatch CellDiffusion::evaluate(const CellBatch &batch, const ConstPackBatch states)
{
  const DiffusiveTraces<Pack> at_points(diffusion_, values_);
  diffusion_.potentials(states, at_points.V);
  for (unsigned d = 0; d < dim_; ++d)
    element_.differentiate(d, at_points.V.slice(0, n_), slopes_.slice(d * n_, n_), Write::assign);
  transform<transposed, Write::assign>(dim_, batch.gradients.batch(), 1., n_, {slopes_, n_},
                                       {gradients_, n_});
  turn_potentials(batch.rings, at_points.V);
  diffusion_.fluxes(at_points.V, n_directions_, gradients_, at_points.G);
  return values_;
}

void CellDiffusion::average(const CellBatch &batch, const ConstPackBatch q, const Quadrature &times)
{
  const std::span mean = mean_.all();
  for (std::size_t t = 0; t < times.size(); ++t) {
    const std::span now = evaluate(batch, q.part(t * mean_.size, mean_.size)).all();
    const double weight = times.weights[t];
    for (std::size_t i = 0; i < mean.size(); ++i)
      mean[i] = t == 0 ? weight * now[i] : mean[i] + weight * now[i];
  }
}

void CellDiffusion::subtract(const ConstPackBatch G, const ConstPackBatch directions,
                             const Pack &factor, const PackBatch fluxes) const
{
  transform<!transposed, Write::add>(directions.components.n / 3, directions, -factor, n_, {G, n_},
                                     {fluxes.from_component(diffusion_.first), n_variables_});
}
} // namespace wavefan::pnpm
