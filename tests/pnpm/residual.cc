#include <pnpm/parts.h>

namespace wavefan::tests
{
namespace
{
using namespace pnpm;

using Residuals = OnShapes;
ON_EVERY_SHAPE(Residuals);

// u_t = -a . grad u + S. Beyond the boundary lies the same polynomial.
TEST_P(Residuals, AreTheRatesOfAPolynomialWithASource)
{
  Point a = Parts::velocity;
  std::fill(a.entries.begin() + GetParam().dim, a.entries.end(), 0.);
  const Ridge u{2};
  const double time = 3;
  const auto rate = [&](const Point &x) { return -dot(a, u.gradient(x)) + time * x[0] - u(x); };

  for (unsigned N = 0; N <= 2; ++N) {
    Parts parts(GetParam().box(GetParam().dim == 3 ? 4 : 6, GetParam().simplices ? 0.2 : 0) +
                degrees(N, 2) +
                Keys{"Sources/mass=t * x - u", "Boundary default/Type=initial state",
                     "Initial state/u=0.5 + (0.35 + 0.8 * (0.5*x - 0.3*y + 0.4*z))^2"});
    parts.project(u);
    CellTable found(parts.setup.grid.n_owned(), parts.cells.n_coefficients);
    SpatialOperator(parts.cells, parts.terms, parts.fits).residual(parts.state, time, found);
    parts.project(rate);
    double largest = 0;
    for (CellIndex c = 0; c < parts.setup.grid.n_owned(); ++c)
      largest =
          max(largest, largest_difference(as_batch(found[c], found.length()),
                                          as_batch(parts.state.coefficients[c], found.length())));
    EXPECT_LT(largest, 1e-9) << "N = " << N;
  }
}
} // namespace
} // namespace wavefan::tests
