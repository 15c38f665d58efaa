#pragma once

#include <support/random_states.h>

#include <wavefan/physics/advection.h>
#include <wavefan/physics/burgers.h>
#include <wavefan/physics/elasticity.h>
#include <wavefan/physics/equations_of.h>
#include <wavefan/physics/euler.h>
#include <wavefan/physics/mhd.h>
#include <wavefan/physics/rmhd.h>
#include <wavefan/physics/van_der_waals_gas.h>

#include <gtest/gtest.h>

namespace wavefan::tests
{
using AllSystems = testing::Types<Advection, Burgers, Euler<IdealGas>, Euler<VanDerWaalsGas>, Mhd,
                                  Rmhd, Elasticity>;

template <std::size_t n>
Vector<double, n> as_vector(Values values)
{
  values.resize(n);
  return Vector<double, n>::generate([&](const std::size_t i) { return values[i]; });
}

template <std::size_t n>
double difference(const Vector<double, n> &a, const Vector<double, n> &b)
{
  return relative_difference(a.entries, b.entries);
}

/// The registry's own equations for a system, so that no test compiles them again.
template <typename System>
std::unique_ptr<Equations> make_equations()
{
  return std::ranges::find(Registry::instance().systems(), typeid(EquationsOf<System>),
                           &Registry::System::equations_type)
      ->make({});
}
} // namespace wavefan::tests
