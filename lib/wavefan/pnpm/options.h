#pragma once

#include <wavefan/input/parameters.h>
#include <wavefan/mesh/geometry/shape.h>
#include <wavefan/physics/variables.h>

namespace wavefan::pnpm
{
inline constexpr unsigned max_degree = 5;

struct Degrees
{
  unsigned N; ///< stored
  unsigned M; ///< reconstructed
};

struct Options
{
  Degrees degrees;
  bool limiter;
  unsigned time_degree = degrees.M; ///< of the predictor; the order in time is one more

  bool is_steady = false;          ///< then each cell takes its own step, with no regard to time
  bool has_smooth_limiter = false; ///< in place of the others, for Newton's method
  bool is_rough_start = false;     ///< of that method, which looks for no shocks

  bool has_weno() const { return limiter && degrees.N == 0 && !has_smooth_limiter; }
  bool has_subcells() const { return limiter && degrees.N > 0 && !has_smooth_limiter; }
};

int read_time_order(const Parameters &scheme);

/// Reads the keys N, M, Limiter and Time order of the subsection Scheme.
Options read_options(const Parameters &scheme);

/// An estimate of the bytes that the grid, the scheme and a snapshot need for each affine cell.
double bytes_per_cell(Shape shape, Options options, const Variables &variables,
                      bool diffuses = false);

/// The stable step, as a share of the first-order one: 2 |K| / (sum over the faces of |f| s_f),
/// where s_f is the largest signal speed along the face's normal.
double stability_limit(Shape shape, Degrees degrees);

/// What the cells near the axis of a body of revolution keep of that.
double share_of_step_at_axis(Shape shape, Degrees degrees);

/// The stable step of diffusion alone; see step_at_unit_diffusivity().
double diffusion_limit(Shape shape, Degrees degrees);

/// stability_limit() for the sub-cell scheme, as a share of the sub-cells' first-order step.
double subcell_limit(Shape shape);

/// The most sub-cells along an edge, from N + 1 to 2N + 1, that do not shorten the step.
unsigned subcells_per_edge(const std::vector<Shape> &shapes, Degrees degrees);
} // namespace wavefan::pnpm
