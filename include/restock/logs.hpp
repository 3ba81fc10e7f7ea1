// From a transaction log to an item table, and policies run over that log (the paper's section 7). Time is in
// days.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "restock/dispatch.hpp"
#include "restock/error.hpp"
#include "restock/estimate.hpp"
#include "restock/solve.hpp"

namespace restock {

inline constexpr int kMostLogDays = 36'600;

inline constexpr std::size_t kMostFleetItems = 5'000'000;

struct Sale {
  double time = 0;        ///< On the local clock, from any midnight.
  double utc_offset = 0;  ///< How far that clock is ahead of UTC.
  bool has_time_of_day = true;
  int item = 0;  ///< An index into the log's items; −1 for a row that counts only for the log's length.
  int units = 1;
  std::optional<double> price;
  int site = 0;           ///< An index into the log's sites; `item` counts within it.
  int days = 0;           ///< If above 0, this is the total of so many days from the midnight `time`.
  double fraction = 0;    ///< Of a unit, beyond `units`.
  bool has_zone = false;  ///< Whether an `utc_offset` of 0 is known, and not just missing.
};

struct LogSite {
  std::string name;
  std::vector<Item> items;
};

/// A log that need not fit in memory.
struct SalesLog {
  /// Gives every sale to its argument, in any order. It may be called twice.
  std::function<void(const std::function<void(const Sale&)>&)> scan;
  /// Names and slots, with the stockout cost of an item that has no price. Called after a scan.
  std::function<std::vector<Item>()> items;
  /// The same for each site, if the log may have several.
  std::function<std::vector<LogSite>()> sites;
};

struct FitOptions {
  std::optional<double> batch_window;  ///< Fit batches to the totals over windows of this length.
  bool automatic_window = false;       ///< Or over windows of about one cycle.
  /// That cycle is the best one at this visit cost, or else the one that loses 2% of demand.
  std::optional<double> fixed_cost;
  std::optional<double> until;    ///< Use only the sales before this midnight.
  std::size_t memory_budget = 0;  ///< As in `Context`.
};

/// The midnights before an item's first and last sale.
struct SoldDays {
  double first = 0;
  double last = 0;
};

struct Fit {
  std::vector<Item> items;  ///< In the log's order. The stockout cost is the latest price.
  double first_day = 0;     ///< The midnight before the first row.
  std::int64_t days = 0;    ///< From there to the midnight after the last row, or to `until`.
  std::int64_t units = 0;
  std::int64_t unpriced_items = 0;
  std::optional<double> batch_window;
  /// Variance over mean of each item's totals in windows of `dispersion_window`: 1 for Poisson demand.
  std::vector<std::optional<double>> dispersion;
  double dispersion_window = 0;
  std::vector<std::string> warnings;
  WarningRemedies remedies;
  std::vector<std::optional<SoldDays>> sold_days;  ///< By item.
  std::string site;                                ///< Its name, in a fleet.
  WarningKinds warning_kinds;
};

/// Each item's rate, as its units over the log's days, and its batches if the options ask for them. It scans
/// the log once, or twice for a window that is not whole days. Throws `InputError` if the log has no sale, or
/// the options do not fit its length, and `LimitError` if it spans over `kMostLogDays`.
RESTOCK_API Fit fit(const SalesLog& log, const FitOptions& options = {});

/// `fit` for each site that has a sale, in order of name, in one scan. Each site's days run from its own
/// first row to its own last. With several sites, a batch window must be whole days.
RESTOCK_API std::vector<Fit> fit_fleet(const SalesLog& log, const FitOptions& options = {});

struct LearnedSite {
  Fit fit;  ///< Its items have today's rates and batches.
  /// As given, or the slots less the sales since the last refill; empty if neither is known.
  std::vector<int> levels;
  Situation situation;  ///< For `decide_today` and `plan_day`. It has an outlook.
  /// The midnight before its last row, if it has been silent for so long since then that its feed must have
  /// stopped. Those days teach nothing, and their sales are forecast.
  std::optional<double> last_heard;
};

/// A time at which a site was filled, or only one of its items.
struct Refill {
  double time = 0;                   ///< On a local clock.
  std::optional<double> utc_offset;  ///< With none, that clock is the log's.
  std::string item;                  ///< Empty for all.
  std::string site;                  ///< Where a table has several.
};

struct LearnOptions {
  FitOptions fit;  ///< Its `until` stands in for `today`.
  /// The midnight at which to decide. Later sales are left out. By default it is the one after the log's last
  /// row.
  std::optional<double> today;
  std::optional<std::string> site;  ///< The only one to learn.
  /// These two are called once the log has been scanned. The first gives all of a site's refills that are
  /// known, in any order.
  std::function<std::vector<Refill>(const std::string& site)> refills;
  /// Today's levels of all these sites, if they are known from elsewhere.
  std::function<std::vector<std::vector<int>>(std::span<const Fit>)> levels;
};

/// What the policy `learning` knows of each site that has a sale before today, in order of name. A day counts
/// for an item only as long as it had stock, as far as the refills and levels show. It holds every sale in
/// memory.
RESTOCK_API std::vector<LearnedSite> learn_sites(const SalesLog& log, const LearnOptions& options = {},
                                                 const Context& context = {});

/// When a site was last filled, on the log's clock, if that is known.
using LastRefill = std::function<std::optional<double>(const std::string& site)>;

/// `learn_sites` with only the last refills.
RESTOCK_API std::vector<LearnedSite> learn_fleet(const SalesLog& log, const FitOptions& options = {},
                                                 const LastRefill& last_refill = {},
                                                 const Context& context = {});

/// What differs between the sites of a replayed fleet.
struct VisitTerms {
  double fixed_cost = 0;
  double lead_time = 0;
  std::optional<double> longest_cycle;
  double minutes = 0;  ///< That a visit takes.
};

struct ReplayOptions {
  double fixed_cost = 0;
  double lead_time = 0;
  std::optional<int> floor;
  /// What `parse_policy` reads, or `learning`, `cycle:hindsight` or `foresight`. Empty: daily, the three best
  /// cycles and the three thresholds.
  std::vector<std::string> policies;
  FitOptions fit;  ///< With `until`, the model is fitted before that day and the rest is replayed.
  /// Looks start at the first midnight. With none, `learning` looks once a day.
  std::optional<double> review;
  /// When a van that is called can come, if the log's times are days since 1970. It needs a review. Fixed
  /// cycles ignore it.
  Weekdays visit_days = kEveryDay;
  std::optional<double> longest_cycle;  ///< `foresight` ignores it.
  /// On the vans of one look, which needs a review. `learning` then chooses as `plan_day` does, and the other
  /// rules take the sites that are furthest over their thresholds or cycles. `foresight` ignores them.
  VanLimits limits;
  /// A site's own terms, in place of those above. It is called once for each, after the log has been scanned.
  std::function<VisitTerms(const std::string& site)> terms;
};

struct RiskPoint {
  double time = 0;
  double risk = 0;
  double threshold = 0;
};

struct ReplayedPolicy {
  std::string name;
  Policy policy;            ///< With its numbers worked out.
  std::int64_t visits = 0;  ///< The fill at the start counts as the first.
  std::int64_t lost_units = 0;
  double visit_cost = 0;
  double stockout_cost = 0;
  double total_cost = 0;
  double forecast_cost = 0;  ///< What the fitted model expects over the same days.
  bool feasible = true;
  std::vector<std::int64_t> lost_by_item;
  std::vector<double> visit_times;  ///< The van's arrivals, in days from the start, which is the first.
  std::vector<double> lost_by_day;  ///< Their cost.
  std::vector<RiskPoint> risk;      ///< For a rule that follows it.
  /// Means over several starts, with each visit's cost spread over the cycle that it ends.
  std::vector<double> daily_costs;
  bool needs_hindsight = false;
  /// A dear item runs out too seldom for a log to show how often, so in the daily costs the model speaks for
  /// a share of its losses. This has the standard error of their sum, for each such item.
  std::vector<double> model_errors;
  std::optional<Bounds> forecast_range;  ///< For `learning`: where the total cost should lie, 19 times in 20.
};

struct Replay {
  Fit fit;
  Site site;  ///< The fitted items, in order of name; reorder points follow that order.
  double first_day = 0;
  std::int64_t days = 0;
  std::vector<std::int64_t> units_by_item;
  std::vector<ReplayedPolicy> policies;
  Backend backend = Backend::kCpu;
  std::vector<std::string> warnings;  ///< They include the fit's, whose remedies are in `fit`.
};

/// Fits the log, works each policy out on that model, and runs it over the log's own sales, from full
/// machines. It holds every replayed sale in memory, and throws `LimitError` if they exceed the budget;
/// otherwise as `fit`.
RESTOCK_API Replay replay(const SalesLog& log, const ReplayOptions& options, const Context& context = {});

/// `replay` for each site, in order of name: by itself, unless there are limits. One that opens after
/// `fit.until` is fitted on as many of its own first days as the earliest site had.
RESTOCK_API std::vector<Replay> replay_fleet(const SalesLog& log, const ReplayOptions& options,
                                             const Context& context = {});

/// By policy, over all the sites.
struct ReplayEvidence {
  std::vector<double> fair_costs;  ///< The sums of the daily costs.
  /// The policy that savings are against: the model's best fixed cycle, if it was replayed.
  std::size_t reference = 0;
  std::vector<std::optional<Estimate>> savings;  ///< As shares. None if the log is too short for an interval.
  /// The model's choice, unless the log shows another to be cheaper. None if all need hindsight, or cannot be
  /// driven.
  std::optional<std::size_t> recommended;
};

/// The replays have the same policies.
RESTOCK_API ReplayEvidence weigh_replays(const std::vector<Replay>& replays);

}  // namespace restock
