#include "sweep/ranks.hpp"

#include <dlfcn.h>

#include "table/modules.hpp"

namespace restock::sweep {
namespace {

/// Under another MPI's launcher, each process would start as a job of one, or abort.
bool can_start(Launch::Kind launcher, bool is_open_mpi) {
  if (launcher == Launch::Kind::kOpenMpi || launcher == Launch::Kind::kPmix) return is_open_mpi;
  return launcher == Launch::Kind::kPmi && !is_open_mpi;
}

}  // namespace

std::unique_ptr<Ranks> open_ranks(const Launch& launch) {
  if (launch.kind == Launch::Kind::kNone || launch.kind == Launch::Kind::kSlurm) return nullptr;
  std::string ignored;
  // Global, because an MPI library loads modules of its own that need its symbols.
  void* handle = table::load_module("restock-mpi.so", RTLD_NOW | RTLD_GLOBAL, ignored);
  if (handle == nullptr) return nullptr;
  const auto* is_open_mpi = static_cast<const bool*>(dlsym(handle, "restock_is_open_mpi"));
  if (is_open_mpi == nullptr || !can_start(launch.kind, *is_open_mpi)) return nullptr;
  std::unique_ptr<Ranks> ranks(reinterpret_cast<Ranks* (*)()>(dlsym(handle, "restock_open_ranks"))());
  if (ranks->size == launch.size) return ranks;
  ranks->close();
  return nullptr;
}

}  // namespace restock::sweep
