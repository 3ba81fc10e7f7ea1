// Feeds bytes to every reader. Whatever they are, the only way out may be a result or an InputError.
#pragma once

#include <cmath>
#include <stdexcept>

#include "io/date_text.hpp"
#include "restock/error.hpp"
#include "restock/fleet_file.hpp"
#include "restock/fleet_tables.hpp"
#include "restock/read.hpp"

namespace restock::test {

/// Returns how many of the readers accepted the bytes.
inline int read_anything(const std::string& bytes) {
  int accepted = 0;
  if (const auto date = io::split_date(bytes)) {
    const auto day = date->day(DateOrder::kDayFirst);
    if (day && *day > -60'000 && io::split_date(iso_date(*day))->day(DateOrder::kAuto) != day) {
      throw std::logic_error("a date did not survive being written and read");
    }
    ++accepted;
  }
  std::string written;
  try {
    written = format_item_table(read_item_table({"fuzz", bytes}).sites.front().items);
    ++accepted;
  } catch (const InputError&) {
    written.clear();
  }
  if (!written.empty() &&
      format_item_table(read_item_table({"again", written}).sites.front().items) != written) {
    throw std::logic_error("an item table did not survive being written and read");
  }
  const Source source{"fuzz", bytes};
  const std::vector<Item> items{{"a", 3, 1, 1}, {"b", 4, 1, 1}};
  const std::function<void()> other_readers[] = {
      [&] { FleetFile(source).read(0); },  [&] { read_can_order_items(source, 1); },
      [&] { read_joint_items(source); },   [&] { read_game_history(source); },
      [&] { read_mean_demand(source); },   [&] { read_forecast(source, 1, 1); },
      [&] { read_levels(source, items); }, [&] { read_positions(source, {{"a"}, {"b"}}); },
      [&] { read_refills(source); },       [&] { read_roads(source, {"a", "b"}); },
      [&] { read_site_details(source); }};
  for (const std::function<void()>& read : other_readers) {
    try {
      read();
    } catch (const InputError&) {
      continue;
    }
  }
  try {
    read_log({"fuzz", bytes}, {.slots = 5}).scan([](const Sale& sale) {
      if (!std::isfinite(sale.time) || (sale.item >= 0 && sale.units + sale.fraction <= 0))
        throw std::logic_error("an impossible sale");
    });
    return accepted + 1;
  } catch (const InputError&) {
    return accepted;
  }
}

}  // namespace restock::test
