#pragma once

#include <cstddef>

namespace wavefan
{
/// Asks for n values that will soon be needed. The processor foresees a stream, but not the short
/// records of eight cells that are read or written in turns.
template <typename Value>
void prefetch(const Value *values, const std::size_t n)
{
  constexpr std::size_t cache_line = 64;
  for (std::size_t byte = 0; byte < n * sizeof(Value); byte += cache_line)
    __builtin_prefetch(reinterpret_cast<const char *>(values) + byte);
}
} // namespace wavefan
