#pragma once

#include <cstdint>
#include <ostream>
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
};

/// A file has one piece or more between its head and its tail.
void write_vtu_head(std::ostream &out, double time);
void write_vtu_piece(std::ostream &out, const VtuPiece &piece);
void write_vtu_tail(std::ostream &out);

/// The index of pieces that all have the fields of this one.
void write_pvtu(std::ostream &out, const VtuPiece &like, const std::vector<std::string> &files);

/// A series of times and files.
void write_pvd(std::ostream &out, const std::vector<std::pair<double, std::string>> &snapshots);
} // namespace wavefan
