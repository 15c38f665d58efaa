// Drawn cases whose steady state is known, for Newton's method. They have the seeds 4xxxx.

#include <properties/frame.h>

#include <fmt/format.h>

namespace wavefan::tests
{
namespace
{
std::vector<unsigned> steady_seeds()
{
  const char *chosen = std::getenv("WAVEFAN_DRAWS");
  const std::string range = chosen != nullptr ? chosen : "0:0";
  std::vector<unsigned> list;
  for (unsigned seed = std::max(40000UL, std::stoul(range));
       seed < std::min(50000UL, std::stoul(range.substr(range.find(':') + 1))); ++seed)
    list.push_back(seed);
  return list;
}

/// A stream across a box whose boundaries all hold it. It washes a bump out.
Draw steady_draw(Dice &dice)
{
  Draw draw(dice);
  if (dice.chance(0.5))
    draw.extend(dice);
  if (draw.on_blocks || draw.system == System::elasticity || draw.is_layered ||
      std::abs(draw.velocity[0]) < 0.05 || draw.M + draw.dim() > 5 ||
      (draw.dim() == 3 && draw.N > 0))
    return steady_draw(dice);
  if (draw.may_diffuse() && dice.chance(0.4))
    draw.add_diffusion(dice);
  draw.leave_alone();
  for (auto &ends : draw.boundaries)
    ends = {"initial state", "initial state"};
  draw.disturbance = Disturbance::bump;
  return draw;
}

using NewtonFindsTheStream = testing::TestWithParam<unsigned>;
GTEST_ALLOW_UNINSTANTIATED_PARAMETERIZED_TEST(NewtonFindsTheStream);
INSTANTIATE_TEST_SUITE_P(, NewtonFindsTheStream, testing::ValuesIn(steady_seeds()),
                         testing::PrintToStringParamName());

TEST_P(NewtonFindsTheStream, InAnyUnits)
{
  Dice dice(GetParam());
  Draw draw = steady_draw(dice);
  const auto unit = [&] { return std::pow(4., int(dice.from_to(0, 20)) - 10); };
  const Frame frame{
      .length = unit(), .speed = draw.system == System::rmhd ? 1 : unit(), .density = unit()};

  // The boundaries take the stream without the bump.
  const Keys with_bump = frame.keys(draw);
  draw.disturbance = Disturbance::none;
  Keys keys = with_bump + Keys{"Time/Steady=true", "Time/Steady solver=implicit",
                               "Time/Residual=1e-10", "Time/Max steps=100"};
  const std::string section = "Initial state/";
  for (const std::string &key : frame.keys(draw))
    if (key.starts_with(section))
      keys.push_back("Boundary default/" + key.substr(section.size()));
  std::erase_if(keys, [](const std::string &key) {
    return key.starts_with("Boundary ") && !key.starts_with("Boundary default");
  });
  keys.emplace_back("Boundary default/Type=farfield");
  for (std::string &key : keys) // no pulse is left, but each section still defines one
    if (const std::size_t place = key.find("(t / "); place != std::string::npos)
      key[place + 1] = '0';
  SCOPED_TRACE(fmt::format("--set '{}'", fmt::join(keys, "' --set '")));

  const Result result = run(keys);
  EXPECT_TRUE(result.steady.value().converged);
  const Columns table = frame.own_terms(draw, result.table);
  for (const auto &[name, value] : uniform_state(draw))
    EXPECT_LT(largest_difference(table.at(name), value), 1e-6) << name;
}
} // namespace
} // namespace wavefan::tests
