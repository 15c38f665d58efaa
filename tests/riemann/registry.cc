#include <support/files.h>

#include <wavefan/riemann/registry.h>

#include <gmock/gmock.h>

namespace wavefan::tests
{
namespace
{
using testing::HasSubstr;

TEST(Registry, RefusesASystemWhoseNameIsTaken)
{
  Registry registry = Registry::instance();
  Registry::System system = registry.entry_of(*registry.read_equations({}));
  system.name = "Euler";
  EXPECT_THAT(refusal([&] { registry.add(system); }), HasSubstr("system \"euler\" already"));
  system.equation_of_state = "";
  EXPECT_THAT(refusal([&] { registry.add(system); }), HasSubstr("system \"euler\" already"));
  system.equation_of_state = "stiffened";
  EXPECT_EQ(refusal([&] { registry.add(system); }), "accepted");
}

TEST(Registry, RefusesASolverWhoseNameIsTakenAndFindsOthersInAnyCase)
{
  Registry registry = Registry::instance();
  const std::unique_ptr<Equations> euler = registry.read_equations({});
  const auto add = [&](const std::string &name) {
    const auto make = [](const Equations &equations, const Parameters & /*scheme*/) {
      return Registry::instance().make_flux(equations, "hll");
    };
    const Equations &system = *euler;
    return refusal([&] { registry.add(Registry::Flux{name, "", typeid(system), make}); });
  };
  EXPECT_THAT(add("HLLC"), HasSubstr("solver \"HLLC\" already"));
  EXPECT_EQ(add("AUSM"), "accepted");
  EXPECT_NE(registry.make_flux(*euler, "ausm"), nullptr);
}
} // namespace
} // namespace wavefan::tests
