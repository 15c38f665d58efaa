#include <wavefan/blocks/initial_state.h>

#include <numeric>
#include <wavefan/base/gauss_rule.h>
#include <wavefan/blocks/fields/divergence.h>
#include <wavefan/scheme/cell_terms.h>
#include <wavefan/scheme/repair.h>
#include <wavefan/scheme/shores.h>

namespace wavefan::blocks
{
namespace
{
/// The means of some functions over the zones, faces or edges of a block.
class Averager
{
public:
  using Function = std::function<void(ConstBatch xt, Batch values, ConstBatch sites)>;

  Averager(const Block &block, const Variables &variables, const unsigned degree,
           const bool is_random)
      : block_(block), variables_(variables), is_random_(is_random),
        rule_(gauss_rule(degree / 2 + 1))
  {}

  /// `extends` is 1 along the axes that they have a length in. The result is a batch over the box.
  Buffer operator()(const Box &box, const Index3 &extends, const Components components,
                    const Function &function) const
  {
    Box points = Box::cube(3, 1);
    for (unsigned d = 0; d < box.dim; ++d)
      points.upper[d] = extends[d] == 1 ? int(rule_.size()) : 1;

    std::vector<Point> places;
    std::vector<double> weights;
    points.for_each([&](const Index3 &q) {
      Point &xi = places.emplace_back(Point::zero());
      double &weight = weights.emplace_back(1);
      for (unsigned d = 0; d < box.dim; ++d)
        if (extends[d] == 1) {
          xi[d] = rule_[q[d]].s;
          weight *= rule_[q[d]].weight;
        }
    });

    // A row of the box for each point in turn.
    const std::size_t n = box.length(0), n_points = places.size();
    Buffer means(components, box.size());
    const Buffer xt(4, n * n_points), values(components, xt.size),
        sites(3, is_random_ ? xt.size : 0);
    const Point middle =
        0.5 * Point::generate([&](const std::size_t d) { return d < box.dim ? extends[d] : 0; });
    const auto place_row = [&](const Index3 &row, const Point &xi, const Batch x) {
      const Zones::Row line = block_.zones.row_at(row[1] + xi[1], row[2] + xi[2]);
      for (std::size_t i = 0; i < n; ++i)
        set_vector(x, i, block_.zones.position(line, row[0] + int(i) + xi[0]));
    };

    box.for_each_row([&](const Index3 &row) {
      for (std::size_t q = 0; q < n_points; ++q) {
        place_row(row, places[q], xt.part(q * n, n));
        if (is_random_)
          place_row(row, middle, sites.part(q * n, n));
      }
      function(xt, values, sites);
      if (components.form == StateForm::conserved && variables_.bed)
        level_banks_in_row(values, n);

      const Batch of_row = means.part(box.number(row), n);
      for (std::size_t q = 0; q < n_points; ++q)
        add_scaled(of_row, weights[q] * block_.zones.weight(row, places[q]), values.part(q * n, n),
                   of_row);
    });
    return means;
  }

private:
  void level_banks_in_row(const Batch values, const std::size_t n_zones) const
  {
    const Buffer own(values.components, values.size / n_zones);
    for (std::size_t i = 0; i < n_zones; ++i) {
      for (std::size_t q = 0; q < own.size; ++q)
        copy(values.part(q * n_zones + i, 1), own.part(q, 1));
      level_banks(variables_, own);
      for (std::size_t q = 0; q < own.size; ++q)
        copy(own.part(q, 1), values.part(q * n_zones + i, 1));
    }
  }

  const Block &block_;
  const Variables &variables_;
  bool is_random_;
  std::vector<GaussPoint> rule_;
};

void set_faces(const BlockShape &shape, const Block &block, const Averager &average,
               const StateFunction &state, const std::span<double> record)
{
  const auto b = [&](const unsigned axis) { return shape.faces_in(record, axis); };
  const Averager::Function field = std::bind_front(&StateFunction::field_and_potential, &state);
  for (unsigned d = 0; d < shape.dim; ++d) {
    const Buffer means = average(shape.zones.faces(d), moved({1, 1, 1}, d, -1), 6, field);
    std::ranges::copy(means[d], b(d).begin());
  }

  for (const Plane &plane : planes(state.has_potential() ? shape.dim : 1)) {
    const Box edges = shape.zones.faces(plane.x).faces(plane.y);
    const Buffer means = average(edges, moved({}, plane.z, 1), 6, field);
    const std::span A = means[3 + plane.z];
    const auto add_derivative = [&](const unsigned normal, const unsigned axis, const double sign) {
      const Box faces = shape.zones.faces(normal);
      faces.for_each([&](const Index3 &face) {
        b(normal)[faces.number(face)] +=
            sign * (A[edges.number(moved(face, axis, 1))] - A[edges.number(face)]) /
            block.width[axis];
      });
    };
    add_derivative(plane.x, plane.y, 1);
    add_derivative(plane.y, plane.x, -1);
  }
}

/// Gives the zones the mean field of their faces, at the same pressure. A scheme of high order
/// finds the zones' true mean field itself, and needs their true energy. But the mean of the faces
/// must leave a physical state too.
void match_zones_to_faces(const BlockShape &shape, const Equations &equations,
                          const bool is_high_order, const std::span<double> record)
{
  const Batch U = shape.zones_in(record);
  std::ranges::fill(U[equations.variables().psi()], 0.); // it has no work to do

  const Buffer W(shape.primitive(), U.size), same_energy(shape.conserved(), U.size),
      verdicts(1, U.size);
  copy(U, same_energy);
  take_field_from_faces(shape, record, same_energy);
  equations.admissible(same_energy, verdicts);

  equations.recover(U, W);
  take_field_from_faces(shape, record, W);
  equations.conserve(W, U);
  for (std::size_t i = 0; i < U.size; ++i)
    if (is_high_order && verdicts(0, i) > 0)
      copy(same_energy.part(i, 1), U.part(i, 1));
}
} // namespace

double set_initial_state(const BlockShape &shape, const BlockMesh &mesh, const Problem &problem,
                         const unsigned M, BlockStates &states)
{
  const StateFunction &state = problem.start();
  mesh.ranks().together([&] {
    for (BlockIndex block = 0; block < mesh.n_owned(); ++block) {
      const Averager average(mesh[block], problem.equations->variables(), M < 3 ? 3 : 5,
                             state.is_random());
      const auto fill = [&](const Averager &averager, const Batch U) {
        copy(averager(shape.zones, {1, 1, 1}, shape.conserved(),
                      std::bind_front(&StateFunction::checked_conserved, &state)),
             U);
      };
      fill(average, states.U(block));
      replace_unphysical(*problem.equations, states.U(block), [&](const Batch centres) {
        fill({mesh[block], problem.equations->variables(), 1, state.is_random()}, centres);
      });
      if (shape.n_staggered > 0)
        set_faces(shape, mesh[block], average, state, states[block]);
    }
  });
  if (shape.n_staggered == 0)
    return 0;

  const double change = remove_divergence(shape, mesh, state.place(), states);
  for (BlockIndex block = 0; block < mesh.n_owned(); ++block)
    match_zones_to_faces(shape, *problem.equations, M > 1 && change < 1e-3, states[block]);
  return change;
}
} // namespace wavefan::blocks
