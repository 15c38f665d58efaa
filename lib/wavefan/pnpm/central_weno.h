#pragma once

#include <wavefan/base/matrix.h>

#include <span>

namespace wavefan::pnpm
{
/// At most one for each vertex of a hexahedron.
inline constexpr std::size_t max_sectors = 8;

/// The linear polynomial of a sector, for one variable.
struct SectorSlopes
{
  std::array<Pack, 3> modes;
  Pack present; ///< 1 in lanes whose cell has this sector, else 0
  Pack is_inland = 0.;
};

/// The size of a smooth crest, from the least and the most Variation round a cell. Those differ by
/// less than a factor `spread` at a crest, and by far more in the tail of a smeared jump.
inline Pack size_of_crest(const Pack &least, const Pack &most, const double spread)
{
  return least * square(square(square(min(spread * least / (most + 1e-300), Pack(1.)))));
}

/// The variation within a cell that counts as smooth. Without it, crests would be clipped and cost
/// an order. It never exceeds 0.3% of the variable's scale.
inline Pack smooth_variation(const Pack &crest, const Pack &scale)
{
  return clip<Pack>(crest, 1e-7 * scale, 3e-3 * scale);
}

/// Central WENO, after Dumbser, Boscheri, Semplice & Russo (2017).
///
/// `modes` holds the optimal polynomial P_opt of one variable, every `stride`-th pack. It becomes
///   w = omega_0 P_0 + sum of omega_s P_s,   P_0 = (P_opt - sum of lambda_s P_s) / lambda_0,
/// with omega ~ lambda / (sigma + epsilon)^4 where the sigmas differ much. The modes are
/// orthonormal, so the sum of their squares serves as the oscillation sigma, and epsilon =
/// smooth_variation^2.
///
/// By the share `linear`, w passes over to the smoothest of the cell's own sectors. Those are the
/// same beside a wall as elsewhere, and P_opt is not: it would bend a shock that runs along one.
void blend_central_weno(Pack *modes, std::size_t n_modes, std::size_t stride, std::size_t dim,
                        std::span<const SectorSlopes> sectors, const Pack &smooth_variation,
                        const Pack &linear = 0.);
} // namespace wavefan::pnpm
