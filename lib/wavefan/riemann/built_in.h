#pragma once

namespace wavefan
{
class Registry;

void register_built_in_systems(Registry &registry);
} // namespace wavefan
