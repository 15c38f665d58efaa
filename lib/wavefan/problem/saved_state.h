#pragma once

#include <wavefan/base/errors.h>
#include <wavefan/problem/ladder.h>

namespace wavefan
{
/// Takes the parts of one cell's record in the order in which they were appended.
class RecordReader
{
public:
  /// Both must outlive it.
  RecordReader(const std::span<const double> record, const std::string &place)
      : rest_(record), place_(&place)
  {}

  std::size_t n_left() const { return rest_.size(); }

  /// Throws InputError if there are not so many.
  std::span<const double> take(const std::size_t n)
  {
    if (n > rest_.size())
      throw InputError(*place_,
                       "a cell's record is too short for this scheme. Run without --restart.");
    return std::exchange(rest_, rest_.subspan(n)).first(n);
  }

private:
  std::span<const double> rest_;
  const std::string *place_;
};

/// What a scheme goes on from, in place of the initial state.
struct SavedState
{
  std::string place; ///< to begin a message
  double time;
  Tally tally;
  std::vector<double> constants;          ///< see Scheme::constants()
  std::vector<std::vector<double>> cells; ///< the record of each owned cell; see Scheme::save()

  RecordReader record(const CellIndex cell) const { return {cells[cell], place}; }
};
} // namespace wavefan
