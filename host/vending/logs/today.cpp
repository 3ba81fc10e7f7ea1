// Today's rates and levels, from a log.
#include <cmath>
#include <numeric>

#include "restock/text.hpp"
#include "runtime/placement.hpp"
#include "vending/logs/policy_runs.hpp"
#include "vending/logs/site_logs.hpp"

namespace restock {
namespace {

LearnedSite learn_site(const vending::SiteLog& site, const FitOptions& options, std::optional<double> refill,
                       double end_day, const Context& context) {
  LearnedSite result;
  Fit& fitted = result.fit = fit(site.log, options);
  fitted.site = site.name;
  // These say that one rate for all time is wrong, which is why it is learned.
  std::erase_if(fitted.warnings, [&](const std::string& warning) {
    const WarningKind kind = kind_of(warning, fitted.warning_kinds);
    return kind == WarningKind::kDemandShift || kind == WarningKind::kBursts ||
           kind == WarningKind::kPartialItems;
  });
  std::vector<int> position(fitted.items.size());
  std::iota(position.begin(), position.end(), 0);
  const Site all{fitted.items};
  const vending::Timeline timeline(site.log, all, position, fitted.first_day, memory_budget(context));
  const double end = options.until.value_or(end_day) - fitted.first_day;
  fitted.items = vending::learn_until(timeline, fitted.items, end).items();
  if (!refill) return result;
  std::vector<double> sold(fitted.items.size(), 0.0);
  for (const vending::SaleEvent& sale : timeline.between(*refill - fitted.first_day, end))
    sold[sale.item] += sale.units;
  for (std::size_t i = 0; i < sold.size(); ++i)
    result.levels.push_back(static_cast<int>(std::max(0.0, fitted.items[i].slots - sold[i])));
  return result;
}

}  // namespace

std::vector<LearnedSite> learn_fleet(const SalesLog& log, const FitOptions& options,
                                     const LastRefill& last_refill, const Context& context) {
  check_context(context);
  const std::vector<vending::SiteLog> logs = vending::split_by_site(log, context);
  // A site that has sold nothing lately is quiet, so today is the same for all.
  double end_day = -HUGE_VAL;
  std::vector<std::optional<double>> refills;
  for (const vending::SiteLog& site : logs) {
    site.log.scan([&](const Sale& sale) {
      end_day = std::max(end_day, std::floor(sale.time) + std::max(sale.days, 1));
    });
    refills.push_back(last_refill ? last_refill(site.name) : std::nullopt);
  }
  std::vector<LearnedSite> sites(logs.size());
  runtime::for_each_scenario(context, logs.size(), [&](std::size_t i, const Context& own) {
    try {
      sites[i] = learn_site(logs[i], options, refills[i], end_day, own);
    } catch (const runtime::ShareTooSmall&) {
      throw;
    } catch (const InputError& error) {
      if (logs[i].name.empty()) throw;
      error.rethrow_at("site " + text::excerpt(logs[i].name));
    }
  });
  return sites;
}

}  // namespace restock
