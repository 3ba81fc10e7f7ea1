#include "sweep/inventory.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "sweep/format_1.hpp"
#include "sweep/hash.hpp"

namespace restock::sweep {
namespace {

void count_outcome(std::uint64_t scenario, Status status, std::uint64_t rows, Inventory& inventory) {
  if (!inventory.done[scenario]) {
    inventory.done[scenario] = true;
    ++inventory.done_count;
    inventory.rows += rows;
  }
  if (status == Status::kFailedInFormat1) inventory.failed_in_format_1.insert(scenario);
  if (status > Status::kFailed || inventory.settled[scenario]) return;
  inventory.settled[scenario] = true;
  ++inventory.settled_count;
}

void count_blocks(std::size_t part, const Context& context, Inventory& inventory) {
  read_blocks(inventory.parts[part],
              [&](std::string_view head, std::string_view entries, std::uint64_t from) {
                report_progress(context, std::nullopt);
                Inventory::Block block{part, from, from + entries.size(), UINT64_MAX, 0, hash64(head)};
                while (const std::optional<Entry> entry = decode_entry(entries)) {
                  if (entry->scenario >= inventory.done.size()) return;
                  count_outcome(entry->scenario, entry->status, entry->rows, inventory);
                  block.least = std::min(block.least, entry->scenario);
                  block.most = entry->scenario;
                }
                const auto [layout, is_new] = inventory.layouts.try_emplace(*block.layout);
                if (is_new) {
                  BlockHead decoded = decode_head(head);
                  inventory.versions.insert(decoded.version);
                  layout->second.columns = std::move(decoded.columns);
                }
                layout->second.first_scenario = std::min(layout->second.first_scenario, block.least);
                inventory.blocks.push_back(block);
              });
}

/// That format keeps no types, so a column gets the narrowest that holds its cells.
void widen_types(Line& line, table::Table& columns) {
  for (std::size_t i = 0; i < line.fields.size(); ++i) {
    table::Column& column = columns[i % columns.size()];
    const auto own = static_cast<table::Type>(cell_of_field(line.fields[i]).index());
    if (const table::Type type = table::common_type(column.type(), own); type != column.type())
      column = table::Column(column.name, type);
  }
}

void count_lines(std::size_t part, const Context& context, Inventory& inventory) {
  constexpr std::uint64_t kBlockBytes = 32 << 10;
  std::set<std::uint64_t> own_layouts;
  read_lines(inventory.parts[part], 0, UINT64_MAX, [&](Line& line) {
    if (line.fields.empty()) return;
    if (line.kind == Line::Kind::kVersion) inventory.versions.insert(line.fields.front());
    if (line.kind == Line::Kind::kLayout) {
      table::Table& columns = inventory.layouts[line.layout].columns;
      while (columns.size() < line.fields.size()) columns.emplace_back(line.fields[columns.size()]);
      own_layouts.insert(line.layout);
    }
    if (!line.is_outcome() || line.scenario >= inventory.done.size() || !own_layouts.contains(line.layout))
      return;
    Inventory::Layout& layout = inventory.layouts[line.layout];
    count_outcome(line.scenario, line.kind == Line::Kind::kError ? Status::kFailedInFormat1 : Status::kResult,
                  line.fields.size() / layout.columns.size(), inventory);
    layout.first_scenario = std::min(layout.first_scenario, line.scenario);
    widen_types(line, layout.columns);
    if (inventory.blocks.empty() || inventory.blocks.back().part != part ||
        line.offset - inventory.blocks.back().from > kBlockBytes) {
      report_progress(context, std::nullopt);
      inventory.blocks.push_back({part, line.offset, 0, line.scenario, line.scenario});
    }
    Inventory::Block& block = inventory.blocks.back();
    block = {part, block.from, line.end, std::min(block.least, line.scenario),
             std::max(block.most, line.scenario)};
  });
}

}  // namespace

Inventory take_inventory(const std::filesystem::path& parts, std::uint64_t scenarios,
                         const Context& context) {
  Inventory inventory{std::vector<bool>(scenarios, false), std::vector<bool>(scenarios, false)};
  if (!std::filesystem::exists(parts)) return inventory;
  for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator(parts)) {
    if (entry.path().extension() == kPartExtension || entry.path().extension() == kFormat1Extension)
      inventory.parts.push_back(entry.path());
  }
  std::sort(inventory.parts.begin(), inventory.parts.end());
  for (std::size_t part = 0; part < inventory.parts.size(); ++part) {
    const auto count = inventory.parts[part].extension() == kPartExtension ? count_blocks : count_lines;
    count(part, context, inventory);
  }
  return inventory;
}

std::string Inventory::missing_text() const {
  constexpr std::size_t kMostRuns = 20;
  std::vector<std::string> runs;
  for (std::uint64_t i = 0; i < done.size(); ++i) {
    if (done[i]) continue;
    if (runs.size() == kMostRuns) return fmt::format("{}, ...", fmt::join(runs, ", "));
    const std::uint64_t first = i;
    while (i + 1 < done.size() && !done[i + 1]) ++i;
    runs.push_back(first == i ? std::to_string(i) : fmt::format("{}-{}", first, i));
  }
  return fmt::format("{}", fmt::join(runs, ", "));
}

}  // namespace restock::sweep
