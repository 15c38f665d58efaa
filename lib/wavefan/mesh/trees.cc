#include <wavefan/mesh/trees.h>

#include <wavefan/mesh/geometry/family.h>

namespace wavefan
{
namespace
{
/// From the geometry of its ancestor at some depth.
Geometry descend_to(const CellKey &key, Geometry cell, const unsigned from)
{
  for (unsigned depth = from + 1; depth <= key.depth(); ++depth)
    cell = Family::of(cell.shape).child_of(cell, key.number_at(depth));
  return cell;
}
} // namespace

Trees::Trees(StartingMesh mesh, Connectivity links, Domain domain)
    : roots_(mesh.roots), displacements_(std::move(mesh.displacements)), links_(std::move(links)),
      domain_(std::move(domain)), bounds_(mesh.bounds())
{
  elements_.reserve(mesh.cells.size());
  for (const StartingMesh::Cell &cell : mesh.cells)
    elements_.push_back({cell.shape, cell.bend_space, cell.first_bend});
}

Trees::Trees(const Communicator &ranks, const StartingMesh &mesh, const Connectivity &links,
             Domain domain)
    : roots_(mesh.roots), shared_(std::make_unique<SharedRoots>(ranks, mesh, links)),
      domain_(std::move(domain))
{
  std::vector bounds{ranks.is_root() ? mesh.bounds() : Bounds{}};
  ranks.broadcast(bounds);
  bounds_ = bounds.front();
}

void Trees::fetch(const Communicator &ranks, const std::vector<CellKey> &keys) const
{
  if (shared_)
    shared_->fetch(ranks, keys);
  patches_.fetch(ranks, keys);
}

void Trees::forget_all_but(const std::vector<CellKey> &keys) const
{
  if (shared_)
    shared_->forget_all_but(keys);
}

void Trees::set_patches(Patches patches, const unsigned order, const unsigned drawn_order,
                        const Bounds &bounds)
{
  patches_ = std::move(patches);
  domain_.order = order;
  domain_.drawn_order = drawn_order;
  bounds_ = bounds;
}

int Trees::level(const CellKey &key) const
{
  unsigned depth = base_depth();
  while (depth <= key.depth() && start_.refined.contains(key.ancestor_at(depth)))
    ++depth;
  return int(key.depth()) - int(depth);
}

Geometry Trees::geometry(const CellKey &key) const
{
  std::optional<Geometry> patch = patches_.geometry(key, shape(key));
  if (!patch)
    return geometry_in_root(key);
  patch->is_revolved = domain_.is_revolved;
  return descend_to(key, *patch, base_depth());
}

Geometry Trees::geometry_in_root(const CellKey &key) const
{
  if (shared_) {
    Geometry root = shared_->geometry(key.tree);
    root.is_revolved = domain_.is_revolved;
    return descend_to(key, root, 0);
  }

  const auto &[shape, bend_space, first_bend] = elements_[key.tree];
  Geometry root{shape, roots_->vertices(key.tree), {}, domain_.is_revolved};
  if (bend_space.order > 1)
    root.displacement = Displacement::whole(&displacements_[first_bend], bend_space);
  return descend_to(key, root, 0);
}

std::pair<CellKey, Link> Trees::across(const CellKey &key, const unsigned face) const
{
  if (key.depth() == 0) {
    const Link &link = shared_ ? shared_->link(key.tree, face) : links_[key.tree][face];
    return {{link.cell}, link};
  }

  const Family &family = Family::of(shape(key));
  const Family::Place &place = family.beyond[key.number()][face];
  if (place.is_of_child)
    return {key.parent().child(place.number),
            {.cell = key.tree, .face = place.face, .orientation = place.orientation}};

  auto [uncle, link] = across(key.parent(), place.face);
  if (link.at_boundary()) {
    if (const auto own = start_.boundaries.find({key, face});
        own != start_.boundaries.end() && !domain_.is_axis(link.boundary))
      link.boundary = own->second;
    return {uncle, link};
  }
  const Family::Place &part = family.turned[link.orientation][place.number];
  const Family::Place &cousin = Family::of(shape(uncle)).on_face[link.face][part.number];
  link.face = cousin.face;
  link.orientation =
      family.product[family.product[place.orientation][part.orientation]][cousin.orientation];
  return {uncle.child(cousin.number), link};
}
} // namespace wavefan
