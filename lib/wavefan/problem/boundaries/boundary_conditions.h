#pragma once

#include <wavefan/mesh/grid.h>
#include <wavefan/physics/boundary_type.h>
#include <wavefan/problem/boundaries/mirror.h>
#include <wavefan/problem/boundaries/no_slip_wall.h>
#include <wavefan/problem/state_function.h>

#include <algorithm>
#include <memory>
#include <optional>

namespace wavefan
{
/// What a scheme knows at a batch of points on the boundary. States are conserved.
struct BoundaryPoints
{
  ConstBatch inside;     ///< the states just inside
  ConstBatch cell_means; ///< of the cells that the points belong to
  ConstBatch normals;    ///< outward
  ConstBatch xt;
};

/// Gives the state outside a boundary, for the Riemann solver to meet the inner state with.
class BoundaryCondition
{
public:
  /// What a scheme may need to know of a type, beyond the states that it gives.
  enum class Kind
  {
    prescribed_state,
    far_field,
    outflow,
    pressure_outflow,
    wall,
    no_slip_wall,
    symmetry,
    axis,
    registered
  };

  /// Turns `states` into those outside. They come as the prescribed ones, if there are any.
  using Rule = std::function<void(const Equations &, const BoundaryPoints &, Batch states)>;

  BoundaryCondition(const Parameters &section, const Equations &equations,
                    const std::shared_ptr<StateFunction> &initial_state,
                    const Callables::State &given = {});

  /// That of the axis of a body of revolution.
  explicit BoundaryCondition(const Equations &equations)
      : equations_(&equations), kind_(Kind::axis), mirror_({equations, Mirror::Field::round_axis})
  {}

  void fit_to(const StateFunction::Differences &differences) const;

  /// See Rule.
  void apply(const BoundaryPoints &points, Batch states) const;

  /// The state that the user prescribed here, if any.
  const StateFunction *prescribed() const { return state_.get(); }

  bool is(const Kind kind) const { return kind_ == kind; }

  /// Of a wall, a plane of symmetry or the axis; else none.
  const Mirror *mirror() const { return mirror_ ? &*mirror_ : nullptr; }

  /// Of such a wall; else none. The inviscid flux sees only its mirror.
  const NoSlipWall *no_slip() const { return no_slip_.get(); }

  /// Whether the state outside is the prescribed one, whatever is inside.
  bool holds_state() const { return is(Kind::prescribed_state) && !rule_; }

  /// Whether what diffuses has no gradient along the normal here.
  bool lets_diffusion_pass() const { return !mirror_ && !holds_state(); }

  /// For a mirror that a magnetic field crosses.
  void let_field_cross();

  /// Whether a registered type hands on the normal velocity inside, or else the first variable.
  bool copies_velocity(const StateFunction &inside, const Point &x, const Point &normal) const;

  /// Then it is open, as an outflow is, and must be given the cells' means to be stable.
  bool is_open = false;

private:
  const Equations *equations_;
  Kind kind_;
  Rule rule_;
  std::shared_ptr<StateFunction> state_;
  std::optional<Mirror> mirror_;
  std::shared_ptr<NoSlipWall> no_slip_;
};

/// The subsections "Boundary NAME" of a case.
class BoundaryConditions
{
public:
  BoundaryConditions(const Parameters &root, const Equations &equations,
                     const std::shared_ptr<StateFunction> &initial_state,
                     const Callables &given = {});

  /// Notes a mistake for each condition that does not suit this diffusion. There may be none.
  void check_against(const Diffusion *diffusion) const;

  /// Collective. Gives each part of the grid's boundary its condition. Throws InputError if a
  /// name is not in the mesh, or if a part gets no condition or two.
  void assign(const Grid &grid);

  /// See StateFunction.
  void fit_to(const StateFunction::Differences &differences) const;

  /// Collective. Finds the mirrors that the initial field crosses, from so many points along each
  /// edge of a face. Throws InputError if it crosses a plane of symmetry obliquely.
  void fit_to_field(const Grid &grid, const StateFunction &initial_state, unsigned per_edge);

  /// After that. Throws InputError for a wall that the field crosses, and that cannot tie it.
  void check_crossed_walls(const Diffusion &diffusion) const;

  /// Collective. Finds the registered types that are open.
  void find_open_ends(const Grid &grid, const StateFunction &initial_state);

  bool depend_on_time() const;

  /// Whether any may bring in a state that is not the one that it prescribes at the start.
  bool may_change() const;

  bool hold_field_at_a_wall() const;

  bool have_friction() const
  {
    return std::ranges::any_of(of_part_, [](const auto &condition) {
      return condition && condition->no_slip() != nullptr;
    });
  }

  /// Whether all are mirrors.
  bool are_closed() const;

  /// A part without faces may have no condition.
  bool lets_flow_pass(const unsigned part) const
  {
    return of_part_[part] && of_part_[part]->mirror() == nullptr;
  }

  const BoundaryCondition &operator[](const unsigned part) const { return of_part_[part].value(); }

private:
  struct Entry
  {
    std::string name;
    std::string place;
    Parameters section;
    BoundaryCondition condition;
  };

  void assign_names(const std::vector<BoundaryNames> &parts);
  void assign_axis(const Grid &grid);

  const Equations *equations_;
  std::string default_place_;
  std::vector<Entry> entries_;
  std::vector<std::optional<std::size_t>> entry_of_part_;
  std::vector<std::optional<BoundaryCondition>> of_part_;
};
} // namespace wavefan
