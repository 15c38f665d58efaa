#include <wavefan/blocks/profiles/ring_fits.h>

#include <wavefan/base/gauss_rule.h>

namespace wavefan::blocks
{
namespace
{
/// Of the modes of degree 1 to 4, over a zone between two faces.
Vector<Pack, 4> weighted_means(const Pack &lower, const Pack &upper, const Pack &shift)
{
  static const std::vector<GaussPoint> rule = gauss_rule(3);
  auto means = Vector<Pack, 4>::zero();
  for (const GaussPoint &point : rule) {
    const Pack xi = lower + point.s * (upper - lower), xi2 = xi * xi;
    means +=
        point.weight * (1. + 12 * (point.s - 0.5) * shift) *
        Vector<Pack, 4>{xi, xi2 - 1. / 12, xi * (xi2 - 3. / 20), xi2 * (xi2 - 3. / 14) + 3. / 560};
  }
  return means;
}
} // namespace

void RingFits::tabulate(const Vector<Pack, 5> &shifts, const Spacing<Pack> &faces, Fields &table,
                        const Offset i)
{
  table[over_reach].set(i, 1. / (0.5 + shifts[2]));
  table[over_reach + 1].set(i, 1. / (0.5 - shifts[2]));

  // D[k][j] has the k-th differences of all modes, from the zone j on.
  std::array<std::array<Vector<Pack, 4>, 5>, 5> D;
  for (std::size_t j = 0; j < 5; ++j)
    D[0][j] = weighted_means(faces[j], faces[j + 1], shifts[j]);
  for (std::size_t k = 1, entry = first_factors; k < 5; ++k)
    for (std::size_t j = 0; j + k < 5; ++j) {
      const Vector<Pack, 4> change = D[k - 1][j + 1] - D[k - 1][j];
      table[entry++].set(i, 1. / change[k - 1]);
      D[k][j] = change / change[k - 1];
    }

  table[D1_of_2].set(i, D[1][1][1]);
  table[D1_of_2 + 1].set(i, D[1][2][1]);
  table[D1_of_3].set(i, D[1][1][2]);
  table[D1_of_4].set(i, D[1][1][3]);
  table[D2_of_3].set(i, D[2][1][2]);
  table[D2_of_4].set(i, D[2][1][3]);
  table[D3_of_4].set(i, D[3][0][3]);
}
} // namespace wavefan::blocks
