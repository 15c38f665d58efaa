#pragma once

#include <wavefan/mesh/grid.h>
#include <wavefan/problem/mirror.h>
#include <wavefan/problem/state_function.h>

#include <memory>
#include <optional>

namespace wavefan
{
/// What a scheme knows at a batch of points on the boundary.
struct BoundaryPoints
{
  ConstBatch inside;     ///< the states just inside
  ConstBatch cell_means; ///< of the cells that the points belong to
  ConstBatch normals;    ///< outward
  ConstBatch events;
};

/// Gives the state outside a boundary, for the Riemann solver to meet the inner state with.
class BoundaryCondition
{
public:
  BoundaryCondition(const Parameters &section, const Equations &equations,
                    const std::shared_ptr<StateFunction> &initial_state);

  void fit_to(unsigned dim, double step_of_differences) const;

  void outside(const BoundaryPoints &points, Batch states) const;

  /// The state that the user prescribed here, if any.
  const StateFunction *prescribed() const { return state_.get(); }

  /// Whether the state outside has a part of that inside, and a part of the prescribed one.
  bool is_mixed() const { return type_ >= Type::far_field; }

  /// Turns prescribed states into such ones.
  void mix(ConstBatch inside, ConstBatch normals, Batch states) const;

  bool is_outflow() const { return type_ == Type::outflow; }
  bool holds_pressure() const { return type_ == Type::pressure_outflow; }
  bool is_symmetry() const { return type_ == Type::symmetry; }

  /// Of a wall or a plane of symmetry; else none.
  const Mirror *mirror() const { return mirror_ ? &*mirror_ : nullptr; }

  /// For a mirror that a magnetic field crosses.
  void let_field_cross();

private:
  enum class Type
  {
    outflow,
    wall,
    symmetry,
    state,
    initial_state,
    far_field,
    inflow,
    pressure_outflow
  };

  const Equations *equations_;
  Type type_;
  std::shared_ptr<StateFunction> state_;
  std::optional<Mirror> mirror_;
};

/// The subsections "Boundary NAME" of a case.
class BoundaryConditions
{
public:
  BoundaryConditions(const Parameters &root, const Equations &equations,
                     const std::shared_ptr<StateFunction> &initial_state);

  /// Collective. Gives each part of the grid's boundary its condition. Throws InputError if a
  /// name is not in the mesh, or if a part gets no condition or two.
  void assign(const Grid &grid);

  /// See StateFunction.
  void fit_to(unsigned dim, double step_of_differences) const;

  /// Collective. Finds the mirrors that the initial field crosses, from so many points along each
  /// edge of a face. Throws InputError if it crosses a plane of symmetry obliquely.
  void fit_to_field(const Grid &grid, const StateFunction &initial_state, unsigned per_edge);

  bool depend_on_time() const;

  /// Whether all are mirrors.
  bool are_closed() const;

  const BoundaryCondition &operator[](const unsigned part) const { return of_part_[part].value(); }

private:
  struct Entry
  {
    std::string name;
    std::string place;
    BoundaryCondition condition;
  };

  void assign_names(const std::vector<BoundaryNames> &parts);

  const Equations *equations_;
  std::string default_place_;
  std::vector<Entry> entries_;
  std::vector<std::optional<std::size_t>> entry_of_part_;
  std::vector<std::optional<BoundaryCondition>> of_part_;
};
} // namespace wavefan
