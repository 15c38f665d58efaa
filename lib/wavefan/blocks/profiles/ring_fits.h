#pragma once

#include <wavefan/base/fields.h>
#include <wavefan/blocks/profiles/weno.h>

namespace wavefan::blocks
{
/// PlaneFits along the radius of a body of revolution, where each mean is weighted by the radius.
///
/// It is Newton's interpolation with the means of the modes in place of powers: the k-th divided
/// difference takes the modes below degree k to 0, and that of degree k to 1. The divisors, and the
/// differences of the higher modes, depend on the place alone and come from a table.
class RingFits
{
public:
  using Modes = Vector<Pack, 4>;

  /// The components of that table. The first two are those of Patch.
  enum Entry
  {
    centroid_shift,
    over_radius_of_centroid,
    over_reach,                     ///< from the centroid to the lower face, and the upper
    first_factors = over_reach + 2, ///< the inverse divisors: four, three, two and one
    second_factors = first_factors + 4,
    third_factors = second_factors + 3,
    fourth_factor = third_factors + 2,

    // Dk_of_m is the k-th difference of the mode m.
    D1_of_2, ///< below the middle, and above it
    D1_of_3 = D1_of_2 + 2,
    D1_of_4,
    D2_of_3,
    D2_of_4,
    D3_of_4,
    n_entries
  };

  /// For the pack of zones at i. The table must outlive it.
  RingFits(const Vector<Pack, 5> &means, const ConstBatch &table, const Offset i)
      : table_(table.data + i), stride_(table.stride), u_(means), D1_(divided(u_, first_factors)),
        D2_(divided(D1_, second_factors))
  {}

  /// Fills the table past those two, from the centroid shifts of five zones.
  static void tabulate(const Vector<Pack, 5> &shifts, const Spacing<Pack> &faces, Fields &table,
                       Offset i);

  Pack mean() const { return u_[2]; }
  Pack central_slope() const { return quadratic<1>()[0]; }
  Vector<Pack, 2> one_sided_slopes() const { return {D1_[1], D1_[2]}; }

  Vector<Pack, 2> steepest_slopes() const
  {
    return {at(over_reach) * (u_[2] - u_[1]), at(over_reach + 1) * (u_[3] - u_[2])};
  }

  template <std::size_t first>
  Modes quadratic() const
  {
    constexpr std::size_t side = first < 2 ? 0 : 1;
    return {D1_[1 + side] - at(D1_of_2 + side) * D2_[first], D2_[first], 0., 0.};
  }

  Modes quartic() const
  {
    const Vector<Pack, 2> D3 = divided(D2_, third_factors);
    const Pack u4 = divided(D3, fourth_factor)[0];
    const Pack u3 = D3[0] - at(D3_of_4) * u4;
    const Pack u2 = D2_[1] - at(D2_of_3) * u3 - at(D2_of_4) * u4;
    return {D1_[1] - at(D1_of_2) * u2 - at(D1_of_3) * u3 - at(D1_of_4) * u4, u2, u3, u4};
  }

private:
  Pack at(const std::size_t entry) const { return load_pack(table_ + entry * stride_); }

  template <std::size_t n>
  Vector<Pack, n - 1> divided(const Vector<Pack, n> &D, const Entry factors) const
  {
    return Vector<Pack, n - 1>::generate(
        [&](const std::size_t j) { return (D[j + 1] - D[j]) * at(factors + j); });
  }

  const double *table_;
  std::size_t stride_;
  Vector<Pack, 5> u_;
  Vector<Pack, 4> D1_;
  Vector<Pack, 3> D2_;
};
} // namespace wavefan::blocks
