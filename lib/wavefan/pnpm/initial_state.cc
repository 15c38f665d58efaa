#include <wavefan/pnpm/initial_state.h>

#include <wavefan/problem/repair.h>

namespace wavefan::pnpm
{
Packs project_initial_state(const Grid &grid, const Problem &problem, const CellBatch &batch,
                            CellKernel &kernel)
{
  const std::size_t n = batch.element->rule.size();
  Packs &mean = kernel.mean;
  Packs values(mean.size() * n);
  problem.initial_state->checked_conserved(as_batch(events_in(grid, batch, 0).data(), n),
                                           as_batch(values.data(), n));
  kernel.space().project(batch, Packs(values).data(), kernel.solution.data());
  kernel.space().mean(batch, kernel.solution.data(), mean.data());

  const auto take_one_point = [&](const Batch U) {
    for (std::size_t v = 0; v < mean.size(); ++v)
      store_pack(values[v * n + n / 2], &U(v, 0));
  };
  const bool stores_only_means = kernel.space().size() == mean.size();
  if (stores_only_means &&
      replace_unphysical(*problem.equations, as_batch(mean.data(), 1), take_one_point))
    std::ranges::copy(mean, kernel.solution.begin());
  return values;
}

Mask<Pack> is_constant(const Packs &fields, const std::size_t n_points)
{
  Mask<Pack> lanes(true);
  for (std::size_t i = 0; i < fields.size(); ++i)
    lanes &= fields[i] == fields[i - i % n_points];
  return lanes;
}
} // namespace wavefan::pnpm
