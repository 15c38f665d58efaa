#pragma once

#include <wavefan/blocks/layout.h>
#include <wavefan/physics/variables.h>

namespace wavefan::blocks
{
/// What a block is made of.
struct BlockShape
{
  BlockShape(const Variables &variables, const unsigned dim, const int n_zones, const int n_ghosts,
             const bool is_revolved = false)
      : dim(dim), is_revolved(is_revolved), n_zones(n_zones), n_ghosts(n_ghosts),
        n_variables(variables.primitive.size()), B(variables.magnetic_field.value_or(0)),
        n_staggered(variables.magnetic_field ? dim : 0), zones(Box::cube(dim, n_zones)),
        density(variables.density), energy(variables.energy),
        velocity(variables.is_velocity(density) || variables.is_field_or_psi(density)
                     ? std::nullopt
                     : variables.velocity),
        bed(variables.bed), has_products(variables.is_nonconservative)
  {}

  unsigned dim;
  bool is_revolved; ///< round the x axis
  int n_zones;      ///< along an edge
  int n_ghosts;
  unsigned n_variables;

  /// Where the magnetic field is in a state, and how many of its components live on faces. A
  /// zone's own value of such a component is the mean of its two faces.
  unsigned B;
  unsigned n_staggered;

  Box zones;

  // Roles; see Variables. A velocity counts only if it carries a density.
  unsigned density;
  std::optional<unsigned> energy, velocity;
  std::optional<unsigned> bed;
  bool has_products;

  Components conserved() const { return {n_variables, StateForm::conserved}; }
  Components primitive() const { return {n_variables, StateForm::primitive}; }

  /// See Domain.
  unsigned n_directions() const { return is_revolved ? 3 : dim; }

  /// The values that Fluxes has at a face.
  unsigned n_per_face() const { return (has_products ? 4 : 1) * n_variables; }

  bool is_staggered(const unsigned v) const { return v >= B && v < B + n_staggered; }

  /// A block's record has the zones of each variable, and then the faces of each axis.
  std::size_t first_face(const unsigned axis) const
  {
    return n_variables * zones.size() + axis * zones.faces(0).size();
  }
  std::size_t n_values() const { return first_face(n_staggered); }

  template <typename Value>
  BatchView<Value> zones_in(const std::span<Value> record) const
  {
    return {record.data(), zones.size(), zones.size(), conserved()};
  }

  template <typename Value>
  std::span<Value> faces_in(const std::span<Value> record, const unsigned axis) const
  {
    return record.subspan(first_face(axis), zones.faces(axis).size());
  }

  Box with_ghosts() const { return zones.grown(n_ghosts); }

  Layout layout() const
  {
    Box room = with_ghosts();
    for (unsigned d = 0; d < n_staggered; ++d)
      room = room.faces(d);
    return Layout(room);
  }
};

/// A face on a wall whose ghost zones are no mirror images, because they lie in the corner of a
/// step and serve its other wall too.
struct CornerFace
{
  unsigned axis;
  int side; ///< of its zone
  Offset zone;
  unsigned boundary; ///< its part
};

/// One block with its ghost zones: all that a step reads. It knows nothing of the mesh.
struct Patch : BlockShape
{
  explicit Patch(const BlockShape &shape)
      : BlockShape(shape), at(layout()), U(at, conserved()), b(at, n_staggered),
        inverse_width(at, dim), fallen(at, 1)
  {}

  Layout at;
  Fields U; ///< the mean conserved states
  Fields b; ///< for each axis, the mean normal field on the lower faces
  Fields inverse_width;
  std::array<bool, 3> is_graded{}; ///< whether widths vary along each axis

  std::vector<CornerFace> corner_faces;

  const Fields *rings = nullptr; ///< if it is revolved; see RingTables

  /// How far each zone's centroid lies beyond its middle, in its height h: epsilon = h / (12 r).
  /// A point eta of that height weighs 1 + 12 epsilon eta in the zone's mean.
  ConstField centroid_shift() const { return (*rings)[0]; }

  /// For the middle of the zones, and for their centroids.
  Pack over_radius(const Offset i) const { return 12. * centroid_shift()(i) * inverse_width[1](i); }
  ConstField over_radius_of_centroids() const { return (*rings)[1]; }

  /// 1 for the zones that must take first-order fluxes. It counts only if any_fallen.
  Fields fallen;
  bool any_fallen = false;
};
} // namespace wavefan::blocks
