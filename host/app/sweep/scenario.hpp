// Runs one scenario of a study, and lays its result out as rows.
#pragma once

#include <map>
#include <span>

#include "sweep/records.hpp"
#include "sweep/study.hpp"

namespace restock::sweep {

class ScenarioRunner {
 public:
  /// Hashes the study's inputs. Its `seed` and `backend` keys are replaced by the context's.
  ScenarioRunner(Study study, const Context& context);

  const Study& study() const { return study_; }
  std::uint64_t count() const { return count_; }
  commands::Json manifest() const;

  /// Whether the scenarios go to the GPU in batches, which should then be large. `auto` judges that once,
  /// from the whole study, so that shards and resumed runs agree.
  bool batches_on_gpu() const { return batches_on_gpu_; }
  bool has_batches() const { return study_.command->steps.prepare != nullptr && !study_.rows; }

  /// An outcome for each scenario, in no fixed order; a scenario's own fault is one too. A fault of the
  /// machine, a changed input and a cancellation throw.
  std::vector<Outcome> run(std::span<const std::uint64_t> scenarios, const Context& context) const;

 private:
  struct Input {
    std::string hash;
    std::pair<std::uintmax_t, std::filesystem::file_time_type> stamp;
  };

  /// Gives the arguments a scenario's values, and the context its seed and stream.
  void apply(std::uint64_t scenario, const std::vector<KeyValue>& settings, commands::Arguments& arguments,
             Context& context) const;
  bool judge_gpu(const Context& context) const;
  void require_unchanged(const std::string& file) const;

  Study study_;
  std::uint64_t count_;
  std::uint64_t seed_;
  Backend backend_;
  commands::Arguments base_;
  std::map<std::string, Input> inputs_;
  bool batches_on_gpu_ = false;
};

}  // namespace restock::sweep
