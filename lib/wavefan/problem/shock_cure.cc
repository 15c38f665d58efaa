#include <wavefan/problem/shock_cure.h>

#include <wavefan/base/pack_loop.h>

namespace wavefan
{
void ShockCure::blend(const Given given, const ConstBatch left, const ConstBatch right,
                      const ConstBatch normals, const ConstBatch shares, const Batch fluxes)
{
  for_each_pack(fluxes.size, [&](const PackCursor &at) {
    const Pack share = at.load<1>(shares)[0];
    if (!any_of(share > 0.))
      return;
    const auto here = [&](const auto &batch) { return batch.part(at.first, at.n_filled); };
    positive_flux_->evaluate(given, here(left), here(right), here(normals),
                             as_batch(positive_.data(), 1).part(0, at.n_filled));
    for (std::size_t v = 0; v < positive_.size(); ++v) {
      // At either end the other flux may be no number.
      const Pack F = at.load<1>(fluxes.from_component(v))[0];
      at.store(
          select(share == 1., positive_[v], select(share > 0., F + share * (positive_[v] - F), F)),
          fluxes.from_component(v));
    }
  });
}
} // namespace wavefan
