#pragma once

#include <wavefan/mesh/readers/mesh_builder.h>

namespace wavefan
{
/// Reads the curves and the boundary names that HOHQMesh puts in the comments of an Abaqus file,
/// if it has such, for the first `n_elements` of the builder. Throws InputError.
void read_hohqmesh_comments(std::string_view text, const std::string &name, std::size_t n_elements,
                            MeshBuilder &builder);
} // namespace wavefan
