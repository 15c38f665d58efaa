#include <wavefan/mesh/readers/gmsh_library.h>

#include <fmt/format.h>
#include <gmsh.h>

namespace wavefan
{
namespace
{
/// The Lagrange elements of Gmsh's GmshDefines.h. It may crash if it is asked about others.
bool is_lagrange(const std::int64_t number)
{
  constexpr std::array<std::array<int, 2>, 5> ranges{
      {{1, 33}, {36, 66}, {71, 75}, {79, 83}, {90, 131}}};
  return std::ranges::any_of(
      ranges, [&](const auto &range) { return range[0] <= number && number <= range[1]; });
}

GmshElement ask_gmsh(const int number)
{
  std::string name;
  int dim = 0, order = 0, n_nodes = 0, n_corners = 0;
  std::vector<double> coordinates;
  gmsh::model::mesh::getElementProperties(number, name, dim, order, n_nodes, coordinates,
                                          n_corners);
  GmshElement element{name, unsigned(dim), std::size_t(n_nodes), {}};

  // Gmsh's cubes run from -1 to 1.
  const bool is_cube = n_corners == 1 << dim;
  std::vector<Point> nodes(n_nodes);
  for (std::size_t i = 0; dim > 0 && i < coordinates.size(); ++i)
    nodes.at(i / dim)[i % dim] = is_cube ? 0.5 * (coordinates[i] + 1) : coordinates[i];
  if (is_cube || n_corners == dim + 1)
    if (auto type = ElementType::with_nodes(is_cube ? hypercube(dim) : simplex(dim), nodes);
        type && type->space.order == max(order, 1))
      element.type = std::move(type);
  return element;
}
} // namespace

void start_gmsh(const Constants &constants)
{
  // Gmsh keeps pointers to these.
  static std::vector<std::string> words;
  words = {"wavefan", "-v", "1"};
  for (const auto &[name, value] : constants)
    words.insert(words.end(), {"-setnumber", name, fmt::format("{}", value)});
  std::vector<char *> argv;
  argv.reserve(words.size());
  for (std::string &word : words)
    argv.push_back(word.data());
  gmsh::initialize(static_cast<int>(argv.size()), argv.data(), /*readConfigFiles=*/false);
  gmsh::option::setNumber("General.Terminal", 0);
}

const GmshElement *GmshElement::numbered(const std::int64_t number)
{
  static std::map<std::int64_t, std::optional<GmshElement>> known;
  if (!is_lagrange(number))
    return nullptr;
  auto [entry, is_new] = known.try_emplace(number);
  std::optional<GmshElement> &element = entry->second;
  if (is_new) {
    start_gmsh();
    try {
      element = ask_gmsh(int(number));
    } catch (const std::string &) {
      element.reset(); // Gmsh has a number for it, but no basis
    }
    gmsh::finalize();
  }
  return element ? &*element : nullptr;
}
} // namespace wavefan
