#pragma once

namespace wavefan
{
class Registry;

// A source file for each, so that they compile side by side and in little memory.
void register_scalar_laws(Registry &registry);
void register_ideal_gas(Registry &registry);
void register_van_der_waals_gas(Registry &registry);
void register_mhd(Registry &registry);
void register_rmhd(Registry &registry);
void register_elasticity(Registry &registry);
} // namespace wavefan
