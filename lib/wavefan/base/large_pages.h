#pragma once

#include <memory_resource>

namespace wavefan
{
/// Memory for large arrays that a step sweeps through. It asks the system for large pages, whose
/// addresses all fit in the processor's translation cache.
std::pmr::memory_resource *large_pages();
} // namespace wavefan
