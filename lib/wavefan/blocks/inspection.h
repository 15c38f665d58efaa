#pragma once

#include <wavefan/blocks/block_mesh.h>
#include <wavefan/problem/problem.h>
#include <wavefan/problem/source_step.h>

namespace wavefan::blocks
{
/// What the states of one block are like.
struct Findings
{
  std::vector<double> least; ///< see Survey
  std::vector<std::size_t> unphysical_zones;
};

class Inspector
{
public:
  /// Both must outlive it.
  Inspector(const BlockShape &shape, const Problem &problem);

  void inspect(const Block &block, ConstBatch U, double time, Findings &findings);

private:
  /// The steps that the sources allow some zones from `first` on, whose speeds are in speeds_.
  ConstBatch steps_of_sources(const Block &block, ConstBatch U, std::size_t first, double time);

  const BlockShape &shape_;
  const Equations &equations_;
  const Sources &sources_;
  SourceStep source_step_;
  Fields W_, verdicts_, speeds_, events_, steps_;
  std::vector<Pack> minima_;
};
} // namespace wavefan::blocks
