// Runs a study's scenarios, in two steps: those that curves answer, and then the rest.
#pragma once

#include <map>
#include <set>
#include <span>

#include "sweep/rows.hpp"
#include "sweep/schedule.hpp"

namespace restock::sweep {

/// A scenario to start. One that is not wanted is there to make its group whole.
struct Planned {
  std::uint64_t scenario;
  std::uint64_t group;
  bool is_wanted = true;
};

/// A scenario that takes a time of its own: a case that its curve left, or any call of the command itself.
struct Leftover {
  std::uint64_t scenario;
  std::shared_ptr<const commands::CaseSet> set;  ///< Null for the second kind.
  std::size_t place = 0;
};

class ScenarioRunner {
 public:
  using Store = std::function<void(Outcomes)>;

  /// Hashes the study's inputs. Its `seed` and `backend` keys are replaced by the context's.
  ScenarioRunner(Study study, const Context& context);
  ScenarioRunner(const ScenarioRunner&) = delete;
  ScenarioRunner& operator=(const ScenarioRunner&) = delete;

  const Study& study() const { return study_; }
  const Schedule& schedule() const { return schedule_; }
  std::uint64_t count() const { return schedule_.count(); }
  commands::Json manifest() const;

  /// Whether a step goes to the GPU, and should then get many scenarios at once. `auto` judges that once,
  /// from the whole study, so that shards and resumed runs agree.
  bool starts_on_gpu() const { return starts_on_gpu_; }
  bool finishes_on_gpu() const {
    return backend_ == Backend::kCuda && study_.command->compute_many != nullptr;
  }

  /// A scenario's own fault is an outcome too. A fault of the machine, a changed input and a cancellation
  /// throw. `start` takes whole groups, and returns the wanted scenarios that it has not stored.
  std::vector<Leftover> start(std::span<const Planned> planned, const Context& context,
                              const Store& store) const;
  void finish(std::span<const Leftover> leftovers, const Context& context, const Store& store) const;

 private:
  struct Input {
    std::string hash;
    std::pair<std::uintmax_t, std::filesystem::file_time_type> stamp;
  };

  /// Gives scenarios their arguments one after another, and remembers the files that they name.
  class Walk;

  bool has_cases() const { return study_.command->steps.options != nullptr && !study_.rows; }
  void check_columns() const;
  bool judge_gpu(const Context& context) const;
  Context for_cases(Context context) const;
  void answer_collected(commands::CaseCollector& collector, const Walk& walk,
                        const std::vector<std::uint64_t>& unwanted, const Context& context,
                        const Store& store, std::vector<Leftover>& leftovers) const;
  void call_command(std::span<const Leftover> leftovers, const Context& context, const Store& store) const;
  void require_unchanged(const std::set<std::string>& files) const;

  Study study_;
  std::uint64_t seed_;
  Backend backend_;
  commands::Arguments base_;
  Schedule schedule_;
  RowMaker rows_;
  std::map<std::string, Input> inputs_;
  bool starts_on_gpu_ = false;
};

}  // namespace restock::sweep
