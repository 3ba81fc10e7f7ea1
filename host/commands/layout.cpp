#include "commands/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/text.hpp"

namespace restock::commands {
namespace {

std::size_t characters(const std::string& text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

}  // namespace

std::string figure(std::optional<double> value, int digits) {
  if (!value || !std::isfinite(*value)) return "-";
  const double size = std::abs(*value);
  if (size >= std::pow(10.0, digits) - 0.5 && size < 1e12) return fmt::format("{:.0f}", *value);
  return fmt::format("{:.{}g}", *value, digits);
}

std::string percent(double share, int decimals) {
  if (!std::isfinite(share)) return "-";
  return fmt::format("{:.{}f}%", std::abs(share) < 1e-12 ? 0.0 : 100 * share, decimals);
}

std::string counted(double count, const std::string& noun) {
  return fmt::format("{} {}{}", figure(count, 12), noun, count == 1 ? "" : "s");
}

std::string TextTable::text(std::size_t most_rows) const {
  std::vector<const std::vector<std::string>*> shown{&header};
  for (std::size_t i = 0; i < std::min(rows.size(), most_rows); ++i) shown.push_back(&rows[i]);
  std::vector<std::size_t> widths(header.size(), 0);
  for (const auto* row : shown) {
    for (std::size_t i = 0; i < row->size(); ++i) widths[i] = std::max(widths[i], characters((*row)[i]));
  }
  std::string text;
  for (const auto* row : shown) {
    for (std::size_t i = 0; i < row->size(); ++i) {
      std::string cell = (*row)[i];
      std::replace_if(
          cell.begin(), cell.end(), [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
      cell.insert(i == 0 ? cell.size() : 0, widths[i] - characters(cell), ' ');
      text += "  " + cell;
    }
    text.erase(text.find_last_not_of(' ') + 1) += '\n';
  }
  if (rows.size() > most_rows)
    text += fmt::format("  ... and {} more (--json lists all)\n", rows.size() - most_rows);
  return text;
}

std::string TextTable::html() const {
  const auto row_html = [](const std::vector<std::string>& row, const char* tag) {
    std::string line = "<tr>";
    for (const std::string& cell : row) line += fmt::format("<{0}>{1}</{0}>", tag, io::escape_markup(cell));
    return line + "</tr>\n";
  };
  std::string page = "<table>\n" + row_html(header, "th");
  for (const auto& row : rows) page += row_html(row, "td");
  return page + "</table>\n";
}

}  // namespace restock::commands
