// Part files: the results that one process has finished, a block at a time. Only that process ever writes its
// file, and only by appending. A block that fails its checksum counts as never written.
//
//     block    "\n#block CHECKSUM BYTES SCENARIOS\n", three numbers of 16 hexadecimal digits, and then BYTES:
//              the size of the head, the head, and an entry for each scenario in rising order
//     head     the version, and for each column its name, its type, and a cell if that stands for all its
//     rows entry    the scenario, its status, its rows, their size, and their other cells row by row cell its
//     `table::Type` in a byte, and then its value
//
// Sizes and counts take four bytes, and numbers eight, with the lowest first. A text starts with its size.
#pragma once

#include <cstdio>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>

#include "table/table.hpp"

namespace restock::sweep {

/// Part files store these numbers. If a scenario was run twice, the lower stands.
enum class Status : std::uint8_t {
  kResult = 0,
  kWarned = 1,
  kFailed = 2,
  kShortOfMemory = 3,    ///< It failed, and a larger budget might let it succeed.
  kFailedInFormat1 = 4,  ///< That format does not say which of the two.
};

inline bool has_failed(Status status) { return status >= Status::kFailed; }

/// A scenario's rows of a table.
struct Outcome {
  std::uint64_t scenario;
  Status status;
  std::size_t first_row = 0;
  std::size_t rows = 1;
  /// A larger share of the memory might have given another outcome. This is not stored.
  bool may_lack_memory = false;
};

/// Scenarios with the same columns, of which the last two are `warnings` and `error`.
struct Outcomes {
  table::Table columns;
  std::vector<Outcome> outcomes;
};

std::string encode_block(const Outcomes& outcomes);
void encode_cell(const table::Cell& cell, std::string& bytes);

/// Takes a cell off the front. It throws if the bytes end too soon.
table::Cell decode_cell(std::string_view& bytes);

class PartWriter {
 public:
  /// The file is made with the first block.
  explicit PartWriter(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// From any thread. After a failed write, every later one fails too.
  void append(const Outcomes& outcomes);
  void sync();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path folder_;
  std::mutex mutex_;
  std::string path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
  std::exception_ptr failure_;
};

inline constexpr const char* kPartExtension = ".blocks";

struct BlockHead {
  std::string version;
  table::Table columns;  ///< One with a cell has that in all its rows.
};

BlockHead decode_head(std::string_view bytes);

struct Entry {
  static constexpr std::size_t kSizeBeforeCells = 13;

  std::uint64_t scenario;
  Status status;
  std::uint32_t rows;
  std::string_view cells;
};

/// Takes an entry off the front; nothing if the bytes do not hold the whole of it.
std::optional<Entry> decode_entry(std::string_view& bytes);

/// Gives `take` each sound block's head and entries, and where in the file those entries start.
void read_blocks(const std::filesystem::path& part,
                 const std::function<void(std::string_view, std::string_view, std::uint64_t)>& take);

}  // namespace restock::sweep
