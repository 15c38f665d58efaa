#include <wavefan/output/checkpoints/manifest.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <zlib.h>

namespace wavefan
{
namespace
{
using Json = nlohmann::json;

/// Calls visit(name, member) for each, so that writing and reading cannot drift apart.
template <typename ManifestOrConst, typename Visit>
void for_each_field(ManifestOrConst &manifest, const unsigned format, const Visit &visit)
{
  auto &summary = manifest.summary;
  visit("identity", manifest.identity);
  visit("period_x", manifest.periods[0].entries);
  visit("period_y", manifest.periods[1].entries);
  visit("period_z", manifest.periods[2].entries);
  visit("starting_cells", manifest.starting_cells);
  visit("time", summary.time);
  visit("steps", summary.steps);
  visit("cells", summary.cells);
  visit("cell_updates", summary.cell_updates);
  visit("seconds_setup", summary.seconds.setup);
  visit("seconds_stepping", summary.seconds.stepping);
  visit("seconds_output", summary.seconds.output);
  visit("seconds_adaptation", summary.seconds.adaptation);
  visit("initial_totals", summary.initial_totals);
  visit("minimum", summary.minimum);
  visit("last_step", manifest.last_step);
  visit("steps_to_adapt_at", manifest.next_adaptation.steps);
  visit("time_to_adapt_at", manifest.next_adaptation.time);
  visit("snapshots", manifest.snapshots);
  visit("constants", manifest.constants);
  if (format >= 2) {
    visit("repairs", summary.repairs);
    visit("warnings", summary.warnings);
  }
  if (format >= 3) {
    visit("pieces_per_file", manifest.pieces_per_file);
    visit("has_clusters", manifest.has_clusters);
    visit("spared_updates", summary.spared_updates);
    visit("work_until_review", manifest.local_steps.work_until_review);
    visit("regret", manifest.local_steps.regret);
    visit("global_steps", manifest.local_steps.global_steps);
    visit("failed_cycles", manifest.local_steps.n_failures);
  }
}

template <typename PieceOrConst, typename Visit>
void for_each_field_of_piece(PieceOrConst &piece, const Visit &visit)
{
  visit("bytes", piece.bytes);
  visit("crc32", piece.crc32);
  visit("outflow", piece.statistics.outflow);
  visit("lost_outflow", piece.statistics.lost_outflow);
  visit("limited_cells", piece.statistics.limited_cells);
  visit("first_order_cells", piece.statistics.first_order_cells);
  visit("repaired_cells", piece.statistics.repaired_cells);
  visit("shortened_steps", piece.statistics.shortened_steps);
  visit("last_step_was_repaired", piece.statistics.last_step_was_repaired);
}

auto writer(Json &json)
{
  return [&json](const char *name, const auto &member) { json[name] = member; };
}

auto reader(const Json &json)
{
  return [&json](const char *name, auto &member) { json.at(name).get_to(member); };
}

/// The first line, which holds the checksum of all after it.
std::string head_for(const std::string_view rest)
{
  return fmt::format("{{\"crc32\": {},\n", checksum(rest));
}
} // namespace

std::uint32_t checksum(const std::string_view bytes, const std::uint32_t of_earlier_bytes)
{
  return crc32_z(of_earlier_bytes, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size());
}

std::string to_json(const Manifest &manifest)
{
  Json json{{"format", checkpoint_format}};
  for_each_field(manifest, checkpoint_format, writer(json));
  if (!manifest.summary.forces.empty())
    json["forces"] = manifest.summary.forces;
  for (const auto &[name, of_wall] : manifest.summary.coefficients)
    json["coefficients"].push_back({name, of_wall.lift, of_wall.drag, of_wall.moment});
  if (!manifest.summary.mass_flows.empty())
    json["mass_flows"] = manifest.summary.mass_flows;
  for (const Manifest::Piece &piece : manifest.pieces)
    for_each_field_of_piece(piece, writer(json["pieces"].emplace_back()));
  const std::string rest =
      json.dump(1, ' ', false, Json::error_handler_t::replace).substr(2) + '\n';
  return head_for(rest) + rest;
}

std::optional<Manifest> read_manifest(const std::string &text, const std::string &place)
try {
  if (!text.starts_with(head_for(std::string_view(text).substr(text.find('\n') + 1))))
    return std::nullopt;
  const Json json = Json::parse(text);
  const unsigned format = json.at("format");
  if (format > checkpoint_format)
    throw InputError(place,
                     fmt::format("this checkpoint has format {}, and this wavefan reads up to "
                                 "{}. Use a later one.",
                                 format, checkpoint_format));
  Manifest manifest;
  for_each_field(manifest, format, reader(json));
  if (json.contains("forces"))
    json.at("forces").get_to(manifest.summary.forces);
  for (const Json &entry : json.value("coefficients", Json::array()))
    manifest.summary.coefficients.emplace_back(entry.at(0),
                                               Coefficients{entry.at(1), entry.at(2), entry.at(3)});
  if (json.contains("mass_flows"))
    json.at("mass_flows").get_to(manifest.summary.mass_flows);
  for (const Json &piece : json.at("pieces"))
    for_each_field_of_piece(manifest.pieces.emplace_back(), reader(piece));
  return manifest;
} catch (const Json::exception &) {
  return std::nullopt;
}
} // namespace wavefan
