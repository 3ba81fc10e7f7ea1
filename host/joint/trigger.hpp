// The trigger rule and can-order rules, whose costs come from simulation.
#pragma once

#include "backlog/runs.hpp"
#include "joint/model.hpp"

namespace restock::joint {

using backlog::Replications;
using backlog::RunLength;

/// An item's term in the trigger's sum, at a position above its s.
double risk_at(const ModelItem& item, const JointLevels& levels, int position);

class RuleSimulator {
 public:
  explicit RuleSimulator(const Model& model);

  const Model& model() const { return model_; }

  /// Gives a trigger's items their s, if they have none: the position at which one starts an order whatever
  /// the others hold, or if that is out of reach, one that it all but never falls to.
  JointRule completed(JointRule rule) const;

  /// Long enough for the rule's slowest item to forget its start. It may exceed the most that a run takes.
  RunLength length_for(const JointRule& rule) const;

  /// With no runs yet.
  Replications replications(const JointRule& rule, RunLength length, std::uint64_t first_run,
                            Replications::Errors errors) const;

  double draws_per_run(RunLength length) const;
  /// The time from one order to the next, if demand were certain.
  double certain_cycle(const JointRule& rule) const;

 private:
  double forgetting_time() const;

  const Model& model_;
  backlog::RunDemand demand_;
};

}  // namespace restock::joint
