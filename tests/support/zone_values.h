#pragma once

#include <support/runs.h>

#include <wavefan/blocks/box.h>

namespace wavefan::tests
{
/// A column of cells.csv on the lattice of its centroids. Places outside the mesh hold NaN.
class ZoneValues
{
public:
  ZoneValues(const Columns &table, const std::string &column)
  {
    std::array<std::map<long, int>, 3> numbers;
    const auto rounded = [&](const unsigned d, const std::size_t row) {
      return std::lround(table.at(std::string(1, "xyz"[d]))[row] * 1e5 + 0.123);
    };
    const std::vector<double> &values = table.at(column);
    for (unsigned d = 0; d < 3; ++d) {
      for (std::size_t row = 0; row < values.size(); ++row)
        numbers[d][rounded(d, row)];
      for (auto &[x, number] : numbers[d])
        number = box.upper[d]++;
    }
    all.resize(box.size(), NAN);
    for (std::size_t row = 0; row < values.size(); ++row)
      all[box.number({numbers[0][rounded(0, row)], numbers[1][rounded(1, row)],
                      numbers[2][rounded(2, row)]})] = values[row];
  }

  double operator()(const Index3 &zone) const { return all[box.number(zone)]; }

  /// The largest difference from other(zone), over the zones of the mesh.
  template <typename Other>
  double distance_from(const Other &other) const
  {
    std::vector<double> own;
    std::vector<double> others;
    box.for_each([&](const Index3 &zone) {
      if (!std::isnan((*this)(zone))) {
        own.push_back((*this)(zone));
        others.push_back(other(zone));
      }
    });
    return largest_difference(own, others);
  }

  blocks::Box box{3, {}, {}};
  std::vector<double> all;
};

/// The unit box as so many blocks of so many zones, along each axis.
inline Keys blocks_of(const unsigned dim, const unsigned n_cells, const unsigned n_zones)
{
  return Cells{"", dim, false}.box(n_cells, 0) +
         Keys{"Scheme/Method=blocks", fmt::format("Scheme/Blocks/Zones={}", n_zones)};
}

/// The schemes for blocks that differ in more than a flux.
inline const std::map<std::string, Keys> block_schemes{
    {"first_order", {"Scheme/M=0", "Scheme/Blocks/Vertex solver=music"}},
    {"conventional", {"Scheme/M=1", "Scheme/Blocks/Vertex solver=none"}},
    {"second_order", {"Scheme/M=1", "Scheme/Blocks/Vertex solver=music"}},
    {"predictor_corrector",
     {"Scheme/M=1", "Scheme/Blocks/Time stepping=predictor corrector",
      "Scheme/Blocks/Vertex solver=hllc", "Scheme/Blocks/Slopes=weno"}},
    {"third_order", {"Scheme/M=2", "Scheme/Blocks/Vertex solver=music"}},
    {"fourth_order", {"Scheme/M=3", "Scheme/Blocks/Vertex solver=music"}},
    {"conventional_fourth_order", {"Scheme/M=3", "Scheme/Blocks/Vertex solver=none"}}};

/// Finite volumes, DG and blocks, on about n cells along each edge of the unit box.
inline std::vector<Keys> each_family(const Cells &cells, const unsigned n)
{
  return {cells.box(n, 0) + degrees(0, 2), cells.box(n, 0) + degrees(2, 2),
          blocks_of(cells.dim, n / 8, 8) + degrees(0, 1)};
}

using OnBlockSchemes = testing::TestWithParam<std::pair<const std::string, Keys>>;
#define ON_EVERY_BLOCK_SCHEME(Suite)                                                               \
  INSTANTIATE_TEST_SUITE_P(, Suite, testing::ValuesIn(block_schemes),                              \
                           [](const auto &info) { return info.param.first; })
} // namespace wavefan::tests
