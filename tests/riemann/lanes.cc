#include <support/systems.h>

#include <wavefan/riemann/face_solvers.h>

namespace wavefan::tests
{
namespace
{
template <typename System>
using Lanes = testing::Test;
TYPED_TEST_SUITE(Lanes, AllSystems, );

/// The batch ends in a pack that is not full.
TYPED_TEST(Lanes, EqualTheScalarFormulaInEverySolver)
{
  constexpr std::size_t n = TypeParam::n_variables;
  constexpr std::size_t n_faces = 101;
  const std::unique_ptr<Equations> equations = make_equations<TypeParam>();
  RandomStates random(*equations, 1);

  Values storage((3 * n + 3) * n_faces);
  const Batch left(storage.data(), n_faces);
  const Batch right = left.from_component(n);
  const Batch fluxes = right.from_component(n);
  const Batch normals = fluxes.from_component(n);
  for (std::size_t i = 0; i < n_faces; ++i)
    for (const auto &[batch, values] :
         {std::pair(left, random.conserved()), std::pair(right, random.conserved()),
          std::pair(normals, random.direction())})
      for (std::size_t c = 0; c < values.size(); ++c)
        batch(c, i) = values[c];

  std::vector<std::string> tested;
  for_each_face_solver<TypeParam>([&]<typename Solver>() {
    tested.push_back(Solver::name);
    Registry::instance()
        .make_flux(*equations, Solver::name)
        ->evaluate(Given::conserved, left, right, normals, fluxes);
    for (std::size_t i = 0; i < n_faces; ++i) {
      const auto state = [i](const Batch &batch) {
        return Vector<double, n>::generate([&](const std::size_t c) { return batch(c, i); });
      };
      const Point normal{normals(0, i), normals(1, i), normals(2, i)};
      ASSERT_LT(difference(face_flux(Solver(), TypeParam(), state(left), state(right), normal),
                           state(fluxes)),
                1e-10)
          << Solver::name << ", face " << i;
    }
  });
  EXPECT_EQ(tested, Registry::instance().fluxes_for(typeid(EquationsOf<TypeParam>)));
}
} // namespace
} // namespace wavefan::tests
