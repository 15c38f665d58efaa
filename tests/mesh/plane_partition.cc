#include <wavefan/parallel/plane_partition.h>

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace wavefan::tests
{
namespace
{
// Shells round a corner that lies far from the origin. Each is twice as wide as the one before, and
// overlaps it.
TEST(PlanePartition, SharesEachClusterAndKeepsTheRanksApart)
{
  const Communicator ranks = world();
  const Point corner{1e7, -1e7, 0.};
  std::mt19937 engine(ranks.rank());
  std::uniform_real_distribution<double> unit;

  constexpr std::size_t n_clusters = 4, n_loads = 2000;
  std::vector<std::vector<Load>> shells(n_clusters);
  for (int k = 0; std::vector<Load> & shell : shells) {
    for (std::size_t i = 0; i < n_loads; ++i) {
      const double r = std::ldexp(1 + 1.5 * unit(engine), k), phi = 1.57 * unit(engine);
      shell.push_back({corner + r * Point{cos(phi), sin(phi), 0.}, i % 2 == 0 ? 1.F : 3.F});
    }
    ++k;
  }

  const std::vector<std::vector<unsigned>> owners = partition_by_planes(ranks, 2, shells);
  for (std::size_t k = 0; k < n_clusters; ++k) {
    std::vector<double> costs(ranks.size()), angles(ranks.size());
    for (std::size_t i = 0; i < n_loads; ++i) {
      const Point x = shells[k][i].place - corner;
      costs[owners[k][i]] += shells[k][i].cost;
      angles[owners[k][i]] += shells[k][i].cost * std::atan2(x[1], x[0]);
    }
    ranks.sum(costs);
    ranks.sum(angles);
    std::ranges::sort(angles);
    for (unsigned rank = 0; rank < ranks.size(); ++rank) {
      EXPECT_NEAR(costs[rank], 2 * n_loads, 6);
      EXPECT_NEAR(angles[rank] / costs[rank], 1.57 * (rank + 0.5) / ranks.size(), 0.05);
    }
  }
}
} // namespace
} // namespace wavefan::tests
