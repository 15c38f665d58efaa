// Times Trilinos' ILU beside the block ILU of Newton's method, on matrices with the pattern of a
// mesh of triangles. The two have the same factors.

#include <wavefan/output/progress.h>
#include <wavefan/stepping/implicit/block_matrix.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_SerialComm.h>
#include <Epetra_Vector.h>
#include <Ifpack_ILU.h>
#include <Teuchos_ParameterList.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <random>

namespace
{
using namespace wavefan;
using namespace wavefan::implicit;

/// Rows of n triangles that point up and down in turns; n is odd.
Graph triangles(const std::uint32_t n)
{
  Graph graph(std::size_t(n) * n);
  for (std::uint32_t row = 0; row < n * n; ++row) {
    for (const std::uint32_t column : {row - 1, row, row + 1, row % 2 == 0 ? row + n : row - n})
      if (column < n * n)
        graph[row].push_back(column);
    std::ranges::sort(graph[row]);
  }
  return graph;
}

template <typename Work>
double least_seconds(const Work &work)
{
  double least = 1e100;
  for (unsigned turn = 0; turn < 5; ++turn) {
    const Stopwatch stopwatch;
    work();
    least = std::min(least, stopwatch.seconds());
  }
  return least;
}

void compare(const char *name, const std::uint32_t n, const int size, const int level)
{
  const Graph graph = triangles(n);
  BlockMatrix A(graph, size), factors(with_fill(graph, level), size);
  const Epetra_Map rows(int(graph.size()) * size, 0, Epetra_SerialComm());
  Epetra_CrsMatrix matrix(Copy, rows, 4 * size);
  std::minstd_rand dice(1);
  for (std::uint32_t row = 0; row < graph.size(); ++row)
    for (const std::uint32_t column : graph[row])
      for (int k = 0; k < size * size; ++k) {
        const int i = int(row) * size + k % size, j = int(column) * size + k / size;
        const double value = i == j ? size + 2 : std::uniform_real_distribution(-1.F, 1.F)(dice);
        A.block(A.entry(row, column))[k] = float(value);
        matrix.InsertGlobalValues(i, 1, &value, &j);
      }
  matrix.FillComplete();

  Ifpack_ILU ifpack(&matrix);
  Teuchos::ParameterList options;
  options.set("fact: level-of-fill", level);
  ifpack.SetParameters(options);
  ifpack.Initialize();
  const double to_factorise =
      least_seconds([&] { ifpack.Compute(); }) / least_seconds([&] { factors.factorise(A, 0); });

  Epetra_Vector b(rows), y(rows);
  b.PutScalar(1);
  std::vector<double> x(b.MyLength());
  const double to_solve = least_seconds([&] { ifpack.ApplyInverse(b, y); }) / least_seconds([&] {
                            std::ranges::fill(x, 1.);
                            factors.solve(x);
                          });
  double difference = 0;
  for (int i = 0; i < b.MyLength(); ++i)
    difference = std::max(difference, std::abs(x[i] - y[i]));
  fmt::print("{}: Ifpack takes {:.1f} times as long to factorise, and {:.1f} times to solve; they "
             "differ by {:.0e}\n",
             name, to_factorise, to_solve, difference);
}
} // namespace

int main()
{
  compare("finite volumes", 101, 4, 3);
  compare("P2P2", 31, 24, 1);
}
