#include "sweep/ranks.hpp"

#include <dlfcn.h>

#include <cstdlib>
#include <filesystem>

#include "restock/error.hpp"

namespace restock::sweep {

std::unique_ptr<Ranks> open_ranks() {
  const auto above_one = [](const char* name) {
    return std::getenv(name) != nullptr && std::atoi(std::getenv(name)) > 1;
  };
  const bool under_pmix = std::getenv("PMIX_RANK") != nullptr && above_one("SLURM_STEP_NUM_TASKS");
  if (!above_one("OMPI_COMM_WORLD_SIZE") && !above_one("PMI_SIZE") && !under_pmix) return nullptr;

  const std::filesystem::path folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  std::string reason = "it was built without MPI";
  for (const std::filesystem::path& module :
       {folder / "restock-mpi.so", folder / RESTOCK_MODULE_FOLDER / "restock-mpi.so"}) {
    if (!std::filesystem::exists(module)) continue;
    // Global, because an MPI library loads modules of its own that need its symbols.
    if (void* handle = dlopen(module.c_str(), RTLD_NOW | RTLD_GLOBAL)) {
      return std::unique_ptr<Ranks>(reinterpret_cast<Ranks* (*)()>(dlsym(handle, "restock_open_ranks"))());
    }
    reason = dlerror();
  }
  throw InputError("this restock cannot run under an MPI launcher: " + reason +
                   "; use --shard I/N, or build it where MPI is installed");
}

}  // namespace restock::sweep
