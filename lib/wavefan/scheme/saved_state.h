#pragma once

#include <wavefan/base/errors.h>

#include <span>
#include <utility>
#include <vector>

namespace wavefan
{
/// All that a scheme stores for one cell; see Scheme::save().
using CellRecord = std::vector<double>;

/// Tables that a scheme has worked out for its cells, and that the next one of its kind can reuse.
struct ReusableTables
{
  virtual ~ReusableTables() = default;
};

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

  std::vector<double> constants; ///< see Scheme::constants()
  std::vector<CellRecord> cells; ///< of the owned ones

  RecordReader record(const CellIndex cell) const { return {cells[cell], place}; }

  /// Of records that travel with their cell's cluster as a last number.
  std::vector<Cluster> take_clusters()
  {
    std::vector<Cluster> clusters;
    clusters.reserve(cells.size());
    for (CellRecord &numbers : cells) {
      clusters.push_back(Cluster(numbers.back()));
      numbers.pop_back();
    }
    return clusters;
  }
};

/// What a new scheme takes over.
struct Inheritance
{
  const SavedState *state = nullptr; ///< none for the initial state
  const ReusableTables *tables = nullptr;
};
} // namespace wavefan
