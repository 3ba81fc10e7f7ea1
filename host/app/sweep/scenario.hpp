// Runs one scenario of a study, and lays its result out as rows.
#pragma once

#include <map>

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

  /// A fault of the scenario becomes an outcome. A fault of the machine, a changed input and a cancellation
  /// throw. `short_of_memory` is set if a larger memory budget might have given another outcome.
  Outcome run(std::uint64_t scenario, Context context, bool& short_of_memory) const;

 private:
  struct Input {
    std::string hash;
    std::pair<std::uintmax_t, std::filesystem::file_time_type> stamp;
  };

  void require_unchanged(const commands::Arguments& arguments) const;

  Study study_;
  std::uint64_t count_;
  std::uint64_t seed_;
  Backend backend_;
  commands::Arguments base_;
  std::map<std::string, Input> inputs_;
};

}  // namespace restock::sweep
