#pragma once

#include <wavefan/adaptivity/adaptation.h>
#include <wavefan/analysis/summary.h>
#include <wavefan/output/snapshots.h>
#include <wavefan/stepping/local_steps.h>

namespace wavefan
{
/// The version of the checkpoints that this build writes. It reads all up to it.
inline constexpr unsigned checkpoint_format = 3;

/// All that a checkpoint holds but the cells.
struct Manifest
{
  /// One rank's cells, and its part of the statistics.
  struct Piece
  {
    std::size_t bytes;
    std::uint32_t crc32;
    Statistics statistics;
  };

  /// The keys that a restart must not change, by their full names.
  Named<std::string> identity;
  std::array<Point, 3> periods{};
  std::size_t starting_cells = 0;

  /// Its time, steps, cells, cell updates, seconds, initial totals, minima, loads, repairs and
  /// warnings count.
  Summary summary;
  double last_step = 0;
  adaptivity::Due next_adaptation;
  Snapshots::Series snapshots;
  LocalSteps::Ledger local_steps = {};
  bool has_clusters = false;          ///< as the last number of each cell
  unsigned pieces_per_file = 1;       ///< which follow one another in it
  std::vector<double> constants = {}; ///< of the scheme
  std::vector<Piece> pieces = {};
};

std::uint32_t checksum(std::string_view bytes, std::uint32_t of_earlier_bytes = 0);

/// With a checksum of its own.
std::string to_json(const Manifest &manifest);

/// None if the text is damaged. Throws InputError, from `place`, if it is of a later format.
std::optional<Manifest> read_manifest(const std::string &text, const std::string &place);
} // namespace wavefan
