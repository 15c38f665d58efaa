#pragma once

#include <wavefan/mesh/grid.h>
#include <wavefan/problem/problem.h>
#include <wavefan/scheme/scheme.h>

namespace wavefan
{
/// A zone as it was before the step.
struct OldZone
{
  OldZone(const Grid &grid, const Scheme &scheme, ZoneIndex zone);

  std::uint32_t tree;
  Point centroid;
  ConstBatch mean;
};

/// Tries one beat of any scheme. A zone that fails is redone on sub-cells, if the scheme has them,
/// and then at first order.
///
/// A neighbour's new flux can trouble a zone that was sound, so this may take several rounds. The
/// ranks go through one more than the last beat needed before they ask each other whether any
/// trouble is left. So most beats have one global reduction.
class Trial
{
public:
  /// The largest of any zone counts.
  enum class Verdict
  {
    physical,
    first_order_fails, ///< nothing is left to redo
    high_order_fails,  ///< another round is needed
    bad_expression
  };

  /// On a candidate: that of one rank, or after agree() that of all.
  struct Judgement
  {
    Assessment assessment;
    Verdict verdict = Verdict::physical;
    std::string bad_input = {};
    unsigned n_rounds = 0; ///< that have been needed
    bool is_asked_to_stop = false;

    bool holds() const { return verdict == Verdict::physical; }
  };

  /// Both must outlive it.
  Trial(const Grid &grid, const Problem &problem) : grid_(grid), problem_(problem) {}

  // Collective. Both throw RunError on all ranks if an expression of the case has no value.
  /// At high order, and then with fallbacks where that fails.
  Judgement operator()(Scheme &scheme, const Beat &beat);

  /// The candidate as it stands.
  Judgement judge_again(Scheme &scheme, const Beat &beat);

private:
  void judge(Scheme &scheme, const Beat &beat, Judgement &own) const;

  /// Collective.
  Judgement agree(const Judgement &own);

  const Grid &grid_;
  const Problem &problem_;
  unsigned n_rounds_ = 0; ///< that the last attempt needed
};
} // namespace wavefan
