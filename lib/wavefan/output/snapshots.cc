#include <wavefan/output/snapshots.h>

#include <wavefan/output/files.h>
#include <wavefan/output/piece.h>

#include <fmt/format.h>

namespace wavefan
{
void Snapshots::write(Scheme &scheme, const double time)
{
  if (!written_.empty() && written_.back().first == time)
    return;
  const Communicator &ranks = grid_.ranks();
  const std::string stem = fmt::format("solution-{:05}", written_.size());
  std::vector<std::string> files;
  for (unsigned rank = 0; rank < ranks.size(); ++rank)
    files.push_back(ranks.size() == 1 ? stem + ".vtu" : fmt::format("{}.{}.vtu", stem, rank));

  // A rank that cannot write throws only after it has made all its pieces with the others.
  ranks.together([&] {
    write_file(folder_ / files[ranks.rank()], [&](std::ostream &out) {
      write_vtu_head(out, time);
      for_each_piece(grid_, equations_, scheme,
                     [&](const VtuPiece &piece) { write_vtu_piece(out, piece); });
      write_vtu_tail(out);
    });
  });

  written_.emplace_back(time, ranks.size() == 1 ? files.front() : stem + ".pvtu");
  ranks.on_root([&] {
    if (ranks.size() > 1)
      write_file(folder_ / written_.back().second, [&](std::ostream &out) {
        write_pvtu(out, empty_piece(equations_, scheme), files);
      });
    write_index();
  });
}

void Snapshots::resume(Series series)
{
  written_ = std::move(series);
  grid_.ranks().on_root([&] { write_index(); });
}

void Snapshots::write_index() const
{
  write_file(folder_ / "solution.pvd", [&](std::ostream &out) { write_pvd(out, written_); });
}
} // namespace wavefan
