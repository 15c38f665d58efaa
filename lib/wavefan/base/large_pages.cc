#include <wavefan/base/large_pages.h>

#include <new>

#include <sys/mman.h>

namespace wavefan
{
namespace
{
class LargePages final : public std::pmr::memory_resource
{
  static constexpr std::size_t page = 2U << 20U;
  static constexpr std::size_t cache_line = 64;

  static std::align_val_t alignment(const std::size_t bytes)
  {
    return std::align_val_t(bytes < page ? cache_line : page);
  }

  void *do_allocate(const std::size_t bytes, std::size_t /*at most a cache line*/) override
  {
    void *memory = operator new(bytes, alignment(bytes));
#ifdef MADV_HUGEPAGE
    if (bytes >= page)
      madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    return memory;
  }

  void do_deallocate(void *memory, const std::size_t bytes, std::size_t /*alignment*/) override
  {
    operator delete(memory, alignment(bytes));
  }

  bool do_is_equal(const memory_resource &other) const noexcept override
  {
    return this == &other;
  }
};
} // namespace

std::pmr::memory_resource *large_pages()
{
  static LargePages memory;
  return &memory;
}
} // namespace wavefan
