#pragma once

#include <wavefan/mesh/mesh_request.h>
#include <wavefan/pnpm/options.h>
#include <wavefan/problem/comparison.h>

namespace wavefan
{
/// The subsection Time.
struct TimeOptions
{
  explicit TimeOptions(const Parameters &time);

  double end_time;
  double cfl;
  std::size_t max_steps; ///< 0: no limit
};

/// The subsection Output.
struct OutputOptions
{
  OutputOptions(const Parameters &output, double end_time);

  double interval;
  std::size_t history_interval;
  bool cell_table;
};

/// All that a parameter file says. Reading it allocates no mesh and notes its mistakes in the
/// Parameters, for refuse_mistakes() to report together.
struct Case
{
  explicit Case(const Parameters &root);

  Parameters parameters;
  Problem problem;
  MeshRequest mesh;
  pnpm::Options scheme;
  TimeOptions time;
  OutputOptions output;
  Comparison comparison;
};
} // namespace wavefan
