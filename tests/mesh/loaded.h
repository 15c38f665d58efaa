#pragma once

#include <support/files.h>

#include <wavefan/mesh/mesh_request.h>

#include <fmt/ranges.h>
#include <gmock/gmock.h>

namespace wavefan::tests
{
/// What a case makes of a mesh file. Each rank writes a copy of its own.
struct Loaded
{
  using Words = std::vector<std::string>;
  using Counts = std::map<std::string, int>;

  /// `keys` are those of Mesh, and `named` the boundaries with a condition.
  Loaded(const std::string &name, const std::string &bytes, const Words &keys = {},
         const Words &named = {})
  {
    const Scratch folder;
    Words overrides{"Mesh/File=" + folder.write(name, bytes).string()};
    for (const std::string &key : keys)
      overrides.push_back("Mesh/" + key);
    const Parameters root({}, overrides);
    for (const std::string &boundary : named)
      root.open("Boundary " + boundary, "");
    const MeshRequest request(root);
    root.refuse_mistakes();
    const Grid grid = request.distribute(world(), request.load(world()));

    const Trees &trees = grid.trees();
    n_cells = trees.size();
    Leaves roots;
    for (std::uint32_t t = 0; t < trees.size(); ++t)
      roots.push_back({t});
    trees.fetch(world(), roots);
    for (std::uint32_t t = 0; t < trees.size(); ++t) {
      const Geometry cell = trees.geometry({t});
      measure += cell.volume();
      for (unsigned f = 0; f < cell.reference().n_faces(); ++f)
        if (const Link link = trees.across({t}, f).second; link.at_boundary())
          ++faces[link.boundary == 0 ? "" : grid.domain().boundaries[link.boundary].front()];
    }
    warnings = fmt::format("{}", fmt::join(root.warnings(), "\n"));
    world().broadcast(warnings);
  }

  std::size_t n_cells = 0;
  double measure = 0;
  Counts faces; ///< of the boundary, by their first name
  std::string warnings;
};

/// Why a case refuses a mesh file.
inline std::string refusal_of(const std::string &name, const std::string &bytes,
                              const Loaded::Words &keys = {}, const Loaded::Words &named = {})
{
  return refusal([&] { const Loaded mesh(name, bytes, keys, named); });
}

inline std::string replaced(std::string text, const std::string &old, const std::string &fresh)
{
  return text.replace(text.find(old), old.size(), fresh);
}
} // namespace wavefan::tests
