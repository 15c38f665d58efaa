#pragma once

#include <wavefan/adaptivity/options.h>
#include <wavefan/analysis/comparison.h>
#include <wavefan/analysis/diagnostics.h>
#include <wavefan/mesh/mesh_request.h>
#include <wavefan/output/monitor_request.h>
#include <wavefan/scheme/cycle.h>
#include <wavefan/simulation/method.h>

namespace wavefan
{
/// The subsection Time.
struct TimeOptions
{
  explicit TimeOptions(const Parameters &time);

  double end_time;
  std::optional<double> cfl; ///< none: a little below the stable one
  double longest_step;       ///< 0: no limit
  std::size_t max_steps;     ///< 0: no limit
  LocalStepRules::Use local_steps;
  bool is_steady;
  enum class SteadySolver
  {
    automatic,
    implicit,
    march
  } steady_solver;
  double residual;        ///< at which a steady run ends
  double force_tolerance; ///< 0: the forces end no run
};

/// The subsection Output.
struct OutputOptions
{
  OutputOptions(const Parameters &output, double end_time);

  double interval;
  std::size_t history_interval;
  bool cell_table;
  std::size_t checkpoint_interval; ///< 0: only at the end and on a stop signal
  unsigned most_files;             ///< for the cells of a snapshot or a checkpoint
};

/// All that a parameter file says. Reading it allocates no mesh and notes its mistakes in the
/// Parameters, for refuse_mistakes() to report together.
struct Settings
{
  /// A program may give functions and a triangulation in place of some keys.
  explicit Settings(const Parameters &root, const Callables &given = {},
                    MeshRequest::Handover handover = {});

  /// When the method uses a vertex solver, on a mesh of this dimension.
  Vertices vertices(unsigned dim) const;

  /// Throws InputError if the method cannot have cells of several levels.
  void refuse_levels_if_unfit() const;

  LocalStepRules local_step_rules() const;

  /// What keeps Newton's method from this case, on any mesh.
  std::optional<std::string> why_not_implicit() const;

  /// The keys that give a stored solution its meaning, with their values.
  std::vector<std::pair<std::string, std::string>> identity() const;

  Parameters parameters;
  MeshRequest mesh;
  Method method;
  TimeOptions time;
  Problem problem;
  RiemannSolvers solvers;
  double repair_limit;
  adaptivity::Options adaptivity;
  OutputOptions output;
  MonitorRequest monitors;
  Comparison comparison;
  Diagnostics diagnostics;
  std::string gas_table; ///< what tells its contents from others, since the file may move
};
} // namespace wavefan
