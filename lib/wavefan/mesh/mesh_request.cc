#include <wavefan/mesh/mesh_request.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/point.h>
#include <wavefan/input/text.h>
#include <wavefan/mesh/axis.h>
#include <wavefan/mesh/readers/readers.h>
#include <wavefan/mesh/seams.h>
#include <wavefan/mesh/tidying.h>

#include <set>

namespace wavefan
{
namespace
{
void broadcast(const Communicator &ranks, Domain &domain)
{
  std::vector<std::size_t> numbers{domain.dim, domain.order, domain.is_revolved ? 1U : 0U,
                                   domain.n_axis_parts};
  std::vector periods{domain.periods};
  ranks.broadcast(numbers);
  ranks.broadcast(periods);
  ranks.broadcast(domain.shapes);
  ranks.broadcast(domain.boundaries);
  domain.dim = numbers[0];
  domain.order = domain.drawn_order = numbers[1];
  domain.is_revolved = numbers[2] > 0;
  domain.n_axis_parts = numbers[3];
  domain.periods = periods.front();
}

std::map<std::string, double> read_constants(const Parameters &mesh)
{
  std::map<std::string, double> constants;
  for (const std::string &entry :
       split(mesh.text("Constants", "",
                       "Values for the DefineConstant names of a .geo file, as in "
                       "\"h = 0.01; n = 32\"."),
             ';')) {
    const std::vector<std::string> sides = split(entry, '=');
    if (const auto value = sides.size() == 2 ? parse_number(sides[1]) : std::nullopt;
        value && !sides[0].empty())
      constants[sides[0]] = *value;
    else if (!entry.empty())
      mesh.note_mistake("Constants",
                        fmt::format("cannot read \"{}\". Write NAME = NUMBER.", entry));
  }
  return constants;
}
} // namespace

MeshRequest::MeshRequest(const Parameters &root, Handover handover)
    : parameters_(root.subsection("Mesh")), handover_(std::move(handover)),
      named_boundaries_(root.subsections_named("Boundary")),
      file_((handover_ ? parameters_.unused() : parameters_)
                .path("File", "A mesh (.msh, .su2, .inp or .vtk) or a Gmsh script (.geo), relative "
                              "to this file. Without one or a Generator, the mesh is a box.")),
      constants_(read_constants(handover_ ? parameters_.unused() : parameters_)),
      periodicity_(parameters_)
{
  const Parameters mesh = handover_ ? parameters_.unused() : parameters_;
  const std::string extension = folded(file_.extension().string());
  if (std::error_code ignored; !file_.empty() && !std::filesystem::is_regular_file(file_, ignored))
    mesh.note_mistake("File", fmt::format("there is no file \"{}\". Give its path relative to the "
                                          "parameter file, or to the working folder with --set.",
                                          file_.string()));
  else if (!file_.empty() &&
           !std::set<std::string>{".msh", ".geo", ".su2", ".inp", ".vtk"}.contains(extension))
    mesh.note_mistake(
        "File", "only .msh, .geo, .su2, .inp and .vtk files can be read. Convert it with Gmsh.");
  if (!file_.empty() && extension != ".geo" && !constants_.empty())
    mesh.note_mistake("Constants", "only a .geo file has constants. Remove them.");

  joins_seams_ = mesh.flag("Join seams", false,
                           "Joins the faces of a file's mesh that coincide but share no nodes, "
                           "unless they have a condition by name.");
  generator_ = Generator::read(mesh);
  if (generator_ && !file_.empty())
    mesh.note_mistake("Generator", "File is set too. Keep one of the two.");
  read_box();
  is_revolved_ = parameters_.choice("Geometry", "planar", {"planar", "axisymmetric"},
                                    "axisymmetric revolves a 2D mesh round the x axis. y is then "
                                    "the radius, and vz the swirl.") == "axisymmetric";
  n_refinements_ =
      mesh.integer("Refinements", 0, {0, max_depth}, "How often every edge is halved.");
  if (handover_) {
    file_.clear();
    generator_.reset();
    n_refinements_ = 0;
  }
  read_surfaces(root);
}

void MeshRequest::read_surfaces(const Parameters &root)
{
  for (const std::string &name : root.subsections_named("Boundary"))
    if (const std::optional<Surface> surface = Surface::read(root, name)) {
      surfaces_.push_back(*surface);
      if (file_.empty())
        root.subsection("Boundary " + name)
            .note_mistake("Shape", "this is for a mesh file. Generators and triangulations have "
                                   "manifolds of their own. Remove it.");
    }
  Surface::read(root.unused(), "default"); // for the listing of all keys
}

std::optional<unsigned> MeshRequest::dim() const
{
  if (generator_)
    return generator_->dim;
  return is_box() ? std::optional(reference_cell(box_.shape).dim) : std::nullopt;
}

void MeshRequest::read_box()
{
  const Parameters mesh = is_box() ? parameters_ : parameters_.unused();

  // Whichever of the three keys the user gave sets the dimension of the other two's defaults.
  const std::array<std::string, 3> keys{"Lower corner", "Upper corner", "Cells"};
  std::size_t dim = 2;
  for (const std::string &key : {keys[2], keys[1], keys[0]})
    if (mesh.is_set(key))
      dim = std::clamp<std::size_t>(split(mesh.unused().text(key, "", ""), ',').size(), 1, 3);

  const auto lower = mesh.coordinates(keys[0], std::vector(dim, 0.),
                                      "Of the box. One, two or three entries give the dimension.");
  const auto upper = mesh.coordinates(keys[1], std::vector(dim, 1.), "Of the box.");
  const auto counts =
      mesh.coordinates(keys[2], std::vector(dim, 32.), "Along each axis of the box.");
  splits_cells_ = (generator_ && !handover_ ? parameters_ : mesh)
                      .choice("Cell shape", "hypercube", {"hypercube", "simplex"},
                              "simplex splits each cell of the box or the generator into 2 "
                              "triangles or 6 tetrahedra.") == "simplex";
  box_ = {splits_cells_ ? simplex(dim) : hypercube(dim),
          {},
          {},
          {1, 1, 1},
          mesh.number("Distortion", 0, {0, 0.2},
                      "Moves the inner vertices of the box at random, by up to this share of "
                      "their spacing along each axis. The same case gets the same mesh.")};

  if (lower.size() != dim || upper.size() != dim || counts.size() != dim) {
    mesh.note_mistake(keys[upper.size() != dim ? 1 : 2],
                      fmt::format("the box has {} dimensions. Give as many entries.", dim));
    return;
  }
  for (unsigned d = 0; d < dim; ++d) {
    if (!(lower[d] < upper[d]))
      mesh.note_mistake(keys[1],
                        fmt::format("{} = {} is not above the lower corner's {}. Raise it.",
                                    axis_names[d], upper[d], lower[d]));
    if (counts[d] < 1 || counts[d] > max_cells || counts[d] != std::round(counts[d]))
      mesh.note_mistake(keys[2], fmt::format("{} will not do. Give whole numbers from 1 to {}.",
                                             counts[d], max_cells));
    box_.lower[d] = lower[d];
    box_.upper[d] = upper[d];
    box_.n_cells[d] = static_cast<unsigned>(std::clamp(counts[d], 1., max_cells));
  }
}

std::string MeshRequest::origin() const
{
  if (handover_)
    return "the triangulation";
  return file_.empty() ? parameters_.place(generator_ ? "Generator arguments" : "Cells")
                       : file_.string();
}

void MeshRequest::check_size(const Shape shape, const double n_cells, const SizeCheck &check) const
{
  const double n_refined = n_cells * std::pow(2., reference_cell(shape).dim * n_refinements_);
  if (n_refined > max_cells)
    throw InputError(n_refinements_ > 0 ? parameters_.place("Refinements") : origin(),
                     fmt::format("this makes {:.3g} cells, and the limit is {:.3g}. Use a coarser "
                                 "mesh.",
                                 n_refined, max_cells));
  if (check)
    check(shape, n_refined);
}

StartingMesh MeshRequest::read_file() const
{
  auto [mesh, loose_faces, warnings] = read_mesh_file(file_, constants_);
  for (const std::string &warning : warnings)
    parameters_.note_warning(warning);
  check_loose_faces(mesh, loose_faces);
  const Shape first = mesh.cells.front().shape;
  if (mesh.dim() == 3 &&
      std::ranges::count(mesh.cells, first, &StartingMesh::Cell::shape) != std::ssize(mesh.cells))
    throw InputError(origin(), "this mesh mixes tetrahedra and hexahedra. Use one of the two.");
  drop_unused_coordinates(mesh, origin());
  orient_cells(mesh, origin());
  sort_cells(mesh);
  return std::move(mesh);
}

void MeshRequest::check_loose_faces(const StartingMesh &mesh,
                                    const std::map<std::string, Point> &loose) const
{
  for (const auto &[name, x] : loose) {
    if (!is_among(name, named_boundaries_.names()))
      continue;
    const std::string message =
        fmt::format("{}: the element of \"{}\" at {} is no face of any cell, so its condition "
                    "cannot act. Make the cells follow it, as with Curve In Surface in Gmsh.",
                    origin(), name, describe(x, mesh.dim()));
    if (std::ranges::none_of(mesh.boundaries, std::bind_front(is_among, name)))
      throw InputError(message);
    parameters_.note_warning(message);
  }
}

void MeshRequest::check_boundary(const StartingMesh &mesh, const Connectivity &links) const
{
  for (const std::string &name : named_boundaries_.without_faces(mesh, links))
    parameters_.note_warning("Periodic",
                             fmt::format("this joins all faces of \"{0}\", so \"Boundary "
                                         "{0}\" has no effect. Remove one of the two.",
                                         name));
  if (!file_.empty())
    for (const std::string &warning :
         check_seams(mesh, links, named_boundaries_.parts_of(mesh), origin()))
      parameters_.note_warning(warning);
}

StartingMesh MeshRequest::load(const Communicator &ranks, const SizeCheck &check) const
{
  StartingMesh mesh;
  const auto check_roots = [&] {
    ranks.together([&] { check_size(mesh.cells[0].shape, double(mesh.cells.size()), check); });
  };
  if (handover_)
    return handover_(ranks, origin());
  if (generator_) {
    ranks.together([&] { check_size(hypercube(generator_->dim), generator_->n_cells, check); });
    mesh = generate_mesh(ranks, *generator_, splits_cells_, origin());
    check_roots();
    return mesh;
  }
  if (is_box()) {
    const double per_cube = 1 / reference_cell(box_.shape).volume;
    const double n_cells = per_cube * box_.n_cells[0] * box_.n_cells[1] * box_.n_cells[2];
    ranks.together([&] { check_size(box_.shape, n_cells, check); });
    ranks.together([&] {
      if (!ranks.is_root() && stays_on_first_rank(reference_cell(box_.shape).is_simplex))
        return;
      mesh = make_box(box_);
      orient_cells(mesh, origin());
      sort_cells(mesh);
    });
    return mesh;
  }

  ranks.on_root([&] { mesh = read_file(); });
  const bool has_simplices =
      ranks.any(std::ranges::any_of(mesh.cells, [](const StartingMesh::Cell &cell) {
        return reference_cell(cell.shape).is_simplex;
      }));
  if (stays_on_first_rank(has_simplices)) {
    ranks.on_root([&] { check_size(mesh.cells[0].shape, double(mesh.cells.size()), check); });
    return mesh;
  }

  ranks.broadcast(mesh.vertices);
  ranks.broadcast(mesh.cells);
  ranks.broadcast(mesh.displacements);
  ranks.broadcast(mesh.periodic_vertices);
  ranks.broadcast(mesh.boundary_faces);
  ranks.broadcast(mesh.boundaries);
  check_roots();
  return mesh;
}

Domain MeshRequest::connect(StartingMesh &mesh, Connectivity &links, Planting &planting,
                            const bool checks_boundary) const
{
  const std::string geometry = parameters_.place("Geometry");
  if (is_revolved_)
    snap_to_axis(mesh, geometry);

  std::set<Shape> shapes;
  for (const StartingMesh::Cell &cell : mesh.cells)
    shapes.insert(cell.shape);
  Domain domain{mesh.dim(), {shapes.begin(), shapes.end()}, {}, mesh.boundaries};

  links = connect_faces(mesh, origin());
  if (joins_seams_)
    join_seams(mesh, links, named_boundaries_.parts_of(mesh));
  domain.periods = periodicity_.connect(mesh, links);
  named_boundaries_.cut_baffles(mesh, links);
  if (checks_boundary)
    check_boundary(mesh, links);

  for (const StartingMesh::Cell &cell : mesh.cells)
    domain.order = max<unsigned>(domain.order, cell.bend_space.order);
  domain.drawn_order = domain.order;

  for (const Surface &surface : surfaces_)
    planting.surfaces.emplace_back(surface,
                                   surface.faces_in(mesh, links, named_boundaries_.parts_of(mesh)));
  if (is_revolved_)
    split_off_axis(mesh, links, domain, geometry);
  return domain;
}

Grid MeshRequest::distribute(const Communicator &ranks, StartingMesh mesh,
                             const Accuracy accuracy) const
{
  Planting planting{n_refinements_, accuracy, {}, origin(), parameters_, is_for_program_};
  Connectivity links;
  Domain domain{};
  ranks.together([&] {
    if (!mesh.cells.empty())
      domain = connect(mesh, links, planting, /*checks_boundary=*/ranks.is_root());
  });
  broadcast(ranks, domain);

  Grid grid = plant_trees(ranks, std::move(mesh), std::move(links), std::move(domain), planting);
  if (is_revolved_)
    check_curved_cells(grid, parameters_.place("Geometry"));
  return grid;
}
} // namespace wavefan
