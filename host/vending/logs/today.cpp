// Today's rates and levels, from a log.
#include <cmath>
#include <numeric>

#include "restock/text.hpp"
#include "runtime/placement.hpp"
#include "vending/forecast.hpp"
#include "vending/logs/cut_off.hpp"
#include "vending/logs/recorder.hpp"
#include "vending/logs/site_logs.hpp"
#include "vending/logs/stock_marks.hpp"

namespace restock {
namespace {

/// Feeds a site's sales and what is known of its stock to a recorder, in order of time.
class Playback {
 public:
  Playback(const vending::Timeline& timeline, const std::vector<Item>& items,
           const std::vector<vending::StockMark>& marks)
      : timeline_(timeline), marks_(marks), recorder_(timeline, items) {}

  const vending::Recorder& until(double time) {
    for (const vending::SaleEvent& sale : timeline_.between(std::exchange(played_, time), time)) {
      mark_until(sale.time + vending::kMoment);
      recorder_.record(sale);
    }
    mark_until(time);
    recorder_.advance(time);
    return recorder_;
  }

 private:
  void mark_until(double time) {
    for (; !marks_.empty() && marks_.front().time <= time; marks_ = marks_.subspan(1))
      recorder_.set_stock(marks_.front().item, marks_.front().time, marks_.front().units);
  }

  const vending::Timeline& timeline_;
  std::span<const vending::StockMark> marks_;
  vending::Recorder recorder_;
  double played_ = -HUGE_VAL;
};

/// In whole days with no sale.
double longest_silence(const vending::Timeline& timeline) {
  double longest = 0;
  double last = HUGE_VAL;
  for (const vending::SaleEvent& sale : timeline.between(-HUGE_VAL, HUGE_VAL))
    longest = std::max(longest, std::floor(sale.time) - std::exchange(last, std::floor(sale.time)) - 1);
  return longest;
}

/// Whether a silence from `end` to `now` is no quiet spell: it is far longer than any before, and the stock
/// that was left should have met many customers. The site is as it was learned at `end`.
bool has_stopped(const vending::Timeline& timeline, const vending::Recorder& recorder,
                 const vending::StockHistory& history, const LearnedSite& site, double end, double now) {
  constexpr double kLeastDays = 2;
  constexpr double kLeastTimesLongest = 1.5;
  constexpr double kLeastBursts = 10;
  if (now - end < kLeastDays || now - end <= kLeastTimesLongest * longest_silence(timeline)) return false;
  const Site daily{.items = site.fit.items, .review = 1};
  const vending::Forecast forecast(daily, site.situation);
  double bursts = 0;
  for (std::size_t i = 0; i < daily.items.size(); ++i) {
    const int slots = daily.items[i].slots;
    const bool is_refilled = !history.last_refill.empty() && history.last_refill[i] > end;
    const auto stock = static_cast<int>(std::min<std::int64_t>(slots, recorder.stock(static_cast<int>(i))));
    const double sales = is_refilled ? forecast.sales(i, slots, now - history.last_refill[i]) : 0;
    bursts += std::max(sales, forecast.sales(i, stock, now - end)) / site.situation.outlook->items[i].bursts;
  }
  return bursts >= kLeastBursts;
}

/// The site has its fit, and the levels that were given.
void learn_site(const SalesLog& log, const std::vector<Refill>& refills, double today, const Context& context,
                LearnedSite& site) {
  Fit& fit = site.fit;
  std::vector<int> position(fit.items.size());
  std::iota(position.begin(), position.end(), 0);
  const Site fitted{fit.items};
  const vending::Timeline timeline(log, fitted, position, fit.first_day, memory_budget(context));
  const double now = today - fit.first_day;
  const double end = std::min(now, static_cast<double>(timeline.days()));
  const vending::StockHistory history = vending::trace_stock(timeline, refills, site.levels, now, fit);
  vending::warn_of_cut_off_sales(timeline, history.known_from, end, fit);

  Outlook& outlook = site.situation.outlook.emplace(Outlook{fit.first_day + end});
  Playback playback(timeline, fitted.items, history.marks);
  const vending::Recorder& recorder = playback.until(end);
  recorder.learner().describe(fit.items, outlook);
  if (has_stopped(timeline, recorder, history, site, end, now)) {
    site.last_heard = fit.first_day + end - 1;
    for (std::size_t i = 0; site.levels.empty() && i < history.last_refill.size(); ++i)
      outlook.items[i].unseen = now - std::max(end, history.last_refill[i]);
  } else {
    playback.until(now).learner().describe(fit.items, outlook);
  }
  outlook.now = today;
  if (site.levels.empty()) site.levels = history.levels;
  if (!history.last_refill.empty()) site.situation.since_refill = now - std::ranges::max(history.last_refill);
}

Fit fit_to_learn(const vending::SiteLog& site, const FitOptions& options) {
  Fit fitted = fit(site.log, options);
  fitted.site = site.name;
  // These say that one rate for all time is wrong, which is why it is learned.
  std::erase_if(fitted.warnings, [&](const std::string& warning) {
    const WarningKind kind = kind_of(warning, fitted.warning_kinds);
    return kind == WarningKind::kDemandShift || kind == WarningKind::kBursts ||
           kind == WarningKind::kPartialItems;
  });
  return fitted;
}

void keep_only(const std::string& name, std::vector<vending::SiteLog>& logs) {
  if (logs.size() == 1 && logs.front().name.empty()) return;
  std::vector<std::string> names;
  for (const vending::SiteLog& site : logs) names.push_back(site.name);
  std::erase_if(logs, [&](const vending::SiteLog& site) { return site.name != name; });
  if (logs.empty())
    throw InputError("the log has no sale at site " + text::excerpt(name) + "; the nearest is " +
                     text::excerpt(text::nearest(name, names)));
}

}  // namespace

std::vector<LearnedSite> learn_sites(const SalesLog& log, const LearnOptions& options,
                                     const Context& context) {
  check_context(context);
  FitOptions fit_options = options.fit;
  const std::optional<double> given = options.today ? options.today : options.fit.until;
  fit_options.until.reset();
  if (given && !(std::abs(*given) < 1e9 && *given == std::floor(*given)))
    throw InputError("today must be a midnight");
  std::vector<vending::SiteLog> logs = vending::split_by_site(log, context, given.value_or(HUGE_VAL));
  double today = given.value_or(-HUGE_VAL);
  for (std::size_t i = 0; i < logs.size() && !given; ++i)
    logs[i].log.scan(
        [&](const Sale& sale) { today = std::max(today, std::floor(sale.time) + std::max(sale.days, 1)); });
  if (options.site) keep_only(text::composed(*options.site), logs);

  std::vector<Fit> fits(logs.size());
  vending::for_each_site(logs, context, [&](std::size_t i, const Context&) {
    fits[i] = fit_to_learn(logs[i], fit_options);
    if (today - fits[i].first_day > kMostLogDays)
      throw LimitError("today is over a hundred years after the first sale; is a date wrong?");
  });
  std::vector<std::vector<int>> levels =
      options.levels ? options.levels(fits) : std::vector<std::vector<int>>(logs.size());
  if (levels.size() != logs.size()) throw InputError("there must be levels for each site");
  std::vector<std::vector<Refill>> refills;
  for (const vending::SiteLog& site : logs)
    refills.push_back(options.refills ? options.refills(site.name) : std::vector<Refill>());
  std::vector<LearnedSite> sites(logs.size());
  vending::for_each_site(logs, context, [&](std::size_t i, const Context& own) {
    sites[i] = {fits[i], levels[i]};
    if (options.levels) vending::check_levels({fits[i].items}, levels[i]);
    learn_site(logs[i].log, refills[i], today, own, sites[i]);
  });
  return sites;
}

std::vector<LearnedSite> learn_fleet(const SalesLog& log, const FitOptions& options,
                                     const LastRefill& last_refill, const Context& context) {
  const auto refills = [&](const std::string& site) {
    const std::optional<double> time = last_refill ? last_refill(site) : std::nullopt;
    return time ? std::vector<Refill>{{*time}} : std::vector<Refill>();
  };
  return learn_sites(log, {.fit = options, .refills = refills}, context);
}

}  // namespace restock
