#include "commands/today_arguments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "commands/log_arguments.hpp"
#include "commands/site_arguments.hpp"
#include "report/layout.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;

bool gives(const Arguments& arguments, const char* name) {
  return arguments.accepts(name) && arguments.has(name);
}

/// Gathers each site's refills from the table of sites, the table of refills, the log's own rows and the
/// flag.
class RefillBook {
 public:
  RefillBook(const Arguments& arguments, const std::vector<SiteDetails>& details, const TableKeys& keys,
             Notes& notes)
      : today_(today_from(arguments)) {
    for (const SiteDetails& site : details) {
      if (site.last_refill) last_[site.name] = {*site.last_refill, site.utc_offset};
    }
    if (gives(arguments, "last-refill"))
      for_others_ = {moment_from(arguments, "last-refill"), parse_utc_offset(arguments.text("last-refill"))};
    if (!arguments.has("refills")) return;
    table_ = arguments.text("refills");
    for (Refill& refill : read_refills(arguments.source("refills"), format_from(arguments), &notes, keys))
      listed_[refill.site].push_back(std::move(refill));
  }

  void add_ledger(const std::vector<Refill>& refills) {
    for (const Refill& refill : refills) ledger_[refill.site].push_back(refill);
  }

  /// Called once for each site, of so many.
  std::vector<Refill> take(const std::string& site, std::size_t sites) {
    std::vector<Refill> refills = take_listed(site, sites);
    const bool is_listed = !refills.empty();
    refills.insert(refills.end(), ledger_[site].begin(), ledger_[site].end());
    // A table of refills may go on beyond the day that is asked about.
    if (today_) std::erase_if(refills, [&](const Refill& refill) { return refill.time >= *today_ + 1; });
    if (last_.contains(site)) {
      refills.push_back(last_[site]);
    } else if (for_others_ && (sites == 1 || !is_listed)) {
      refills.push_back(*for_others_);
    }
    return refills;
  }

  void warn_of_unused(Report& report) const {
    if (listed_.empty()) return;
    report.warnings.push_back(fmt::format(
        "{} has refills of {} that the log has no sale for; the first is {}", table_,
        counted(static_cast<double>(listed_.size()), "site"), text::excerpt(listed_.begin()->first)));
  }

 private:
  std::vector<Refill> take_listed(const std::string& site, std::size_t sites) {
    if (listed_.contains("") && sites > 1)
      throw InputError(table_ + " needs a column site, since the log has several");
    if (site.empty() && listed_.size() > 1)
      throw InputError(table_ + " has several sites; name the log's with " RESTOCK_FLAG("site-column"));
    const auto found = site.empty() || listed_.contains("") ? listed_.begin() : listed_.find(site);
    return found == listed_.end() ? std::vector<Refill>() : std::move(listed_.extract(found).mapped());
  }

  std::optional<double> today_;
  std::string table_;
  std::map<std::string, Refill> last_;
  std::optional<Refill> for_others_;
  std::map<std::string, std::vector<Refill>> listed_;
  std::map<std::string, std::vector<Refill>> ledger_;
};

std::vector<std::vector<int>> levels_of_fits(const Arguments& arguments, std::span<const Fit> fits,
                                             const TableKeys& keys, Notes& notes) {
  const Source source = arguments.source("levels");
  if (fits.size() == 1 && fits.front().site.empty())
    return {read_levels(source, fits.front().items, format_from(arguments), &notes, keys)};
  std::vector<FleetSite> fleet;
  for (const Fit& fit : fits) fleet.push_back({fit.site, {fit.items}});
  return read_fleet_levels(source, fleet, format_from(arguments), &notes, keys);
}

void warn_of_stopped_feeds(const LearnedInput& learned, Report& report) {
  constexpr std::size_t kMostNamed = 20;
  Texts named;
  std::size_t count = 0;
  for (const LearnedSite& site : learned.sites) {
    if (site.last_heard && ++count <= kMostNamed)
      named.push_back(fmt::format("{} since {}",
                                  site.fit.site.empty() ? "the site" : text::excerpt(site.fit.site),
                                  iso_date(*site.last_heard)));
  }
  if (count == 0) return;
  report.warnings.push_back(
      fmt::format("nothing has been heard from {}{}, which is too long for a quiet spell; the sales since "
                  "then are taken from the forecast",
                  fmt::join(named, ", or from "),
                  count > named.size() ? fmt::format(", or from {} more", count - named.size()) : ""));
}

}  // namespace

Parameters today_parameters() {
  return {{"today", Type::kDate, "DATE",
           "the day at whose start to decide (default: the one after the log's last)"},
          {"refills", Type::kInput, "REFILLS.csv",
           "with a log: table of past refills, with columns time and, for a fleet, site"}};
}

std::optional<double> today_from(const Arguments& arguments) {
  if (!arguments.has("today")) return std::nullopt;
  if (const auto day = parse_date(arguments.text("today"), format_from(arguments).date_order)) return day;
  throw InputError(RESTOCK_FLAG("today") " must be a date such as 2022-07-01, not " +
                   text::excerpt(arguments.text("today")));
}

Parameter visit_days_parameter() {
  return {"visit-days", Type::kText, "DAYS",
          "with a log: the weekdays on which a van that is called can come, such as mon-fri"};
}

Weekdays visit_days_from(const Arguments& arguments) {
  if (!gives(arguments, "visit-days")) return kEveryDay;
  const std::string& text = arguments.text("visit-days");
  const auto day_of = [&](std::string_view name) {
    const auto* found =
        std::ranges::find(kWeekdayNames, text::lower(name.substr(0, 3)),
                          [](std::string_view whole) { return text::lower(whole.substr(0, 3)); });
    if (found == kWeekdayNames.end())
      throw InputError(RESTOCK_FLAG("visit-days") " must be such as mon-fri or mon,wed,sat, not " +
                       text::excerpt(text));
    return static_cast<std::size_t>(found - kWeekdayNames.begin());
  };
  Weekdays days{};
  for (const std::string_view part : text::split(text, ',')) {
    const auto ends = text::split(part, '-');
    std::size_t day = day_of(ends.front());
    for (days[day] = true; day != day_of(ends.back()); days[day] = true) day = (day + 1) % days.size();
  }
  return days;
}

void refuse_log_parameters(const Arguments& arguments) {
  for (const char* name : {"last-refill", "refills", "visit-days", "unit-cost"}) {
    if (arguments.has(name))
      throw InputError(fmt::format(
          RESTOCK_FLAG("{}") " needs a log in place of the item table, with " RESTOCK_FLAG("slots"), name));
  }
}

TableKeys log_keys_from(const Arguments& arguments) {
  TableKeys keys{.is_for_log = true};
  if (gives(arguments, "site")) keys.site = arguments.text("site");
  if (arguments.has("site-column")) keys.site_column = arguments.text("site-column");
  return keys;
}

LearnedInput learn_from(std::string_view command, const Arguments& arguments, const std::string& parameter,
                        const std::vector<SiteDetails>& details, const Context& context, Report& report) {
  if (arguments.has("today") && arguments.has("train-until"))
    throw InputError("give either " RESTOCK_FLAG("today") " or " RESTOCK_FLAG("train-until"));
  if (gives(arguments, "since-refill"))
    throw InputError(
        "with a log, give " RESTOCK_FLAG("last-refill") " in place of " RESTOCK_FLAG("since-refill"));
  LogInput input(command, arguments, context, parameter, /*keeps_refills=*/true);
  TableKeys keys = log_keys_from(arguments);
  keys.item_columns = input.log().account().columns.item;
  Notes notes;
  RefillBook book(arguments, details, keys, notes);
  LearnOptions options{input.fit_options(), today_from(arguments), keys.site};
  std::optional<std::size_t> sites;
  options.refills = [&](const std::string& site) {
    if (!sites) {
      book.add_ledger(input.log().account().refills);
      sites = keys.site ? 1 : input.log().sites().size();
    }
    return book.take(site, *sites);
  };
  if (gives(arguments, "levels"))
    options.levels = [&](std::span<const Fit> fits) { return levels_of_fits(arguments, fits, keys, notes); };

  LearnedInput learned{learn_sites(input.log(), options, context)};
  std::vector<Fit> fits;
  for (LearnedSite& site : learned.sites) {
    if (!site.situation.outlook) continue;
    site.situation.outlook->visit_days = visit_days_from(arguments);
    learned.today = site.situation.outlook->now;
    fits.push_back(site.fit);
  }
  learned.source = input.account(fits, report);
  report.warn(notes);
  book.warn_of_unused(report);
  warn_of_stopped_feeds(learned, report);
  return learned;
}

}  // namespace restock::commands
