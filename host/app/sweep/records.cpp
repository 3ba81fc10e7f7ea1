#include "sweep/records.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <map>
#include <optional>
#include <system_error>

#include "restock/error.hpp"
#include "restock/files.hpp"
#include "sweep/hash.hpp"

namespace restock::sweep {
namespace {

constexpr std::size_t kChecksumLength = 16;

/// "CHECKSUM KIND SCENARIO LAYOUT", then a tab before each field. The checksum covers all that follows it.
std::string make_line(Record::Kind kind, std::uint64_t scenario, std::uint64_t layout,
                      const std::string& fields) {
  const std::string body = fmt::format(" {} {} {:016x}{}", static_cast<char>(kind), scenario, layout, fields);
  return fmt::format("{:016x}{}\n", hash64(body), body);
}

std::optional<Record> parse_line(std::string_view line) {
  if (line.size() < 2 * kChecksumLength + 5) return std::nullopt;
  const char* const end = line.data() + line.size();
  std::uint64_t checksum = 0;
  std::from_chars(line.data(), line.data() + kChecksumLength, checksum, 16);
  if (checksum != hash64(line.substr(kChecksumLength))) return std::nullopt;
  Record record{static_cast<Record::Kind>(line[kChecksumLength + 1])};
  const char* at = std::from_chars(line.data() + kChecksumLength + 3, end, record.scenario).ptr;
  if (at == end) return std::nullopt;
  at = std::from_chars(at + 1, end, record.layout, 16).ptr;
  record.fields = {at, static_cast<std::size_t>(end - at)};
  return record;
}

}  // namespace

void add_field(std::string_view field, std::string& fields) {
  fields += '\t';
  const auto is_special = [](char c) { return c == '\\' || c == '\t' || c == '\n'; };
  if (std::none_of(field.begin(), field.end(), is_special)) {
    fields += field;
    return;
  }
  for (const char c : field)
    fields += c == '\\' ? "\\\\" : c == '\t' ? "\\t" : c == '\n' ? "\\n" : std::string(1, c);
}

bool has_field(std::string_view fields, std::string_view field) {
  for (std::size_t at = fields.find(field); at != std::string_view::npos; at = fields.find(field, at + 1)) {
    const std::size_t end = at + field.size();
    if (at > 0 && fields[at - 1] == '\t' && (end == fields.size() || fields[end] == '\t')) return true;
  }
  return false;
}

void PartWriter::append(std::span<const Outcome> outcomes) {
  std::string lines;
  std::map<std::uint64_t, const std::string*> layouts;
  for (const Outcome& outcome : outcomes) {
    const std::uint64_t layout = hash64(outcome.columns);
    layouts[layout] = &outcome.columns;
    lines += make_line(outcome.failed ? Record::Kind::kError : Record::Kind::kResult, outcome.scenario,
                       layout, outcome.cells);
  }
  if (lines.empty()) return;
  const std::lock_guard lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
  try {
    for (const auto& [layout, columns] : layouts) {
      if (written_layouts_.insert(layout).second)
        lines.insert(0, make_line(Record::Kind::kLayout, 0, layout, *columns));
    }
    if (!file_) {
      path_ = folder_ / (unique_token() + ".rows");
      file_.reset(std::fopen(path_.c_str(), "wxe"));
      if (!file_) fail();
      std::setvbuf(file_.get(), nullptr, _IONBF, 0);  // A kill then loses nothing that was appended.
      lines.insert(0, make_line(Record::Kind::kVersion, 0, 0, "\t" RESTOCK_VERSION));
    }
    if (std::fwrite(lines.data(), 1, lines.size(), file_.get()) != lines.size()) fail();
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

std::vector<std::string> split_fields(std::string_view fields) {
  std::vector<std::string> result;
  for (std::size_t start = 1; start <= fields.size();) {
    const std::string_view field = fields.substr(start, fields.find('\t', start) - start);
    start += field.size() + 1;
    std::string& text = result.emplace_back(field);
    for (std::size_t at = text.find('\\'); at != std::string::npos && at + 1 < text.size();
         at = text.find('\\', at + 1)) {
      text.replace(at, 2, 1, text[at + 1] == 't' ? '\t' : text[at + 1] == 'n' ? '\n' : '\\');
    }
  }
  return result;
}

void read_records(const std::filesystem::path& part, std::uint64_t from, std::uint64_t to,
                  const std::function<void(const Record&)>& take) {
  std::ifstream file(part, std::ios::binary);
  file.seekg(static_cast<std::streamoff>(from));
  if (!file) throw InputError("cannot open " + part.string());
  std::string line;
  // A last line with no end was cut short, and counts as never written.
  while (from < to && std::getline(file, line) && !file.eof()) {
    const std::uint64_t end = from + line.size() + 1;
    if (std::optional<Record> record = parse_line(line)) {
      record->offset = from;
      record->end = end;
      take(*record);
    }
    from = end;
  }
  if (file.bad()) throw std::runtime_error("cannot read " + part.string());
}

}  // namespace restock::sweep
