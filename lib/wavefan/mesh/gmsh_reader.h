#pragma once

#include <wavefan/mesh/starting_mesh.h>

#include <filesystem>
#include <map>

namespace wavefan
{
/// Reads a .msh file, or runs a .geo script and meshes it. The constants take the place of the
/// script's DefineConstant values. Throws InputError.
StartingMesh read_gmsh(const std::filesystem::path &file,
                       const std::map<std::string, double> &constants = {});
} // namespace wavefan
