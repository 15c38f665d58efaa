#include <wavefan/problem/boundary_conditions.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/point.h>
#include <wavefan/base/text.h>
#include <wavefan/problem/boundary_faces.h>
#include <wavefan/problem/subsonic.h>

namespace wavefan
{
BoundaryCondition::BoundaryCondition(const Parameters &section, const Equations &equations,
                                     const std::shared_ptr<StateFunction> &initial_state)
    : equations_(&equations)
{
  std::vector<std::string> keys = equations.variables().primitive;
  keys.insert(keys.end(), {"Ax", "Ay", "Az"});
  const bool has_state =
      std::ranges::any_of(keys, [&](const std::string &key) { return section.is_set(key); });
  const std::vector<std::string> types{"outflow",       "wall",     "symmetry", "state",
                                       "initial state", "farfield", "inflow",   "pressure outflow"};
  const std::string type = section.choice(
      "Type", has_state ? "state" : "wall", types,
      "outflow lets waves leave; wall reflects them; symmetry differs from it only for a magnetic "
      "field that crosses it; state is given by the keys below, as in "
      "Initial state; initial state is that subsection's, at the current t; farfield takes the "
      "waves that enter from the keys, or from the initial state if none is set, and lets the "
      "others leave. For a subsonic gas, inflow holds the total pressure, the total "
      "temperature and the direction of the given state, and pressure outflow holds p; "
      "what these two leave out is the initial state's. The default is state if a variable is set "
      "here.");
  type_ = static_cast<Type>(std::ranges::find(types, type) - types.begin());
  if (type_ == Type::wall || type_ == Type::symmetry)
    mirror_.emplace(equations, Mirror::Field::along);

  const bool is_subsonic = type_ == Type::inflow || type_ == Type::pressure_outflow;
  if (is_subsonic && (!equations.is_fluid() || equations.n_variables() != 5))
    section.note_mistake("Type", fmt::format("{} is for the system euler. Use farfield.", type));

  const bool has_own_state =
      is_subsonic || type_ == Type::state || (type_ == Type::far_field && has_state);
  auto own_state = std::make_shared<StateFunction>(
      has_own_state ? section : section.unused(), equations, is_subsonic ? initial_state : nullptr);
  if (has_own_state)
    state_ = std::move(own_state);
  else if (type_ == Type::initial_state || type_ == Type::far_field)
    state_ = initial_state;
}

void BoundaryCondition::fit_to(const unsigned dim, const double step_of_differences) const
{
  if (state_)
    state_->fit_to(dim, step_of_differences);
}

void BoundaryCondition::let_field_cross()
{
  mirror_.emplace(*equations_, is_symmetry() ? Mirror::Field::through : Mirror::Field::tied);
}

void BoundaryCondition::outside(const BoundaryPoints &points, const Batch states) const
{
  if (state_) {
    state_->conserved(points.events, states);
    if (is_mixed())
      mix(points.inside, points.normals, states);
  } else if (mirror_)
    mirror_->reflect(points.inside, points.normals, states);
  else
    // Waves that enter get the cell's mean. Feeding them its polynomial would be unstable.
    for (unsigned v = 0; v < equations_->n_variables(); ++v)
      std::copy_n(&points.cell_means(v, 0), states.size, &states(v, 0));
}

void BoundaryCondition::mix(const ConstBatch inside, const ConstBatch normals,
                            const Batch states) const
{
  if (type_ == Type::far_field)
    equations_->match_waves(inside, states, normals, states);
  else if (type_ == Type::inflow)
    draw_from_reservoir(*equations_, inside, normals, states);
  else
    hold_pressure(*equations_, inside, normals, states);
}

BoundaryConditions::BoundaryConditions(const Parameters &root, const Equations &equations,
                                       const std::shared_ptr<StateFunction> &initial_state)
    : equations_(&equations), default_place_(root.place("Boundary"))
{
  for (const std::string &name : root.subsections_named("Boundary")) {
    const Parameters section = root.subsection("Boundary " + name);
    entries_.push_back({name, section.place(""), {section, equations, initial_state}});
  }
  // Declared in any case, for the listing of all keys and as a suggestion for misspelt names.
  BoundaryCondition(root.subsection("Boundary default").unused(), equations, initial_state);
}

void BoundaryConditions::assign_names(const std::vector<BoundaryNames> &parts)
{
  entry_of_part_.assign(parts.size(), std::nullopt);
  std::optional<std::size_t> fallback;
  for (std::size_t e = 0; e < entries_.size(); ++e) {
    const std::string name = folded(entries_[e].name);
    bool found = name == "default";
    if (found)
      fallback = e;
    std::vector<std::string> known{"default"};
    for (std::size_t part = 0; part < parts.size(); ++part) {
      std::ranges::copy_if(parts[part], std::back_inserter(known), [&](const std::string &other) {
        return std::ranges::count(known, other) == 0;
      });
      if (std::ranges::count(parts[part], name, folded) == 0)
        continue;
      if (const std::optional<std::size_t> other = entry_of_part_[part])
        throw InputError(entries_[e].place,
                         fmt::format("some of these faces also belong to boundary \"{}\". Keep "
                                     "one of the two subsections.",
                                     entries_[*other].name));
      entry_of_part_[part] = e;
      found = true;
    }
    if (!found)
      throw InputError(entries_[e].place,
                       fmt::format("the mesh has no boundary \"{}\". Use one of: {}.",
                                   entries_[e].name, joined(known)));
  }
  std::ranges::replace(entry_of_part_, std::optional<std::size_t>(), fallback);
  of_part_.clear();
  for (const std::optional<std::size_t> &entry : entry_of_part_)
    of_part_.push_back(entry ? std::optional(entries_[*entry].condition) : std::nullopt);
}

void BoundaryConditions::fit_to(const unsigned dim, const double step_of_differences) const
{
  for (const Entry &entry : entries_)
    entry.condition.fit_to(dim, step_of_differences);
}

bool BoundaryConditions::are_closed() const
{
  return std::ranges::all_of(
      entries_, [](const Entry &entry) { return entry.condition.mirror() != nullptr; });
}

bool BoundaryConditions::depend_on_time() const
{
  return std::ranges::any_of(entries_, [](const Entry &entry) {
    return entry.condition.prescribed() != nullptr &&
           entry.condition.prescribed()->depends_on_time();
  });
}

// B.n on a conducting wall never changes, so the start decides for the whole run: the initial
// state, and the states of the boundaries that meet the wall.
void BoundaryConditions::fit_to_field(const Grid &grid, const StateFunction &initial_state,
                                      const unsigned per_edge)
{
  const Variables &variables = equations_->variables();
  if (!variables.magnetic_field || variables.vectors.size() < 2)
    return;
  std::vector<double> W(equations_->n_variables());
  const auto field_at = [&](const StateFunction &state, const Point &x) {
    state.primitive({join(x, 0.).entries.data(), 1}, {W.data(), 1});
    const double *B = &W[variables.magnetic_field.value_or(0)];
    return Point{B[0], B[1], B[2]};
  };

  // The largest normal field on each part, then the largest tangential one, then the largest of
  // all.
  const std::size_t n_parts = of_part_.size();
  std::vector<double> largest(2 * n_parts + 1);
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    largest.back() = max(largest.back(), norm(field_at(initial_state, grid.centroid(c))));
  for_each_boundary_face(grid, per_edge, [&](const BoundaryFace &face) {
    if ((*this)[face.part].mirror() == nullptr)
      return;
    const auto look = [&](const StateFunction &state, const Point &s) {
      const Point area = face.cell.area_normal(face.number, s);
      const Point n = area / norm(area);
      const Point B = field_at(state, face.position(s));
      largest[face.part] = max(largest[face.part], abs(dot(B, n)));
      largest[n_parts + face.part] = max(largest[n_parts + face.part], norm(cross(B, n)));
    };
    for (const Point &s : face.points)
      look(initial_state, s);

    const ReferenceCell &reference = face.cell.reference();
    const auto &corners = reference.faces[face.number];
    for (unsigned f = 0; f < reference.n_faces(); ++f)
      if (const Link &link = face.links[f]; link.at_boundary())
        if (const StateFunction *state = (*this)[link.boundary].prescribed())
          for (unsigned v = 0; v < corners.size(); ++v)
            if (state != &initial_state && std::ranges::count(reference.faces[f], corners[v]) > 0)
              look(*state, reference_cell(reference.face_shape).vertices[v]);
  });
  grid.ranks().max(largest);

  const double negligible = 1e-8 * std::ranges::max(largest);
  for (std::size_t part = 0; part < n_parts; ++part) {
    std::optional<BoundaryCondition> &condition = of_part_[part];
    if (!condition || largest[part] <= negligible)
      continue;
    // Differences and facets blur a potential's curl, so the larger component decides.
    const double across = largest[part], along = largest[n_parts + part];
    if (condition->is_symmetry() && min(across, along) > 0.01 * max(across, along))
      throw InputError(entries_[entry_of_part_[part].value_or(0)].place,
                       fmt::format("the field has up to {:.3g} across this boundary and "
                                   "{:.3g} along it, so it is not symmetric. Use Type = wall, or a "
                                   "field with only one of the two.",
                                   across, along));
    if (!condition->is_symmetry() || across > along)
      condition->let_field_cross();
  }
}

void BoundaryConditions::assign(const Grid &grid)
{
  const std::vector<BoundaryNames> &parts = grid.domain().boundaries;
  assign_names(parts);

  grid.ranks().together([&] {
    for (CellIndex c = 0; c < grid.n_owned(); ++c)
      for (unsigned f = 0; f < grid[c].n_faces(); ++f) {
        const Link &link = grid[c].links[f];
        if (!link.at_boundary() || entry_of_part_[link.boundary])
          continue;
        const BoundaryNames &names = parts[link.boundary];
        throw InputError(
            default_place_,
            names.empty()
                ? fmt::format("the face at {} is in no named group. Add a subsection \"Boundary "
                              "default\", or a physical group to the mesh.",
                              describe(grid[c].geometry.face_centre(f), grid.dim()))
                : fmt::format("\"{0}\" has no condition. Add a subsection \"Boundary {0}\" or "
                              "\"Boundary default\", or set Mesh/Periodic.",
                              names.front()));
      }
  });
}
} // namespace wavefan
