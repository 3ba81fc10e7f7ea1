// Preloaded, it acts as an NFS client that once missed manifest.json: the name stays missing until this
// process has changed a folder.
#include <dlfcn.h>
#include <sys/stat.h>

#include <cerrno>
#include <string_view>

namespace {

bool has_changed_folder = false;

template <class Function>
Function* usual(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

extern "C" [[gnu::visibility("default")]] int stat(const char* file, struct stat* buf) {
  if (has_changed_folder || !std::string_view(file).ends_with("manifest.json"))
    return usual<decltype(stat)>("stat")(file, buf);
  errno = ENOENT;
  return -1;
}

extern "C" [[gnu::visibility("default")]] int mkdir(const char* path, mode_t mode) {
  const int result = usual<decltype(mkdir)>("mkdir")(path, mode);
  has_changed_folder = has_changed_folder || result == 0;
  return result;
}
