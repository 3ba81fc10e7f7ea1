#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/remedies.hpp"
#include "restock/text.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"
#include "vending/engine/job.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/fixed_cycle.hpp"
#include "vending/forecast.hpp"
#include "vending/logs/daily_costs.hpp"
#include "vending/logs/dear_items.hpp"
#include "vending/logs/foresight.hpp"
#include "vending/logs/look_runs.hpp"
#include "vending/logs/policy_runs.hpp"
#include "vending/logs/site_logs.hpp"
#include "vending/resolve.hpp"

namespace restock {
namespace {

constexpr std::string_view kHindsight = "cycle:hindsight";
constexpr std::string_view kLearning = "learning";
constexpr std::string_view kForesight = "foresight";
constexpr std::size_t kDaysBetweenStarts = 3;
/// A forecast is compared with one noisy year, so three digits are plenty.
const SolveOptions kForecastOptions{Method::kAuto, 4e-4};

/// Puts the items in order of name, and returns where each of the log's went.
std::vector<int> sort_items(const std::vector<Item>& items, Site& site) {
  std::vector<int> order(items.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return items[a].name < items[b].name; });
  std::vector<int> position(items.size());
  for (const int item : order) {
    position[item] = static_cast<int>(site.items.size());
    site.items.push_back(items[item]);
  }
  return position;
}

std::vector<double> known_cycles(const vending::Model& model, const std::vector<Policy>& rules) {
  const FixedCycle best = vending::best_cycle(model);
  std::vector<double> lengths{1, best.cycle_length.value_or(1),
                              vending::best_integer_cycle(model, best).cycle_length.value_or(1)};
  for (const Policy& rule : rules) {
    if (rule.kind == Policy::Kind::kCycle) lengths.push_back(rule.value);
  }
  return lengths;
}

/// By threshold, for those that some method can bound. They share the transform's passes.
std::map<double, Evaluation> evaluate_thresholds(const Site& site, const std::vector<double>& thresholds,
                                                 const Context& context) {
  const Answers answers =
      vending::price_thresholds(site, thresholds, kForecastOptions, vending::Job::Purpose::kAnswers, context)
          .answers;
  std::map<double, Evaluation> evaluations;
  for (std::size_t i = 0; i < thresholds.size(); ++i)
    vending::unless_too_large([&] { evaluations.emplace(thresholds[i], evaluation_at(answers, i)); });
  return evaluations;
}

Evaluation optimum_or_stand_in(const Site& site, const Context& context) {
  std::optional<Evaluation> optimum;
  vending::unless_too_large([&] { optimum = vending::optimum_on_cpu(site, context); });
  return optimum ? *optimum : vending::stand_in_for_optimum(site);
}

/// Resolves the rules, and returns the forecasts of those that are triggers. Finding the optimum gives its
/// cost too.
std::map<double, Evaluation> resolve_rules(const Site& site, const vending::Model& model,
                                           std::vector<Policy>& rules, const Context& context,
                                           std::vector<std::string>& warnings) {
  std::optional<Evaluation> optimum;
  std::vector<double> thresholds;
  for (Policy& rule : rules) {
    if (rule.kind == Policy::Kind::kOptimal) {
      if (!optimum) optimum = optimum_or_stand_in(site, context);
      rule = optimum->policy;
      continue;
    }
    rule = vending::resolve(site, model, rule, context, warnings);
    if (rule.kind == Policy::Kind::kTrigger && !vending::never_visits(model, rule))
      thresholds.push_back(rule.value);
  }
  std::map<double, Evaluation> forecasts = evaluate_thresholds(site, thresholds, context);
  if (optimum) forecasts[optimum->policy.value] = *optimum;
  return forecasts;
}

ReplayedPolicy priced(const Site& site, const vending::PolicyRun& run) {
  ReplayedPolicy result{.visits = static_cast<std::int64_t>(run.visits),
                        .visit_cost = run.visits * site.fixed_cost};
  for (std::size_t i = 0; i < site.items.size(); ++i) {
    result.lost_units += run.lost_by_item[i];
    result.stockout_cost += static_cast<double>(run.lost_by_item[i]) * site.items[i].stockout_cost;
  }
  result.total_cost = result.visit_cost + result.stockout_cost;
  result.lost_by_item = run.lost_by_item;
  result.visit_times = run.visit_times;
  result.lost_by_day = run.lost_by_day;
  result.risk = run.risk;
  return result;
}

std::vector<std::string> policy_names(const ReplayOptions& options) {
  if (!options.policies.empty()) return options.policies;
  std::vector<std::string> names{"cycle:1", "cycle:optimal", "cycle:integer", std::string(kHindsight),
                                 "alpha-g", "alpha-ghat",    "optimal"};
  if (options.review) names.insert(names.end(), {std::string(kLearning), std::string(kForesight)});
  return names;
}

bool has_limits(const ReplayOptions& options) {
  return options.limits.visits || options.limits.minutes || options.limits.units;
}

void check_replay(const ReplayOptions& options) {
  const auto allowed = std::count(options.visit_days.begin(), options.visit_days.end(), true);
  if (allowed == 0) throw InputError("there is no weekday on which a van can come");
  if (allowed < 7 && !options.review) throw InputError("days for visits need a review interval, such as 1");
  if (options.review)
    runtime::require_between("the review interval of a replay", *options.review, 0.01, kMostLogDays);
  if (!has_limits(options)) return;
  if (!options.review) throw InputError("limits on the vans need a review interval, such as 1");
  if (options.floor) throw InputError("a floor cannot be kept under a limit on the vans");
  for (const std::optional<double>& limit :
       {options.limits.visits, options.limits.minutes, options.limits.units})
    runtime::require_amount("a limit on the vans", limit.value_or(0));
}

void warn_of_unseen_items(Replay& result) {
  std::size_t unseen = 0;
  for (std::size_t i = 0; i < result.site.items.size(); ++i)
    unseen += result.site.items[i].rate == 0 && result.units_by_item[i] > 0 ? 1 : 0;
  if (unseen == 0) return;
  result.warnings.push_back(
      fmt::format("{} items are first sold after the fitted days: their losses count, but the model knows "
                  "nothing of them",
                  unseen));
}

/// The first of the seven midnights from `day` whose looks ever allow a call.
double first_look_from(double day, const vending::CallDays& call_days) {
  for (double later = 0; later < 7; ++later) {
    if (call_days.wait_after(day + later)) return day + later;
  }
  return day;
}

/// One site's replay. It is fitted and its rules are worked out at once, and then it takes each policy's
/// runs.
class SiteReplay {
 public:
  SiteReplay(const SalesLog& log, const ReplayOptions& options, const VisitTerms& terms,
             const Context& context)
      : names_(policy_names(options)),
        result_(fitted(log, options, terms, context)),
        position_(sort_items(result_.fit.items, result_.site)),
        model_(result_.site),
        timeline_(log, result_.site, position_, result_.first_day, memory_budget(context)),
        replayed_{timeline_, result_.site,
                  model_,    {options.visit_days, terms.lead_time, options.review.value_or(1)},
                  0,         terms.minutes} {
    result_.days = timeline_.days();
    result_.units_by_item = timeline_.units_by_item();
    warn_of_unseen_items(result_);
    for (const std::string& name : names_)
      rules_.push_back(
          parse_policy(name == kHindsight || name == kLearning || name == kForesight ? "cycle:1" : name));
    triggers_ = resolve_rules(result_.site, model_, rules_, context, result_.warnings);
    for (std::size_t i = 0; i < rules_.size(); ++i) {
      if (names_[i] == kHindsight)
        rules_[i].value = timeline_.best_cycle_in_hindsight(known_cycles(model_, rules_), context);
    }
  }
  SiteReplay(const SiteReplay&) = delete;
  SiteReplay& operator=(const SiteReplay&) = delete;

  const vending::ReplayedSite& replayed() const { return replayed_; }
  const std::vector<std::string>& names() const { return names_; }
  Replay& result() { return result_; }

  /// `day` is the midnight of some look, since 1970.
  void look_from(double day) { replayed_.first_look = day - result_.first_day; }

  vending::LookedSite looked(std::size_t policy) const {
    return {replayed_, names_[policy] == kLearning ? std::nullopt : std::optional(rules_[policy])};
  }

  /// With no limits.
  vending::PolicyRun run(std::size_t policy, double start, const Context& context) const {
    if (names_[policy] == kForesight) return vending::run_foresight(replayed_, start, context);
    if (names_[policy] != kLearning) return vending::run_policy(replayed_, rules_[policy], start);
    const vending::LookedSite site = looked(policy);
    return std::move(vending::run_by_looks({&site, 1}, start, {}, context).front());
  }

  /// The next policy's runs. That from the first day gives the totals, and the daily costs are means over
  /// all.
  void add_policy(const std::vector<vending::PolicyRun>& runs, const Context& context) {
    const std::size_t index = result_.policies.size();
    const std::string& name = names_[index];
    ReplayedPolicy& policy = result_.policies.emplace_back(priced(result_.site, runs.front()));
    policy.name = name;
    policy.policy = rules_[index];
    policy.needs_hindsight = name == kHindsight || name == kForesight;
    policy.forecast_cost = NAN;
    set_daily_costs(runs, policy);
    if (name == kLearning) {
      take_running_forecast(runs.front(), policy);
    } else if (name != kForesight) {
      forecast(policy, context);
    }
  }

 private:
  static Replay fitted(const SalesLog& log, const ReplayOptions& options, const VisitTerms& terms,
                       const Context& context) {
    runtime::require_amount("the minutes of a visit", terms.minutes);
    FitOptions fit_options = options.fit;
    fit_options.fixed_cost = terms.fixed_cost;
    if (fit_options.memory_budget == 0) fit_options.memory_budget = context.memory_budget;
    Replay result{
        fit(log, fit_options),
        {{}, terms.fixed_cost, terms.lead_time, options.floor, options.review, false, terms.longest_cycle}};
    result.warnings = result.fit.warnings;
    result.first_day = options.fit.until.value_or(result.fit.first_day);
    return result;
  }

  void set_daily_costs(const std::vector<vending::PolicyRun>& runs, ReplayedPolicy& policy) const {
    const bool watches = policy.name == kLearning || policy.policy.kind != Policy::Kind::kCycle;
    policy.daily_costs.assign(result_.days, 0.0);
    for (const vending::PolicyRun& run : runs) {
      std::vector<double> costs = vending::fair_daily_costs(run, result_.site.fixed_cost);
      if (policy.name != kForesight) {
        const std::vector<double> errors =
            vending::blend_dear_losses(replayed_, run, watches, static_cast<double>(result_.fit.days), costs);
        policy.model_errors.resize(errors.size());
        for (std::size_t i = 0; i < errors.size(); ++i)
          policy.model_errors[i] += errors[i] / static_cast<double>(runs.size());
      }
      for (auto day = static_cast<std::size_t>(run.start); day < costs.size(); ++day)
        policy.daily_costs[day] +=
            costs[day] / static_cast<double>(std::min(runs.size(), day / kDaysBetweenStarts + 1));
    }
  }

  /// The fill at the start is paid for, and the last cycle is not, so the total is up to a visit above a
  /// forecast of the days alone.
  void take_running_forecast(const vending::PolicyRun& run, ReplayedPolicy& policy) const {
    constexpr double kDeviations = 1.96;
    policy.policy = {Policy::Kind::kTrigger, run.threshold};
    policy.forecast_cost = run.forecast;
    const double spread =
        run.forecast > 0 ? std::exp(kDeviations * std::sqrt(run.forecast_variance) / run.forecast) : 1;
    policy.forecast_range = {run.forecast / spread, run.forecast * spread + result_.site.fixed_cost};
  }

  /// It stays NaN if no method can bound the rule's cost.
  void forecast(ReplayedPolicy& policy, const Context& context) {
    const Policy& rule = policy.policy;
    const auto days = static_cast<double>(result_.days);
    if (vending::never_visits(model_, rule)) {
      policy.forecast_cost = model_.empty_risk * days;
      return;
    }
    if (rule.kind == Policy::Kind::kTrigger && !triggers_.contains(rule.value)) return;
    const Evaluation found = rule.kind == Policy::Kind::kTrigger
                                 ? triggers_.at(rule.value)
                                 : evaluate(result_.site, rule, kForecastOptions, context);
    policy.forecast_cost = found.cost.cost_rate * days;
    policy.feasible = found.feasible;
    if (found.provenance.backend == Backend::kCuda) result_.backend = Backend::kCuda;
    result_.warnings.insert(result_.warnings.end(), found.provenance.warnings.begin(),
                            found.provenance.warnings.end());
  }

  std::vector<std::string> names_;
  Replay result_;
  std::vector<int> position_;
  vending::Model model_;
  vending::Timeline timeline_;
  vending::ReplayedSite replayed_;
  std::vector<Policy> rules_;
  std::map<double, Evaluation> triggers_;
};

using SiteReplays = std::span<const std::unique_ptr<SiteReplay>>;

/// All look at the same times, from the earliest one's first day, or as soon after as meets a visit day.
void set_looks(SiteReplays sites) {
  double first_day = HUGE_VAL;
  for (const auto& site : sites) first_day = std::min(first_day, site->result().first_day);
  const double first_look = first_look_from(first_day, sites.front()->replayed().call_days);
  for (const auto& site : sites) {
    site->look_from(first_look);
    Replay& result = site->result();
    const bool meets = site->replayed().call_days.wait_after(first_look).has_value();
    if (meets && first_look == first_day) continue;
    const std::string warning =
        meets ? fmt::format("looks from {} would never meet a visit day, so they start on {}",
                            iso_date(first_day), iso_date(first_look))
              : "with its lead time, the fleet's looks never meet a visit day, so it is never visited";
    result.warnings.push_back(warning);
    result.fit.warning_kinds[warning] = meets ? WarningKind::kLooksMoved : WarningKind::kOther;
    result.fit.remedies[warning] = {remedy::check(Setting::kVisitDays)};
  }
}

/// A few later starts keep any policy from gaining by how its visits happen to fall.
void run_policies(SiteReplays sites, const ReplayOptions& options, const Context& context) {
  constexpr std::int64_t kDaysForEachStart = 20;
  std::int64_t starts = 4;
  for (const auto& site : sites)
    starts = std::clamp<std::int64_t>(site->result().days / kDaysForEachStart, 1, starts);
  set_looks(sites);
  const std::vector<std::string>& names = sites.front()->names();
  for (std::size_t policy = 0; policy < names.size(); ++policy) {
    std::vector<vending::LookedSite> looked;
    for (const auto& site : sites) looked.push_back(site->looked(policy));
    std::vector<std::vector<vending::PolicyRun>> runs(starts);
    runtime::for_each_scenario(context, runs.size(), [&](std::size_t i, const Context& own) {
      const auto start = static_cast<double>(kDaysBetweenStarts * i);
      runs[i].clear();
      if (has_limits(options) && names[policy] != kForesight) {
        runs[i] = vending::run_by_looks(looked, start, options.limits, own);
        return;
      }
      for (const auto& site : sites) runs[i].push_back(site->run(policy, start, own));
    });
    for (std::size_t k = 0; k < sites.size(); ++k) {
      std::vector<vending::PolicyRun> own;
      for (std::vector<vending::PolicyRun>& of_start : runs) own.push_back(std::move(of_start[k]));
      sites[k]->add_policy(own, context);
    }
  }
}

VisitTerms terms_of_site(const ReplayOptions& options, const std::string& site) {
  return options.terms ? options.terms(site)
                       : VisitTerms{options.fixed_cost, options.lead_time, options.longest_cycle};
}

}  // namespace

Replay replay(const SalesLog& log, const ReplayOptions& options, const Context& context) {
  check_context(context);
  check_replay(options);
  const auto site = std::make_unique<SiteReplay>(log, options, terms_of_site(options, ""), context);
  run_policies({&site, 1}, options, context);
  return std::move(site->result());
}

std::vector<Replay> replay_fleet(const SalesLog& log, const ReplayOptions& options, const Context& context) {
  check_context(context);
  check_replay(options);
  const std::vector<vending::SiteLog> logs = vending::split_by_site(log, context);
  std::vector<double> openings(logs.size(), HUGE_VAL);
  std::vector<VisitTerms> terms;
  for (std::size_t i = 0; i < logs.size(); ++i) {
    logs[i].log.scan([&](const Sale& sale) { openings[i] = std::min(openings[i], std::floor(sale.time)); });
    terms.push_back(terms_of_site(options, logs[i].name));
  }
  std::vector<std::unique_ptr<SiteReplay>> sites(logs.size());
  vending::for_each_site(logs, context, [&](std::size_t i, const Context& own) {
    ReplayOptions late = options;
    const bool opens_late = options.fit.until && logs.size() > 1 && openings[i] >= *options.fit.until;
    if (opens_late) late.fit.until = openings[i] + *options.fit.until - std::ranges::min(openings);
    sites[i] = std::make_unique<SiteReplay>(logs[i].log, late, terms[i], own);
    Replay& result = sites[i]->result();
    result.fit.site = logs[i].name;
    if (opens_late)
      result.warnings.push_back(
          fmt::format("it opened after the fitted days ended, so it is fitted on its own first {} days",
                      result.fit.days));
    if (!has_limits(options)) run_policies({&sites[i], 1}, options, own);
  });
  if (has_limits(options)) run_policies(sites, options, context);
  std::vector<Replay> replays;
  for (const auto& site : sites) replays.push_back(std::move(site->result()));
  return replays;
}

}  // namespace restock
