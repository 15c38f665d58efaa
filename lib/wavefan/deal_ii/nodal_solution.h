#pragma once

#include <wavefan/base/matrix.h>
#include <wavefan/deal_ii/active_cells.h>
#include <wavefan/problem/problem.h>
#include <wavefan/scheme/scheme.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace wavefan
{
/// A scheme's solution as a vector on a DoFHandler, and back. All is collective.
template <int dim>
class NodalSolution
{
public:
  using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

  /// All but the scheme must outlive it.
  NodalSolution(const ActiveCells<dim> &cells, const Grid &grid, const Equations &equations,
                Scheme &scheme);

  const dealii::DoFHandler<dim> &dof_handler() const { return dof_handler_; }

  /// Before and after the cells change.
  void release_cells() { dof_handler_.clear(); }
  void distribute_dofs();

  /// Fills a vector, and lays it out anew if the cells have changed.
  void read(Scheme &scheme, Vector &solution) const;

  /// The records of the scheme's cells with another solution. Throws InputError on all ranks if it
  /// is not physical, or of another mesh.
  std::vector<CellRecord> records_with(Scheme &scheme, const Vector &solution) const;

private:
  /// Calls take(cell, states) with the states at the nodes, in our reference cell.
  void sample(Scheme &scheme, const Polynomials::TakeSample &take) const;

  /// Of an owned cell's unknowns, in the order of those states.
  std::vector<dealii::types::global_dof_index> dofs_of(CellIndex cell) const;
  const std::vector<unsigned> &node_order(CellIndex cell, const VertexOrder &turn) const;

  CellRecord record_with(Scheme &scheme, CellIndex cell, ConstBatch shown, ConstBatch states) const;
  unsigned number_of(Shape shape) const;

  const ActiveCells<dim> &cells_;
  const Grid &grid_;
  const Equations &equations_;
  unsigned zones_per_edge_ = 0; ///< of blocks
  dealii::hp::FECollection<dim> elements_;
  std::vector<Matrix<double>> to_rule_; ///< from the nodes, for each shape of pnpm
  dealii::DoFHandler<dim> dof_handler_;
  std::shared_ptr<const dealii::Utilities::MPI::Partitioner> layout_;
  mutable std::map<std::pair<Shape, VertexOrder>, std::vector<unsigned>> node_orders_;
};
} // namespace wavefan
