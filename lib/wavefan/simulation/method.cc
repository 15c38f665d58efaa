#include <wavefan/simulation/method.h>

#include <wavefan/blocks/block_scheme.h>
#include <wavefan/pnpm/pnpm_scheme.h>

#include <fmt/ranges.h>

namespace wavefan
{
Method::Method(const Parameters &scheme)
{
  const std::string name =
      scheme.choice("Method", "pnpm", {"pnpm", "blocks"},
                    "pnpm works on any mesh. blocks cuts each cell of a mesh of rectangles into "
                    "finite-volume zones: it is the fastest at shocks, and keeps div B zero.");
  if (name == "blocks") {
    options = blocks::read_options(scheme);
    pnpm::read_time_order(scheme.unused());
  } else {
    options = pnpm::read_options(scheme);
    blocks::read_options(scheme.unused());
  }
}

Vertices Method::vertices(const unsigned dim, const std::optional<double> cfl) const
{
  if (dim == 1)
    return Vertices::none;
  const auto *blocks = std::get_if<blocks::Options>(&options);
  if (blocks == nullptr)
    return std::get<pnpm::Options>(options).has_subcells() ? Vertices::if_named : Vertices::none;
  return cfl && *cfl > blocks::conventional_cfl(*blocks, dim) ? Vertices::by_default
                                                              : Vertices::if_named;
}

unsigned Method::zones_per_edge() const
{
  return is_blocks() ? std::get<blocks::Options>(options).n_zones : 1;
}

unsigned Method::degree() const
{
  return is_blocks() ? std::get<blocks::Options>(options).M
                     : std::get<pnpm::Options>(options).degrees.M;
}

LocalStepRules Method::local_step_rules() const
{
  if (is_blocks())
    return {.follow_levels = true,
            .least_gain = 1.05,
            .cost_of_rim = degree() > 1 ? 1.1 : 0.1,
            .cost_of_sweep = 0.3};
  return {.least_gain = 1.35, .cost_of_rim = 0.6, .cost_of_sweep = 48};
}

unsigned Method::parts_per_edge() const
{
  return is_blocks() ? zones_per_edge() : square(pnpm::max_degree + 1);
}

double Method::bytes(const Problem &problem, const Shape shape, const double n_cells) const
{
  if (const auto *blocks = std::get_if<blocks::Options>(&options))
    return blocks::bytes(*blocks, problem.equations->variables(), reference_cell(shape).dim,
                         n_cells);
  return n_cells * pnpm::bytes_per_cell(shape, std::get<pnpm::Options>(options),
                                        problem.equations->variables(),
                                        problem.diffusion != nullptr);
}

std::string Method::how_to_save_memory() const
{
  return fmt::format("Use a coarser mesh, {} or more machines.",
                     is_blocks() ? "fewer Scheme/Blocks/Zones" : "lower degrees");
}

std::string Method::describe(const RiemannSolvers &solvers, const unsigned dim) const
{
  if (const auto *blocks = std::get_if<blocks::Options>(&options))
    return fmt::format(
        "blocks of {} zones, {} of order {}{}", fmt::join(std::vector(dim, blocks->n_zones), " x "),
        blocks->stepping == blocks::Stepping::ader ? "ADER" : "predictor-corrector", blocks->M + 1,
        solvers.vertex_solver && dim > 1 ? ", with a vertex solver" : "");
  const auto [N, M] = std::get<pnpm::Options>(options).degrees;
  const char *family = N == 0 ? "finite volumes" : N == M ? "ADER-DG" : "reconstructed DG";
  const unsigned in_time = std::get<pnpm::Options>(options).time_degree;
  return fmt::format("P{}P{}, {} of order {}{}", N, M, family, M + 1,
                     in_time < M ? fmt::format(", and {} in time", in_time + 1) : "");
}

double Method::stable_cfl(const Variables &variables, const RiemannSolvers &solvers,
                          const unsigned dim) const
{
  const auto *blocks = std::get_if<blocks::Options>(&options);
  return blocks != nullptr ? blocks::stable_cfl(*blocks, variables, solvers, dim) : 1;
}

double Method::least_mach_number() const
{
  const unsigned N = is_blocks() ? 0 : std::get<pnpm::Options>(options).degrees.N;
  return std::array{0.15, 0.05, 0.01}[min(N, 2U)];
}

std::unique_ptr<Scheme> Method::make_scheme(Grid &grid, const Terms &terms,
                                            const Inheritance inheritance) const
{
  const auto *blocks = std::get_if<blocks::Options>(&options);
  if (blocks == nullptr)
    return pnpm::make_scheme(grid, terms, std::get<pnpm::Options>(options), inheritance);
  const unsigned depth = grid.dim();
  grid = std::move(grid).with_halo(depth);
  return std::make_unique<blocks::BlockScheme>(blocks::BlockMesh(grid, *blocks), terms, *blocks,
                                               inheritance.state);
}
} // namespace wavefan
