#include <wavefan/mesh/gmsh_reader.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/text.h>

#include <fmt/format.h>
#include <gmsh.h>

#include <fstream>
#include <unordered_map>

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

/// Gmsh runs as a script whatever it does not recognise, and FILE.opt beside any file it opens.
/// So a mesh is checked first, and handed over through a link in a folder of its own.
class MeshLink
{
public:
  explicit MeshLink(const std::filesystem::path &file)
  {
    std::string header;
    std::ifstream(file) >> header;
    if (header != "$MeshFormat")
      throw InputError(file, "this does not begin with $MeshFormat. Save it from Gmsh in format "
                             "2.2 or 4.1.");

    std::string name = std::filesystem::temp_directory_path() / "wavefan-XXXXXX";
    if (mkdtemp(name.data()) == nullptr)
      throw RunError(fmt::format("cannot create {}. Set TMPDIR to a writable folder.", name));
    path = std::filesystem::path(name) / "mesh.msh";
    std::filesystem::create_symlink(std::filesystem::absolute(file), path);
  }

  MeshLink(const MeshLink &) = delete;
  MeshLink &operator=(const MeshLink &) = delete;

  ~MeshLink()
  {
    std::error_code ignored;
    std::filesystem::remove_all(path.parent_path(), ignored);
  }

  std::filesystem::path path;
};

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
  gmsh::open(file);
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
  explicit Converter(std::string file) : file_(std::move(file)) {}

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
      nodes_[tags[i]] = {{x[3 * i], x[3 * i + 1], x[3 * i + 2]}};

    // As when Gmsh saves a mesh: once there are physical groups, only their cells count.
    gmsh::vectorpair regions;
    gmsh::model::getPhysicalGroups(regions, dim);
    for (const int entity : entities(dim))
      if (regions.empty() || !group_names(dim, entity).empty())
        std::ranges::copy(elements(dim, entity), std::back_inserter(mesh_.cells));
    if (mesh_.cells.empty())
      throw InputError(file_, "no physical group holds any cell. Add one for the domain.");

    // From here on, a node that no cell uses marks a face that is not on the mesh.
    cells_are_read_ = true;
    for (const int entity : entities(dim - 1))
      if (const BoundaryNames names = group_names(dim - 1, entity); !names.empty())
        add_boundary(names, elements(dim - 1, entity));
    return std::move(mesh_);
  }

private:
  struct Node
  {
    Point position;
    std::uint32_t vertex = no_cell;
  };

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

  void add_boundary(const BoundaryNames &names, const std::vector<StartingMesh::Cell> &faces)
  {
    const std::uint32_t part =
        std::ranges::find(mesh_.boundaries, names) - mesh_.boundaries.begin();
    if (part == mesh_.boundaries.size())
      mesh_.boundaries.push_back(names);
    for (const StartingMesh::Cell &face : faces)
      if (std::ranges::count(face.vertices, no_cell) == 0)
        mesh_.boundary_faces.push_back({face, part});
  }

  Shape shape_of(const int type) const
  {
    static const std::map<int, Shape> shapes{{15, Shape::point},      {1, Shape::line},
                                             {2, Shape::triangle},    {3, Shape::quad},
                                             {4, Shape::tetrahedron}, {5, Shape::hexahedron}};
    if (shapes.contains(type))
      return shapes.at(type);
    std::string name;
    int dim = 0, order = 0, n_nodes = 0, n_corners = 0;
    std::vector<double> unused;
    gmsh::model::mesh::getElementProperties(type, name, dim, order, n_nodes, unused, n_corners);
    throw InputError(file_, fmt::format("elements of type \"{}\" are not supported. Mesh with "
                                        "first-order lines, triangles, quads, tetrahedra or "
                                        "hexahedra.",
                                        name));
  }

  std::uint32_t vertex_of(const std::size_t tag)
  {
    Node &node = nodes_.at(tag);
    if (node.vertex == no_cell && !cells_are_read_) {
      node.vertex = mesh_.vertices.size();
      mesh_.vertices.push_back(node.position);
    }
    return node.vertex;
  }

  std::vector<StartingMesh::Cell> elements(const int dim, const int entity)
  {
    std::vector<int> types;
    std::vector<std::vector<std::size_t>> tags, nodes;
    gmsh::model::mesh::getElements(types, tags, nodes, dim, entity);

    constexpr std::array<unsigned, 8> around_the_cube{0, 1, 3, 2, 4, 5, 7, 6};
    std::vector<StartingMesh::Cell> cells;
    for (std::size_t t = 0; t < types.size(); ++t) {
      const Shape shape = shape_of(types[t]);
      const ReferenceCell &reference = reference_cell(shape);
      for (std::size_t first = 0; first < nodes[t].size(); first += reference.n_vertices()) {
        StartingMesh::Cell cell{shape, {}};
        for (unsigned v = 0; v < reference.n_vertices(); ++v)
          cell.vertices[reference.is_simplex ? v : around_the_cube[v]] =
              vertex_of(nodes[t][first + v]);
        cells.push_back(cell);
      }
    }
    return cells;
  }

  std::string file_;
  std::unordered_map<std::size_t, Node> nodes_;
  bool cells_are_read_ = false;
  StartingMesh mesh_;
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
      gmsh::open(MeshLink(file).path);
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
