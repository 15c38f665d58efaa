#include <wavefan/pnpm/options.h>

namespace wavefan::pnpm
{
namespace
{
/// As wavefan-stability measures them, rounded down: a row for each N, a column for each M.
using Table = std::array<std::array<double, max_degree + 1>, max_degree + 1>;

// clang-format off
constexpr Table lines{{
    {1, 1,     1,     1,     1,     1    },
    {0, 0.326, 0.320, 0.313, 0.313, 0.313},
    {0, 0,     0.166, 0.166, 0.170, 0.164},
    {0, 0,     0,     0.099, 0.099, 0.099},
    {0, 0,     0,     0,     0.065, 0.065},
    {0, 0,     0,     0,     0,     0.047}}};

constexpr Table triangles{{
    {1, 0.798, 1,     0.664, 1,     0.720},
    {0, 0.426, 0.426, 0.409, 0.409, 0.392},
    {0, 0,     0.255, 0.255, 0.255, 0.255},
    {0, 0,     0,     0.164, 0.168, 0.168},
    {0, 0,     0,     0,     0.113, 0.115},
    {0, 0,     0,     0,     0,     0.085}}};

constexpr Table quads{{
    {1, 1,     1,     1,     1,     1    },
    {0, 0.255, 0.320, 0.255, 0.313, 0.267},
    {0, 0,     0.166, 0.169, 0.171, 0.169},
    {0, 0,     0,     0.099, 0.103, 0.103},
    {0, 0,     0,     0,     0.065, 0.069},
    {0, 0,     0,     0,     0,     0.047}}};

constexpr Table tetrahedra{{
    {1, 0.782, 1,     0.443, 0.979, 0.736},
    {0, 0.501, 0.462, 0.491, 0.512, 0.501},
    {0, 0,     0.307, 0.313, 0.307, 0.320},
    {0, 0,     0,     0.210, 0.215, 0.215},
    {0, 0,     0,     0,     0.147, 0.151},
    {0, 0,     0,     0,     0,     0.113}}};

constexpr Table hexahedra{{
    {1, 1,     1,     1,     1,     1},
    {0, 0.283, 0.326, 0.313, 0.326, 0.313},
    {0, 0,     0.166, 0.169, 0.171, 0.169},
    {0, 0,     0,     0.099, 0.103, 0.103},
    {0, 0,     0,     0,     0.065, 0.069},
    {0, 0,     0,     0,     0,     0.047}}};
// clang-format on
} // namespace

double stability_limit(const Shape shape, const Degrees degrees)
{
  const ReferenceCell &cell = reference_cell(shape);
  const Table &table = cell.dim == 1   ? lines
                       : cell.dim == 2 ? (cell.is_simplex ? triangles : quads)
                                       : (cell.is_simplex ? tetrahedra : hexahedra);
  return table[degrees.N][degrees.M];
}

// Noise grows from 0.9 on, in a gas at rest on regular triangles.
double share_of_step_at_axis(const Shape shape, const Degrees degrees)
{
  return shape == Shape::triangle && degrees.N == 0 && degrees.M == 2 ? 0.8 : 1;
}

double diffusion_limit(const Shape shape, const Degrees degrees)
{
  // As wavefan-stability --diffusion measures them, less 4% for what its short trials miss: a row
  // for each shape. For N > 0 there is a column for each N, with the least over all M.
  // clang-format off
  constexpr std::array<std::array<double, max_degree>, 5> by_N{{
      {0.28, 0.060, 0.0190, 0.0074, 0.0035},
      {0.21, 0.048, 0.0159, 0.0065, 0.0033},
      {0.12, 0.030, 0.0098, 0.0041, 0.0020},
      {0.29, 0.071, 0.0250, 0.0106, 0.0055},
      {0.12, 0.030, 0.0098, 0.0040, 0.0020}}};
  constexpr std::array<std::array<double, max_degree>, 5> of_finite_volumes_by_M{{
      {0.96, 0.96, 0.96, 0.96, 0.96},
      {0.96, 0.96, 0.96, 0.96, 0.96},
      {0.96, 0.94, 0.96, 0.90, 0.81},
      {0.96, 0.96, 0.96, 0.96, 0.96},
      {0.96, 0.94, 0.81, 0.76, 0.51}}};
  // clang-format on
  const ReferenceCell &cell = reference_cell(shape);
  const unsigned row = 2 * (cell.dim - 1) - (cell.is_simplex ? 1 : 0);
  return degrees.N > 0 ? by_N[row][degrees.N - 1] : of_finite_volumes_by_M[row][degrees.M - 1];
}

double subcell_limit(const Shape shape)
{
  return reference_cell(shape).is_simplex ? 0.85 : 1;
}

unsigned subcells_per_edge(const std::vector<Shape> &shapes, const Degrees degrees)
{
  unsigned n = 2 * degrees.N + 1;
  for (const Shape shape : shapes)
    n = min(n, unsigned(subcell_limit(shape) / stability_limit(shape, degrees)));
  return max(n, degrees.N + 1);
}
} // namespace wavefan::pnpm
