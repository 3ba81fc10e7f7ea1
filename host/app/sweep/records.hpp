// Part files: the results that one process has finished, a line each. Only that process ever writes its file,
// and only by appending. A line that fails its checksum counts as never written.
#pragma once

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace restock::sweep {

/// A scenario's rows of results.csv.
struct Outcome {
  std::uint64_t scenario = 0;
  bool failed = false;
  std::string columns;  ///< These two are lists of fields.
  std::string cells;    ///< Row by row, ready for CSV.
  bool short_of_memory =
      false;  ///< A larger memory budget might have given another outcome. This is not stored.
};

/// A list of fields has a tab before each, and escapes their tabs, line ends and backslashes.
void add_field(std::string_view field, std::string& fields);
bool has_field(std::string_view fields, std::string_view field);
std::vector<std::string> split_fields(std::string_view fields);

class PartWriter {
 public:
  /// The file is made with the first outcome.
  explicit PartWriter(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// From any thread. After a failed write, every later one fails too.
  void append(std::span<const Outcome> outcomes);
  void sync();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path folder_;
  std::mutex mutex_;
  std::string path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
  std::set<std::uint64_t> written_layouts_;
  std::exception_ptr failure_;
};

/// A sound line of a part file.
struct Record {
  enum class Kind : char { kVersion = 'V', kLayout = 'L', kResult = 'R', kError = 'E' };

  Kind kind;
  std::uint64_t scenario;
  std::uint64_t layout;     ///< Names the list of columns.
  std::string_view fields;  ///< The version, the columns or the cells.
  std::uint64_t offset;     ///< Where its line starts and ends.
  std::uint64_t end;

  bool is_outcome() const { return kind == Kind::kResult || kind == Kind::kError; }
};

/// The records that lie between two offsets.
void read_records(const std::filesystem::path& part, std::uint64_t from, std::uint64_t to,
                  const std::function<void(const Record&)>& take);

}  // namespace restock::sweep
