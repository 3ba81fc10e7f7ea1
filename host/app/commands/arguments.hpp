// A command's parameters and their values, the same from the command line, a study and Python.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "names/choices.hpp"
#include "names/spelling.hpp"
#include "restock/context.hpp"
#include "restock/tables.hpp"
#include "restock/text.hpp"

namespace restock::commands {

using Value = std::variant<bool, std::int64_t, double, std::string, Texts>;

struct Parameter {
  /// From `kText` on, the value is held as one text; the type says what that text may be.
  enum class Type {
    kFlag,
    kInteger,
    kNumber,
    kTexts,  ///< It may be given several times.
    kText,
    kValues,   ///< Numbers, as a list or a range.
    kColumns,  ///< Names, with commas between.
    kNumberOrAuto,
    kSize,  ///< Bytes, perhaps with a unit.
    kDate,
    kFolder,
    kInput,   ///< A file that is read.
    kOutput,  ///< A file that is written.
  };
  enum class Need {
    kOptional,
    kRequired,
    kPositional,
    kOptionalPositional,
    kUnlessInTable,  ///< It is required, unless a fleet's table gives it for the site.
  };

  std::string name;  ///< As a flag, without its dashes.
  Type type;
  std::string placeholder;
  std::string help;
  std::optional<Value> fallback;
  Need need = Need::kOptional;
  Texts choices;

  bool is_positional() const { return need == Need::kPositional || need == Need::kOptionalPositional; }
  bool is_required() const { return need == Need::kRequired || need == Need::kPositional; }
};

using Parameters = std::vector<Parameter>;

inline Parameters operator+(Parameters first, const Parameters& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// Its help, with its choices and default.
std::string describe(const Parameter& parameter);

class InputCache;

class Arguments {
 public:
  /// The parameters must outlive the arguments.
  explicit Arguments(const Parameters& parameters) : parameters_(&parameters), values_(parameters.size()) {}

  const Parameters& parameters() const { return *parameters_; }

  /// Throws, naming the nearest parameter, if there is none of this name. Underscores count as dashes.
  std::size_t index_of(std::string_view name) const;
  bool accepts(std::string_view name) const;

  /// Converts the value to the parameter's type, reading it if it is text. Throws if it does not fit.
  void set(std::string_view name, const Value& value);

  /// The same by its index. With no value, it is not given. False if that changes nothing.
  bool set_at(std::size_t index, const std::optional<Value>& value);

  /// Gives a table in memory, as text or as columns, in place of a file.
  void set_table(std::string_view name, Source table);

  /// Throws if a required parameter has no value.
  void require_complete() const;
  [[noreturn]] static void missing(const Parameter& parameter);

  bool given(std::string_view name) const { return values_[index_of(name)].has_value(); }
  /// The given value, or else the parameter's fallback.
  const std::optional<Value>& value(std::string_view name) const;
  bool has(std::string_view name) const { return value(name).has_value(); }

  bool flag(std::string_view name) const { return has(name) && get<bool>(name); }
  double number(std::string_view name) const { return get<double>(name); }
  double amount(std::string_view name) const;       ///< Not negative.
  std::int64_t count(std::string_view name) const;  ///< Not negative.
  int integer(std::string_view name) const;
  const std::string& text(std::string_view name) const { return get<std::string>(name); }
  Texts texts(std::string_view name) const { return has(name) ? get<Texts>(name) : Texts(); }
  std::optional<double> optional_number(std::string_view name) const;
  std::optional<int> optional_integer(std::string_view name) const;
  /// The parameter's own choices must be among these.
  template <class Choices>
  auto choice(std::string_view name, const Choices& choices) const {
    return value_named(choices, text(name));
  }
  /// A Parquet file comes as its columns, unless it is wanted as it is.
  Source source(std::string_view name) const;
  Source source_as_given(std::string_view name) const;

  std::string folder;  ///< Where the input files' names start, if not in the working folder.

  Spelling spelling = Spelling::kFlags;  ///< Of the parameters that a result's own cells name.

  bool is_from_command_line = false;  ///< Only then may MPI start, which it can just once in a process.

  /// Where parsed tables are kept between calls, if anywhere.
  std::shared_ptr<InputCache> cache;
  std::function<bool()> keep_reading;  ///< For each `Source`.

 private:
  template <class T>
  const T& get(std::string_view name) const {
    const std::optional<Value>& found = value(name);
    if (!found) missing((*parameters_)[index_of(name)]);
    return std::get<T>(*found);
  }

  const Parameters* parameters_;
  std::vector<std::optional<Value>> values_;
  std::map<std::string, Source, std::less<>> tables_;
};

/// A number as it is typed on a command line. `what` names it in the error.
double parse_number(std::string_view text, std::string_view what);

std::string to_text(const Value& value);

}  // namespace restock::commands
