// Many calls of a command that has `CaseSteps`, as cases of the engine. Sweeps and Python both use it.
#pragma once

#include <map>

#include "commands/command.hpp"
#include "restock/read.hpp"

namespace restock::commands {

/// What became of one call.
struct CallEnd {
  std::uint64_t id;
  std::exception_ptr failure;
  bool meets_tolerance = true;
};

/// A row for each call: the chosen results, and then `warnings` and `error`.
struct CallResults {
  std::vector<CallEnd> ends;
  table::Table columns;
};

/// One row that means nothing, with the columns that the command's answers have.
Answers placeholder_answers(const Command& command, const Query& query);

/// The calls that have the same options.
class CaseSet {
 public:
  CaseSet(const Command& command, Spelling spelling, const Texts& columns, std::shared_ptr<const Sites> sites,
          const SolveOptions& options);

  /// Answers all its calls.
  CallResults answer(const Context& context) const;

  /// Or only those that curves answer, and whose ids are wanted. The places of the other wanted ones go to
  /// `left`, for `finish` on any threads.
  CallResults start(const Context& context, const std::function<bool(std::uint64_t)>& is_wanted,
                    std::vector<std::size_t>& left);
  CallResults finish(std::span<const std::size_t> places, const Context& context) const;

  const Sites& sites() const { return *sites_; }
  const Cases& cases() const { return cases_; }
  const Query& query() const { return query_; }
  std::uint64_t id_at(std::size_t place) const { return calls_[place].id; }

 private:
  friend class CaseCollector;

  struct Entry {
    std::uint64_t id;
    std::size_t row;  ///< Of the cases; `table::kNoRow` if the call's own input failed.
    std::shared_ptr<const Texts> warnings;
    std::exception_ptr failure;
  };

  /// `rows` gives each of these places its row of the answers.
  CallResults tabulate(Answers answers, const std::vector<double>& fixed_costs,
                       std::span<const std::size_t> places, std::vector<std::size_t> rows) const;
  table::Column messages(std::span<const std::size_t> places, std::span<const std::size_t> rows,
                         const Answers& answers) const;

  const Command& command_;
  Spelling spelling_;
  const Texts& columns_;
  std::shared_ptr<const Sites> sites_;
  Query query_;
  Cases cases_;
  std::vector<Entry> calls_;
  Answers started_;
};

/// A call is the arguments as they stand. Only what has changed since the last call is worked out again.
class CaseCollector {
 public:
  /// The command and the chosen columns must outlive the sets.
  CaseCollector(const Command& command, Arguments arguments, const Texts& columns);

  const Arguments& arguments() const { return arguments_; }

  /// With no value, the parameter is not given. Throws if the value does not fit.
  void set(std::size_t parameter, const std::optional<Value>& value);

  /// The next calls have this site, in place of one from the item table.
  void use_site(std::span<const int> slots, std::span<const double> rates,
                std::span<const double> stockout_costs);

  /// False if the call is no case, and is left to the command itself. Bad input becomes the call's failure.
  /// Only calls with the same `group` share work.
  bool add(std::uint64_t id, std::uint64_t group, const Context& context);
  /// A call whose arguments could not be set.
  void add_failure(std::uint64_t id, std::exception_ptr failure);

  std::size_t items() const { return items_; }

  /// It leaves the collector empty.
  std::vector<std::shared_ptr<CaseSet>> take_sets();

 private:
  /// What a parameter bears on.
  enum class Part { kCase, kSite, kPolicy, kOptions };

  /// The site that calls have at present.
  struct OpenSite {
    std::size_t number = 0;
    SiteItems settings;  ///< With no items.
    std::shared_ptr<const Texts> warnings;
    std::exception_ptr failure;
  };

  bool choose_set();
  void open_site();
  Case next_case(const Context& context, Texts& warnings);

  const Command& command_;
  Arguments arguments_;
  const Texts& columns_;
  std::vector<Part> parts_;  ///< By parameter.
  std::shared_ptr<Sites> sites_ = std::make_shared<Sites>();
  std::size_t items_ = 0;
  std::map<std::tuple<Method, double, bool, std::optional<double>>, std::shared_ptr<CaseSet>> sets_;
  // These are worked out when a call needs them, and forgotten when their parameters change.
  CaseSet* set_ = nullptr;
  std::optional<OpenSite> site_;
  std::optional<std::size_t> policy_;
  bool has_policy_;
};

}  // namespace restock::commands
