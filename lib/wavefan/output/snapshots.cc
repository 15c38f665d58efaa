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
    const std::filesystem::path file = folder_ / files[ranks.rank()];
    VtuWriter writer(empty_piece(equations_, scheme), file.string() + ".scratch");
    for_each_piece(grid_, equations_, scheme, [&](const VtuPiece &piece) { writer.add(piece); });
    write_file(file, [&](std::ostream &out) { writer.write(out, time); });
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
