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

private:
  const BlockShape &shape_;
  const Equations &equations_;
  Fields W_, verdicts_, speeds_;
  std::vector<Pack> minima_;
};
} // namespace wavefan::blocks
