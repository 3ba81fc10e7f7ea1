#include "vending/logs/site_logs.hpp"

#include <algorithm>

#include "core/remedies.hpp"
#include "restock/machine.hpp"
#include "restock/text.hpp"
#include "runtime/placement.hpp"

namespace restock::vending {

std::vector<SiteLog> split_by_site(const SalesLog& log, const Context& context, double until) {
  const double budget = memory_budget(context);
  std::vector<std::vector<Sale>> sales;
  double bytes = 0;
  log.scan([&](const Sale& sale) {
    if (sale.site < 0 || static_cast<std::size_t>(sale.site) >= kMostFleetItems)
      throw InputError("a sale has a site beyond the limit");
    if (sale.time >= until) return;
    sales.resize(std::max<std::size_t>(sales.size(), sale.site + 1));
    sales[sale.site].emplace_back(sale).site = 0;
    if ((bytes += 2 * sizeof(Sale)) <= budget) return;
    throw BudgetError(
        "every sale is held here, and these need more than the budget of " + text::format_bytes(budget),
        {remedy::raise(Setting::kMemoryBudget)});
  });
  std::vector<LogSite> sites = log.sites ? log.sites() : std::vector<LogSite>(1);
  if (!log.sites) sites.front().items = log.items();
  if (sales.size() > sites.size()) throw InputError("a sale names a site that the log does not list");
  std::vector<SiteLog> logs;
  for (std::size_t i = 0; i < sales.size(); ++i) {
    if (std::none_of(sales[i].begin(), sales[i].end(), [](const Sale& sale) { return sale.item >= 0; }))
      continue;
    SiteLog& own = logs.emplace_back();
    own.name = sites[i].name;
    own.log.scan = [held = std::move(sales[i])](const std::function<void(const Sale&)>& take) {
      std::for_each(held.begin(), held.end(), take);
    };
    own.log.items = [items = std::move(sites[i].items)] { return items; };
  }
  if (logs.empty())
    throw InputError(until < HUGE_VAL ? "the log has no usable sale before " + iso_date(until)
                                      : "the log has no usable sale");
  std::sort(logs.begin(), logs.end(), [](const SiteLog& a, const SiteLog& b) { return a.name < b.name; });
  return logs;
}

void for_each_site(const std::vector<SiteLog>& logs, const Context& context,
                   const std::function<void(std::size_t, const Context&)>& step) {
  runtime::for_each_scenario(context, logs.size(), [&](std::size_t i, const Context& own) {
    try {
      step(i, own);
    } catch (const runtime::ShareTooSmall&) {
      throw;
    } catch (const InputError& error) {
      if (logs[i].name.empty()) throw;
      error.rethrow_at("site " + text::excerpt(logs[i].name));
    }
  });
}

}  // namespace restock::vending
