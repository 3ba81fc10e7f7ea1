#include "commands/case_collector.hpp"

#include <algorithm>
#include <numeric>

#include "commands/chosen_columns.hpp"
#include "commands/site_arguments.hpp"

namespace restock::commands {

CaseSet::CaseSet(const Command& command, Spelling spelling, const Texts& columns,
                 std::shared_ptr<const Sites> sites, const SolveOptions& options)
    : command_(command), spelling_(spelling), columns_(columns), sites_(std::move(sites)), query_{options} {
  if (command.steps.narrow != nullptr) command.steps.narrow(columns, query_);
}

CallResults CaseSet::answer(const Context& context) const {
  std::vector<std::size_t> places(calls_.size());
  std::iota(places.begin(), places.end(), 0);
  std::vector<std::size_t> rows;
  for (const Entry& call : calls_) rows.push_back(call.row);
  return tabulate(answer_cases(*sites_, cases_, query_, context), cases_.fixed_cost, places, std::move(rows));
}

CallResults CaseSet::start(const Context& context, const std::function<bool(std::uint64_t)>& is_wanted,
                           std::vector<std::size_t>& left) {
  Answers answers;
  try {
    answers = start_cases(*sites_, cases_, query_, context);
  } catch (const InputError&) {  // The options, which they all share.
    for (Entry& call : calls_) call = {call.id, table::kNoRow, nullptr, std::current_exception()};
  }
  std::vector<std::size_t> places;
  std::vector<std::size_t> rows;
  for (std::size_t place = 0; place < calls_.size(); ++place) {
    if (!is_wanted(calls_[place].id)) continue;
    const std::size_t row = calls_[place].row;
    const bool is_left = row != table::kNoRow && answers.stage[row] != Stage::kDone;
    (is_left ? left : places).push_back(place);
    if (!is_left) rows.push_back(row);
  }
  if (!left.empty()) started_ = answers;
  return tabulate(std::move(answers), cases_.fixed_cost, places, std::move(rows));
}

CallResults CaseSet::finish(std::span<const std::size_t> places, const Context& context) const {
  std::vector<std::size_t> rows;
  std::vector<double> fixed_costs;
  for (const std::size_t place : places) {
    rows.push_back(calls_[place].row);
    fixed_costs.push_back(cases_.fixed_cost[rows.back()]);
  }
  Answers answers = finish_cases(*sites_, cases_, query_, started_, rows, context);
  std::iota(rows.begin(), rows.end(), 0);
  return tabulate(std::move(answers), fixed_costs, places, std::move(rows));
}

table::Column CaseSet::messages(std::span<const std::size_t> places, std::span<const std::size_t> rows,
                                const Answers& answers) const {
  table::Column column("warnings", table::Type::kText);
  std::string joined;
  const auto add = [&](const Texts& warnings) {
    for (const std::string& warning : warnings)
      joined += (joined.empty() ? "" : "; ") + spelled(warning, spelling_);
  };
  for (std::size_t i = 0; i < places.size(); ++i) {
    joined.clear();
    if (rows[i] != table::kNoRow && calls_[places[i]].warnings) add(*calls_[places[i]].warnings);
    if (rows[i] != table::kNoRow) add(answers.provenance[rows[i]].warnings);
    column.add(std::string_view(joined));
  }
  return column;
}

CallResults CaseSet::tabulate(Answers answers, const std::vector<double>& fixed_costs,
                              std::span<const std::size_t> places, std::vector<std::size_t> rows) const {
  CallResults results;
  results.ends.reserve(places.size());
  table::Column errors("error", table::Type::kText);
  bool has_all_rows = rows.size() == answers.size();
  for (std::size_t i = 0; i < places.size(); ++i) {
    const Entry& call = calls_[places[i]];
    const std::exception_ptr& failure = rows[i] == table::kNoRow ? call.failure : answers.failure[rows[i]];
    results.ends.push_back({call.id, failure, failure || answers.provenance[rows[i]].tolerance_met});
    errors.add(failure ? table::Cell(std::string_view(explained(failure, command_.parameters, spelling_)))
                       : table::Cell());
    if (failure) rows[i] = table::kNoRow;
    has_all_rows = has_all_rows && rows[i] == i;
  }
  table::Column warnings = messages(places, rows, answers);
  // Which columns there are must not depend on the calls that happen to be here together.
  const bool has_none = answers.size() == 0;
  if (has_none) {
    answers = placeholder_answers(command_, query_);
    has_all_rows = false;
  }
  table::Column backends("backend", table::Type::kText);
  for (const Provenance& provenance : answers.provenance)
    backends.add(std::string_view(name_of(kBackends, provenance.backend)));
  table::Table all = command_.steps.tabulate(std::move(answers), has_none ? std::vector{0.0} : fixed_costs);
  all.push_back(std::move(backends));
  results.columns = chosen_columns(columns_, std::move(all));
  if (!has_all_rows) {
    for (table::Column& column : results.columns) column = column.select(rows);
  }
  results.columns.push_back(std::move(warnings));
  results.columns.push_back(std::move(errors));
  return results;
}

Answers placeholder_answers(const Command& command, const Query& query) {
  if (Arguments(command.parameters).accepts("policy")) return answers_of(Evaluation());
  return answers_of(Solution{.has_approximations = query.options.approximations});
}

CaseCollector::CaseCollector(const Command& command, Arguments arguments, const Texts& columns)
    : command_(command),
      arguments_(std::move(arguments)),
      columns_(columns),
      has_policy_(arguments_.accepts("policy")) {
  const Parameters of_site = site_parameters();
  for (const Parameter& parameter : command.parameters) {
    const bool bears_on_site = std::ranges::find(of_site, parameter.name, &Parameter::name) != of_site.end();
    parts_.push_back(is_case_parameter(parameter.name) ? Part::kCase
                     : parameter.name == "policy"      ? Part::kPolicy
                     : bears_on_site                   ? Part::kSite
                                                       : Part::kOptions);
  }
}

void CaseCollector::set(std::size_t parameter, const std::optional<Value>& value) {
  if (!arguments_.set_at(parameter, value)) return;
  if (parts_[parameter] == Part::kSite) site_.reset();
  if (parts_[parameter] == Part::kPolicy) policy_.reset();
  if (parts_[parameter] == Part::kOptions) set_ = nullptr;
}

void CaseCollector::use_site(std::span<const int> slots, std::span<const double> rates,
                             std::span<const double> stockout_costs) {
  site_ = OpenSite{.number = sites_->add(slots, rates, stockout_costs)};
  items_ += slots.size();
}

bool CaseCollector::choose_set() {
  if (set_ != nullptr) return true;
  std::optional<SolveOptions> options;
  try {
    options = command_.steps.options(arguments_);
  } catch (const InputError&) {
    return false;  // The command itself says why.
  }
  if (!options) return false;
  std::shared_ptr<CaseSet>& set =
      sets_[{options->method, options->tolerance, options->approximations, options->threshold_tolerance}];
  if (!set) set = std::make_shared<CaseSet>(command_, arguments_.spelling, columns_, sites_, *options);
  set_ = set.get();
  policy_.reset();
  return true;
}

void CaseCollector::open_site() {
  site_ = OpenSite();
  try {
    Texts warnings;
    site_->settings = items_from(arguments_, warnings);
    const std::vector<Item> items = std::move(site_->settings.items);
    site_->number = sites_->add(items);
    items_ += items.size();
    if (!warnings.empty()) site_->warnings = std::make_shared<const Texts>(std::move(warnings));
  } catch (const InputError&) {
    site_->failure = std::current_exception();
  }
}

Case CaseCollector::next_case(const Context& context, Texts& warnings) {
  if (command_.steps.draw_site != nullptr) {
    const Site site = command_.steps.draw_site(arguments_, context);
    items_ += site.items.size();
    return {sites_->add(site.items), site.fixed_cost, site.lead_time, site.floor, site.review};
  }
  if (has_policy_ && !policy_) {
    set_->query_.policies.push_back(parse_policy(arguments_.text("policy")));
    policy_ = set_->query_.policies.size() - 1;
  }
  if (!site_) open_site();
  if (site_->failure) std::rethrow_exception(site_->failure);
  if (site_->warnings) warnings = *site_->warnings;
  Case row = case_from(arguments_, site_->settings, warnings);
  row.site = site_->number;
  row.policy = policy_.value_or(0);
  return row;
}

bool CaseCollector::add(std::uint64_t id, std::uint64_t group, const Context& context) {
  if (!choose_set()) return false;
  try {
    Texts warnings;
    Case row = next_case(context, warnings);
    row.group = group;
    set_->calls_.push_back({id, set_->cases_.size(),
                            warnings.empty() ? nullptr : std::make_shared<const Texts>(std::move(warnings))});
    set_->cases_.add(row);
  } catch (const InputError&) {
    add_failure(id, std::current_exception());
  }
  return true;
}

void CaseCollector::add_failure(std::uint64_t id, std::exception_ptr failure) {
  if (!choose_set()) std::rethrow_exception(failure);
  set_->calls_.push_back({id, table::kNoRow, nullptr, std::move(failure)});
}

std::vector<std::shared_ptr<CaseSet>> CaseCollector::take_sets() {
  std::vector<std::shared_ptr<CaseSet>> sets;
  for (auto& [options, set] : std::exchange(sets_, {})) sets.push_back(std::move(set));
  sites_ = std::make_shared<Sites>();
  items_ = 0;
  set_ = nullptr;
  site_.reset();
  return sets;
}

}  // namespace restock::commands
