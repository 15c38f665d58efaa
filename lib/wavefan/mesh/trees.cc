#include <wavefan/mesh/trees.h>

#include <wavefan/mesh/family.h>

namespace wavefan
{
Trees::Trees(StartingMesh mesh, Connectivity links, Domain domain, const unsigned base_depth)
    : mesh_(std::move(mesh)), links_(std::move(links)), domain_(std::move(domain)),
      base_depth_(base_depth), bounds_(mesh_.bounds())
{}

Geometry Trees::geometry(const CellKey &key) const
{
  Geometry cell = mesh_.geometry(key.tree);
  for (unsigned depth = 1; depth <= key.depth(); ++depth)
    cell = Family::of(cell.shape).child_of(cell, key.number_at(depth));
  return cell;
}

std::pair<CellKey, Link> Trees::across(const CellKey &key, const unsigned face) const
{
  if (key.depth() == 0)
    return {{links_[key.tree][face].cell}, links_[key.tree][face]};

  const Family &family = Family::of(shape(key));
  const Family::Place &place = family.beyond[key.number()][face];
  if (place.is_of_child)
    return {key.parent().child(place.number),
            {.cell = key.tree, .face = place.face, .orientation = place.orientation}};

  auto [uncle, link] = across(key.parent(), place.face);
  if (link.at_boundary())
    return {uncle, link};
  const Family::Place &part = family.turned[link.orientation][place.number];
  const Family::Place &cousin = Family::of(shape(uncle)).on_face[link.face][part.number];
  link.face = cousin.face;
  link.orientation =
      family.product[family.product[place.orientation][part.orientation]][cousin.orientation];
  return {uncle.child(cousin.number), link};
}
} // namespace wavefan
