#include "commands/arguments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "restock/error.hpp"
#include "restock/text.hpp"
#include "table/parquet.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;

std::string label(const Parameter& parameter) {
  return parameter.is_positional() ? parameter.placeholder : flag(parameter.name);
}

inline bool same_name(std::string_view known, std::string_view given) {
  return known.size() == given.size() && std::equal(known.begin(), known.end(), given.begin(),
                                                    [](char a, char b) { return a == (b == '_' ? '-' : b); });
}

double as_number(const Value& value, const Parameter& parameter) {
  if (const auto* number = std::get_if<double>(&value); number != nullptr && std::isfinite(*number))
    return *number;
  if (const auto* whole = std::get_if<std::int64_t>(&value)) return static_cast<double>(*whole);
  return parse_number(to_text(value), label(parameter));
}

std::int64_t as_integer(const Value& value, const Parameter& parameter) {
  if (const auto* whole = std::get_if<std::int64_t>(&value)) return *whole;
  const std::string text = to_text(value);
  std::int64_t whole = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), whole);
  if (error == std::errc() && end == text.data() + text.size()) return whole;
  const double number = as_number(value, parameter);  // Such as 1e6.
  if (number != std::floor(number) || std::abs(number) > 0x1p53) {
    throw InputError(
        fmt::format("{} must be a whole number below 2^63, not {}", label(parameter), text::excerpt(text)));
  }
  return static_cast<std::int64_t>(number);
}

Value converted(const Value& value, const Parameter& parameter) {
  if (parameter.type == Type::kTexts)
    return std::holds_alternative<Texts>(value) ? value : Texts{to_text(value)};
  if (parameter.type == Type::kNumber) return as_number(value, parameter);
  if (parameter.type == Type::kInteger) return as_integer(value, parameter);
  if (parameter.type == Type::kFlag && std::holds_alternative<bool>(value)) return value;
  std::string text = to_text(value);
  const Texts& choices = parameter.type == Type::kFlag ? Texts{"true", "false"} : parameter.choices;
  if (!choices.empty() && std::find(choices.begin(), choices.end(), text) == choices.end()) {
    throw InputError(fmt::format("{} must be one of {}, not {}", label(parameter), fmt::join(choices, ", "),
                                 text::excerpt(text)));
  }
  if (parameter.type == Type::kFlag) return text == "true";
  return text;
}

}  // namespace

double parse_number(std::string_view text, std::string_view what) {
  std::string_view digits = text::trim(text);
  if (digits.starts_with('+')) digits.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error != std::errc() || end != digits.data() + digits.size() || !std::isfinite(value)) {
    throw InputError(
        fmt::format("{} must be a finite number such as 1.5, not {}", what, text::excerpt(text)));
  }
  return value;
}

std::string to_text(const Value& value) {
  return std::visit(
      [](const auto& held) {
        if constexpr (std::is_same_v<decltype(held), const Texts&>) {
          return fmt::format("{}", fmt::join(held, ","));
        } else if constexpr (std::is_same_v<decltype(held), const std::string&>) {
          return held;
        } else {
          return fmt::format("{}", held);
        }
      },
      value);
}

std::string describe(const Parameter& parameter) {
  std::string help = spelled(parameter.help, Spelling::kFlags);
  if (!parameter.choices.empty()) help += fmt::format(" [{}]", fmt::join(parameter.choices, ", "));
  if (parameter.fallback) help += " (default: " + to_text(*parameter.fallback) + ")";
  if (parameter.need == Parameter::Need::kUnlessInTable)
    return help + " (required, unless a fleet's table has it)";
  return parameter.need == Parameter::Need::kRequired ? help + " (required)" : help;
}

bool Arguments::accepts(std::string_view name) const {
  return std::any_of(parameters_->begin(), parameters_->end(),
                     [&](const Parameter& p) { return same_name(p.name, name); });
}

std::size_t Arguments::index_of(std::string_view name) const {
  for (std::size_t i = 0; i < parameters_->size(); ++i) {
    if (same_name((*parameters_)[i].name, name)) return i;
  }
  Texts names;
  for (const Parameter& parameter : *parameters_) names.push_back(parameter.name);
  throw InputError(fmt::format("unknown key {}; the nearest known one is '{}'", text::excerpt(name),
                               text::nearest(name, names)));
}

void Arguments::set(std::string_view name, const Value& value) { set_at(index_of(name), value); }

bool Arguments::set_at(std::size_t index, const std::optional<Value>& value) {
  const Parameter& parameter = (*parameters_)[index];
  std::optional<Value> held = value ? std::optional(converted(*value, parameter)) : std::nullopt;
  const bool is_change = tables_.erase(parameter.name) > 0 || held != values_[index];
  values_[index] = std::move(held);
  return is_change;
}

void Arguments::set_table(std::string_view name, Source table) {
  const std::string& known = (*parameters_)[index_of(name)].name;
  set(name, "<" + known + ">");
  table.name = text(name);
  tables_[known] = std::move(table);
}

void Arguments::require_complete() const {
  for (std::size_t i = 0; i < values_.size(); ++i) {
    if ((*parameters_)[i].is_required() && !values_[i]) missing((*parameters_)[i]);
  }
}

void Arguments::missing(const Parameter& parameter) {
  throw InputError(fmt::format("{} is required ({})", label(parameter), parameter.help));
}

const std::optional<Value>& Arguments::value(std::string_view name) const {
  const std::size_t index = index_of(name);
  return values_[index] ? values_[index] : (*parameters_)[index].fallback;
}

double Arguments::amount(std::string_view name) const {
  const double value = number(name);
  if (value < 0)
    throw InputError(fmt::format(RESTOCK_FLAG("{}") " must not be negative, but is {}", name, value));
  return value;
}

std::int64_t Arguments::count(std::string_view name) const {
  const std::int64_t whole = get<std::int64_t>(name);
  if (whole < 0)
    throw InputError(fmt::format(RESTOCK_FLAG("{}") " must not be negative, but is {}", name, whole));
  return whole;
}

int Arguments::integer(std::string_view name) const {
  const std::int64_t whole = get<std::int64_t>(name);
  constexpr int kMost = std::numeric_limits<int>::max();
  if (whole < -kMost || whole > kMost)
    throw LimitError(fmt::format(RESTOCK_FLAG("{}") " is {}, beyond the limit of {}", name, whole, kMost));
  return static_cast<int>(whole);
}

std::optional<double> Arguments::optional_number(std::string_view name) const {
  return has(name) ? std::optional(number(name)) : std::nullopt;
}

std::optional<int> Arguments::optional_integer(std::string_view name) const {
  return has(name) ? std::optional(integer(name)) : std::nullopt;
}

Source Arguments::source(std::string_view name) const {
  return table::with_parquet_read(source_as_given(name));
}

Source Arguments::source_as_given(std::string_view name) const {
  if (const auto found = tables_.find(name); found != tables_.end()) return found->second;
  Source file(text(name), std::nullopt, folder);
  file.keep_reading = keep_reading;
  return file;
}

}  // namespace restock::commands
