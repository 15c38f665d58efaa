#pragma once

#include <wavefan/blocks/options.h>
#include <wavefan/pnpm/options.h>
#include <wavefan/scheme/scheme.h>
#include <wavefan/scheme/terms.h>

#include <variant>
#include <wavefan/scheme/cycle.h>

namespace wavefan
{
/// The family of schemes that the subsection Scheme names, with its options.
class Method
{
public:
  explicit Method(const Parameters &scheme);

  bool is_blocks() const { return std::holds_alternative<blocks::Options>(options); }

  /// For a mesh of this dimension, and the case's CFL number if it has one.
  Vertices vertices(unsigned dim, std::optional<double> cfl) const;

  unsigned zones_per_edge() const;

  /// Of the polynomials in a cell or a zone.
  unsigned degree() const;

  /// The steps between adaptations that balance their cost against that of a wide buffer.
  int adaptation_interval() const { return is_blocks() ? 8 : 24; }

  /// What local steps cost, as measured.
  LocalStepRules local_step_rules() const;

  /// How finely the scheme resolves a cell, at most.
  unsigned parts_per_edge() const;

  /// An estimate for one rank that holds so many cells.
  double bytes(const Problem &problem, Shape shape, double n_cells) const;

  /// What the user can do to need less of them.
  std::string how_to_save_memory() const;

  /// "P0P2, finite volumes of order 3".
  std::string describe(const RiemannSolvers &solvers, unsigned dim) const;

  /// The largest CFL number that was measured to be stable.
  double stable_cfl(const Variables &variables, const RiemannSolvers &solvers, unsigned dim) const;

  /// Below which the dissipation of its fluxes spoils a flow on a usual mesh.
  double least_mach_number() const;

  /// Collective. The scheme with the initial state, or a saved one. The grid is first replaced by
  /// one with the halo that it needs. Throws InputError on all ranks.
  std::unique_ptr<Scheme> make_scheme(Grid &grid, const Terms &terms,
                                      Inheritance inheritance) const;

  std::variant<pnpm::Options, blocks::Options> options;
};
} // namespace wavefan
