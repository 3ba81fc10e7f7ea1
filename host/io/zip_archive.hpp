// The parts of a zip archive. zlib unpacks them, but the directory is read here: minizip 1.1 misreads Zip64
// sizes, and libzip would load a TLS library into every process.
#pragma once

#include <functional>
#include <map>

#include "io/text_source.hpp"

namespace restock::io {

class ZipArchive {
 public:
  /// The bytes must outlive it. `name` is for messages.
  ZipArchive(const Bytes& bytes, std::string name);

  /// Names are compared in any letter case, and with either kind of slash.
  bool has(const std::string& part) const;
  /// Gives it to `take` in blocks. Throws if it is damaged, or has more than `most_bytes`.
  void unpack(const std::string& part, std::uint64_t most_bytes,
              const std::function<void(std::string_view)>& take) const;
  [[noreturn]] void fail_in(const std::string& part) const;

 private:
  struct Entry {
    std::uint64_t method;
    std::uint64_t checksum;
    std::uint64_t size;
    std::uint64_t packed_size;
    std::uint64_t offset;
  };

  std::string read_directory() const;
  void take_long_fields(std::string_view extras, Entry& entry) const;
  std::string bytes_at(std::uint64_t offset, std::uint64_t count) const;
  std::string_view slice(std::string_view record, std::size_t at, std::size_t count) const;
  std::uint64_t field(std::string_view record, std::size_t at, std::size_t count) const;
  [[noreturn]] void fail() const;

  const Bytes& bytes_;
  std::string name_;
  std::map<std::string, Entry> entries_;
};

}  // namespace restock::io
