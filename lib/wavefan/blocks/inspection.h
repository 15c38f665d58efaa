#pragma once

#include <wavefan/blocks/block_mesh.h>
#include <wavefan/physics/equations.h>

namespace wavefan::blocks
{
/// What the states of one block are like.
struct Findings
{
  /// The step at CFL = 1, then the least of each variable that must be positive.
  std::vector<double> least;
  std::vector<std::size_t> unphysical_zones;
};

class Inspector
{
public:
  /// Both must outlive it.
  Inspector(const BlockShape &shape, const Equations &equations)
      : shape_(shape), equations_(equations), W_(max_run, shape.n_variables), verdicts_(max_run, 1),
        speeds_(max_run, shape.dim)
  {}

  void inspect(const Block &block, ConstBatch U, Findings &findings);

  /// Makes the zone of an unphysical new state physical, and keeps its magnetic field. If it is
  /// enough, the zone only gets its old pressure back; else all of its old gas.
  void repair(ConstBatch old_U, Batch U, std::size_t zone) const;

private:
  const BlockShape &shape_;
  const Equations &equations_;
  Fields W_, verdicts_, speeds_;
};
} // namespace wavefan::blocks
