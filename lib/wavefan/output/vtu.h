#pragma once

#include <wavefan/output/compressed_array.h>

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <ostream>
#include <span>
#include <string>
#include <vector>

namespace wavefan
{
/// Some cells of a snapshot, as VTK's unstructured grid.
struct VtuPiece
{
  template <typename Value>
  struct Field
  {
    std::string name;
    unsigned n_components = 1;
    std::vector<Value> values = {};
  };

  std::vector<double> points;
  std::vector<std::int64_t> connectivity;
  std::vector<std::int64_t> cell_ends;
  std::vector<std::uint8_t> cell_types;
  std::vector<Field<double>> point_fields;
  std::vector<Field<double>> cell_fields;
  std::vector<Field<std::int32_t>> cell_labels;

  /// For the way to another rank, which unpacks them into a piece with the same fields.
  std::vector<std::byte> packed() const;
  void unpack(std::span<const std::byte> bytes);
};

/// Joins pieces into a file that has a single one. Of several, meshio would keep only the last
/// one's cells, and VTK would renumber the nodes of a hexahedron once for each piece that follows.
class VtuWriter
{
public:
  /// All pieces have the fields of the empty one. They wait in the scratch file, not in memory.
  VtuWriter(VtuPiece empty, const std::filesystem::path &scratch_file);
  VtuWriter(const VtuWriter &) = delete;
  VtuWriter &operator=(const VtuWriter &) = delete;

  void add(VtuPiece piece);

  /// Call it once. The stream fails if the scratch file has.
  void write(std::ostream &out, double time);

private:
  VtuPiece empty_;
  std::fstream scratch_;
  std::vector<CompressedArray> arrays_;
  std::int64_t n_points_ = 0;
  std::int64_t n_nodes_ = 0; ///< points, counted for each cell that has them
  std::int64_t n_cells_ = 0;
};

/// The index of pieces that all have the fields of this one.
void write_pvtu(std::ostream &out, const VtuPiece &like, const std::vector<std::string> &files);

/// A series of times and files.
void write_pvd(std::ostream &out, const std::vector<std::pair<double, std::string>> &snapshots);
} // namespace wavefan
