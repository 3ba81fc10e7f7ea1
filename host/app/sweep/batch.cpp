#include "sweep/batch.hpp"

#include "restock/batch.hpp"
#include "restock/error.hpp"

namespace restock::sweep {

Outcome failed_outcome(Row& row, const commands::Parameters& parameters) {
  try {
    commands::explain_errors(parameters, [] { throw; });
  } catch (const Cancelled&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const DeviceError&) {
    throw;
  } catch (const std::exception& error) {
    Outcome outcome = row.fail(error.what());
    outcome.short_of_memory = dynamic_cast<const LimitError*>(&error) != nullptr;
    return outcome;
  }
  throw std::logic_error("a scenario failed with no error");
}

void Batch::add(commands::SiteJob job, Row row) {
  const SolveOptions& options = job.options;
  Group& group =
      groups_[{options.method, options.tolerance, options.approximations, options.threshold_tolerance}];
  group.options = options;
  items_ += job.site.items.size();
  group.sites.push_back(std::move(job.site));
  if (job.policy) group.policies.push_back(std::move(*job.policy));
  group.rows.push_back(std::move(row));
  group.warnings.push_back(std::move(job.warnings));
}

bool Batch::is_full() const {
  constexpr std::size_t kMostItemsHeld = 1 << 18;  // About 25 MB.
  return items_ >= kMostItemsHeld;
}

template <class Call, class Write>
void Batch::run(Group& group, Call call, Write write, std::vector<Outcome>& outcomes) const {
  decltype(call()) attempts;
  try {
    attempts = call();
  } catch (const std::exception&) {  // The options, which they all share.
    for (Row& row : group.rows) outcomes.push_back(failed_outcome(row, command_.parameters));
    return;
  }
  for (std::size_t i = 0; i < attempts.size(); ++i) {
    Row& row = group.rows[i];
    try {
      const auto& result = attempts[i].value();
      write(group.sites[i], result, row);
      commands::add_warnings(group.warnings[i], {result.provenance.warnings, {}});
      outcomes.push_back(row.finish(result.provenance.backend, group.warnings[i]));
      outcomes.back().short_of_memory = !result.provenance.tolerance_met;
    } catch (const std::exception&) {
      outcomes.push_back(failed_outcome(row, command_.parameters));
    }
  }
}

void Batch::run(const Context& context, std::vector<Outcome>& outcomes) {
  const commands::SiteSteps& steps = command_.steps;
  for (auto& entry : groups_) {
    Group& group = entry.second;
    if (group.policies.empty()) {
      run(
          group, [&] { return solve_many(group.sites, group.options, context); }, steps.write_solution,
          outcomes);
      continue;
    }
    const auto write = [&](const Site&, const Evaluation& evaluation, Row& row) {
      steps.write_evaluation(evaluation, row);
    };
    run(
        group, [&] { return evaluate_many(group.sites, group.policies, group.options, context); }, write,
        outcomes);
  }
  groups_.clear();
  items_ = 0;
}

}  // namespace restock::sweep
