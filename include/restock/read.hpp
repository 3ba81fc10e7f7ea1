// The reader of each kind of table. `restock/tables.hpp` says what they have in common.
#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "restock/can_order.hpp"
#include "restock/game.hpp"
#include "restock/joint.hpp"
#include "restock/logs.hpp"
#include "restock/per.hpp"
#include "restock/periodic.hpp"
#include "restock/site.hpp"
#include "restock/tables.hpp"

namespace restock {

/// The items of one site, from the columns `item`, `slots`, `rate` and `stockout_cost`, and optionally
/// `batch_sizes`, or `batch_mean` with `batch_cv2`. A table of several sites is an error.
///
///     const Site site{read_items("items.csv"), /*fixed_cost=*/40, /*lead_time=*/1};
RESTOCK_API std::vector<Item> read_items(const Source& source, const TableFormat& format = {},
                                         Notes* notes = nullptr);

/// An item's cells in the optional columns `min_slots` and `max_slots`.
struct SlotLimits {
  std::optional<int> least;
  std::optional<int> most;
};

/// What a fleet's table says of a whole site, in a column that its rows repeat or leave blank.
struct SiteSetting {
  std::optional<double> value;
  /// The `InputError` of a bad cell, or of two that differ. It matters only to a caller who wants the value.
  std::exception_ptr fault;

  std::optional<double> checked() const {
    if (fault) std::rethrow_exception(fault);
    return value;
  }
};

struct SiteItems {
  std::string name;  ///< Empty if there is no `site` column.
  std::vector<Item> items;
  std::vector<SlotLimits> slot_limits;  ///< Empty if the table has neither column.
  std::vector<int> packs;  ///< The units that are loaded together; empty if there is no `pack` column.
  bool in_days = false;    ///< Every row's `time_unit` cell says "day".
  SiteSetting fixed_cost;  ///< From the columns of these names, in a table with a `site` column.
  SiteSetting lead_time;
  SiteSetting longest_cycle;
};

struct ItemTable {
  std::vector<SiteItems> sites;  ///< In order of first appearance; at least one.
  std::unordered_map<std::string, std::size_t> site_index;
  Notes notes;
};

/// As `read_items`, with the rows grouped by the column `site` if there is one.
RESTOCK_API ItemTable read_item_table(const Source& source, const TableFormat& format = {});

/// Whether an item table has a `site` column. It reads only the header.
RESTOCK_API bool has_site_column(const Source& source, const TableFormat& format = {});

/// CSV that `read_item_table` gives back exactly. `slot_limits` is empty, or has one entry for each item.
RESTOCK_API std::string format_item_table(const std::vector<Item>& items,
                                          const std::vector<SlotLimits>& slot_limits = {},
                                          bool in_days = false);

/// The same with a `site` column.
RESTOCK_API std::string format_fleet_table(const std::vector<SiteItems>& sites);

/// Reads a law such as "1:0.5 2:0.3 3:0.2". That the probabilities sum to 1 is checked where it is used.
RESTOCK_API std::vector<BatchSize> parse_batch_sizes(std::string_view text);

/// How the rows of a table of levels, refills or sites are matched with a fleet.
struct TableKeys {
  std::optional<std::string> site;  ///< The only one that is wanted. The rows of others are passed over.
  // With a log, the columns may have its names, and what it never sold is passed over with a note.
  bool is_for_log = false;
  std::string site_column;
  std::vector<std::string> item_columns;
};

/// The columns `item` and `level`, in the order of `items`. Every item needs a level, and every level an
/// item. A table in memory may leave the names out, and is then taken in order.
RESTOCK_API std::vector<int> read_levels(const Source& source, const std::vector<Item>& items,
                                         const TableFormat& format = {}, Notes* notes = nullptr,
                                         const TableKeys& keys = {});

/// The names of a log's columns, or their places such as "#3". Those that are left empty are guessed.
struct LogColumns {
  /// One column; a date and a time; or a year, a month or week, and perhaps a day.
  std::vector<std::string> time;
  std::vector<std::string> item;  ///< Together they name an item, as machine and coil do.
  std::string quantity;           ///< "none" for one unit a row.
  std::string price;              ///< "none" for no prices.
  std::string site;               ///< It is never guessed: with none, the log is one site.
  std::string unit_cost;  ///< Nor is this. With it, a sale's price is its margin: the price less that.
};

/// Keeps the rows that have this value in a column, in any letter case, or those that do not. Values to keep
/// in the same column are alternatives.
struct RowCondition {
  std::string column;
  std::string value;
  bool is_negated = false;
};

/// Whether a dated row is one sale, or the total of the period that its date starts.
enum class Totals { kAuto, kNone, kDay, kWeek, kMonth };

struct LeftOutRow {
  std::uint64_t line = 0;
  std::string reason;
  std::string detail;
};

struct LogOptions {
  LogColumns columns;
  TableFormat format;
  // Give one of these two.
  std::optional<int> slots;           ///< For every item.
  std::optional<Source> slots_table;  ///< It has the item columns, and `slots`.
  double stockout_cost = 1;           ///< For an item with no price.
  bool keep_oversize = false;         ///< Keep the rows whose quantity is above their item's slots.
  std::function<void(const LeftOutRow&)> on_left_out;  ///< Hears once of each row that is no sale.
  /// Declined, cancelled and refunded sales and refills are left out by themselves, except by a column that
  /// has a condition.
  std::vector<RowCondition> conditions;
  Totals totals = Totals::kAuto;
  /// Whether prices may come from a column with no usual name for them, such as a line's total.
  bool guesses_other_prices = true;
  bool keeps_refills = false;  ///< Whether the account lists a ledger's refills, which takes memory for each.
};

struct ColumnUse {
  std::string column;  ///< Its name, or its place such as "#3".
  std::string use;     ///< Its role, or the reason why it has none.
};

/// How a log was read.
struct LogAccount {
  LogColumns columns;                    ///< Those that were taken, under the file's own names.
  std::optional<std::string> date_note;  ///< How the dates were read, if that is not plain to see.
  std::uint64_t rows = 0;
  std::map<std::string, std::uint64_t> rows_left_out;  ///< By reason.
  Notes notes;
  std::map<std::string, double> units_left_out;  ///< Likewise.
  std::optional<std::string> totals;  ///< What each dated row was taken to be the total of, such as "a week".
  bool price_is_total = false;        ///< The price column was divided by the quantity.
  std::size_t wide_columns = 0;       ///< Of a wide table: its columns of periods, or of items.
  std::vector<Refill> refills;        ///< If they were asked for.
  std::vector<ColumnUse> uses;        ///< Of every column.
};

/// A log on file. It and its copies must be used by one thread at a time.
struct LogFile : SalesLog {
  std::function<LogAccount()> account;  ///< It is complete once the log has been fitted or replayed.
};

/// Opens a transaction log, and reads its header. The rows are read, and their faults thrown, when it is
/// scanned; its memory grows with the items, not with the rows. Of the context it takes `progress` and the
/// threads.
///
///     const Fit fitted = fit(read_log("sales.csv", {.slots = 12}));
RESTOCK_API LogFile read_log(const Source& source, const LogOptions& options, const Context& context = {});

/// What a table of items that share an order cost may leave out.
struct FamilyDefaults {
  double minor_cost = 0;            ///< κ, for an item with no `minor_cost` cell.
  std::optional<double> lead_time;  ///< For an item with no `lead_time` cell.
};

/// The columns `item`, `rate`, `holding` and `lead_time`, and optionally `shortage`, `penalty`, `fill_rate`,
/// `minor_cost`, the batch columns, and a rule in `order_up_to`, `can_order` and `must_order`. `fixed_cost`
/// is the whole cost of an order for one item with the default minor cost.
RESTOCK_API std::vector<CanOrderItem> read_can_order_items(const Source& source, double fixed_cost,
                                                           const FamilyDefaults& defaults = {},
                                                           const TableFormat& format = {},
                                                           Notes* notes = nullptr);

struct PeriodicTable {
  std::vector<std::string> names;
  std::vector<PeriodicItem> items;  ///< Each one's fixed cost is its minor cost.
};

/// The same table, for `plan_joint_replenishment`. It may have `sigma`; it needs `shortage`, and fixed lead
/// times.
RESTOCK_API PeriodicTable read_periodic_items(const Source& source, const FamilyDefaults& defaults = {},
                                              const TableFormat& format = {}, Notes* notes = nullptr);

struct JointTable {
  std::vector<JointItem> items;
  std::vector<JointLevels> levels;  ///< Empty, or a rule's levels for every item.
};

/// The same table, for `solve_joint`. It may have `variance` and `unit_cost`, and with no `lead_time` column
/// there is no lead time. A rule has `order_up_to`, and may have `can_order` (one less, if not), `must_order`
/// and `base_level`.
RESTOCK_API JointTable read_joint_items(const Source& source, const FamilyDefaults& defaults = {},
                                        const TableFormat& format = {}, Notes* notes = nullptr);

/// CSV that `read_joint_items` reads back.
RESTOCK_API std::string format_joint_table(const std::vector<JointItem>& items,
                                           const std::vector<JointLevels>& levels = {});

/// The columns `item` and `position`, with a row for each item. The result is in the items' order.
RESTOCK_API std::vector<int> read_positions(const Source& source, const std::vector<JointItem>& items,
                                            const TableFormat& format = {}, Notes* notes = nullptr);

/// The columns `demand`, `major_cost` and `minor_cost`: in the order of a `period` column, which may have no
/// gaps, or else in that of the file.
RESTOCK_API std::vector<Observation> read_game_history(const Source& source, const TableFormat& format = {},
                                                       Notes* notes = nullptr);

/// The mean of the column `demand`, which has a row for each past period. A column of periods or dates is
/// checked for gaps and repeats, and the notes name them.
RESTOCK_API double read_mean_demand(const Source& source, const TableFormat& format = {},
                                    Notes* notes = nullptr);

/// The column `rate`, ordered as in `read_game_history`. The columns `holding` and `shortage` are needed
/// unless their costs are given here.
RESTOCK_API std::vector<ForecastPeriod> read_forecast(const Source& source,
                                                      std::optional<double> holding_cost = {},
                                                      std::optional<double> shortage_cost = {},
                                                      const TableFormat& format = {}, Notes* notes = nullptr);

}  // namespace restock
