#include "table/modules.hpp"

#include <dlfcn.h>

#include <filesystem>

#include "restock/machine.hpp"

namespace restock::table {

void* load_module(const std::string& file, int flags, std::string& failure) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::path program = fs::read_symlink("/proc/self/exe", ignored).parent_path();
  Dl_info library{};
  dladdr(reinterpret_cast<void*>(&gpu_count), &library);
  const fs::path libraries = fs::path(library.dli_fname != nullptr ? library.dli_fname : "").parent_path();
  for (const fs::path& folder : {program, program / RESTOCK_MODULE_FOLDER, libraries / "restock"}) {
    if (!fs::exists(folder / file, ignored)) continue;
    if (void* handle = dlopen((folder / file).c_str(), flags)) return handle;
    failure = dlerror();
  }
  return nullptr;
}

}  // namespace restock::table
