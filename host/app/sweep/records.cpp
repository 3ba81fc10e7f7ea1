#include "sweep/records.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstring>
#include <fstream>
#include <limits>
#include <system_error>

#include "restock/error.hpp"
#include "restock/files.hpp"
#include "sweep/hash.hpp"

namespace restock::sweep {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::string_view kBlockMark = "#block ";
constexpr std::size_t kDigits = 16;
/// Of a block's first line, between its two line ends.
constexpr std::size_t kMarkLineLength = kBlockMark.size() + 3 * kDigits + 2;

template <class Number>
void put(Number number, std::string& bytes) {
  bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
}

void put_size(std::size_t size, std::size_t place, std::string& bytes) {
  if (size > UINT32_MAX) throw LimitError("a scenario's results take over 4 GB; choose fewer columns");
  const auto narrow = static_cast<std::uint32_t>(size);
  std::memcpy(&bytes[place], &narrow, sizeof narrow);
}

void put_text(std::string_view text, std::string& bytes) {
  put(static_cast<std::uint32_t>(text.size()), bytes);
  bytes += text;
}

std::string_view take_bytes(std::size_t count, std::string_view& bytes) {
  if (count > bytes.size())
    throw std::runtime_error("a part file changed while it was being read; run this again");
  const std::string_view taken(bytes.data(), count);
  bytes.remove_prefix(count);
  return taken;
}

template <class Number>
Number take_number(std::string_view& bytes) {
  Number number;
  std::memcpy(&number, take_bytes(sizeof number, bytes).data(), sizeof number);
  return number;
}

std::string_view take_text(std::string_view& bytes) {
  return take_bytes(take_number<std::uint32_t>(bytes), bytes);
}

constexpr std::size_t kRoomForNumber = 1 + sizeof(double);

std::size_t room_for(const table::Cell& cell) {
  const auto* text = std::get_if<std::string_view>(&cell);
  return kRoomForNumber + (text != nullptr ? text->size() : 0);
}

template <class Number>
char* write_number(Number number, char* target) {
  std::memcpy(target, &number, sizeof number);
  return target + sizeof number;
}

/// Returns its end.
inline char* write_cell(const table::Cell& cell, char* target) {
  *target++ = static_cast<char>(cell.index());
  if (const auto* number = std::get_if<double>(&cell)) return write_number(*number, target);
  if (const auto* whole = std::get_if<std::int64_t>(&cell)) return write_number(*whole, target);
  if (const auto* flag = std::get_if<bool>(&cell)) return write_number(*flag, target);
  const auto* text = std::get_if<std::string_view>(&cell);
  return text != nullptr
             ? std::ranges::copy(*text, write_number(static_cast<std::uint32_t>(text->size()), target)).out
             : target;
}

/// The outcomes are in order.
void put_entries(std::span<const Outcome> outcomes, std::span<const table::Column* const> columns,
                 std::string& bytes) {
  std::size_t room = outcomes.size() * Entry::kSizeBeforeCells;
  for (const table::Column* column : columns) room += column->size() * kRoomForNumber + column->text_bytes();
  const std::size_t start = bytes.size();
  bytes.resize(start + room);
  char* at = &bytes[start];
  for (const Outcome& outcome : outcomes) {
    at = write_number(static_cast<std::uint32_t>(outcome.scenario), at);
    at = write_number(outcome.status, at);
    at = write_number(static_cast<std::uint32_t>(outcome.rows), at);
    const std::size_t size_place = at - bytes.data();
    const char* const cells = at += sizeof(std::uint32_t);
    for (std::size_t row = outcome.first_row; row < outcome.first_row + outcome.rows; ++row) {
      for (const table::Column* column : columns) at = write_cell((*column)[row], at);
    }
    put_size(at - cells, size_place, bytes);
  }
  bytes.resize(at - bytes.data());
}

/// Only texts and missing cells go to the head, and only of a large block, so that most heads are alike.
bool goes_to_head(const table::Column& column) {
  constexpr std::size_t kLeastRows = 64;
  if (column.size() < kLeastRows) return false;
  const table::Cell first = column[0];
  if (column.type() != table::Type::kText && first != table::Cell()) return false;
  for (std::size_t row = 1; row < column.size(); ++row) {
    if (column[row] != first) return false;
  }
  return true;
}

std::uint64_t number_in_mark(std::string_view line, std::size_t place) {
  std::uint64_t number = 0;
  const char* digits = line.data() + kBlockMark.size() + place * (kDigits + 1);
  std::from_chars(digits, digits + kDigits, number, 16);
  return number;
}

}  // namespace

void encode_cell(const table::Cell& cell, std::string& bytes) {
  const std::size_t start = bytes.size();
  bytes.resize(start + room_for(cell));
  bytes.resize(write_cell(cell, &bytes[start]) - bytes.data());
}

table::Cell decode_cell(std::string_view& bytes) {
  const auto type = take_number<table::Type>(bytes);
  if (type == table::Type::kNumber) return take_number<double>(bytes);
  if (type == table::Type::kInteger) return take_number<std::int64_t>(bytes);
  if (type == table::Type::kFlag) return take_number<char>(bytes) != 0;
  return type == table::Type::kText ? table::Cell(take_text(bytes)) : table::Cell();
}

std::string encode_block(const Outcomes& outcomes) {
  constexpr std::size_t kBodyStart = kMarkLineLength + 2;
  constexpr std::size_t kSizeBytes = sizeof(std::uint32_t);
  std::string bytes(kBodyStart + kSizeBytes, '\0');
  put_text(RESTOCK_VERSION, bytes);
  std::vector<const table::Column*> in_rows;
  for (const table::Column& column : outcomes.columns) {
    const bool is_in_head = goes_to_head(column);
    put_text(column.name, bytes);
    put(column.type(), bytes);
    bytes += static_cast<char>(is_in_head);
    if (is_in_head) {
      encode_cell(column[0], bytes);
    } else {
      in_rows.push_back(&column);
    }
  }
  put_size(bytes.size() - kBodyStart - kSizeBytes, kBodyStart, bytes);

  std::vector<Outcome> in_order = outcomes.outcomes;
  std::ranges::sort(in_order, {}, &Outcome::scenario);
  put_entries(in_order, in_rows, bytes);
  const std::string_view body = std::string_view(bytes).substr(kBodyStart);
  bytes.replace(
      0, kBodyStart,
      fmt::format("\n{}{:016x} {:016x} {:016x}\n", kBlockMark, hash64(body), body.size(), in_order.size()));
  return bytes;
}

BlockHead decode_head(std::string_view bytes) {
  BlockHead head{std::string(take_text(bytes))};
  while (!bytes.empty()) {
    const std::string_view name = take_text(bytes);
    table::Column& column = head.columns.emplace_back(std::string(name), take_number<table::Type>(bytes));
    if (take_number<char>(bytes) != 0) column.add(decode_cell(bytes));
  }
  return head;
}

std::optional<Entry> decode_entry(std::string_view& bytes) {
  if (bytes.size() < Entry::kSizeBeforeCells) return std::nullopt;
  std::string_view rest = bytes;
  Entry entry{take_number<std::uint32_t>(rest), take_number<Status>(rest), take_number<std::uint32_t>(rest)};
  const auto size = take_number<std::uint32_t>(rest);
  if (size > rest.size()) return std::nullopt;
  entry.cells = take_bytes(size, rest);
  bytes = rest;
  return entry;
}

void PartWriter::append(const Outcomes& outcomes) {
  constexpr std::size_t kLargeBlock = 1 << 16;
  if (outcomes.outcomes.empty()) return;
  const std::string block = encode_block(outcomes);
  const std::lock_guard lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
  try {
    if (!file_) {
      path_ = folder_ / (unique_token() + kPartExtension);
      file_.reset(std::fopen(path_.c_str(), "wxe"));
      if (!file_) fail();
      std::setvbuf(file_.get(), nullptr, _IONBF, 0);  // A kill then loses nothing that was appended.
    }
    if (std::fwrite(block.data(), 1, block.size(), file_.get()) != block.size()) fail();
    // The disk starts on it meanwhile, so that the last sync is short.
    if (block.size() > kLargeBlock)
      static_cast<void>(sync_file_range(fileno(file_.get()), 0, 0, SYNC_FILE_RANGE_WRITE));
  } catch (const std::exception&) {
    failure_ = std::current_exception();
    throw;
  }
}

void PartWriter::sync() {
  std::unique_lock lock(mutex_);
  if (!file_) return;
  lock.unlock();  // Once open the file never changes, and a sync must not hold up the workers.
  if (fsync(fileno(file_.get())) != 0 && errno != EINVAL) fail();
}

void PartWriter::fail() const {
  throw std::runtime_error(fmt::format("cannot write {}: {}", path_, std::generic_category().message(errno)));
}

// After a block that is damaged or cut short, the search for the next goes on line by line from its mark.
void read_blocks(const std::filesystem::path& part,
                 const std::function<void(std::string_view, std::string_view, std::uint64_t)>& take) {
  std::ifstream file(part, std::ios::binary);
  if (!file) throw InputError("cannot open " + part.string());
  const std::uint64_t size = std::filesystem::file_size(part);
  std::string line;
  std::string body;
  for (std::uint64_t at = 0; at < size && std::getline(file, line);) {
    at += line.size() + 1;
    if (line.size() != kMarkLineLength || !line.starts_with(kBlockMark)) continue;
    if (at > size || number_in_mark(line, 1) > size - at) continue;
    body.resize(number_in_mark(line, 1));
    file.read(body.data(), static_cast<std::streamsize>(body.size()));
    if (hash64(body) != number_in_mark(line, 0)) {
      file.seekg(static_cast<std::streamoff>(at));
      continue;
    }
    at += body.size();
    std::string_view entries = body;
    const std::string_view head = take_text(entries);
    take(head, entries, at - entries.size());
  }
  if (file.bad()) throw std::runtime_error("cannot read " + part.string());
}

}  // namespace restock::sweep
