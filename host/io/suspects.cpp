#include "io/suspects.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "core/remedies.hpp"

namespace restock::io {

void add_warning(Notes& notes, const std::string& warning, Remedies remedies) {
  notes.warnings.push_back(warning);
  notes.remedies[warning] = std::move(remedies);
}

Remedy use_column(Setting setting, const std::string& name) {
  return remedy::use(setting, name.find_first_of(" \t()#") == std::string::npos ? name : '\'' + name + '\'');
}

SuspectWatch::SuspectWatch(const std::vector<Suspect>& suspects) {
  for (const Suspect& suspect : suspects) watched_.push_back({suspect});
}

void SuspectWatch::Watched::count(std::string_view value, std::uint64_t rows) {
  if (values.size() > kMostWatchedValues) return;
  const auto known = std::ranges::find_if(values, [&](const auto& own) { return own.first == value; });
  (known != values.end() ? *known : values.emplace_back(value, 0)).second += rows;
}

void SuspectWatch::Watched::compare(std::size_t site, std::size_t item, std::size_t hash) {
  if (first_hashes.size() <= site) first_hashes.resize(site + 1);
  if (first_hashes[site].size() <= item) first_hashes[site].resize(item + 1);
  std::size_t& first = first_hashes[site][item];
  if (first == 0) first = hash;
  differs = differs || hash != first;
}

std::vector<std::string> SuspectWatch::cells_of(const Table& row) const {
  std::vector<std::string> cells;
  for (const Watched& own : watched_)
    cells.emplace_back(row.is_blank(own.suspect.column) ? "" : row.cell(own.suspect.column));
  return cells;
}

void SuspectWatch::add(const std::vector<std::string>& cells, const Sale& sale, std::uint64_t rows) {
  const double units = sale.units + sale.fraction;
  units_ += static_cast<double>(rows) * units;
  rows_ += rows;
  for (std::size_t i = 0; i < watched_.size(); ++i) {
    Watched& own = watched_[i];
    if (cells[i].empty()) continue;
    if (own.suspect.kind == Suspect::Kind::kCounts) {
      const NumberReadings readings = read_number(cells[i]);
      const double other = std::abs(readings.with_point.value_or(readings.with_comma.value_or(0)));
      own.units += static_cast<double>(rows) * other;
      own.differs = own.differs || other != units;
      continue;
    }
    own.count(cells[i], rows);
    if (own.suspect.kind == Suspect::Kind::kFewValues && !own.differs)
      own.compare(sale.site, sale.item, std::hash<std::string>()(cells[i]) | 1U);
  }
}

std::string SuspectWatch::Watched::listed_values() const {
  constexpr std::size_t kMostNamed = 4;
  auto sorted = values;
  std::ranges::sort(sorted, [](const auto& a, const auto& b) {
    return std::tie(b.second, a.first) < std::tie(a.second, b.first);
  });
  std::vector<std::string> named;
  for (std::size_t i = 0; i < std::min(sorted.size(), kMostNamed); ++i)
    named.push_back(fmt::format("{} in {}", excerpt(sorted[i].first), sorted[i].second));
  return fmt::format(
      "{}{}", fmt::join(named, ", "),
      sorted.size() > kMostNamed ? fmt::format(", and {} more", sorted.size() - kMostNamed) : "");
}

void SuspectWatch::add_notes_to(const Table& table, const LogColumns& taken, Notes& notes) const {
  constexpr std::size_t kLeastRowsOfAValue = 4;
  for (const Watched& own : watched_) {
    const std::string label = table.label(own.suspect.column);
    const std::string column = "the column " + excerpt(label);
    const Remedy as_machine =
        use_column(Setting::kItemColumns, label + ',' + (taken.item.empty() ? "" : taken.item.back()));
    const bool has_few_values =
        own.values.size() <= kMostWatchedValues && rows_ >= kLeastRowsOfAValue * own.values.size();
    switch (own.suspect.kind) {
      case Suspect::Kind::kCounts:
        if (own.differs)
          add_warning(notes,
                      fmt::format("{} was not used, but may hold the units sold: it has {:.0f} in all, where "
                                  "{:.0f} were read",
                                  column, own.units, units_),
                      {use_column(Setting::kQuantityColumn, label)});
        break;
      case Suspect::Kind::kMachines:
        if (own.values.size() > 1)
          add_warning(notes, column + " was not used, so the same item in several machines counts as one",
                      {as_machine});
        break;
      case Suspect::Kind::kLocations:
        if (own.values.size() > 1)
          add_warning(notes,
                      column + " names several locations, and machines that share no visit are not one site",
                      {use_column(Setting::kSiteColumn, label)});
        break;
      case Suspect::Kind::kFewValues:
        if (own.differs && has_few_values)
          add_warning(notes,
                      fmt::format("{} was not used, but may be a status or name machines (by rows: {})",
                                  column, own.listed_values()),
                      {remedy::give(Setting::kConditions), as_machine});
        break;
    }
  }
}

}  // namespace restock::io
