#include <support/random_states.h>

#include <gtest/gtest.h>

namespace wavefan::tests
{
namespace
{
// Where all waves go right, |A| = A, and its integral along any path is F_R - F_L.
TEST(PathSolvers, GiveTheUpwindFluxOfASupersonicFlow)
{
  const auto euler = make_equations("euler");
  Values left{1, 5, 1, -2, 1}, right{0.5, 4, -1, 0.5, 1.5};
  for (Values *state : {&left, &right})
    euler->conserve({state->data(), 1}, {state->data(), 1});
  const Values n{1, 0, 0};
  Values upwind(left.size());
  euler->fluxes({left.data(), 1}, 1, {n.data(), 1}, {upwind.data(), 1});

  for (const char *name : {"osher", "roe path"}) {
    const auto error = [&](const std::string &n_points) {
      Values flux(left.size());
      Registry::instance()
          .make_flux(*euler, name, Parameters({}, {"Path points=" + n_points}))
          ->evaluate(Given::conserved, {left.data(), 1}, {right.data(), 1}, {n.data(), 1},
                     {flux.data(), 1});
      return relative_difference(flux, upwind);
    };
    EXPECT_LT(error("3"), 0.1 * error("1")) << name;
    EXPECT_LT(error("12"), 1e-12) << name;
  }
}
} // namespace
} // namespace wavefan::tests
