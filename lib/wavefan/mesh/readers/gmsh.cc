#include <wavefan/mesh/readers/readers.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/point.h>
#include <wavefan/base/text.h>
#include <wavefan/base/text_file.h>
#include <wavefan/mesh/readers/mesh_builder.h>

#include <fmt/format.h>
#include <gmsh.h>

#include <fstream>

#include <unistd.h>

namespace wavefan
{
namespace
{
/// Gmsh's one global model, for the time of one file.
class GmshModel
{
public:
  explicit GmshModel(const std::map<std::string, double> &constants)
  {
    std::vector<std::string> words{"wavefan", "-v", "1"};
    for (const auto &[name, value] : constants)
      words.insert(words.end(), {"-setnumber", name, fmt::format("{}", value)});
    std::vector<char *> argv;
    argv.reserve(words.size());
    for (std::string &word : words)
      argv.push_back(word.data());
    gmsh::initialize(static_cast<int>(argv.size()), argv.data(), /*readConfigFiles=*/false);
    gmsh::option::setNumber("General.Terminal", 0);
  }

  GmshModel(const GmshModel &) = delete;
  GmshModel &operator=(const GmshModel &) = delete;

  ~GmshModel()
  {
    gmsh::clear();
    gmsh::finalize();
  }
};

/// A folder for what Gmsh is given in place of the user's file.
class Scratch
{
public:
  Scratch()
  {
    std::string name = std::filesystem::temp_directory_path() / "wavefan-XXXXXX";
    if (mkdtemp(name.data()) == nullptr)
      throw RunError(fmt::format("cannot create {}. Set TMPDIR to a writable folder.", name));
    path = name;
  }

  Scratch(const Scratch &) = delete;
  Scratch &operator=(const Scratch &) = delete;

  ~Scratch()
  {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::filesystem::path write(const std::string &name, const std::string &text) const
  {
    if (!(std::ofstream(path / name) << text << std::flush))
      throw RunError(
          fmt::format("cannot write to {}. Set TMPDIR to a folder with room.", path.string()));
    return path / name;
  }

  std::filesystem::path path;
};

std::string head_of(const std::filesystem::path &file)
{
  std::string head(64, '\0');
  head.resize(std::ifstream(file, std::ios::binary).read(head.data(), std::ssize(head)).gcount());
  return head;
}

/// Gmsh knows the names of its sections in one letter case alone.
std::string with_proper_names(std::string text)
{
  for (std::size_t i = 0; (i = text.find('$', i)) != std::string::npos;) {
    if (++i > 1 && text[i - 2] != '\n')
      continue;
    for (const std::string_view name : {"End", "MeshFormat", "PhysicalNames", "Partitioned",
                                        "Entities", "Nodes", "Ghost", "Elements", "Periodic"})
      if (folded(text.substr(i, name.size())) == folded(name)) {
        text.replace(i, name.size(), name);
        i += name.size();
      }
  }
  return text;
}

/// Gmsh runs as a script whatever it does not recognise, and FILE.opt beside any file it opens.
/// So a mesh is checked first, and handed over in a folder of its own.
void open_mesh(const std::filesystem::path &file)
{
  const Scratch folder;
  const std::string head = head_of(file);
  const bool is_binary = head.find(" 1 8") < 20;
  if (head.starts_with("$MeshFormat\n") || (is_binary && head.starts_with("$MeshFormat\r\n"))) {
    std::filesystem::create_symlink(std::filesystem::absolute(file), folder.path / "mesh.msh");
    return gmsh::open(folder.path / "mesh.msh");
  }
  const std::string text = with_proper_names(trimmed(read_text_file(file, max_mesh_bytes)));
  if (!text.starts_with("$MeshFormat"))
    throw InputError(file, "this does not begin with $MeshFormat. Save it from Gmsh in format "
                           "2.2 or 4.1.");
  gmsh::open(folder.write("mesh.msh", text + '\n'));
}

bool has_elements(const int dim)
{
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, dim);
  return !types.empty();
}

void run_script(const std::filesystem::path &file, const std::map<std::string, double> &constants)
{
  const std::string script = read_text_file(file, std::size_t(1) << 26U);
  for (const auto &[name, value] : constants)
    if (script.find(name) == std::string::npos)
      throw InputError(file, fmt::format("the script has no constant \"{}\". Remove it from "
                                         "Mesh/Constants.",
                                         name));
  // Gmsh knows neither byte-order marks nor UTF-16. A script that it can read stays beside the
  // files that it includes.
  const std::string head = head_of(file);
  const bool is_plain = head.find_first_of(std::string("\0\xef\xfe\xff", 4)) > 1;
  const Scratch folder;
  gmsh::open(is_plain ? file : folder.write("script.geo", script));
  if (const int dim = gmsh::model::getDimension(); dim > 0 && !has_elements(dim)) {
    // The mesher has parallel regions, and an exception that leaves one ends the program.
    gmsh::option::setNumber("General.AbortOnError", 1);
    gmsh::model::mesh::generate(dim);
    std::string error;
    gmsh::logger::getLastError(error);
    if (!error.empty())
      throw std::runtime_error(error);
  }
}

class Converter
{
public:
  explicit Converter(std::string file) : file_(std::move(file)), builder_(file_) {}

  StartingMesh convert()
  {
    int dim = 3;
    while (dim > 0 && !has_elements(dim))
      --dim;
    if (dim == 0)
      throw InputError(file_, "there are no cells in this file. If it has physical groups, add "
                              "one for the domain itself.");

    std::vector<std::size_t> tags;
    std::vector<double> x;
    std::vector<double> unused;
    gmsh::model::mesh::getNodes(tags, x, unused, -1, -1, false, false);
    for (std::size_t i = 0; i < tags.size(); ++i)
      builder_.add_node(Id(tags[i]), {x[3 * i], x[3 * i + 1], x[3 * i + 2]});

    // As when Gmsh saves a mesh: once there are physical groups, only their cells count.
    gmsh::vectorpair regions;
    gmsh::model::getPhysicalGroups(regions, dim);
    bool has_cells = false;
    for (const int entity : entities(dim))
      if (regions.empty() || !group_names(dim, entity).empty())
        has_cells = add_elements(dim, entity, {}) || has_cells;
    if (!has_cells)
      throw InputError(file_, "no physical group holds any cell. Add one for the domain.");

    for (const int entity : entities(dim - 1))
      if (const BoundaryNames names = group_names(dim - 1, entity); !names.empty())
        add_elements(dim - 1, entity, names);
    for (int lower = 0; lower < dim; ++lower)
      for (const int entity : entities(lower))
        add_periodic_nodes(lower, entity);
    return builder_.finish();
  }

private:
  using Id = MeshBuilder::Id;

  static std::vector<int> entities(const int dim)
  {
    gmsh::vectorpair pairs;
    gmsh::model::getEntities(pairs, dim);
    std::vector<int> tags;
    for (const auto &[ignored, tag] : pairs)
      tags.push_back(tag);
    return tags;
  }

  static BoundaryNames group_names(const int dim, const int entity)
  {
    std::vector<int> groups;
    gmsh::model::getPhysicalGroupsForEntity(dim, entity, groups);
    BoundaryNames names;
    for (const int group : groups) {
      std::string name;
      gmsh::model::getPhysicalName(dim, std::abs(group), name);
      if (!trimmed(name).empty())
        names.push_back(trimmed(name));
      names.push_back(std::to_string(std::abs(group)));
    }
    return names;
  }

  void add_periodic_nodes(const int dim, const int entity)
  {
    int master = 0;
    std::vector<std::size_t> nodes, partners;
    std::vector<double> transform;
    gmsh::model::mesh::getPeriodicNodes(dim, entity, master, nodes, partners, transform);
    for (std::size_t i = 0; i < nodes.size(); ++i)
      builder_.add_periodic_pair(Id(partners[i]), Id(nodes[i]));
  }

  /// `node` is one of the first such element.
  const ElementType &type_of(const int number, const std::size_t node)
  {
    if (const auto found = types_.find(number); found != types_.end())
      return found->second;
    std::string name;
    int dim = 0, order = 0, n_nodes = 0, n_corners = 0;
    std::vector<double> coordinates;
    gmsh::model::mesh::getElementProperties(number, name, dim, order, n_nodes, coordinates,
                                            n_corners);

    // Gmsh's cubes run from -1 to 1.
    const bool is_cube = n_corners == 1 << dim;
    std::vector<Point> nodes(n_nodes);
    for (std::size_t i = 0; dim > 0 && i < coordinates.size(); ++i)
      nodes.at(i / dim)[i % dim] = is_cube ? 0.5 * (coordinates[i] + 1) : coordinates[i];
    if (is_cube || n_corners == dim + 1)
      if (auto type = ElementType::with_nodes(is_cube ? hypercube(dim) : simplex(dim), nodes);
          type && type->space.order == max(order, 1))
        return types_.emplace(number, std::move(*type)).first->second;

    std::vector<double> x, unused;
    gmsh::model::mesh::getNode(node, x, unused);
    throw InputError(file_, fmt::format("at {}: {}", describe({x[0], x[1], x[2]}, 3),
                                        unsupported_elements("elements of type \"" + name + '"')));
  }

  /// Returns whether there are any.
  bool add_elements(const int dim, const int entity, const BoundaryNames &names)
  {
    std::vector<int> types;
    std::vector<std::vector<std::size_t>> tags, nodes;
    gmsh::model::mesh::getElements(types, tags, nodes, dim, entity);
    for (std::size_t t = 0; t < types.size(); ++t) {
      const ElementType &type = type_of(types[t], nodes[t].at(0));
      const std::vector<Id> ids(nodes[t].begin(), nodes[t].end());
      for (std::size_t first = 0; first < ids.size(); first += type.nodes.size()) {
        const std::size_t element = builder_.add_element(type, {&ids[first], type.nodes.size()});
        for (const std::string &name : names)
          builder_.name_element(element, name);
      }
    }
    return !types.empty();
  }

  std::string file_;
  std::map<int, ElementType> types_;
  MeshBuilder builder_;
};
} // namespace

StartingMesh read_gmsh(const std::filesystem::path &file,
                       const std::map<std::string, double> &constants)
{
  const auto refusal = [&](const std::string &cause) {
    return InputError(file, fmt::format("Gmsh cannot read or mesh this file: {}. Check that it is "
                                        "whole and that it opens in Gmsh.",
                                        cause));
  };
  const GmshModel model(constants);
  try {
    if (folded(file.extension().string()) == ".geo")
      run_script(file, constants);
    else
      open_mesh(file);
    return Converter(file).convert();
  } catch (const std::string &cause) {
    throw refusal(cause);
  } catch (const InputError &) {
    throw;
  } catch (const std::exception &error) {
    throw refusal(error.what());
  }
}
} // namespace wavefan
