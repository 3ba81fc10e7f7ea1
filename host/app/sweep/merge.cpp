#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "restock/files.hpp"
#include "restock/machine.hpp"
#include "sweep/folder.hpp"

namespace restock::sweep {
namespace {

constexpr std::uint64_t kWindowBytes = 4 << 20;

/// Every layout's columns, in the order of the scenarios that first have them; the two kinds of message come
/// last.
std::vector<std::string> all_columns(const Inventory& inventory) {
  std::map<std::uint64_t, std::vector<const Inventory::Layout*>> in_order;
  for (const auto& [id, layout] : inventory.layouts) {
    if (layout.first_scenario < inventory.done.size()) in_order[layout.first_scenario].push_back(&layout);
  }
  std::vector<std::string> columns;
  std::set<std::string> seen{"warnings", "error"};
  for (const auto& [scenario, layouts] : in_order) {
    for (const Inventory::Layout* layout : layouts) {
      std::copy_if(layout->columns.begin(), layout->columns.end(), std::back_inserter(columns),
                   [&](const std::string& column) { return seen.insert(column).second; });
    }
  }
  columns.insert(columns.end(), {"warnings", "error"});
  return columns;
}

struct Held {
  Record::Kind kind{};
  std::uint64_t layout = 0;
  std::string fields;
};

/// Scenarios that were run twice have equal records. If one run failed and the other did not, the result
/// stands.
std::vector<Held> read_window(const Inventory& inventory, std::uint64_t first, std::uint64_t end) {
  std::vector<Held> window(end - first);
  for (const Inventory::Block& block : inventory.blocks) {
    if (block.most < first || block.least >= end) continue;
    read_records(inventory.parts[block.part], block.from, block.to, [&](const Record& record) {
      if (!record.is_outcome() || record.scenario < first || record.scenario >= end ||
          !inventory.layouts.contains(record.layout))
        return;
      Held& held = window[record.scenario - first];
      if (held.kind != Record::Kind::kResult) held = {record.kind, record.layout, std::string(record.fields)};
    });
  }
  return window;
}

}  // namespace

MergeSummary Folder::merge(const Inventory& inventory, const Context& context) const {
  const std::vector<std::string> columns = all_columns(inventory);
  std::map<std::uint64_t, std::vector<std::size_t>> places;
  for (const auto& [id, layout] : inventory.layouts) {
    for (const std::string& column : layout.columns)
      places[id].push_back(std::find(columns.begin(), columns.end(), column) - columns.begin());
  }
  std::uint64_t bytes = 1;
  for (const Inventory::Block& block : inventory.blocks) bytes += block.to - block.from;
  const std::uint64_t count = inventory.done.size();
  const std::uint64_t window = std::max<std::uint64_t>(1, kWindowBytes * count / bytes);

  OutputFile file(results());
  file.write(fmt::format("{}\n", fmt::join(columns, ",")));
  MergeSummary summary;
  std::vector<std::string_view> row(columns.size());
  for (std::uint64_t first = 0; first < count; first += window) {
    report_progress(context, std::nullopt);
    for (const Held& held : read_window(inventory, first, std::min(count, first + window))) {
      if (held.fields.empty())
        throw std::runtime_error("a part file changed while it was being merged; run this again");
      const std::vector<std::string> cells = split_fields(held.fields);
      const std::vector<std::size_t>& place = places.at(held.layout);
      std::fill(row.begin(), row.end(), "");
      for (std::size_t i = 0; i < cells.size(); ++i) {
        row[place[i % place.size()]] = cells[i];
        if ((i + 1) % place.size() == 0) file.write(fmt::format("{}\n", fmt::join(row, ",")));
      }
      summary.warnings += row[row.size() - 2].empty() ? 0 : 1;
      if (held.kind == Record::Kind::kError && summary.errors++ == 0)
        summary.first_error = fmt::format("scenario {}: {}", row.front(), row.back());
    }
  }
  file.commit();
  return summary;
}

}  // namespace restock::sweep
