#pragma once

#include <wavefan/base/parameters.h>
#include <wavefan/base/vector.h>
#include <wavefan/physics/variables.h>

#include <concepts>

namespace wavefan
{
/// The conserved variables U of a system, its primitive variables W, or a flux.
template <typename System, typename Number>
using StateOf = Vector<Number, System::n_variables>;

/// The slowest and the fastest signal along a unit normal.
template <typename Number>
struct SpeedBounds
{
  Number slowest;
  Number fastest;

  Number largest_magnitude() const { return max(-slowest, fastest); }
};

/// A hyperbolic conservation law U_t + div F(U) = 0, written once for one point, any dimension and
/// any number type. flux() is F.n, for a direction n of any length. Elsewhere n has length one.
template <typename System>
concept ConservationLaw = std::constructible_from<System, Parameters> &&
    requires(const System system, const StateOf<System, Pack> state, const Vector3<Pack> n)
{
  {
    System::name
    } -> std::convertible_to<const char *>;
  {
    System::description
    } -> std::convertible_to<const char *>;
  {
    system.variables()
    } -> std::same_as<Variables>;
  {
    system.primitive(state)
    } -> std::same_as<StateOf<System, Pack>>;
  {
    system.conserved(state)
    } -> std::same_as<StateOf<System, Pack>>;
  {
    system.flux(state, state, n)
    } -> std::same_as<StateOf<System, Pack>>;
  {
    system.speeds(state, n)
    } -> std::same_as<SpeedBounds<Pack>>;
  {
    system.admissible(state)
    } -> std::same_as<Mask<Pack>>;
};

/// A system that knows the eigenvectors of A = dF.n/dU. weigh_waves(W, n, jump, weight) splits the
/// jump into the waves of the state W and returns the sum of weight(lambda_i) (l_i.jump) r_i.
template <typename System>
concept HasWaves = requires(const System system, const StateOf<System, Pack> state,
                            const Vector3<Pack> n, Pack (*weight)(const Pack &))
{
  {
    system.weigh_waves(state, n, state, weight)
    } -> std::same_as<StateOf<System, Pack>>;
};

/// A system with a Roe average: the primitive state whose Jacobian maps the jump in U between
/// two primitive states to the jump in F.
template <typename System>
concept HasRoeAverage = requires(const System system, const StateOf<System, Pack> state)
{
  {
    system.roe_average(state, state)
    } -> std::same_as<StateOf<System, Pack>>;
};
} // namespace wavefan
