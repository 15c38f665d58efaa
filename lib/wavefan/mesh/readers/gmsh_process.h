#pragma once

#include <wavefan/mesh/readers/readers.h>

// Gmsh keeps constants and options from one script to the next, obeys a script's Exit, and may
// crash. So it works in a process of its own. Both return the mesh as a file of format 4.1, and
// throw InputError.

namespace wavefan
{
/// `script` is the text of the file.
std::string mesh_with_gmsh(const std::filesystem::path &file, const std::string &script,
                           const Constants &constants);

/// From the contents of a file in another version of the format.
std::string convert_with_gmsh(const std::filesystem::path &file, const std::string &bytes);
} // namespace wavefan
