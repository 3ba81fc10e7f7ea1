// What a launcher's environment says of this process.
#pragma once

#include <optional>

namespace restock::sweep {

struct Launch {
  /// How the launcher would start MPI, if at all.
  enum class Kind { kNone, kOpenMpi, kPmi, kPmix, kSlurm };

  Kind kind = Kind::kNone;
  int rank = 0;
  int size = 1;
  int local_rank = 0;  ///< Among the processes on this machine.
  int local_size = 1;
  const char* size_variable = "";
  /// The other tasks may not exist: an interactive shell, and whatever it starts, looks like the first of
  /// them.
  bool may_be_alone = false;
};

/// Of `mpirun`, `mpiexec` or `srun`. A launcher of one process counts as none.
Launch detect_launch();

std::optional<long long> environment_number(const char* name);

}  // namespace restock::sweep
