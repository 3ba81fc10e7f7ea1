// Distances and minutes between places, as a routing service gives them.
#include <fmt/core.h>

#include <cmath>
#include <unordered_map>

#include "io/table.hpp"
#include "restock/fleet_tables.hpp"

namespace restock {
namespace {

constexpr std::size_t kMostRoadPlaces = 10'001;
constexpr double kMinutesPerSecond = 1.0 / 60;

class RoadReader {
 public:
  RoadReader(io::Table& table, const std::vector<std::string>& places) : table_(table), places_(places) {
    for (std::size_t i = 0; i < places.size(); ++i) numbers_[io::composed(places[i])] = i;
  }

  Roads read() && {
    const auto from = find_any({"from", "origin", "source"});
    const auto to = find_any({"to", "destination", "target"});
    if (from && to) {
      read_pairs(*from, *to);
    } else {
      read_matrix();
    }
    complete(roads_.distances);
    complete(roads_.minutes);
    return std::move(roads_);
  }

 private:
  std::optional<std::size_t> find_any(std::initializer_list<const char*> names) const {
    for (const char* name : names) {
      if (const auto column = table_.find(name)) return column;
    }
    return std::nullopt;
  }

  std::optional<std::size_t> place_of(std::string_view name) const {
    const auto known = numbers_.find(io::composed(name));
    return known == numbers_.end() ? std::nullopt : std::optional(known->second);
  }

  void start(std::vector<double>& ways) const { ways.assign(places_.size() * places_.size(), NAN); }

  void take(std::size_t column, std::size_t from, std::size_t to, double unit, std::vector<double>& ways) {
    if (table_.is_blank(column)) return;
    double& way = ways[from * places_.size() + to];
    const double given = unit * table_.amount(column);
    if (!std::isnan(way) && way != given)
      table_.fail(column, fmt::format("the way from {} to {} was given before, and differs",
                                      io::excerpt(places_[from]), io::excerpt(places_[to])));
    way = given;
  }

  void read_pairs(std::size_t from_column, std::size_t to_column) {
    const auto distance = find_any({"distance", "km"});
    const auto minutes = table_.find("minutes");
    const auto time = minutes ? minutes : table_.find("seconds");
    if (!time && find_any({"duration", "time"}))
      throw InputError(table_.name() +
                       ": the unit of its times is not known; name their column minutes or seconds");
    if (!distance && !time)
      throw InputError(fmt::format("{} has no column distance, minutes or seconds; the header has {}",
                                   table_.name(), table_.header_text()));
    table_.declare_numbers({distance, time});
    if (distance) start(roads_.distances);
    if (time) start(roads_.minutes);
    while (table_.next()) {
      const auto from = place_of(table_.text(from_column));
      const auto to = place_of(table_.text(to_column));
      if (!from || !to) continue;
      if (distance) take(*distance, *from, *to, 1, roads_.distances);
      if (time) take(*time, *from, *to, minutes ? 1 : kMinutesPerSecond, roads_.minutes);
    }
  }

  void read_matrix() {
    const std::string corner = io::name_key(table_.header().front());
    std::vector<double>& ways =
        corner == "minutes" || corner == "seconds" ? roads_.minutes : roads_.distances;
    start(ways);
    std::vector<std::pair<std::size_t, std::size_t>> columns;
    for (std::size_t column = 1; column < table_.header().size(); ++column) {
      if (const auto to = place_of(table_.header()[column])) columns.emplace_back(column, *to);
      table_.declare_numbers({column});
    }
    while (table_.next()) {
      const auto from = place_of(table_.text(0));
      if (!from) continue;
      for (const auto& [column, to] : columns)
        take(column, *from, to, corner == "seconds" ? kMinutesPerSecond : 1, ways);
    }
  }

  void complete(std::vector<double>& ways) const {
    const std::size_t count = places_.size();
    for (std::size_t way = 0; way < ways.size(); ++way) {
      const std::size_t from = way / count;
      const std::size_t to = way % count;
      if (from == to) ways[way] = 0;
      if (std::isnan(ways[way])) ways[way] = ways[to * count + from];
      if (std::isnan(ways[way]))
        throw InputError(
            fmt::format("{} has no way between {} and {}; give a matrix with the places' names as its "
                        "header and first column, or pairs in the columns from and to",
                        table_.name(), io::excerpt(places_[from]), io::excerpt(places_[to])));
    }
  }

  io::Table& table_;
  const std::vector<std::string>& places_;
  std::unordered_map<std::string, std::size_t> numbers_;
  Roads roads_;
};

}  // namespace

Roads read_roads(const Source& source, const std::vector<std::string>& places, const TableFormat& format,
                 Notes* notes) {
  if (places.size() > kMostRoadPlaces)
    throw LimitError(
        fmt::format("roads are read for up to {} places, and there are {}", kMostRoadPlaces, places.size()));
  // A matrix's header is the row with most names; a pair has only two.
  constexpr std::size_t kNamesSought = 8;
  std::vector<std::string> expected{"from",   "to",       "origin", "destination", "source",
                                    "target", "distance", "km",     "minutes",     "seconds"};
  expected.insert(expected.end(), places.begin(), places.begin() + std::min(places.size(), kNamesSought));
  io::Table table(source, format, expected);
  Roads roads = RoadReader(table, places).read();
  table.add_notes_to(notes);
  return roads;
}

}  // namespace restock
