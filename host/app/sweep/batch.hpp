// Scenarios that are solved together.
#pragma once

#include <map>
#include <tuple>

#include "commands/command.hpp"
#include "sweep/rows.hpp"

namespace restock::sweep {

/// The outcome of a scenario whose work threw the exception at hand. A fault of the machine and a
/// cancellation are thrown on.
Outcome failed_outcome(Row& row, const commands::Parameters& parameters);

class Batch {
 public:
  explicit Batch(const commands::Command& command) : command_(command) {}

  void add(commands::SiteJob job, Row row);

  /// It should be run before more is added.
  bool is_full() const;

  /// Adds an outcome for each scenario, in no fixed order, and leaves the batch empty.
  void run(const Context& context, std::vector<Outcome>& outcomes);

 private:
  /// One call takes one set of options.
  struct Group {
    SolveOptions options;
    std::vector<Site> sites;
    std::vector<Policy> policies;
    std::vector<Row> rows;
    std::vector<commands::Texts> warnings;
  };

  template <class Call, class Write>
  void run(Group& group, Call call, Write write, std::vector<Outcome>& outcomes) const;

  const commands::Command& command_;
  std::map<std::tuple<Method, double, bool, std::optional<double>>, Group> groups_;
  std::size_t items_ = 0;
};

}  // namespace restock::sweep
