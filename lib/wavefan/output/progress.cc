#include <wavefan/output/progress.h>

#include <fmt/format.h>

#include <cmath>

namespace wavefan
{
void Progress::update(const State &now)
{
  const double seconds = stopwatch_.seconds() - last_seconds_;
  const double gain = now.share_done - last_.share_done;
  const bool is_due = seconds >= 60 || (seconds >= 2 && (gain >= 0.05 || last_.step == 0));
  if (!is_due && now.share_done < 1)
    return;

  log_ << fmt::format("{:3.0f}%  t = {:<10.5g} step {:<8} dt = {:<9.3g} {:7.3g} M cell updates/s  "
                      "{} left",
                      std::floor(100 * now.share_done), now.time, now.step, now.dt,
                      1e-6 * double(now.cell_updates - last_.cell_updates) / seconds,
                      gain > 0 ? describe_duration(seconds * (1 - now.share_done) / gain) : "?")
       << (now.residual ? fmt::format(", residual {:.2g}", *now.residual) : "") << std::endl;
  last_seconds_ += seconds;
  last_ = now;
}

std::string describe_duration(const double seconds)
{
  if (seconds < 59.5)
    return fmt::format("{:.2g} s", seconds);
  const double whole = std::round(seconds);
  if (whole < 3600)
    return fmt::format("{:.0f} min {:02.0f} s", std::floor(whole / 60), std::fmod(whole, 60));
  return fmt::format("{:.0f} h {:02.0f} min", std::floor(whole / 3600),
                     std::floor(std::fmod(whole, 3600) / 60));
}
} // namespace wavefan
