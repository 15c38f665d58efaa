#pragma once

#include <wavefan/mesh/geometry/sub_mesh.h>
#include <wavefan/scheme/adaptable.h>
#include <wavefan/scheme/steady_equations.h>
#include <wavefan/scheme/stepper.h>

namespace wavefan
{
/// A solution that is a polynomial in each cell, but where the limiter keeps sub-cells.
class Polynomials
{
public:
  /// The points of the reference cell at which to sample.
  using SamplePoints = std::function<std::vector<Point>(Shape)>;
  using TakeSample = std::function<void(CellIndex cell, ConstBatch states)>;

  virtual unsigned degree() const = 0;

  /// Collective. Calls take() with the conserved states of each owned cell, in no fixed order.
  virtual void sample(const SamplePoints &points, const TakeSample &take) = 0;

  /// Collective. Calls take() once for each of some points in reference cells; for those of one
  /// cell in their order.
  virtual void sample_at(const std::multimap<CellIndex, Point> &places, const TakeSample &take) = 0;

  /// Collective, and far quicker than those. Calls take() with the states at the scheme's own
  /// points in several cells at once, and with the volumes that they stand for. A cell whose
  /// polynomial is not physical there gives its mean, and one on sub-cells no volume.
  virtual void sample_own_points(
      const std::function<void(ConstBatch states, std::span<const double> volumes)> &take) = 0;

  struct Subcells
  {
    const SubMesh &mesh;
    ConstBatch means;
  };

  /// If an owned cell has them, they are its solution and its polynomial is not.
  virtual std::optional<Subcells> subcells(CellIndex cell) = 0;

protected:
  ~Polynomials() = default;
};

/// The conserved means of a block's zones, and of some layers of zones round them.
struct ZoneMeans
{
  CellIndex cell;
  int n_layers;     ///< enough for the scheme's order
  ConstBatch means; ///< with x running fastest

  // Along each axis.
  std::array<std::vector<double>, 3> widths;         ///< of the zones, from the first layer on
  std::array<std::array<bool, 2>, 3> is_at_boundary; ///< then the layers there are ghosts
};

/// What has left through a face on the boundary in the last step, or through that of a zone.
struct BoundaryFlux
{
  CellIndex cell;
  unsigned face;
  Geometry part;          ///< of the reference face
  const Quadrature &rule; ///< on that part
  ConstBatch rates; ///< at its points: the amounts in unit time, if the whole part had that flux
};

/// A solution on a Grid and the method that advances it: all that the time loop and the output
/// know of either. Each cell is cut into Zones, or is one.
class Scheme : public Adaptable
{
public:
  /// The mean states of an owned cell's zones.
  using Means = std::function<ConstBatch(CellIndex cell)>;

  virtual ~Scheme() = default;

  virtual unsigned zones_per_edge() const = 0;
  virtual double zone_volume(CellIndex cell) const = 0;

  /// In a body of revolution that volume is the cross-section's, and this factor gives the ring's.
  virtual double circumference(CellIndex cell, std::size_t zone) const = 0;
  double swept_volume(const CellIndex cell, const std::size_t zone) const
  {
    return zone_volume(cell) * circumference(cell, zone);
  }

  /// Of a whole cell.
  virtual std::size_t n_unknowns(Shape shape) const = 0;

  virtual Stepper &stepper() = 0;
  virtual const Stepper &stepper() const = 0;

  /// Collective. Those of the present solution, if the scheme has a spatial residual. From then on
  /// it shows their fluxes, until it is told to forget them.
  virtual SteadyEquations *make_steady_equations(double /*time*/) { return nullptr; }
  virtual void forget_steady_equations() {}

  /// Collective. They hold until the next step.
  virtual Means means() { return stored_means(); }

  /// Those whose totals the scheme conserves. A staggered field is the mean of its faces in them.
  virtual Means stored_means() const = 0;

  /// The step at CFL = 1 that each owned cell allows.
  virtual std::vector<double> stable_steps() const = 0;

  /// None if the means are all that there is to show.
  virtual Polynomials *polynomials() = 0;

  /// Collective, and for a scheme that has no polynomials. Calls take() for each owned cell, in no
  /// fixed order.
  virtual void for_each_block(const std::function<void(const ZoneMeans &)> & /*take*/) {}
  virtual unsigned order() const = 0;

  /// Collective. The mean of div B in each owned zone, from the normal field on its faces.
  virtual std::vector<double> field_divergence(double time) = 0;

  /// Collective. The same, or its mean over the last step where that is far cheaper.
  virtual std::vector<double> recent_field_divergence(const double time)
  {
    return field_divergence(time);
  }

  /// Right after a step. Calls take() for the owned cells, on the chosen parts of the boundary.
  virtual void for_each_boundary_flux(const std::function<bool(unsigned part)> &is_chosen,
                                      const std::function<void(const BoundaryFlux &)> &take) = 0;

  /// Appends all that an owned cell needs to go on to the last bit; see doc/restarts.md.
  virtual void save(CellIndex cell, CellRecord &record) const = 0;

  /// The record of an owned cell with other conserved states: at the points of the rule of
  /// degree_for_products() if there are polynomials, and else of its zones. A staggered field stays
  /// as it is.
  virtual CellRecord record_with(CellIndex cell, ConstBatch states) = 0;

  /// What the scheme took from the initial state and holds for all cells.
  virtual std::vector<double> constants() const { return {}; }

  /// What the user should know of how the initial state was taken; usually nothing.
  virtual std::string warning() const { return {}; }
};
} // namespace wavefan
