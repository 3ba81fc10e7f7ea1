#include "report/fit_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "restock/tables.hpp"

namespace restock::commands {
namespace {

constexpr std::size_t kSitesShown = 10;

std::string fit_text(const Fit& fit) {
  return fmt::format("Fitted {} to {} over {}{}.", counted(static_cast<double>(fit.items.size()), "item"),
                     counted(static_cast<double>(fit.units), "unit"), span_text(fit.first_day, fit.days),
                     fit.batch_window
                         ? fmt::format(", with batches from windows of {}", counted(*fit.batch_window, "day"))
                         : "");
}

}  // namespace

std::string span_text(double first_day, std::int64_t days) {
  return fmt::format("{} ({} to {})", counted(static_cast<double>(days), "day"), iso_date(first_day),
                     iso_date(first_day + static_cast<double>(days) - 1));
}

plot::LineChart dispersion_chart(const Fit& fit) {
  plot::Series items{"items", plot::Series::Style::kPoints};
  for (std::size_t i = 0; i < fit.items.size(); ++i) {
    items.x.push_back(fit.items[i].rate);
    items.y.push_back(fit.dispersion[i].value_or(NAN));
  }
  const plot::Series poisson{"Poisson demand",
                             plot::Series::Style::kDashed,
                             {0, *std::max_element(items.x.begin(), items.x.end())},
                             {1, 1}};
  return {"How bursty each item's demand is",
          "units a day",
          "variance over mean, in windows of " + counted(fit.dispersion_window, "day"),
          {items, poisson}};
}

std::string fitted_text(const std::vector<Fit>& fits) {
  if (fits.size() == 1) return fit_text(fits.front()) + '\n';
  TextTable table{{"site", "items", "units", "days", "from", "to"}};
  for (const Fit& fit : fits) {
    table.rows.push_back({fit.site, std::to_string(fit.items.size()), std::to_string(fit.units),
                          std::to_string(fit.days), iso_date(fit.first_day),
                          iso_date(fit.first_day + static_cast<double>(fit.days) - 1)});
  }
  return fmt::format("Fitted {}, each over its own days.\n\n{}",
                     counted(static_cast<double>(fits.size()), "site"), table.text(kSitesShown));
}

}  // namespace restock::commands
