#include <wavefan/pnpm/subcells/scheme.h>

namespace wavefan::pnpm
{
namespace
{
/// The limiter of Barth & Jespersen (1989) on the changes towards some faces: the share of them
/// that stays short of the neighbours. On two opposite faces it is the monotonised central one.
template <std::size_t n>
Pack allowed_share(const Pack *changes, const Pack *differences)
{
  constexpr double most = 0.95; // of the way, so that round-off cannot pass a tiny pressure
  Pack rise = 1e-300, fall = -1e-300, above = 0., below = 0.;
  unrolled<n>([&](const std::size_t f) {
    rise = max(rise, changes[f]);
    fall = min(fall, changes[f]);
    above = max(above, differences[f]);
    below = min(below, differences[f]);
  });
  return min(min(most * above, rise) / rise, max(most * below, fall) / fall);
}
} // namespace

SubcellScheme::SubcellScheme(const SubcellLayout &layout, const Problem &problem)
    : at_(layout), problem_(problem), equations_(*problem.equations),
      n_variables_(equations_.n_variables()), geometry_(layout), cure_(problem),
      U_(at_.cells.size, n_variables_), W_(at_.cells.size + at_.n_on_rim, n_variables_),
      change_(at_.cells.size, n_variables_), shock_(at_.cells.size, 1),
      is_sound_(at_.cells.size, 1), events_(at_.cells.size, 4),
      rates_(at_.cells.size, n_variables_), traces_(at_.sides.size, n_variables_),
      outflow_(at_.sides.size, n_variables_), verdicts_(at_.sides.size, 1),
      left_(at_.inner_faces.size, n_variables_), right_(at_.inner_faces.size, n_variables_),
      normals_(at_.inner_faces.size, 3), areas_(at_.inner_faces.size, 1),
      shares_(at_.inner_faces.size, 1), fluxes_(at_.inner_faces.size, n_variables_)
{
  if (problem.vertex_solver && !at_.reference.is_simplex)
    vertices_.emplace(layout, problem);
}

void SubcellScheme::show_means(const Geometry &cell, const ConstBatch U, const Rim &rim) const
{
  const Batch means = rim.means();
  for (unsigned v = 0; v < n_variables_; ++v)
    for (std::size_t i = 0; i < at_.n_on_rim; ++i)
      means(v, i) = U(v, at_.rim_cells[i]);
  equations_.recover(means, means);
  geometry_.measure_rim(cell, rim.reach());
}

ConstField SubcellScheme::volumes(const Geometry &cell)
{
  geometry_.measure(cell);
  return geometry_.volumes[0];
}

void SubcellScheme::advance(const Geometry &cell, const ConstBatch U, const Rim &beyond,
                            const bool at_first_order, const double time, const double dt,
                            const Rim &rim, const Batch result)
{
  geometry_.measure(cell);
  load(U, beyond);
  for (std::size_t i = 0; problem_.sources.use_events() && i < at_.n_cells; ++i) {
    const Point x = cell.position(at_.mesh.cells[i].position(at_.reference.centre()));
    for (unsigned k = 0; k < 3; ++k)
      events_[k].data[i] = x[k];
  }
  find_sources(U_, time);
  if (at_first_order) {
    std::fill_n(is_sound_[0].data, at_.cells.size, 0.);
    std::fill_n(shock_[0].data, at_.cells.size, 1.);
    find_sources_halfway(time, dt);
  } else {
    sense_shocks();
    with_constant(cell.shape, [this]<Shape shape>() { reconstruct<shape>(); });
    predict(time, 0.5 * dt);
  }
  make_flat(is_sound_[0]);

  solve_inner_faces();
  if (vertices_ && !at_first_order)
    vertices_->blend(cell, geometry_, traces_, outflow_);
  sum_outflow(dt);

  for (unsigned v = 0; v < n_variables_; ++v) {
    for (std::size_t i = 0; i < at_.n_cells; ++i)
      result(v, i) = U(v, i) + change_[v].data[i];
    for (std::size_t i = 0; i < at_.n_on_rim; ++i)
      rim.traces()(v, i) = traces_[v].data[at_.rim_sides[i]];
  }
  std::copy_n(geometry_.volumes[0].data, at_.n_cells, &result(n_variables_, 0));
  for (std::size_t i = 0; i < at_.n_on_rim; ++i)
    rim.shock()(0, i) = shock_[0].data[at_.rim_cells[i]];
}

void SubcellScheme::load(const ConstBatch U, const Rim &beyond)
{
  for (unsigned v = 0; v < n_variables_; ++v) {
    double *spare = std::copy_n(&U(v, 0), at_.n_cells, U_[v].data);
    std::fill(spare, U_[v].data + at_.cells.size, spare[-1]);
    std::copy_n(&beyond.means()(v, 0), at_.n_on_rim, W_[v].data + at_.cells.size);
  }
  equations_.recover(U_.batch(at_.cells), W_.batch(at_.cells));
  for (unsigned k = 0; k < 3; ++k)
    std::copy_n(&beyond.reach()(k, 0), at_.n_on_rim, geometry_.reach[k].data + at_.sides.size);
}

// The gradient g solves (sum of n_f e_f^T) g = sum of n_f (W_f - W), where e_f leads to the
// neighbour's centre. That is exact for a linear function on any mesh.
template <Shape shape>
void SubcellScheme::reconstruct()
{
  using C = Counts<shape>;
  constexpr std::size_t n_faces = C::n_faces;
  constexpr std::size_t n_together = C::is_simplex ? n_faces : 2;
  using Way = Vector<Pack, C::dim>;

  for_each_pack(at_.cells, [&](const Offset i) {
    std::array<Way, n_faces> r, weights;
    std::array<Vector3<Pack>, 3> rows;
    unrolled<3>([&](const std::size_t k) {
      rows[k] = k < C::dim ? Vector3<Pack>::zero() : unit_vector<Pack>(k);
    });
    for (unsigned f = 0; f < n_faces; ++f)
      unrolled<C::dim>([&](const std::size_t l) {
        const Offset side = at_.side(f, i);
        r[f][l] = geometry_.reach[l](side);
        const Pack e = r[f][l] - gather(geometry_.reach[l], at_.opposite, side);
        unrolled<C::dim>(
            [&](const std::size_t k) { rows[k][l] += geometry_.normals[k](side) * e; });
      });
    const std::array adjugate{cross(rows[1], rows[2]), cross(rows[2], rows[0]),
                              cross(rows[0], rows[1])};
    const Pack inverse_determinant = 1. / dot(rows[0], adjugate[0]);
    for (unsigned f = 0; f < n_faces; ++f) {
      const Vector3<Pack> n = inverse_determinant * vector_at(geometry_.normals, at_.side(f, i));
      weights[f] = Way::generate([&](const std::size_t l) {
        return n[0] * adjugate[0][l] + n[1] * adjugate[1][l] + n[2] * adjugate[2][l];
      });
    }

    for (unsigned v = 0; v < n_variables_; ++v) {
      const Pack W = W_[v](i);
      // Inside a strong shock on simplices, the velocity's slopes feed a carbuncle even with HLL.
      const Pack keep = C::is_simplex && v >= 1 && v <= 3 ? 1. - shock_[0](i) : Pack(1.);
      std::array<Pack, n_faces> differences, changes;
      Way g = Way::zero();
      unrolled<n_faces>([&](const std::size_t f) {
        differences[f] = gather(W_[v], at_.neighbour, at_.side(f, i)) - W;
        g += differences[f] * weights[f];
      });
      unrolled<n_faces>([&](const std::size_t f) { changes[f] = dot(g, r[f]); });
      unrolled<n_faces / n_together>([&](const std::size_t group) {
        const std::size_t first = group * n_together;
        const Pack share = allowed_share<n_together>(&changes[first], &differences[first]);
        unrolled<n_together>([&](const std::size_t f) {
          traces_[v].set(at_.side(first + f, i), W + keep * share * changes[first + f]);
        });
      });
    }
  });
}

void SubcellScheme::find_sources(const Fields &states, const double time)
{
  if (!problem_.sources.exist())
    return;
  std::fill_n(events_[3].data, at_.cells.size, time);
  problem_.sources.evaluate(states.batch(at_.cells), events_.batch(at_.cells),
                            rates_.batch(at_.cells));
}

void SubcellScheme::find_sources_halfway(const double time, const double dt)
{
  for (unsigned v = 0; v < n_variables_; ++v)
    for_each_pack(at_.cells,
                  [&](const Offset i) { change_[v].set(i, U_[v](i) + 0.5 * dt * rates_[v](i)); });
  find_sources(change_, time + 0.5 * dt);
}

void SubcellScheme::sum_outflow(const double dt)
{
  for_each_pack(at_.cells, [&, n_faces = at_.reference.n_faces()](const Offset i) {
    const Pack factor = -dt / geometry_.volumes[0](i);
    for (unsigned v = 0; v < n_variables_; ++v) {
      Pack sum = 0.;
      for (unsigned f = 0; f < n_faces; ++f)
        sum += outflow_[v](at_.side(f, i));
      change_[v].set(i, factor * sum + dt * rates_[v](i));
    }
  });
}

void SubcellScheme::predict(const double time, const double dt)
{
  const unsigned n_faces = at_.reference.n_faces();
  equations_.primitive_fluxes(traces_.batch(at_.sides), geometry_.normals.batch(at_.sides),
                              outflow_.batch(at_.sides));
  sum_outflow(dt);
  for (unsigned v = 0; v < n_variables_; ++v)
    for_each_pack(at_.cells,
                  [U = U_[v], later = change_[v]](const Offset i) { later.add(i, U(i)); });
  find_sources(change_, time + dt);
  equations_.recover(change_.batch(at_.cells), change_.batch(at_.cells));

  for (unsigned v = 0; v < n_variables_; ++v)
    for (unsigned f = 0; f < n_faces; ++f)
      for_each_pack(at_.cells,
                    [W = W_[v], later = change_[v], trace = traces_[v].shifted(at_.side(f, 0))](
                        const Offset i) { trace.add(i, later(i) - W(i)); });
  equations_.primitive_admissible(traces_.batch(at_.sides), verdicts_.batch(at_.sides));
  for_each_pack(at_.cells, [&](const Offset i) {
    Pack all = 1.;
    for (unsigned f = 0; f < n_faces; ++f)
      all *= verdicts_[0](at_.side(f, i));
    is_sound_[0].set(i, all);
  });
}

void SubcellScheme::make_flat(const ConstField &is_sound)
{
  for_each_pack(at_.cells, [&](const Offset i) {
    const Mask<Pack> is_flat = is_sound(i) == 0.;
    for (unsigned v = 0; any_of(is_flat) && v < n_variables_; ++v)
      for (unsigned f = 0; f < at_.reference.n_faces(); ++f)
        traces_[v].set(at_.side(f, i), select(is_flat, W_[v](i), traces_[v](at_.side(f, i))));
  });
}

void SubcellScheme::sense_shocks()
{
  if (!problem_.cures_shocks) {
    std::fill_n(shock_[0].data, at_.cells.size, 0.);
    return;
  }
  const Variables &variables = equations_.variables();
  for_each_pack(at_.cells, [&](const Offset i) {
    ShockSensor sensor(total_pressure(variables, [&](const unsigned v) { return W_[v](i); }));
    for (unsigned f = 0; f < at_.reference.n_faces(); ++f)
      sensor.add(total_pressure(variables, [&](const unsigned v) {
        return gather(W_[v], at_.neighbour, at_.side(f, i));
      }));
    // Simplices have fewer neighbours, and nearer ones, so they see less of a shock.
    shock_[0].set(i, sensor.share(at_.reference.is_simplex ? 1.5 : 2));
  });
}

void SubcellScheme::solve_inner_faces()
{
  const Run faces = at_.inner_faces;
  for_each_pack(faces, [&](const Offset i) {
    for (unsigned v = 0; v < n_variables_; ++v) {
      left_[v].set(i, gather(traces_[v], at_.left, i));
      right_[v].set(i, gather(traces_[v], at_.right, i));
    }
    const auto n = Vector3<Pack>::generate([&](const std::size_t k) {
      return k < at_.reference.dim ? gather(geometry_.normals[k], at_.left, i) : Pack(0.);
    });
    const Pack area = norm(n);
    const Vector3<Pack> unit = n / area;
    unrolled<3>([&](const std::size_t k) { normals_[k].set(i, unit[k]); });
    areas_[0].set(i, area);
    shares_[0].set(i,
                   max(gather(shock_[0], at_.left_cell, i), gather(shock_[0], at_.right_cell, i)));
  });

  const ConstBatch left = left_.batch(faces);
  const ConstBatch right = right_.batch(faces);
  const ConstBatch normals = normals_.batch(faces);
  problem_.flux->evaluate(Given::primitive, left, right, normals, fluxes_.batch(faces));
  cure_.blend(Given::primitive, left, right, normals, shares_.batch(faces), fluxes_.batch(faces));

  for_each_pack(at_.sides, [&](const Offset i) {
    const Pack area = load_pack(&at_.outward[i]) * gather(areas_[0], at_.inner_face, i);
    for (unsigned v = 0; v < n_variables_; ++v)
      outflow_[v].set(i, select(area == 0., area, area * gather(fluxes_[v], at_.inner_face, i)));
  });
}
} // namespace wavefan::pnpm
