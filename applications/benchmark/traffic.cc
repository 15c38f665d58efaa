// MPI's profiling interface: these functions stand in for the library's, and count.

#include "gauges.h"

#include <mpi.h>

namespace
{
struct Traffic
{
  double messages = 0, bytes = 0, exchanges = 0, reductions = 0;
  unsigned in_this_step = 0, most_in_a_step = 0;
} traffic;

using benchmark::is_in_step;
} // namespace

int MPI_Isend(const void *items, const int n, MPI_Datatype type, const int to, const int tag,
              MPI_Comm ranks, MPI_Request *request)
{
  int size = 0;
  PMPI_Type_size(type, &size);
  if (is_in_step()) {
    ++traffic.messages;
    traffic.bytes += double(n) * size;
  }
  return PMPI_Isend(items, n, type, to, tag, ranks, request);
}

int MPI_Waitall(const int n, MPI_Request *requests, MPI_Status *statuses)
{
  traffic.exchanges += is_in_step() && n > 0 ? 1 : 0;
  return PMPI_Waitall(n, requests, statuses);
}

// Only a row of history.csv tells two steps apart.
int MPI_Allreduce(const void *from, void *to, const int n, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm ranks)
{
  traffic.reductions += is_in_step() ? 1 : 0;
  traffic.in_this_step = is_in_step() ? traffic.in_this_step + 1 : 0;
  traffic.most_in_a_step = std::max(traffic.most_in_a_step, traffic.in_this_step);
  return PMPI_Allreduce(from, to, n, type, operation, ranks);
}

benchmark::Json benchmark::count_traffic(const wavefan::RunRequest &request)
{
  wavefan::RunRequest with_all_rows = request;
  with_all_rows.overrides.emplace_back("Output/History interval=1");
  const wavefan::Summary summary = run_quietly(with_all_rows);
  const auto steps = double(summary.steps);
  return {{"cells", summary.cells},
          {"limited", summary.limited_cells},
          {"exchanges", traffic.exchanges / steps},
          {"messages", traffic.messages / steps},
          {"bytes", traffic.bytes / steps},
          {"reductions", traffic.reductions / steps},
          {"most reductions", traffic.most_in_a_step}};
}
