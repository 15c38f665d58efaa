#include <wavefan/analysis/free_stream.h>

#include <wavefan/base/errors.h>
#include <wavefan/input/text.h>
#include <wavefan/problem/boundaries/boundary_faces.h>

namespace wavefan
{
namespace
{
bool is_auto(const Parameters &section, const std::string &key, const std::string &meaning)
{
  return folded(section.text(key, "auto", meaning)) == "auto";
}

std::optional<double> number_or_auto(const Parameters &section, const std::string &key,
                                     const Range &range, const std::string &meaning)
{
  return is_auto(section, key, meaning) ? std::nullopt
                                        : std::optional(section.number(key, 1, range, ""));
}

Point read_vector(const Parameters &section, const std::string &key, const std::string &meaning)
{
  Point x = Point::zero();
  std::ranges::copy(section.coordinates(key, {0.}, meaning), x.entries.begin());
  return x;
}

std::optional<Point> vector_or_auto(const Parameters &section, const std::string &key,
                                    const std::string &meaning)
{
  return is_auto(section, key, meaning) ? std::nullopt
                                        : std::optional(read_vector(section, key, ""));
}

/// The density, the velocity and the pressure. All are 0 if no boundary has a state.
Vector<double, 5> mean_far_field(const Grid &grid, const Problem &problem)
{
  const Variables &variables = problem.equations->variables();
  for (const auto kind :
       {BoundaryCondition::Kind::far_field, BoundaryCondition::Kind::prescribed_state}) {
    auto sums = Vector<double, 6>::zero();
    for_each_boundary_face(grid, 1, [&](const BoundaryFace &face) {
      if (!problem.boundaries[face.part].is(kind))
        return;
      const Point x = face.position(face.points[0]);
      const Buffer W = problem.boundaries[face.part].prescribed()->primitive_at(x, 0);
      const double rho = W(variables.density, 0);
      const double p = variables.pressure ? W(*variables.pressure, 0)
                                          : square(variables.sound_speed.value()) * rho;
      sums += face.cell.circumference(x) *
              norm(face.cell.area_normal(face.number, face.points[0])) *
              join(rho, point_at(W.from_component(variables.velocity.value()), 0), p, 1.);
    });
    grid.ranks().sum(sums.entries);
    if (sums[5] > 0)
      return Vector<double, 5>::generate([&](const std::size_t k) { return sums[k] / sums[5]; });
  }
  return Vector<double, 5>::zero();
}
} // namespace

FreeStreamRequest::FreeStreamRequest(const Parameters &reference)
    : section_(reference),
      density_(
          number_or_auto(reference, "Density", Range::above(0),
                         "For Cp and the coefficients of forces. auto is that of the far field.")),
      pressure_(number_or_auto(reference, "Pressure", {}, "The same.")),
      area_(number_or_auto(reference, "Area", Range::above(0),
                           "auto is Length in 2D, its square in 3D, and a disc of that diameter "
                           "for a body of revolution.")),
      length_(reference.number("Length", 1, Range::above(0), "For the moment, such as the chord.")),
      velocity_(
          vector_or_auto(reference, "Velocity",
                         "Its direction is that of the drag. auto is that of the far field.")),
      lift_axis_(vector_or_auto(reference, "Lift axis",
                                "The lift is along its part across the velocity. auto is a quarter "
                                "turn from the velocity in 2D, and z in 3D.")),
      centre_(read_vector(reference, "Moment centre",
                          "The point about which the pitching moment is taken."))
{}

std::optional<FreeStream> FreeStreamRequest::find(const Grid &grid, const Problem &problem) const
{
  const Variables &variables = problem.equations->variables();
  const bool is_fluid = variables.velocity && (variables.pressure || variables.sound_speed);
  const Vector<double, 5> far =
      is_fluid ? mean_far_field(grid, problem) : Vector<double, 5>::zero();
  Point v = velocity_.value_or(vector_at(far, 1));
  if (problem.is_revolved())
    v = {v[0], 0, 0};
  const double rho = density_.value_or(far[0]), p = pressure_.value_or(far[4]);

  if (!is_fluid || !(rho * dot(v, v) > 1e-20 * abs(p)) || (far[0] == 0 && !pressure_)) {
    if (density_ || velocity_ || pressure_)
      throw InputError(
          section_.place(""),
          "these and the far field, if there is one, give no moving fluid to refer to. Set "
          "Density, Pressure and a Velocity that is not 0, or remove them.");
    return std::nullopt;
  }

  const Point drag = v / norm(v);
  const auto across = [&](const Point &axis) { return axis - dot(axis, drag) * drag; };
  Point lift =
      across(lift_axis_.value_or(grid.dim() < 3 ? cross(unit_vector(2), drag) : unit_vector(2)));
  if (norm(lift) < 1e-8 && lift_axis_)
    throw InputError(section_.place("Lift axis"),
                     "it lies along the velocity. Give one across it.");
  if (norm(lift) < 1e-8)
    lift = across(unit_vector(1));

  const double area = problem.is_revolved() ? std::numbers::pi / 4 * square(length_)
                                            : std::pow(length_, grid.dim() - 1);
  return FreeStream{rho,  norm(v),           p,      length_, area_.value_or(area),
                    drag, lift / norm(lift), centre_};
}
} // namespace wavefan
