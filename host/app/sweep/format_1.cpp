#include "sweep/format_1.hpp"

#include <charconv>
#include <fstream>
#include <optional>

#include "restock/error.hpp"
#include "restock/text.hpp"
#include "sweep/hash.hpp"

namespace restock::sweep {
namespace {

/// Fields escape their tabs, line ends and backslashes.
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

std::optional<Line> parse_line(std::string_view text) {
  constexpr std::size_t kChecksumLength = 16;
  if (text.size() < 2 * kChecksumLength + 5) return std::nullopt;
  const char* const end = text.data() + text.size();
  std::uint64_t checksum = 0;
  std::from_chars(text.data(), text.data() + kChecksumLength, checksum, 16);
  if (checksum != hash64(text.substr(kChecksumLength))) return std::nullopt;
  Line line{static_cast<Line::Kind>(text[kChecksumLength + 1])};
  const char* at = std::from_chars(text.data() + kChecksumLength + 3, end, line.scenario).ptr;
  if (at == end) return std::nullopt;
  at = std::from_chars(at + 1, end, line.layout, 16).ptr;
  line.fields = split_fields({at, static_cast<std::size_t>(end - at)});
  return line;
}

}  // namespace

void read_lines(const std::filesystem::path& part, std::uint64_t from, std::uint64_t to,
                const std::function<void(Line&)>& take) {
  std::ifstream file(part, std::ios::binary);
  file.seekg(static_cast<std::streamoff>(from));
  if (!file) throw InputError("cannot open " + part.string());
  std::string text;
  // A last line with no end was cut short, and counts as never written.
  while (from < to && std::getline(file, text) && !file.eof()) {
    const std::uint64_t end = from + text.size() + 1;
    if (std::optional<Line> line = parse_line(text)) {
      line->offset = from;
      line->end = end;
      take(*line);
    }
    from = end;
  }
  if (file.bad()) throw std::runtime_error("cannot read " + part.string());
}

table::Cell cell_of_field(std::string& field) {
  if (!field.starts_with('"') && !field.starts_with('\'')) return table::guess_cell(field);
  const std::string as_written = field;
  if (field.starts_with('"')) {
    field.clear();
    for (std::size_t i = 1; i + 1 < as_written.size(); i += as_written[i] == '"' ? 2 : 1)
      field += as_written[i];
  }
  const bool is_guarded = field.starts_with('\'') && text::csv_field(field.substr(1)) == as_written;
  return std::string_view(field).substr(is_guarded ? 1 : 0);
}

}  // namespace restock::sweep
