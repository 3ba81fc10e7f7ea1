// A file descriptor whose every failure is an error that names the file.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace restock::io {

class File {
 public:
  File() = default;
  /// Throws `InputError` if the file cannot be opened. `flags` are those of open(2).
  File(const std::string& path, int flags);
  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  ~File();

  /// A file with no name in the temporary folder, which vanishes when it is closed.
  static File scratch();
  static File standard_input();

  bool is_open() const { return descriptor_ >= 0; }
  bool is_regular() const;
  std::uint64_t size() const;

  /// These return fewer bytes than were asked for only at the end of the file. `keep_reading` is as in
  /// `Source`.
  std::size_t read(char* target, std::size_t count, const std::function<bool()>& keep_reading = {}) const;
  std::size_t read_at(std::uint64_t offset, char* target, std::size_t count) const;

  void write(std::string_view bytes) const;
  void sync() const;
  /// Lets the disk begin on what was written, so that a later `sync` has less to wait for.
  void start_sync() const;
  void close();

  /// Names the file in messages.
  void rename_in_messages(std::string name) { name_ = std::move(name); }

 private:
  [[noreturn]] void fail(const char* action) const;

  int descriptor_ = -1;
  std::string name_;
};

}  // namespace restock::io
