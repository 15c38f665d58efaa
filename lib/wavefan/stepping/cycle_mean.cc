#include <wavefan/stepping/cycle_mean.h>

namespace wavefan
{
void CycleMean::add_records(const Scheme &scheme)
{
  means_.resize(grid_.n_owned());
  counts_.resize(grid_.n_owned());
  CellRecord record;
  for (CellIndex c = 0; c < grid_.n_owned(); ++c) {
    record.clear();
    scheme.save(c, record);
    counts_[c] = record.size() == means_[c].size() ? counts_[c] + 1 : 1;
    if (counts_[c] == 1)
      means_[c] = record;
    for (std::size_t i = 0; i < record.size(); ++i)
      means_[c][i] += (record[i] - means_[c][i]) / counts_[c];
  }
}

std::optional<std::vector<CellRecord>> CycleMean::sample(Scheme &scheme, const double residual)
{
  if (n_samples_++ == 0)
    from_start_.remember(scheme);
  path_ += SteadyMonitor::interval * residual;
  if (was_circling_)
    add_records(scheme);
  if (n_samples_ < window)
    return std::nullopt;

  const bool is_circling = from_start_.measure(scheme, 1) < 0.25 * std::exchange(path_, 0);
  n_samples_ = 0;
  std::vector<CellRecord> means = std::exchange(means_, {});
  if (std::exchange(was_circling_, is_circling) && is_circling)
    return means;
  return std::nullopt;
}
} // namespace wavefan
