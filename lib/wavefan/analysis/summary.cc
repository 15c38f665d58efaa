#include <wavefan/analysis/summary.h>

#include <nlohmann/json.hpp>

namespace wavefan
{
namespace
{
using OrderedJson = nlohmann::ordered_json;

OrderedJson object_of(const Named<double> &values)
{
  OrderedJson object = OrderedJson::object();
  for (const auto &[name, value] : values)
    object[name] = value;
  return object;
}
} // namespace

std::string to_json(const Summary &summary)
{
  OrderedJson json{{"format", 1},
                   {"status", std::array{"finished", "failed",
                                         "stopped"}[static_cast<std::size_t>(summary.status)]},
                   {"time", summary.time},
                   {"steps", summary.steps},
                   {"ranks", summary.ranks},
                   {"dimension", summary.dimension},
                   {"cells", summary.cells},
                   {"unknowns", summary.unknowns},
                   {"cell_updates", summary.cell_updates},
                   {"seconds", object_of({{"setup", summary.seconds.setup},
                                          {"stepping", summary.seconds.stepping},
                                          {"output", summary.seconds.output},
                                          {"adaptation", summary.seconds.adaptation}})},
                   {"totals",
                    {{"initial", object_of(summary.initial_totals)},
                     {"final", object_of(summary.final_totals)}}},
                   {"outflow", object_of(summary.outflow)},
                   {"repairs", object_of(summary.repairs)},
                   {"minimum", object_of(summary.minimum)},
                   {"limited_cells", summary.limited_cells},
                   {"first_order_cells", summary.first_order_cells},
                   {"shortened_steps", summary.shortened_steps},
                   {"repaired_cells", summary.repaired_cells}};
  if (summary.spared_updates != 0)
    json["spared_updates"] = std::round(summary.spared_updates);
  if (summary.steady)
    json["steady"] = {{"residual", summary.steady->residual},
                      {"converged", summary.steady->converged}};
  for (const auto &[name, force] : summary.forces)
    json["forces"][name] = force;
  for (const auto &[name, of_wall] : summary.coefficients)
    json["coefficients"][name] =
        object_of({{"lift", of_wall.lift}, {"drag", of_wall.drag}, {"moment", of_wall.moment}});
  if (!summary.mass_flows.empty())
    json["mass_flows"] = object_of(summary.mass_flows);
  if (summary.forces_have_settled)
    json["forces_have_settled"] = true;
  if (summary.max_div_b)
    json["max_div_b"] = *summary.max_div_b;
  for (const auto &[name, error] : summary.errors)
    json["errors"][name] = object_of({{"L1", error.L1}, {"L2", error.L2}, {"Linf", error.Linf}});
  json["warnings"] = summary.warnings;
  if (summary.status == Summary::Status::failed)
    json["message"] = summary.message;
  return json.dump(2, ' ', false, OrderedJson::error_handler_t::replace) + '\n';
}
} // namespace wavefan
