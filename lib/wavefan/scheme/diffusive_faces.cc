#include <wavefan/scheme/diffusive_faces.h>

#include <wavefan/base/pack_loop.h>
#include <wavefan/scheme/cell_terms.h>

namespace wavefan
{
namespace
{
Vector3<Pack> tangential(const Vector3<Pack> &a, const Vector3<Pack> &n)
{
  return a - dot(a, n) * n;
}

/// Whether the field has a given tangential part there. Else the wall conducts perfectly.
bool holds_field(const BoundaryCondition &wall)
{
  return wall.mirror()->field() == Mirror::Field::through ||
         (wall.no_slip() != nullptr && wall.no_slip()->holds_field());
}
} // namespace

DiffusiveFaces::DiffusiveFaces(const Problem &problem)
    : problem_(problem), diffusion_(*problem.diffusion), variables_(problem.equations->variables()),
      n_(diffusion_.n_potentials), jump_(n_), weights_(2), step_(3 * n_), spare_lift_(step_),
      held_(problem.equations->conserved()), W_(problem.equations->primitive()),
      mean_V_(diffusion_.size()), raised_lift_(step_), per_point_(1)
{}

template <typename Visit>
void DiffusiveFaces::for_each_vector(const Visit &visit) const
{
  for (const VectorVariable &vector : variables_.vectors)
    if (const unsigned i = vector.first - diffusion_.first; i < n_)
      visit(i, vector.first == variables_.magnetic_field);
}

void DiffusiveFaces::flux_of_step(const ConstBatch V, const ConstBatch change,
                                  const ConstBatch normals, const Batch G)
{
  const unsigned dim = G.components.n / n_;
  step_.resize(V.size);
  for_each_pack(V.size, [&](const PackCursor &at) {
    for (unsigned k = 0; k < dim; ++k) {
      const Pack n_k = at.load(normals, k);
      for (unsigned i = 0; i < n_; ++i)
        at.store(n_k * at.load(change, i), step_.from_component(k * n_ + i));
    }
  });
  diffusion_.fluxes(V, dim, step_, G);
}

// The stress of a jump works at the mean velocity, so that it heats both sides.
void DiffusiveFaces::add_side(const ConstBatch side, const ConstBatch normals, const ConstBatch eta,
                              const double times_eta, const ConstBatch weight, const Batch flux,
                              Batch lift)
{
  const DiffusiveTraces own(diffusion_, side);
  if (lift.size == 0) {
    spare_lift_.resize(side.size);
    lift = spare_lift_.slice(0, own.G.components);
  }
  copy(own.V.from_component(n_), mean_V_.from_component(n_));
  flux_of_step(mean_V_, jump_, normals, lift);
  for_each_pack(side.size, [&](const PackCursor &at) {
    const Pack w = at.load(weight), penalty = times_eta * at.load(eta);
    const Vector3<Pack> n = at.load<3>(normals);
    for (unsigned i = 0; i < n_; ++i) {
      Pack sum = at.load(flux, i);
      for (unsigned k = 0, c = i; c < own.G.components.n; ++k, c += n_) {
        const Pack lifted = w * at.load(lift, c);
        at.store(lifted, lift.from_component(c));
        sum += n[k] * (w * at.load(own.G, c) + penalty * lifted);
      }
      at.store(sum, flux.from_component(i));
    }
  });
}

void DiffusiveFaces::fluxes(const ConstBatch left, const ConstBatch right, const ConstBatch normals,
                            const ConstBatch eta, const Batch flux, const Batch left_lift,
                            const Batch right_lift)
{
  jump_.resize(left.size);
  weights_.resize(left.size);
  mean_V_.resize(left.size);
  for_each_pack(left.size, [&](const PackCursor &at) {
    const Pack c_L = max(at.load(left, n_), Pack(1e-290)),
               c_R = max(at.load(right, n_), Pack(1e-290));
    at.store(Vector<Pack, 2>{c_R, c_L} / (c_L + c_R), weights_);
    for (unsigned i = 0; i < n_; ++i) {
      at.store(at.load(right, i) - at.load(left, i), jump_.from_component(i));
      at.store(0.5 * (at.load(left, i) + at.load(right, i)), mean_V_.from_component(i));
      at.store(Pack(0.), flux.from_component(i));
    }
  });
  add_side(left, normals, eta, 1, weights_.slice(0, 1), flux, left_lift);
  add_side(right, normals, eta, 1, weights_.slice(1, 1), flux, right_lift);
}

void DiffusiveFaces::bring_to_temperature(const ConstBatch U, const ConstBatch T)
{
  const Equations &equations = *problem_.equations;
  const Substitute &density = *std::ranges::find(variables_.substitutes, "T", &Substitute::key);
  for (Buffer *buffer : {&held_, &W_, &per_point_})
    buffer->resize(U.size);
  equations.assess(U, 0, W_, per_point_);
  std::array<double, 5> W{};
  for (std::size_t i = 0; i < U.size; ++i)
    if (per_point_(0, i) > 0 && T(0, i) > 0) {
      W[density.variable] = T(0, i);
      W[*variables_.pressure] = W_(*variables_.pressure, i);
      W_(density.variable, i) = density.formula(W);
    }
  equations.conserve(W_, held_);
}

double DiffusiveFaces::assess_boundary(const unsigned part, const ConstBatch inside,
                                       const ConstBatch normals, const ConstBatch xt)
{
  const BoundaryCondition &condition = problem_.boundaries[part];
  const NoSlipWall *wall = condition.no_slip();
  held_.resize(inside.size);
  per_point_.resize(inside.size);
  if (wall != nullptr) {
    problem_.equations->max_speeds(inside, 1, normals, per_point_);
    wall->check(xt, normals, per_point_);
  }

  if (condition.holds_state())
    condition.prescribed()->conserved(xt, held_);
  else if (wall != nullptr && wall->holds_temperature())
    bring_to_temperature(inside, wall->at(xt).T);
  else
    return 0;
  diffusion_.diffusivities(held_, per_point_);
  return max(0., -least_lane(least_in_lanes(per_point_, -1)));
}

void DiffusiveFaces::boundary_potentials(const unsigned part, const ConstBatch V,
                                         const ConstBatch U, const ConstBatch normals,
                                         const ConstBatch xt, const Batch V_star)
{
  const BoundaryCondition &condition = problem_.boundaries[part];
  if (condition.holds_state())
    return diffusion_.potentials(U, V_star);
  const NoSlipWall *no_slip = condition.no_slip();
  const NoSlipWall::Values wall = no_slip != nullptr ? no_slip->at(xt) : NoSlipWall::Values();
  if (no_slip != nullptr && no_slip->holds_temperature()) {
    bring_to_temperature(U, wall.T);
    diffusion_.potentials(held_, V_star); // for its coefficients
    copy(V, V_star.slice(0, n_));
    copy(wall.T, V_star.slice(*variables_.energy - diffusion_.first, 1));
  } else
    copy(V, V_star);
  if (condition.mirror() == nullptr)
    return;

  for_each_vector([&](const unsigned i, const bool is_field) {
    const bool sticks = no_slip != nullptr && i + diffusion_.first == variables_.velocity;
    for_each_pack(V.size, [&](const PackCursor &at) {
      const Vector3<Pack> n = at.load<3>(normals), a = at.load<3>(V.from_component(i));
      if (condition.is(BoundaryCondition::Kind::axis))
        at.store(a[0] * unit_vector<Pack>(0), V_star.from_component(i));
      else if (!is_field)
        at.store(tangential(sticks ? at.load<3>(wall.v) : a, n), V_star.from_component(i));
      else if (holds_field(condition))
        at.store(a + tangential(no_slip != nullptr ? at.load<3>(wall.B) - a : -a, n),
                 V_star.from_component(i));
    });
  });
}

void DiffusiveFaces::boundary_fluxes(const unsigned part, const ConstBatch inside,
                                     const ConstBatch V_star, const ConstBatch normals,
                                     const ConstBatch eta, const Batch flux, Batch lift)
{
  if (lift.size == 0) {
    spare_lift_.resize(inside.size);
    lift = spare_lift_.slice(0, DiffusiveTraces(diffusion_, inside).G.components);
  }
  jump_.resize(inside.size);
  weights_.resize(inside.size);
  mean_V_.resize(inside.size);
  copy(inside, mean_V_);
  add_scaled(V_star, -1., inside.slice(0, n_), jump_);
  std::ranges::fill(weights_[0], 1.);
  for (unsigned i = 0; i < n_; ++i)
    std::ranges::fill(flux[i], 0.);
  add_side(inside, normals, eta, 2, weights_, flux, lift);
  const BoundaryCondition &condition = problem_.boundaries[part];
  if (condition.holds_state() ||
      (condition.no_slip() != nullptr && condition.no_slip()->holds_temperature()))
    add_own_conduction(inside, V_star, normals, eta, lift, flux);
  if (condition.mirror() != nullptr)
    seal(condition, inside, V_star, normals, flux);
  else if (problem_.is_revolved() && condition.lets_diffusion_pass())
    release_swirl(inside, flux);
}

// A swirl with no gradient along the radius still has a stress, which would brake it.
void DiffusiveFaces::release_swirl(const ConstBatch V, const Batch flux) const
{
  const unsigned swirl = variables_.velocity.value() + 2 - diffusion_.first;
  for (std::size_t i = 0; swirl < n_ && i < V.size; ++i) {
    if (const std::optional<unsigned> energy = variables_.energy;
        energy && *energy - diffusion_.first < n_)
      flux(*energy - diffusion_.first, i) -= V(swirl, i) * flux(swirl, i);
    flux(swirl, i) = 0;
  }
}

void DiffusiveFaces::add_own_conduction(const ConstBatch V, const ConstBatch V_star,
                                        const ConstBatch normals, const ConstBatch eta,
                                        const ConstBatch lift, const Batch flux)
{
  raised_lift_.resize(V.size);
  for_each_pack(V.size, [&](const PackCursor &at) {
    const Pack capacity = max(at.load(V, n_), Pack(0.));
    const Pack w = min(Pack(0.5), capacity / (capacity + at.load(V_star, n_)));
    for (unsigned c = n_ + 1; c < diffusion_.size(); ++c)
      at.store(at.load(V, c) + max(Pack(0.), w * (at.load(V_star, c) - at.load(V, c))),
               mean_V_.from_component(c));
  });

  const Batch raised = raised_lift_.slice(0, lift.components);
  flux_of_step(mean_V_, jump_, normals, raised);
  for_each_pack(V.size, [&](const PackCursor &at) {
    for (unsigned c = 0; c < lift.components.n; ++c)
      at.store(at.load(flux, c % n_) + 2. * at.load(eta) * at.load(normals, c / n_) *
                                           (at.load(raised, c) - at.load(lift, c)),
               flux.from_component(c % n_));
  });
}

// What a wall does not hold has no flux. Its stresses work at its own velocity and field.
void DiffusiveFaces::seal(const BoundaryCondition &wall, const ConstBatch V,
                          const ConstBatch V_star, const ConstBatch normals, const Batch flux) const
{
  const NoSlipWall *no_slip = wall.no_slip();
  const std::optional<unsigned> energy = variables_.energy;
  for_each_pack(V.size, [&](const PackCursor &at) {
    Pack heat = energy ? at.load(flux, *energy - diffusion_.first) : Pack(0.), work = 0.;
    for_each_vector([&](const unsigned i, const bool is_field) {
      const Vector3<Pack> n = at.load<3>(normals);
      Vector3<Pack> G = at.load<3>(flux.from_component(i));
      heat -= dot(at.load<3>(V.from_component(i)), G);
      if (is_field)
        G = holds_field(wall) ? tangential(G, n) : Vector3<Pack>::zero();
      else if (no_slip == nullptr || i + diffusion_.first != variables_.velocity)
        G = dot(G, n) * n;
      work += dot(at.load<3>(V_star.from_component(i)), G);
      at.store(G, flux.from_component(i));
    });
    if (energy)
      at.store(no_slip != nullptr && no_slip->holds_temperature() ? heat + work : work,
               flux.from_component(*energy - diffusion_.first));
  });

  for (unsigned i = 0; i < n_; ++i) {
    bool is_kept = i + diffusion_.first == energy;
    for_each_vector([&](const unsigned first, bool /*is_field*/) { is_kept |= i - first < 3; });
    if (!is_kept)
      std::ranges::fill(flux[i], 0.);
  }
}
} // namespace wavefan
