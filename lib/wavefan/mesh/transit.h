#pragma once

#include <wavefan/mesh/communicator.h>

namespace wavefan
{
/// Many networks move a long message only while both its ranks are inside MPI. So work that is to
/// overlap an Exchange calls this now and then. It does not wait.
inline void let_messages_move(const Communicator &ranks)
{
  constexpr int unused_tag = 7000;
  if (int found = 0; ranks.size() > 1)
    MPI_Iprobe(MPI_ANY_SOURCE, unused_tag, ranks.handle(), &found, MPI_STATUS_IGNORE);
}
} // namespace wavefan
