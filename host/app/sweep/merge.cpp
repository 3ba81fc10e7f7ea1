// A block's scenarios rise, but may be spread over the whole study. So the merge takes a window of scenarios
// at a time, and reads on in each block from where the last window left it. Threads then turn the window into
// tables, a piece each.
#include "sweep/merge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <deque>
#include <fstream>
#include <future>
#include <utility>

#include "restock/files.hpp"
#include "restock/machine.hpp"
#include "sweep/format_1.hpp"
#include "table/csv.hpp"
#include "table/parquet.hpp"

namespace restock::sweep {
namespace {

using table::Table;

/// Every layout's columns, in the order of the scenarios that first have them, with the two kinds of message
/// last. Each has the narrowest type that holds it everywhere.
Table all_columns(const Inventory& inventory) {
  std::multimap<std::uint64_t, const Table*> in_order;
  for (const auto& [id, layout] : inventory.layouts) {
    if (layout.first_scenario < inventory.done.size())
      in_order.emplace(layout.first_scenario, &layout.columns);
  }
  std::map<std::string, table::Type> types{{"warnings", table::Type::kText}, {"error", table::Type::kText}};
  std::vector<std::string> names;
  for (const auto& [scenario, layout] : in_order) {
    for (const table::Column& column : *layout) {
      const auto [known, is_new] = types.try_emplace(column.name, column.type());
      known->second = table::common_type(known->second, column.type());
      if (is_new) names.push_back(column.name);
    }
  }
  names.insert(names.end(), {"warnings", "error"});
  Table columns;
  for (const std::string& name : names) columns.emplace_back(name, types[name]);
  return columns;
}

/// Where a layout's cells go among all the columns.
struct Placing {
  std::vector<std::size_t> of_cells;
  std::vector<std::pair<std::size_t, table::Cell>> of_the_rest;

  Placing(const Table& own, const Table& all) {
    for (const table::Column& column : own) {
      if (column.size() == 0) of_cells.push_back(table::find_column(all, column.name) - all.data());
    }
    for (std::size_t place = 0; place < all.size(); ++place) {
      const table::Column* column = table::find_column(own, all[place].name);
      if (column == nullptr || column->size() > 0)
        of_the_rest.emplace_back(place, column != nullptr ? (*column)[0] : table::Cell());
    }
  }
};

class Merger {
 public:
  Merger(const Inventory& inventory, const Context& context)
      : inventory_(inventory),
        context_(context),
        columns_(all_columns(inventory)),
        blocks_(inventory.blocks) {
    constexpr double kCellsPerPiece = 1 << 16;
    constexpr double kLeastWindowBytes = 3 << 20;
    constexpr double kMostWindowBytes = 128 << 20;
    constexpr double kBytesPerRead = 8 << 10;
    for (const auto& [id, layout] : inventory.layouts) {
      if (layout.first_scenario < count()) placings_.try_emplace(id, layout.columns, columns_);
    }
    const auto scenarios = static_cast<double>(count());
    double bytes = 1;
    double overlap = 0;  // The blocks that a window finds open.
    for (const Inventory::Block& block : blocks_) {
      bytes += static_cast<double>(block.to - block.from);
      overlap += static_cast<double>(block.most - block.least) / scenarios;
    }
    // A Parquet file's bytes depend on the pieces, so those do not depend on the blocks.
    const double cells = static_cast<double>(inventory.rows * columns_.size()) / scenarios;
    piece_ = std::bit_floor(static_cast<std::uint64_t>(std::max(1.0, kCellsPerPiece / cells)));
    const double window =
        std::clamp(overlap * kBytesPerRead, kLeastWindowBytes, kMostWindowBytes) * scenarios / bytes;
    window_ = piece_ * (static_cast<std::uint64_t>(window) / piece_ + 1);
  }

  const Table& columns() const { return columns_; }
  const MergeSummary& summary() const { return summary_; }

  /// What `convert` makes of each piece of the next window; nothing at the end.
  template <class Convert>
  auto next_window(Convert convert) {
    read_window();
    std::deque<decltype(convert(Table()))> converted((held_.size() + piece_ - 1) / piece_);
    std::atomic<std::size_t> next = 0;
    const auto work = [&] {
      for (std::size_t i = next++; i < converted.size(); i = next++)
        converted[i] = convert(decode(i * piece_, std::min((i + 1) * piece_, held_.size())));
    };
    std::vector<std::future<void>> helpers;
    while (helpers.size() + 1 < std::min<std::size_t>(thread_count(context_), converted.size()))
      helpers.push_back(std::async(std::launch::async, work));
    work();
    for (std::future<void>& helper : helpers) helper.get();
    return converted;
  }

 private:
  struct Held {
    const Placing* placing = nullptr;
    std::size_t start = 0;  ///< Of its cells, in the window's bytes.
    std::size_t size = 0;
    std::uint32_t rows = 0;
    Status status{};
  };

  std::uint64_t count() const { return inventory_.done.size(); }

  void read_window() {
    report_progress(context_, std::nullopt);
    first_ = end_;
    end_ = std::min(count(), first_ + window_);
    held_.assign(end_ - first_, {});
    bytes_.clear();
    std::ifstream file;
    std::size_t open_part = SIZE_MAX;
    for (Inventory::Block& block : blocks_) {
      if (block.most < first_ || block.least >= end_) continue;
      if (!block.layout) {
        read_format_1(block);
        continue;
      }
      if (std::exchange(open_part, block.part) != block.part)
        file = std::ifstream(inventory_.parts[block.part], std::ios::binary);
      read_on(block, file);
    }
    summarise();
  }

  /// Leaves the block starting at its first scenario beyond the window.
  void read_on(Inventory::Block& block, std::ifstream& file) {
    constexpr std::uint64_t kLeastBytes = 1024;
    const double share =
        static_cast<double>(end_ - block.least) / static_cast<double>(block.most + 1 - block.least);
    std::uint64_t wanted =
        kLeastBytes + static_cast<std::uint64_t>(share * static_cast<double>(block.to - block.from));
    const Placing& placing = placings_.at(*block.layout);
    while (block.from < block.to && block.least < end_) {
      const std::size_t start = bytes_.size();
      const std::size_t size = std::min(wanted, block.to - block.from);
      bytes_.resize(start + size);
      file.seekg(static_cast<std::streamoff>(block.from));
      if (!file.read(&bytes_[start], static_cast<std::streamsize>(size)))
        throw std::runtime_error("cannot read " + inventory_.parts[block.part].string());
      std::string_view rest = std::string_view(bytes_).substr(start);
      std::size_t used = start;
      while (const std::optional<Entry> entry = decode_entry(rest)) {
        block.least = entry->scenario;
        if (block.least >= end_) break;
        used = bytes_.size() - rest.size();
        hold(entry->scenario,
             {&placing, used - entry->cells.size(), entry->cells.size(), entry->rows, entry->status});
      }
      if (used == start && block.least < end_ && size == block.to - block.from) fail_as_changed();
      if (used == start) wanted *= 2;
      bytes_.resize(used);
      block.from += used - start;
    }
  }

  void read_format_1(const Inventory::Block& block) {
    read_lines(inventory_.parts[block.part], block.from, block.to, [&](Line& line) {
      const auto placing = placings_.find(line.layout);
      if (!line.is_outcome() || line.scenario < first_ || line.scenario >= end_ || placing == placings_.end())
        return;
      Status status = line.kind == Line::Kind::kError ? Status::kFailedInFormat1 : Status::kResult;
      const std::vector<std::size_t>& places = placing->second.of_cells;
      const std::size_t start = bytes_.size();
      for (std::size_t i = 0; i < line.fields.size(); ++i) {
        if (places[i % places.size()] == columns_.size() - 2 && !line.fields[i].empty())
          status = Status::kWarned;
        encode_cell(cell_of_field(line.fields[i]), bytes_);
      }
      hold(line.scenario, {&placing->second, start, bytes_.size() - start,
                           static_cast<std::uint32_t>(line.fields.size() / places.size()), status});
    });
  }

  void hold(std::uint64_t scenario, const Held& found) {
    if (scenario < first_) fail_as_changed();
    Held& held = held_[scenario - first_];
    if (held.placing == nullptr || found.status < held.status) held = found;
  }

  [[noreturn]] static void fail_as_changed() {
    throw std::runtime_error("a part file changed while it was being merged; run this again");
  }

  void summarise() {
    for (std::size_t i = 0; i < held_.size(); ++i) {
      if (held_[i].placing == nullptr) fail_as_changed();
      summary_.warnings += held_[i].status == Status::kWarned ? 1 : 0;
      if (!has_failed(held_[i].status) || summary_.errors++ > 0) continue;
      summary_.first_error = fmt::format("scenario {}: ", first_ + i);
      table::spell(decode(i, i + 1).back()[0], summary_.first_error);
    }
  }

  Table decode(std::size_t begin, std::size_t end) const {
    Table piece = columns_;
    for (table::Column& column : piece) column.reserve(end - begin);
    for (const Held& held : std::span(held_).subspan(begin, end - begin)) {
      std::string_view cells = std::string_view(bytes_).substr(held.start, held.size);
      for (std::uint32_t row = 0; row < held.rows; ++row) {
        for (const std::size_t place : held.placing->of_cells) piece[place].add(decode_cell(cells));
        for (const auto& [place, cell] : held.placing->of_the_rest) piece[place].add(cell);
      }
    }
    return piece;
  }

  const Inventory& inventory_;
  Context context_;
  Table columns_;
  std::vector<Inventory::Block> blocks_;  ///< What is left of them.
  std::map<std::uint64_t, Placing> placings_;
  std::uint64_t piece_ = 1;  ///< These two count scenarios.
  std::uint64_t window_ = 1;
  MergeSummary summary_;
  // The window at hand.
  std::uint64_t first_ = 0;
  std::uint64_t end_ = 0;
  std::vector<Held> held_;
  std::string bytes_;
};

table::Pieces pieces_of(const std::shared_ptr<Merger>& merger) {
  using Piece = std::shared_ptr<const Table>;
  return {merger->columns(), [merger, ready = std::deque<Piece>()]() mutable -> Piece {
            if (ready.empty())
              ready = merger->next_window(
                  [](Table piece) { return std::make_shared<const Table>(std::move(piece)); });
            if (ready.empty()) return nullptr;
            Piece piece = std::move(ready.front());
            ready.pop_front();
            return piece;
          }};
}

}  // namespace

MergeSummary merge_to_csv(const Inventory& inventory, const std::string& path, const Context& context) {
  Merger merger(inventory, context);
  OutputFile file(path);
  file.write(table::csv_header(merger.columns()));
  std::future<void> writing;  // One window is written while the next is read.
  while (true) {
    std::deque<std::string> texts = merger.next_window(table::csv_rows);
    if (writing.valid()) writing.get();
    if (texts.empty()) break;
    writing = std::async(std::launch::async, [&file, whole = std::move(texts)] {
      for (const std::string& text : whole) file.write(text);
    });
  }
  file.commit();
  return merger.summary();
}

MergeSummary merge_to_parquet(const Inventory& inventory, const std::string& path, const Context& context) {
  const auto merger = std::make_shared<Merger>(inventory, context);
  table::write_parquet(path, pieces_of(merger));
  return merger->summary();
}

table::Pieces merged_pieces(Inventory inventory) {
  struct Whole {
    explicit Whole(Inventory taken) : inventory(std::move(taken)), merger(inventory, {}) {}

    Inventory inventory;
    Merger merger;
  };
  const auto whole = std::make_shared<Whole>(std::move(inventory));
  return pieces_of({whole, &whole->merger});
}

}  // namespace restock::sweep
