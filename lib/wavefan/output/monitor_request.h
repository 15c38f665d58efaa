#pragma once

#include <wavefan/analysis/free_stream.h>
#include <wavefan/input/parameters.h>
#include <wavefan/mesh/grid.h>
#include <wavefan/physics/variables.h>

namespace wavefan
{
/// The keys Probes, Lines, Forces, Surfaces and Reference of the subsection Output.
class MonitorRequest
{
public:
  MonitorRequest(const Parameters &output, const Variables &variables);

  /// Collective. Finds the boundaries. Throws InputError on all ranks if one of them or a probe is
  /// not in the mesh.
  void place_on(const Grid &grid, Problem &problem);

  std::vector<Point> probes;
  std::vector<Point> on_lines; ///< one line after the other
  std::size_t points_per_line;
  std::vector<std::string> boundaries; ///< whose forces are asked for
  std::vector<std::string> surfaces;
  std::optional<FreeStream> free_stream;

  bool has_forces() const;

private:
  Point read_point(const std::string &key, const std::string &text);

  Parameters output_;
  FreeStreamRequest reference_;
  std::string forces_,
      surfaces_; ///< as they were written: only the mesh's names show where one of them ends
  std::vector<std::pair<std::string, std::size_t>> n_coordinates_; ///< of each point, with its key
};
} // namespace wavefan
