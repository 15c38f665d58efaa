#include <wavefan/output/compressed_array.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <zlib.h>

namespace wavefan
{
namespace
{
constexpr std::size_t block_size = 1U << 17U;

std::string base64(const std::string_view bytes)
{
  namespace iterators = boost::archive::iterators;
  using Encoder = iterators::base64_from_binary<iterators::transform_width<const char *, 6, 8>>;
  std::string text(Encoder(bytes.data()), Encoder(bytes.data() + bytes.size()));
  return text.append((3 - bytes.size() % 3) % 3, '=');
}
} // namespace

void CompressedArray::append(std::span<const std::byte> bytes)
{
  while (!bytes.empty()) {
    const auto part = bytes.first(std::min(bytes.size(), block_size - open_block_.size()));
    open_block_.insert(open_block_.end(), part.begin(), part.end());
    bytes = bytes.subspan(part.size());
    if (open_block_.size() == block_size)
      close_block();
  }
}

void CompressedArray::close_block()
{
  uLongf size = compressBound(open_block_.size());
  std::string packed(size, '\0');
  if (compress2(reinterpret_cast<Bytef *>(packed.data()), &size,
                reinterpret_cast<const Bytef *>(open_block_.data()), open_block_.size(),
                Z_BEST_SPEED) != Z_OK)
    throw std::bad_alloc();
  blocks_.push_back({scratch_->seekp(0, std::ios::end).tellp(), size});
  scratch_->write(packed.data(), std::streamsize(size));
  open_block_.clear();
}

// The number of blocks, the size of a whole block and of the last, and each compressed size; then,
// encoded by themselves, the blocks.
void CompressedArray::write(std::ostream &out)
{
  std::vector<std::uint64_t> header{0, block_size, open_block_.size()};
  if (!open_block_.empty())
    close_block();
  header[0] = blocks_.size();
  for (const Block &block : blocks_)
    header.push_back(block.size);
  out << base64({reinterpret_cast<const char *>(header.data()), std::span(header).size_bytes()});

  // Base 64 takes bytes by threes, so up to two wait for the next block.
  std::string bytes;
  for (const auto &[start, size] : blocks_) {
    bytes.resize(bytes.size() + size);
    scratch_->seekg(start).read(&bytes[bytes.size() - size], std::streamsize(size));
    const std::size_t n_ready = bytes.size() - bytes.size() % 3;
    out << base64({bytes.data(), n_ready});
    bytes.erase(0, n_ready);
  }
  out << base64(bytes);
}
} // namespace wavefan
