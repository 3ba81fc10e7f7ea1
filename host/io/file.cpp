#include "io/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <utility>

#include "restock/error.hpp"

namespace restock::io {
namespace {

std::string last_error() { return std::generic_category().message(errno); }

template <class Step>
ssize_t read_fully(std::size_t count, Step step) {
  std::size_t done = 0;
  while (done < count) {
    const ssize_t got = step(done);
    if (got == 0) break;
    if (got < 0 && errno != EINTR && errno != EAGAIN) return -1;
    if (got > 0) done += got;
  }
  return static_cast<ssize_t>(done);
}

}  // namespace

File::File(const std::string& path, int flags)
    : descriptor_(::open(path.c_str(), flags | O_CLOEXEC, 0666)), name_(path) {
  if (descriptor_ < 0 && (errno == ENOSPC || errno == EDQUOT)) fail("create");
  if (descriptor_ < 0) throw InputError(fmt::format("cannot open {}: {}", path, last_error()));
  struct stat status {};
  if (fstat(descriptor_, &status) == 0 && S_ISDIR(status.st_mode) && (flags & O_DIRECTORY) == 0) {
    ::close(descriptor_);
    throw InputError(fmt::format("{} is a folder, not a file", path));
  }
}

File::File(File&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)), name_(std::move(other.name_)) {}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(name_, other.name_);
  return *this;
}

File::~File() {
  if (is_open()) ::close(descriptor_);
}

File File::scratch() {
  const char* folder = std::getenv("TMPDIR");
  File file;
  file.name_ = std::string(folder != nullptr && *folder != 0 ? folder : "/tmp") + "/restock-XXXXXX";
  file.descriptor_ = mkostemp(file.name_.data(), O_CLOEXEC);
  if (!file.is_open()) file.fail("create the temporary file");
  unlink(file.name_.c_str());
  return file;
}

File File::standard_input() {
  File file;
  file.name_ = "standard input";
  file.descriptor_ = dup(STDIN_FILENO);
  if (!file.is_open()) file.fail("read");
  return file;
}

bool File::is_regular() const {
  struct stat status {};
  return fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode);
}

std::uint64_t File::size() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) fail("inspect");
  return status.st_size;
}

std::size_t File::read(char* target, std::size_t count, const std::function<bool()>& keep_reading) const {
  constexpr int kMillisecondsPerWait = 50;
  const ssize_t got = read_fully(count, [&](std::size_t done) {
    pollfd wanted{descriptor_, POLLIN, 0};
    for (int ready = 0; ready == 0;) {
      if (keep_reading && !keep_reading()) throw Cancelled();
      ready = poll(&wanted, 1, kMillisecondsPerWait);
      if (ready < 0) return ssize_t{-1};
    }
    return ::read(descriptor_, target + done, count - done);
  });
  if (got < 0) fail("read");
  return got;
}

std::size_t File::read_at(std::uint64_t offset, char* target, std::size_t count) const {
  const ssize_t got = read_fully(count, [&](std::size_t done) {
    return pread(descriptor_, target + done, count - done, static_cast<off_t>(offset + done));
  });
  if (got < 0) fail("read");
  return got;
}

void File::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail("write");
    if (written > 0) bytes.remove_prefix(written);
  }
}

void File::start_sync() const {
  static_cast<void>(sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE));
}

void File::sync() const {
  if (fsync(descriptor_) != 0 && errno != EINVAL && errno != EROFS) fail("write");
}

void File::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail("write");
}

void File::fail(const char* action) const {
  throw std::runtime_error(fmt::format("cannot {} {}: {}", action, name_, last_error()));
}

}  // namespace restock::io
