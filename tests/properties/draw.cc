#include <properties/draw.h>

namespace wavefan::tests
{
Draw::Draw(Dice &dice)
    : system(dice.one_of<System>({System::advection, System::burgers, System::ideal_gas,
                                  System::ideal_gas, System::ideal_gas, System::van_der_waals,
                                  System::mhd, System::mhd, System::rmhd, System::elasticity})),
      cells(dice.one_of<Cells>(
          {lines, lines, triangles, triangles, quads, quads, quads, tetrahedra, hexahedra}))
{
  draw_scheme(dice);
  draw_boundaries(dice);
  draw_state(dice);

  strength = dice.between_logs(0.1, 3);
  source =
      dice.one_of<Source>({Source::none, Source::none, Source::none, Source::gravity,
                           Source::gravity, Source::relaxation, Source::relaxation, Source::pulse});
  if (source == Source::gravity && (is_scalar() || system == System::rmhd))
    source = Source::relaxation;
  const double stiffest = std::array{1000., 200., 20.}.at(dim() - 1); // that is quick to run
  rate = source == Source::relaxation ? dice.between_logs(1, stiffest) : dice.between_logs(0.1, 3);

  vertex_solver = dice.one_of<std::string>({"auto", "auto", "hll", "music", "music"});
  retained_waves = dice.one_of<std::string>({"linear", "linear", "all"});
}

void Draw::extend(Dice &dice)
{
  if (system != System::rmhd && (is_scalar() || dice.chance(0.7))) {
    system = dice.one_of<System>({System::isothermal, System::isothermal_mhd, System::stiffened,
                                  System::peng_robinson, System::jwl, System::table,
                                  System::shallow_water, System::shallow_water, System::two_phases,
                                  System::two_phases});
    draw_boundaries(dice);
    draw_state(dice);
  }
  if (has_products()) {
    vertex_solver = "auto";
    flux = system == System::two_phases && flux == "hlli" ? "osher" : flux;
    source = source == Source::gravity ? Source::none : source;
  }
  if (source == Source::relaxation)
    rate = dice.between_logs(1, 1e9);
  if (!is_fluid() || system == System::two_phases)
    return;

  has_dye = dice.chance(0.5);
  has_equilibrium = !has_products() && system != System::rmhd && dice.chance(0.4) &&
                    (source != Source::gravity || boundaries[0][0] != "periodic") &&
                    (source != Source::relaxation || has_energy());
  if (has_equilibrium && source == Source::gravity)
    rate = std::min(rate, 0.5);
  const bool may_rest =
      speed() == 0 && !is_magnetic() && !has_boundary("pulse") && !has_boundary("pressure outflow");
  is_layered = may_rest &&
               (system == System::shallow_water || (has_equilibrium && source == Source::gravity));
}

void Draw::add_diffusion(Dice &dice)
{
  // Up to where diffusion takes nearly all of the step.
  const double most = 3. / (n_cells * (N + 1) * (n_levels + 1));
  viscosity = dice.between_logs(1e-3 * most, most);
  prandtl = system == System::table ? 0 : dice.between_logs(0.5, 5);
  resistivity = is_magnetic() && dice.chance(0.7) ? dice.between_logs(1e-3 * most, most) : 0;
  is_kinematic = dice.chance(0.3);
  for (auto &ends : boundaries)
    for (std::string &type : ends)
      if (type == "wall" && speed() == 0 && (dice.chance(0.7) || resistivity > 0))
        type = "no slip";
}

void Draw::revolve(Dice &dice)
{
  is_revolved = true;
  inner_radius = dice.chance(0.7) ? 0 : dice.between_logs(0.05, 3);
  for (std::string &type : boundaries[1])
    type = type == "periodic" ? "symmetry" : type;
  if (inner_radius == 0)
    boundaries[1][0] = "symmetry";
  for (const unsigned k : {1, 2})
    velocity.at(k) = field.at(k) = 0;
  vertex_solver = "auto";
  if (may_diffuse() && (N != 1 || M != 5) && dice.chance(0.5))
    add_diffusion(dice);
}

void Draw::take_local_steps(Dice &dice)
{
  has_local_steps = keeps_a_ball_fine = true;
  n_levels = dim() == 3 ? 1 : dice.from_to(1, 4 - dim());
  M = std::min(M, dim() == 3 ? 1U : dim() == 2 ? 3U : 5U);
  N = std::min(N, M);
  n_crossings *= 0.5;
}

void Draw::draw_scheme(Dice &dice)
{
  on_blocks = !cells.simplices && dice.chance(0.4);
  n_levels = dice.chance(0.3) ? 1 : 0;
  keeps_a_ball_fine = dice.chance(0.5);
  const unsigned highest = dim() < 3 ? 5 : n_levels > 0 ? 2 : 3;
  M = dice.from_to(0, on_blocks ? 3 : highest);
  N = on_blocks || dice.chance(0.4) ? 0 : dice.from_to(0, M);
  predictor_corrector = on_blocks && M == 1 && dice.chance(0.5);
  flux = dice.one_of<std::string>({"auto", "auto", "auto", "auto", "hll", "rusanov", "hlli"});
  if (system == System::rmhd && flux != "auto" && M > 0)
    flux = flux == "hll" ? "hllc" : "hlld";

  if (on_blocks)
    n_cells = std::array{32U, 16U, 8U}.at(dim() - 1);
  else
    n_cells = dim() == 1   ? dice.from_to(12, 32)
              : dim() == 2 ? dice.from_to(5, N == 0 ? 12 : 7)
                           : dice.from_to(3, cells.simplices || N > 0 ? 3 : 6);
  n_crossings = (N == 0 ? 2 : 1) * (dim() == 3 && n_levels > 0 ? 0.5 : 1);
  distortion = on_blocks || dice.chance(0.4) ? 0 : dice.between(0, 0.2);
}

void Draw::draw_boundaries(Dice &dice)
{
  const std::vector<std::string> closed{"wall", "wall", "symmetry"};
  const std::vector<std::string> open{"outflow", "farfield", "initial state", "pulse"};
  const bool is_gas = is_fluid() && !is_magnetic() && has_energy();
  for (unsigned k = 0; k < dim(); ++k)
    if (const double kind = dice.between(0, 1); kind < 0.3)
      boundaries.at(k) = {"periodic", "periodic"};
    else if (kind < 0.6)
      boundaries.at(k) = {dice.one_of(closed), dice.one_of(dice.chance(0.7) ? closed : open)};
    else if (kind < 0.7 && is_gas && k == 0)
      boundaries.at(k) = {"inflow", "pressure outflow"};
    else
      boundaries.at(k) = {dice.one_of(open), dice.one_of(open)};
}

// It is steady: it flows along walls, and rests where a field crosses one.
void Draw::draw_state(Dice &dice)
{
  const bool is_at_rest = !is_scalar() && dice.chance(0.3);
  for (unsigned k = 0; k < 3; ++k) {
    const auto has = [&](const char *type) { return std::ranges::count(boundaries[k], type) > 0; };
    const bool is_closed = has("wall") || has("symmetry");
    velocity[k] = is_closed || is_at_rest ? 0 : dice.between(has("inflow") ? 0.3 : -1, 1);
    field[k] = has("symmetry") || (is_closed && !is_at_rest) ? 0 : dice.between(-1, 1);
    stretch[k] = dice.between(0.98, 1.02);
  }
  set_speed(system == System::elasticity ? dice.between(0, 0.3) : dice.between_logs(0.1, 3));
}

bool Draw::has_boundary(const std::string &type) const
{
  return std::ranges::any_of(boundaries,
                             [&](const auto &ends) { return std::ranges::count(ends, type) > 0; });
}

void Draw::set_speed(const double wanted)
{
  const double below_light = system == System::rmhd ? 1 / std::hypot(1., wanted) : 1;
  const double factor = speed() > 0 ? wanted * below_light / speed() : 0;
  for (double &v : velocity)
    v *= factor;
}

void Draw::leave_alone()
{
  source = is_layered && source == Source::gravity ? source : Source::none;
  for (auto &ends : boundaries)
    std::ranges::replace(ends, std::string("pulse"), std::string("state"));
}

double Draw::end_time() const
{
  const double fastest = is_scalar() ? 0.1 + speed() : speed() + std::sqrt(1 + strength);
  return n_crossings / (n_cells * fastest);
}
} // namespace wavefan::tests
