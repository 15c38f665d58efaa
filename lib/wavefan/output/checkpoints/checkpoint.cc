#include <wavefan/output/checkpoints/checkpoint.h>

#include <wavefan/input/text.h>
#include <wavefan/output/checkpoints/checkpoint_folder.h>
#include <wavefan/output/files.h>

#include <fmt/format.h>

#include <bit>
#include <fstream>
#include <wavefan/parallel/funnel.h>

namespace wavefan
{
namespace
{
namespace fs = std::filesystem;
static_assert(std::endian::native == std::endian::little, "checkpoints are little-endian");

const char *const remedy = "Restart with the case that wrote it, or run without --restart.";

InputError other_mesh(const fs::path &checkpoint)
{
  return {checkpoint, fmt::format("this checkpoint is of another mesh. {}", remedy)};
}

fs::path file_of_cells(const fs::path &checkpoint, const std::size_t number)
{
  return checkpoint / fmt::format("cells-{}.bin", number);
}

/// Where a rank's cells lie.
struct PlaceOfPiece
{
  PlaceOfPiece(const fs::path &checkpoint, const Manifest &manifest, const std::size_t piece)
      : file(file_of_cells(checkpoint, piece / manifest.pieces_per_file)),
        length(manifest.pieces[piece].bytes)
  {
    const std::size_t first = piece - piece % manifest.pieces_per_file;
    for (std::size_t p = first;
         p < std::min(first + manifest.pieces_per_file, manifest.pieces.size()); ++p) {
      start += p < piece ? manifest.pieces[p].bytes : 0;
      length_of_file += manifest.pieces[p].bytes;
    }
  }

  bool has_right_length() const
  {
    std::error_code ignored;
    return fs::file_size(file, ignored) == length_of_file && length % sizeof(double) == 0;
  }

  /// Empty if it cannot be read.
  std::vector<double> contents() const
  {
    std::vector<double> numbers(has_right_length() ? length / sizeof(double) : 0);
    std::ifstream stream(file, std::ios::binary);
    stream.seekg(std::streamoff(start))
        .read(reinterpret_cast<char *>(numbers.data()),
              std::streamsize(numbers.size() * sizeof(double)));
    return stream ? numbers : std::vector<double>();
  }

  fs::path file;
  std::size_t length, start = 0, length_of_file = 0;
};

std::string_view bytes_of(const std::vector<double> &numbers)
{
  return {reinterpret_cast<const char *>(numbers.data()), numbers.size() * sizeof(double)};
}

/// Empty if it cannot be read.
std::string text_of(const fs::path &file)
{
  std::error_code error;
  const std::size_t bytes = fs::file_size(file, error);
  std::string text(error ? 0 : bytes, '\0');
  return std::ifstream(file, std::ios::binary).read(text.data(), std::streamsize(text.size()))
             ? text
             : "";
}

/// What a cell's record begins with, to tell its mesh from another.
Vector<double, 4> place_of(const Geometry &cell)
{
  return join(cell.centroid(), pow(cell.volume(), 1. / cell.reference().dim));
}

bool has_key_in(const Trees &trees, const Parcel &parcel)
{
  return parcel.key.is_in(trees.size(), trees.domain().dim) && trees.level(parcel.key) >= 0 &&
         parcel.contents.size() > 4;
}

bool lies_in_place(const Trees &trees, const Parcel &parcel)
{
  const Vector<double, 4> place = place_of(trees.geometry(parcel.key));
  return std::ranges::equal(
      place.entries, std::span(parcel.contents).first(4),
      [&](const double a, const double b) { return abs(a - b) < 1e-6 * place[3]; });
}

/// On the root, the pieces of all ranks.
std::vector<Manifest::Piece> gather_pieces(const Communicator &ranks, const Manifest::Piece &own)
{
  const Statistics &statistics = own.statistics;
  std::vector<double> row{double(own.bytes), double(own.crc32), double(statistics.limited_cells),
                          double(statistics.first_order_cells), double(statistics.repaired_cells)};
  const std::size_t n = statistics.outflow.size();
  row.insert(row.end(), statistics.outflow.begin(), statistics.outflow.end());
  row.insert(row.end(), statistics.lost_outflow.begin(), statistics.lost_outflow.end());

  const std::vector<double> rows = ranks.gather_rows(row, row.size());
  std::vector<Manifest::Piece> pieces(rows.size() / row.size(), own);
  const double *next = rows.data();
  for (Manifest::Piece &piece : pieces) {
    piece.bytes = std::size_t(*next++);
    piece.crc32 = std::uint32_t(*next++);
    piece.statistics.limited_cells = std::size_t(*next++);
    piece.statistics.first_order_cells = std::size_t(*next++);
    piece.statistics.repaired_cells = std::size_t(*next++);
    piece.statistics.outflow.assign(next, next + n);
    piece.statistics.lost_outflow.assign(next + n, next + 2 * n);
    next += 2 * n;
  }
  return pieces;
}

/// The pieces that a rank reads: its own if the ranks are as many, and all in their order.
auto pieces_of(const Communicator &ranks, const std::size_t n_pieces)
{
  return std::pair(ranks.rank() * n_pieces / ranks.size(),
                   (ranks.rank() + 1) * n_pieces / ranks.size());
}

bool matches(const std::vector<double> &list, const Manifest::Piece &piece)
{
  return bytes_of(list).size() == piece.bytes && checksum(bytes_of(list)) == piece.crc32;
}

/// On the root. Throws RunError unless it finds in the draft what each rank has written.
void verify_pieces(const fs::path &draft, const Manifest &manifest)
{
  const std::vector<Manifest::Piece> &pieces = manifest.pieces;

  // All ranks wait while one reads, and a queue may be about to kill them.
  constexpr std::size_t most_bytes_to_read = 100'000'000;
  std::size_t total = 0;
  for (const Manifest::Piece &piece : pieces)
    total += piece.bytes;

  for (std::size_t p = 0; p < pieces.size(); ++p) {
    const PlaceOfPiece place(draft, manifest, p);
    if (!place.has_right_length() ||
        (total <= most_bytes_to_read && !matches(place.contents(), pieces[p])))
      throw RunError(fmt::format("{}: the first rank does not find here what rank {} has written. "
                                 "Choose a folder that all ranks share, with --output.",
                                 place.file.string(), p));
  }
}

/// Calls put() with some bytes at a time.
Manifest::Piece pack_cells(const Grid &grid, const Scheme &scheme, const Statistics &statistics,
                           const std::function<void(std::span<const std::byte>)> &put)
{
  constexpr std::size_t enough_numbers = 1U << 17U;
  Manifest::Piece piece{0, 0, statistics};
  std::vector<double> record, parcels;
  for (CellIndex c = 0; c < grid.n_owned(); ++c) {
    const Vector<double, 4> place = place_of(grid[c].geometry);
    record.assign(place.entries.begin(), place.entries.end());
    scheme.save(c, record);
    if (grid.n_clusters() > 1)
      record.push_back(grid.cluster(c));
    append_parcel(grid[c].key, record, parcels);

    if (parcels.size() >= enough_numbers || c + 1 == grid.n_owned()) {
      put(std::as_bytes(std::span(parcels)));
      piece.bytes += bytes_of(parcels).size();
      piece.crc32 = checksum(bytes_of(parcels), piece.crc32);
      parcels.clear();
    }
  }
  return piece;
}
} // namespace

bool are_the_same_value(const std::string &a, const std::string &b)
{
  const auto parts_of = [](const std::string &value) {
    std::string text = folded(value);
    std::erase(text, ' ');
    return split(text, ',');
  };
  return std::ranges::equal(parts_of(a), parts_of(b), [](const auto &x, const auto &y) {
    return x == y || (parse_number(x) && parse_number(x) == parse_number(y));
  });
}

void write_checkpoint(const fs::path &output, const Grid &grid, const Scheme &scheme,
                      const Statistics &statistics, Manifest manifest, const unsigned most_files)
{
  const Communicator &ranks = grid.ranks();
  const Funnel funnel(ranks, most_files);
  manifest.pieces_per_file = funnel.group_size();
  manifest.has_clusters = grid.n_clusters() > 1;
  manifest.periods = grid.domain().periods;
  manifest.starting_cells = grid.trees().n_starting_cells();
  manifest.constants = scheme.constants();

  const CheckpointFolder folder(output);
  const auto write = [](const fs::path &file, const std::function<void(std::ostream &)> &fill) {
    write_file(file, fill);
    flush_to_disk(file);
  };
  try {
    std::string name;
    ranks.on_root([&] { name = folder.begin_draft(); });
    ranks.broadcast(name);
    const fs::path draft = name;
    Manifest::Piece own{0, 0, Statistics()};
    ranks.together([&] {
      if (!funnel.is_first()) {
        own = pack_cells(grid, scheme, statistics, std::bind_front(&Funnel::send, &funnel));
        return funnel.send({});
      }
      write(file_of_cells(draft, funnel.group()), [&](std::ostream &out) {
        const auto put = [&out](const std::span<const std::byte> bytes) {
          out.write(reinterpret_cast<const char *>(bytes.data()), std::ssize(bytes));
        };
        own = pack_cells(grid, scheme, statistics, put);
        funnel.receive(put);
      });
    });
    manifest.pieces = gather_pieces(ranks, own);
    ranks.on_root([&] {
      verify_pieces(draft, manifest);
      write(draft / "manifest.json", [&](std::ostream &out) { out << to_json(manifest); });
      folder.publish(draft, manifest.summary.steps);
    });
  } catch (const RunError &) {
    ranks.on_root([&] { folder.discard_drafts(); });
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
  std::string text = ranks.is_root() ? text_of(path / "manifest.json") : "";
  ranks.broadcast(text);
  std::optional<Manifest> found = read_manifest(text, path);
  if (!found || found->pieces.empty() || found->pieces_per_file == 0)
    return false;
  manifest = std::move(*found);
  return read_pieces(ranks);
}

bool Checkpoint::read_pieces(const Communicator &ranks)
{
  const auto contents = [&](const std::size_t p) {
    return PlaceOfPiece(path, manifest, p).contents();
  };
  const auto take = [&](const std::vector<double> &list, const std::size_t p) {
    auto parcels = matches(list, manifest.pieces[p]) ? parcels_in(list) : std::nullopt;
    if (parcels)
      std::ranges::move(*parcels, std::back_inserter(parcels_));
    return parcels.has_value();
  };

  parcels_.clear();
  const auto [first, end] = pieces_of(ranks, manifest.pieces.size());
  std::vector<double> is_missed(manifest.pieces.size());
  for (std::size_t p = first; p < end; ++p)
    is_missed[p] = take(contents(p), p) ? 0 : 1;
  ranks.max(is_missed);

  // A rank's node may still have an outdated view of the folder, so the root decides.
  for (std::size_t p = 0; p < is_missed.size(); ++p)
    if (is_missed[p] > 0) {
      std::vector<double> list = ranks.is_root() ? contents(p) : std::vector<double>();
      ranks.broadcast(list);
      if (ranks.any(first <= p && p < end && !take(list, p)))
        return false;
    }
  std::ranges::sort(parcels_, {}, &Parcel::key);
  return true;
}

void Checkpoint::refuse_other_identity(const Named<std::string> &identity) const
{
  for (const auto &[key, value] : identity)
    for (const auto &[saved_key, saved_value] : manifest.identity)
      if (key == saved_key && !is_of_initial_state(key) && !are_the_same_value(value, saved_value))
        throw InputError(path, fmt::format("this checkpoint has {} = {}, and the case has {}. {}",
                                           key, saved_value, value, remedy));
}

Statistics Checkpoint::statistics(const Communicator &ranks, const std::size_t n_variables) const
{
  const Statistics &first = manifest.pieces.front().statistics;
  Statistics statistics(n_variables);
  statistics.shortened_steps = first.shortened_steps;
  statistics.last_step_was_repaired = first.last_step_was_repaired;
  for (auto [p, end] = pieces_of(ranks, manifest.pieces.size()); p < end; ++p)
    statistics += manifest.pieces[p].statistics;
  return statistics;
}

void Checkpoint::refuse_other_mesh(const Grid &grid, const unsigned n_levels) const
{
  const Trees &trees = grid.trees();
  if (manifest.starting_cells != trees.n_starting_cells())
    throw InputError(path,
                     fmt::format("this checkpoint has a mesh of {} cells, and the case has {}. {}",
                                 manifest.starting_cells, trees.n_starting_cells(), remedy));
  for (unsigned d = 0; d < 3; ++d)
    if ((norm(manifest.periods[d]) > 0) != (norm(grid.domain().periods[d]) > 0))
      throw InputError(
          path, fmt::format("this checkpoint and the case differ in Mesh/Periodic. {}", remedy));

  const auto are_all = [&](const auto &fits) {
    return !grid.ranks().any(
        !std::ranges::all_of(parcels_, std::bind_front(fits, std::cref(trees))));
  };
  if (!are_all(has_key_in))
    throw other_mesh(path);
  trees.fetch(grid.ranks(), leaves());

  double share_of_trees = 0;
  std::array deepest{0.};
  for (const Parcel &parcel : parcels_) {
    share_of_trees += std::ldexp(1. / trees.size(), -int(grid.dim() * parcel.key.depth()));
    deepest[0] = max<double>(deepest[0], parcel.key.depth());
  }
  if (!are_all(lies_in_place) || abs(grid.ranks().sum(share_of_trees) - 1) > 1e-6)
    throw other_mesh(path);
  grid.ranks().max(deepest);
  if (deepest[0] > trees.base_depth() + n_levels)
    throw InputError(path, fmt::format("this checkpoint has cells of level {0}. Set "
                                       "Adaptivity/Levels to {0} or more.",
                                       deepest[0] - trees.base_depth()));
}

Leaves Checkpoint::leaves() const
{
  Leaves keys(parcels_.size());
  std::ranges::transform(parcels_, keys.begin(), &Parcel::key);
  return keys;
}

void Checkpoint::share_out_clusters(Forest &forest, const Communicator &ranks) const
{
  std::vector<Parcel> clusters;
  clusters.reserve(parcels_.size());
  for (const auto &[key, contents] : parcels_)
    clusters.push_back({key, {contents.back()}});

  std::vector<Fate> fates;
  for (const std::vector<double> &cluster : deliver(ranks, std::move(clusters), forest.leaves()))
    fates.push_back({.cluster = Cluster(cluster.empty() ? 0 : cluster.front())});
  forest.adapt(fates);
}

SavedState Checkpoint::unpack(Grid &grid, const Named<std::string> &identity,
                              const unsigned n_levels, const bool keeps_clusters)
{
  const Communicator ranks = grid.ranks();
  refuse_other_identity(identity);
  refuse_other_mesh(grid, n_levels);

  // The same ranks get the same cells, so that their sums round as in an unbroken run.
  Forest &forest = grid.forest();
  Leaves own = leaves();
  const bool keeps_ranks = manifest.pieces.size() == ranks.size();
  forest.restore(own, keeps_ranks);
  if (manifest.has_clusters && keeps_clusters && !keeps_ranks)
    share_out_clusters(forest, ranks);
  if (ranks.sum(double(forest.leaves().size())) == ranks.sum(double(own.size())))
    own = forest.leaves();
  try {
    grid = grid.with_leaves(own);
  } catch (const RunError &) {
    throw other_mesh(path);
  }
  SavedState state{path, manifest.summary.time, manifest.constants,
                   deliver(ranks, std::move(parcels_), own)};
  if (ranks.any(std::ranges::any_of(state.cells, &CellRecord::empty)))
    throw other_mesh(path);

  for (CellRecord &record : state.cells)
    record.erase(record.begin(), record.begin() + 4);
  if (manifest.has_clusters)
    if (const std::vector<Cluster> clusters = state.take_clusters(); keeps_clusters)
      grid = std::move(grid).with_clusters(clusters);
  return state;
}
} // namespace wavefan
