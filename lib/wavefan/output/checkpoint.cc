#include <wavefan/output/checkpoint.h>

#include <wavefan/base/errors.h>
#include <wavefan/base/point.h>
#include <wavefan/base/text.h>
#include <wavefan/output/checkpoint_folder.h>
#include <wavefan/output/files.h>

#include <bit>
#include <fstream>

namespace wavefan
{
namespace
{
namespace fs = std::filesystem;
static_assert(std::endian::native == std::endian::little, "checkpoints are little-endian");

const char *const remedy = "Restart with the case that wrote it, or run without --restart.";

fs::path file_of_piece(const fs::path &checkpoint, const std::size_t piece)
{
  return checkpoint / fmt::format("cells-{}.bin", piece);
}

std::string_view bytes_of(const std::vector<double> &numbers)
{
  return {reinterpret_cast<const char *>(numbers.data()), numbers.size() * sizeof(double)};
}

/// Empty if it cannot be read.
template <typename Container>
Container contents_of(const fs::path &file)
{
  std::error_code error;
  const std::size_t bytes = fs::file_size(file, error);
  constexpr std::size_t item = sizeof(typename Container::value_type);
  if (error || bytes % item != 0)
    return {};
  Container contents(bytes / item, {});
  std::ifstream stream(file, std::ios::binary);
  return stream.read(reinterpret_cast<char *>(contents.data()), std::streamsize(bytes))
             ? contents
             : Container();
}

/// What a cell's record begins with, to tell its mesh from another.
Vector<double, 4> place_of(const Grid &grid, const CellIndex cell)
{
  return join(grid.centroid(cell), pow(grid.volume(cell), 1. / grid.dim()));
}

/// On the root, the pieces of all ranks.
std::vector<Manifest::Piece> gather_pieces(const Communicator &ranks, const Manifest::Piece &own)
{
  const Tally &tally = own.tally;
  std::vector<double> row{double(own.bytes), double(own.crc32), double(tally.limited_cells),
                          double(tally.first_order_cells), double(tally.repaired_cells)};
  const std::size_t n = tally.outflow.size();
  row.insert(row.end(), tally.outflow.begin(), tally.outflow.end());
  row.insert(row.end(), tally.lost_outflow.begin(), tally.lost_outflow.end());

  const std::vector<double> rows = ranks.gather_rows(row, row.size());
  std::vector<Manifest::Piece> pieces(rows.size() / row.size(), own);
  const double *next = rows.data();
  for (Manifest::Piece &piece : pieces) {
    piece.bytes = std::size_t(*next++);
    piece.crc32 = std::uint32_t(*next++);
    piece.tally.limited_cells = std::size_t(*next++);
    piece.tally.first_order_cells = std::size_t(*next++);
    piece.tally.repaired_cells = std::size_t(*next++);
    piece.tally.outflow.assign(next, next + n);
    piece.tally.lost_outflow.assign(next + n, next + 2 * n);
    next += 2 * n;
  }
  return pieces;
}

bool are_the_same(const std::string &a, const std::string &b)
{
  const std::vector<std::string> first = split(folded(a), ',');
  return std::ranges::equal(first, split(folded(b), ','), [](const auto &x, const auto &y) {
    return x == y || (parse_number(x) && parse_number(x) == parse_number(y));
  });
}
} // namespace

void write_checkpoint(const fs::path &output, const Grid &grid, const Scheme &scheme,
                      Manifest manifest)
{
  std::vector<double> list;
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    const Vector<double, 4> place = place_of(grid, c);
    std::vector<double> record(place.entries.begin(), place.entries.end());
    scheme.save(c, record);
    append_parcel(grid[c].key, record, list);
  }
  const Communicator &ranks = grid.ranks();
  manifest.periods = grid.domain().periods;
  manifest.constants = scheme.constants();
  manifest.pieces = gather_pieces(
      ranks, {bytes_of(list).size(), checksum(bytes_of(list)), scheme.ladder().tally()});

  const CheckpointFolder folder(output);
  const auto write = [](const fs::path &file, const std::string_view bytes) {
    write_file(file, [&](std::ostream &out) { out << bytes; });
    flush_to_disk(file);
  };
  try {
    ranks.on_root([&] { folder.begin_draft(); });
    ranks.together([&] { write(file_of_piece(folder.draft(), ranks.rank()), bytes_of(list)); });
    ranks.on_root([&] {
      write(folder.draft() / "manifest.json", to_json(manifest));
      folder.publish_draft(manifest.summary.steps);
    });
  } catch (const RunError &) {
    ranks.on_root([&] { folder.discard_draft(); });
    throw;
  }
}

std::optional<Checkpoint> Checkpoint::find(const Communicator &ranks, const fs::path &output)
{
  const CheckpointFolder folder(output);
  std::vector<std::string> names;
  ranks.on_root([&] {
    if (std::error_code ignored; !fs::is_directory(folder.path(), ignored))
      throw InputError(output,
                       "there is no checkpoint here. Name the folder of the earlier run with "
                       "--output, or run without --restart.");
    std::ranges::copy(folder.list(), std::back_inserter(names));
  });
  ranks.broadcast(names);

  Checkpoint checkpoint;
  for (const std::string &name : names) {
    checkpoint.path = name;
    if (checkpoint.read(ranks))
      return checkpoint;
    checkpoint.damaged.emplace_back(name);
  }
  if (!names.empty())
    throw InputError(folder.path(), "every checkpoint here is damaged. Put a copy of one back, or "
                                    "run without --restart.");
  return std::nullopt;
}

bool Checkpoint::read(const Communicator &ranks)
{
  std::string text = ranks.is_root() ? contents_of<std::string>(path / "manifest.json") : "";
  ranks.broadcast(text);
  std::optional<Manifest> found = read_manifest(text, path);
  if (!found || found->pieces.empty())
    return false;
  manifest = std::move(*found);

  parcels_.clear();
  bool is_whole = true;
  for (std::size_t p = ranks.rank(); is_whole && p < manifest.pieces.size(); p += ranks.size()) {
    const auto list = contents_of<std::vector<double>>(file_of_piece(path, p));
    std::optional<std::vector<Parcel>> parcels = parcels_in(list);
    is_whole = parcels && bytes_of(list).size() == manifest.pieces[p].bytes &&
               checksum(bytes_of(list)) == manifest.pieces[p].crc32;
    if (is_whole)
      std::ranges::move(*parcels, std::back_inserter(parcels_));
  }
  return !ranks.any(!is_whole);
}

void Checkpoint::refuse_other_identity(const Named<std::string> &identity) const
{
  for (const auto &[key, value] : identity)
    for (const auto &[saved_key, saved_value] : manifest.identity)
      if (key == saved_key && !are_the_same(value, saved_value))
        throw InputError(path, fmt::format("this checkpoint has {} = {}, and the case has {}. {}",
                                           key, saved_value, value, remedy));
}

/// Each piece goes to one rank, and to its own if their number is the same.
Tally Checkpoint::tally_of(const Communicator &ranks) const
{
  const Tally &first = manifest.pieces.front().tally;
  Tally tally(first.outflow.size());
  tally.shortened_steps = first.shortened_steps;
  tally.last_step_was_repaired = first.last_step_was_repaired;
  for (std::size_t p = ranks.rank(); p < manifest.pieces.size(); p += ranks.size())
    tally += manifest.pieces[p].tally;
  return tally;
}

SavedState Checkpoint::unpack(const Grid &grid, const Named<std::string> &identity)
{
  const Communicator &ranks = grid.ranks();
  refuse_other_identity(identity);
  if (const double n = ranks.sum(double(parcels_.size())); n != grid.n_global())
    throw InputError(path,
                     fmt::format("this checkpoint has a mesh of {} cells, and the case has {}. {}",
                                 n, grid.n_global(), remedy));
  for (unsigned d = 0; d < 3; ++d)
    if ((norm(manifest.periods[d]) > 0) != (norm(grid.domain().periods[d]) > 0))
      throw InputError(
          path, fmt::format("this checkpoint and the case differ in Mesh/Periodic. {}", remedy));

  std::vector<CellKey> keys(grid.n_owned());
  for (CellIndex c = 0; c < grid.n_owned(); ++c)
    keys[c] = grid[c].key;
  SavedState state{path, manifest.summary.time, tally_of(ranks), manifest.constants,
                   deliver(ranks, std::move(parcels_), keys)};

  ranks.together([&] {
    for (CellIndex c = 0; c < grid.n_owned(); ++c) {
      std::vector<double> &record = state.cells[c];
      const Vector<double, 4> place = place_of(grid, c);
      const auto is_near = [&](const double a, const double b) {
        return abs(a - b) < 1e-6 * place[3];
      };
      if (record.size() < 4 ||
          !std::ranges::equal(place.entries, std::span(record).first(4), is_near))
        throw InputError(
            path, fmt::format("this checkpoint is of another mesh, which lacks the cell at {}. {}",
                              describe(grid.centroid(c), grid.dim()), remedy));
      record.erase(record.begin(), record.begin() + 4);
    }
  });
  return state;
}
} // namespace wavefan
