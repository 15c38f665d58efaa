#pragma once

#include <wavefan/mesh/geometry/geometry.h>
#include <wavefan/mesh/point_tree.h>
#include <wavefan/physics/variables.h>

#include <filesystem>
#include <map>
#include <memory>

namespace wavefan
{
/// The solution in the last checkpoint of a run, as a function of the place. One rank holds all of
/// it, and needs no other.
class EarlierRun
{
public:
  /// From the folder's parameters.prm and checkpoint. Throws InputError, from `place`.
  EarlierRun(const std::filesystem::path &folder, const std::string &place);
  ~EarlierRun();

  const Variables &variables() const;

  /// Of the polynomial there, or of the mean in a zone or a sub-cell. A point less than half a cell
  /// outside the mesh gets a value from the nearest, and one further out gets none.
  std::vector<double> primitive_at(const Point &x) const;

private:
  struct Solution;
  std::unique_ptr<Solution> solution_;
};
} // namespace wavefan
