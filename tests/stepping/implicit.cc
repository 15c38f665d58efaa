// The linear algebra of Newton's method.

#include <wavefan/stepping/implicit/gmres.h>
#include <wavefan/stepping/implicit/multigrid.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

namespace wavefan::implicit
{
namespace
{
/// Of n by n cells.
Graph lattice(const std::uint32_t n)
{
  Graph graph(std::size_t(n) * n);
  for (std::uint32_t row = 0; row < n * n; ++row)
    for (std::uint32_t column = row - std::min(row, n); column < std::min(row + n + 1, n * n);
         ++column)
      if (std::abs(int(row / n) - int(column / n)) + std::abs(int(row % n) - int(column % n)) <= 1)
        graph[row].push_back(column);
  return graph;
}

TEST(BlockMatrix, SolvesExactlyWithAllItsFill)
{
  const Graph graph = lattice(5);
  for (const std::size_t size : {1, 4, 5, 12}) {
    std::minstd_rand dice(size);
    const auto draw = [&] { return std::uniform_real_distribution(-1.F, 1.F)(dice); };
    BlockMatrix A(graph, size), factors(with_fill(graph, 25), size);
    for (std::uint32_t row = 0; row < graph.size(); ++row)
      for (const std::uint32_t column : graph[row])
        std::ranges::generate(A.block(A.entry(row, column)), draw);
    std::vector<double> b(graph.size() * size);
    std::ranges::generate(b, draw);

    constexpr double shift = 8;
    factors.factorise(A, shift);
    std::vector<double> x = b;
    factors.solve(x);
    A.subtract_product(x, b);
    for (std::size_t i = 0; i < b.size(); ++i)
      ASSERT_NEAR(b[i], shift * x[i], 1e-4) << size;
  }
}

TEST(CuthillMcKee, NarrowsTheBandOfAShuffledLattice)
{
  const Graph graph = lattice(12);
  std::vector<std::uint32_t> names(graph.size()), places(graph.size());
  std::iota(names.begin(), names.end(), 0);
  std::ranges::shuffle(names, std::minstd_rand(1));
  Graph shuffled(graph.size());
  for (std::size_t row = 0; row < graph.size(); ++row)
    for (const std::uint32_t column : graph[row])
      shuffled[names[row]].push_back(names[column]);

  const std::vector<std::uint32_t> order = reverse_cuthill_mckee(shuffled);
  ASSERT_TRUE(std::ranges::is_permutation(order, names));
  for (std::uint32_t place = 0; place < order.size(); ++place)
    places[order[place]] = place;
  for (std::size_t row = 0; row < graph.size(); ++row)
    for (const std::uint32_t column : shuffled[row])
      EXPECT_LE(std::abs(int(places[row]) - int(places[column])), 14);
}

/// For Poisson's equation on the lattice, to 1e-3.
unsigned n_products(const std::uint32_t n, const bool coarsens)
{
  const Graph graph = lattice(n);
  Multigrid solver(graph, 1, 1, coarsens);
  for (std::uint32_t row = 0; row < graph.size(); ++row)
    for (const std::uint32_t column : graph[row])
      solver.matrix().block(solver.matrix().entry(row, column))[0] = row == column ? 4 : -1;
  solver.coarsen(std::vector(graph.size(), 1.));
  solver.factorise(0);

  const auto laplacian = [&](const std::span<const double> x, const std::span<double> y) {
    for (std::size_t row = 0; row < graph.size(); ++row) {
      y[row] = 5 * x[row];
      for (const std::uint32_t column : graph[row])
        y[row] -= x[column];
    }
  };
  const auto precondition = [&](const std::span<const double> r, const std::span<double> x) {
    std::ranges::copy(r, x.begin());
    solver.solve(x);
  };
  std::vector<double> b(graph.size(), 1e-12), x(b), product(b);
  const GmresResult result = solve_by_gmres(world(), laplacian, precondition, b, {1e-3, 100}, x);
  laplacian(x, product);
  const double squares = std::transform_reduce(
      b.begin(), b.end(), product.begin(), 0., std::plus(),
      [](const double p, const double q) { return (1 - q / p) * (1 - q / p); });
  EXPECT_NEAR(std::sqrt(squares / double(b.size())), result.reduction, 1e-5);
  EXPECT_LT(result.reduction, 2e-3);
  return result.n_iterations;
}

TEST(Multigrid, HalvesTheProductsOfGmres)
{
  EXPECT_LT(2 * n_products(128, true), n_products(128, false));
}
} // namespace
} // namespace wavefan::implicit
