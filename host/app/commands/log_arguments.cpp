#include "commands/log_arguments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "commands/remedies.hpp"
#include "commands/site_arguments.hpp"
#include "report/layout.hpp"
#include "restock/error.hpp"
#include "restock/machine.hpp"
#include "restock/text.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;
using Need = Parameter::Need;

constexpr std::size_t kRowsListedInJson = 1000;
constexpr std::size_t kRowsListedInText = 10;

constexpr auto kTotals = std::to_array<Choice<Totals>>({{"auto", Totals::kAuto},
                                                        {"none", Totals::kNone},
                                                        {"day", Totals::kDay},
                                                        {"week", Totals::kWeek},
                                                        {"month", Totals::kMonth}});

RowCondition parse_condition(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == 0 || equals == std::string::npos)
    throw InputError(RESTOCK_FLAG("where") " must be COLUMN=VALUE or COLUMN!=VALUE, not " +
                     text::excerpt(text));
  const bool is_negated = text[equals - 1] == '!';
  return {text.substr(0, equals - (is_negated ? 1 : 0)), text.substr(equals + 1), is_negated};
}

std::string shell_word(const std::string& word) {
  return word.find_first_of(" \t()&;|<>*?$\"!#") == std::string::npos ? word : '\'' + word + '\'';
}

/// The command as it was given, with a flag for each column that could not be guessed.
std::string completed_command(std::string_view command, const Arguments& arguments,
                              const Remedies& remedies) {
  std::string line = fmt::format("restock {}", command);
  for (const Parameter& parameter : arguments.parameters()) {
    if (!arguments.given(parameter.name)) continue;
    const Texts values = parameter.type == Type::kTexts ? arguments.texts(parameter.name)
                                                        : Texts{to_text(*arguments.value(parameter.name))};
    for (const std::string& value : values) {
      if (!parameter.is_positional()) line += " --" + parameter.name;
      if (parameter.type != Type::kFlag) line += ' ' + shell_word(value);
    }
  }
  for (const Remedy& remedy : remedies) {
    line += remedy.setting == Setting::kTimeColumns   ? " --time COLUMN"
            : remedy.setting == Setting::kItemColumns ? " --item COLUMN"
            : remedy.setting == Setting::kSheet       ? " --sheet NAME"
                                                      : " --encoding NAME";
  }
  return line;
}

/// The same warning for many sites comes once, with the first site's figures.
void add_fit_warnings(const std::vector<Fit>& fits, Report& report) {
  // Its place in the report, and its further sites.
  std::map<WarningKind, std::pair<std::size_t, int>> kinds;
  for (const Fit& fit : fits) {
    for (const std::string& warning : fit.warnings) {
      const auto [kind, is_new] =
          kinds.try_emplace(kind_of(warning, fit.warning_kinds), report.warnings.size(), 0);
      if (!is_new) {
        ++kind->second.second;
        continue;
      }
      report.warn({warning}, fit.remedies);
      if (!fit.site.empty()) report.warnings.back().insert(0, "at site " + text::excerpt(fit.site) + ", ");
    }
  }
  for (const auto& [kind, found] : kinds) {
    if (found.second > 0)
      report.warnings[found.first] += fmt::format(" (likewise at {})", counted(found.second, "more site"));
  }
}

std::string reading_text(const LogAccount& read) {
  const LogColumns& taken = read.columns;
  Texts parts;
  if (!taken.site.empty()) parts.push_back("site from " + taken.site);
  const std::string note = read.totals ? "totals of " + *read.totals : read.date_note.value_or("");
  parts.push_back(taken.time.empty() ? fmt::format("{} of periods",
                                                   counted(static_cast<double>(read.wide_columns), "column"))
                                     : fmt::format("time from {}{}", fmt::join(taken.time, " and "),
                                                   note.empty() ? "" : " (" + note + ")"));
  parts.push_back(taken.item.empty()
                      ? fmt::format("{} of items", counted(static_cast<double>(read.wide_columns), "column"))
                      : fmt::format("item from {}", fmt::join(taken.item, " and ")));
  if (read.wide_columns == 0)
    parts.push_back(taken.quantity.empty() ? "one unit a row" : "quantity from " + taken.quantity);
  parts.push_back(taken.price.empty()
                      ? "no prices"
                      : "price from " + taken.price +
                            (read.price_is_total && !taken.quantity.empty() ? " over the quantity" : ""));
  if (!taken.unit_cost.empty()) parts.back() += ", less " + taken.unit_cost;
  return fmt::format("Read {}: {}.", counted(static_cast<double>(read.rows), "row"), fmt::join(parts, ", "));
}

std::string explain_columns(const LogAccount& read, Report& report) {
  Json& listed = report.result["column_uses"] = Json::array();
  std::string text;
  for (const auto& [column, use] : read.uses) {
    listed.push_back({{"column", column}, {"use", use}});
    text += fmt::format("\n  {}: {}", column, use);
  }
  return text;
}

Texts column_names(const Arguments& arguments, const char* name) {
  if (!arguments.has(name)) return {};
  const auto parts = text::split(arguments.text(name), ',');
  return {parts.begin(), parts.end()};
}

LogOptions log_options_from(const Arguments& arguments) {
  LogOptions options;
  options.columns.time = column_names(arguments, "time");
  options.columns.item = column_names(arguments, "item");
  if (arguments.has("quantity")) options.columns.quantity = arguments.text("quantity");
  if (arguments.has("price")) options.columns.price = arguments.text("price");
  if (arguments.has("unit-cost")) options.columns.unit_cost = arguments.text("unit-cost");
  options.format = format_from(arguments);
  if (arguments.has("stockout-cost")) options.stockout_cost = arguments.amount("stockout-cost");
  options.keep_oversize = arguments.flag("keep-oversize");
  if (arguments.has("site-column")) options.columns.site = arguments.text("site-column");
  for (const std::string& condition : arguments.texts("where"))
    options.conditions.push_back(parse_condition(condition));
  options.totals = arguments.choice("totals", kTotals);
  options.guesses_other_prices = !arguments.has("stockout-cost");

  const std::optional<double> slots = text::to_number(arguments.text("slots"));
  if (!slots) {
    options.slots_table = arguments.source("slots");
    return options;
  }
  if (*slots < 1 || *slots > kMostSlotsPerItem) {
    throw InputError(
        fmt::format(RESTOCK_FLAG("slots") " must be from 1 to {}, but is {}", kMostSlotsPerItem, *slots));
  }
  if (*slots != std::floor(*slots))
    throw InputError(RESTOCK_FLAG("slots") " must be a whole number, or a file");
  options.slots = static_cast<int>(*slots);
  return options;
}

}  // namespace

Parameters log_parameters() {
  return Parameters{
             {"log",
              Type::kInput,
              "LOG.csv",
              "the machines' export, a row for each sale or total; CSV or .xlsx",
              {},
              Need::kPositional},
             {"slots",
              Type::kInput,
              "N|FILE",
              "each item's capacity: one number, or a table with item and slots",
              {},
              Need::kRequired},
             {"time", Type::kColumns, "COLUMN[,COLUMN]",
              "the date; a date and a time; or a year and a month (default: guessed)"},
             {"item", Type::kColumns, "COLUMN[,COLUMN]",
              "what names an item, such as Machine,Coil (default: guessed)"},
             {"quantity", Type::kText, "COLUMN", "units sold, or none for one a row (default: guessed)"},
             {"price", Type::kText, "COLUMN",
              "the latest price is the stockout cost; or none (default: guessed)"},
             {"unit-cost", Type::kText, "COLUMN",
              "what a unit cost to buy; the stockout cost is then the price less that"},
             {"site-column", Type::kText, "COLUMN",
              "names the sites of a fleet, each of which is taken by itself"},
             {"where", Type::kTexts, "COLUMN=VALUE",
              "keep only such rows; COLUMN!=VALUE leaves them out. It can be repeated"},
             {"totals",
              Type::kText,
              "PERIOD",
              "whether a dated row is one sale, or the total of a period",
              "auto",
              {},
              names_of(kTotals)},
             {"stockout-cost", Type::kNumber, "B",
              "the cost of a lost sale where there is no price (default: 1)"},
             {"batch-window", Type::kNumberOrAuto, "DAYS|auto",
              "allow for bursts, judged over windows about one cycle long"},
             {"train-until", Type::kDate, "DATE", "fit only the rows before this date"},
             {"keep-oversize", Type::kFlag, "", "keep rows whose quantity is above the item's capacity"},
             {"explain", Type::kFlag, "", "list every column of the log with its role, or why it has none"},
             {"left-out", Type::kOutput, "FILE.csv", "write every row that was left out, with its reason"},
             {"date-order",
              Type::kText,
              "ORDER",
              "how to read dates such as 01/02/22",
              "auto",
              {},
              names_of(kDateOrders)}} +
         format_parameters();
}

Parameters optional_log_parameters() {
  Parameters parameters = log_parameters();
  std::erase_if(parameters, [](const Parameter& parameter) {
    return std::set<std::string>{"log", "decimal", "encoding", "sheet", "batch-window"}.contains(
        parameter.name);
  });
  for (Parameter& parameter : parameters) parameter.need = Need::kOptional;
  return parameters;
}

double moment_from(const Arguments& arguments, const std::string& name) {
  if (const auto moment = parse_moment(arguments.text(name), format_from(arguments).date_order))
    return *moment;
  throw InputError(fmt::format(RESTOCK_FLAG("{}") " must be a time such as '2022-07-01 14:30', not {}", name,
                               text::excerpt(arguments.text(name))));
}

LogInput::LogInput(std::string_view command, const Arguments& arguments, const Context& context,
                   const std::string& parameter, bool keeps_refills)
    : arguments_(arguments) {
  LogOptions options = log_options_from(arguments);
  options.keeps_refills = keeps_refills;
  options.on_left_out = [this](const LeftOutRow& row) { leave_out(row); };
  try {
    log_ = read_log(arguments.source(parameter), options, context);
  } catch (const InputError& error) {
    const auto asks_for_column = [](const Remedy& remedy) {
      return remedy.action == Remedy::Action::kGive &&
             (remedy.setting == Setting::kTimeColumns || remedy.setting == Setting::kItemColumns);
    };
    const Remedies remedies = error.remedies();
    if (!arguments.is_from_command_line || std::none_of(remedies.begin(), remedies.end(), asks_for_column))
      throw;
    throw InputError(fmt::format("{}. Put their names into this command:\n  {}", error.what(),
                                 completed_command(command, arguments, remedies)));
  }
  if (arguments.has("left-out"))
    left_out_file_.emplace(arguments.text("left-out")).write("line,reason,detail\n");
}

void LogInput::leave_out(const LeftOutRow& row) {
  if (first_left_out_.size() < kRowsListedInJson) first_left_out_.push_back(row);
  if (left_out_file_)
    left_out_file_->write(fmt::format("{},{},{}\n", row.line, row.reason, text::csv_field(row.detail)));
}

FitOptions LogInput::fit_options() const {
  FitOptions options{.fixed_cost = arguments_.optional_number("fixed-cost"),
                     .memory_budget = context_from(arguments_).memory_budget};
  if (arguments_.accepts("batch-window") && arguments_.has("batch-window")) {
    options.automatic_window = arguments_.text("batch-window") == "auto";
    if (!options.automatic_window)
      options.batch_window =
          parse_number(arguments_.text("batch-window"), RESTOCK_FLAG("batch-window") ", unless it is auto,");
  }
  if (arguments_.has("train-until")) {
    options.until = parse_date(arguments_.text("train-until"), format_from(arguments_).date_order);
    if (!options.until) {
      throw InputError(RESTOCK_FLAG("train-until") " must be a date such as 2022-07-01, not " +
                       text::excerpt(arguments_.text("train-until")));
    }
  }
  return options;
}

std::string LogInput::account(const std::vector<Fit>& fits, Report& report) {
  if (left_out_file_) left_out_file_->commit();
  const LogAccount read = log_.account();
  const LogColumns& taken = read.columns;
  const auto name_or_null = [](const std::string& name) { return name.empty() ? Json() : Json(name); };
  report.result["columns"] = {{"time", fmt::format("{}", fmt::join(taken.time, ","))},
                              {"item", fmt::format("{}", fmt::join(taken.item, ","))},
                              {"quantity", name_or_null(taken.quantity)},
                              {"price", name_or_null(taken.price)}};
  if (!taken.site.empty()) report.result["columns"]["site"] = taken.site;
  if (!taken.unit_cost.empty()) report.result["columns"]["unit_cost"] = taken.unit_cost;
  report.result["batch_window"] = fits.size() == 1 ? or_null(fits.front().batch_window) : Json();
  report.result["rows"] = read.rows;
  report.result["totals"] = or_null(read.totals);
  report.warn(read.notes);
  double unpriced = 0;
  for (const Fit& fit : fits) unpriced += static_cast<double>(fit.unpriced_items);
  if (unpriced > 0 && !arguments_.has("stockout-cost")) {
    report.warnings.push_back(
        fmt::format("there is no price for {}, so the stockout cost there is 1; give " RESTOCK_FLAG(
                        "price") " or " RESTOCK_FLAG("stockout-cost"),
                    counted(unpriced, "item")));
  }
  report_left_out(read, report);
  add_fit_warnings(fits, report);
  return reading_text(read) + (arguments_.flag("explain") ? explain_columns(read, report) : "");
}

void LogInput::report_left_out(const LogAccount& read, Report& report) const {
  std::uint64_t total = 0;
  double units = 0;
  for (const auto& [reason, own] : read.units_left_out) units += own;
  report.result["units_left_out"] = units;
  Texts reasons;
  for (const auto& [reason, count] : read.rows_left_out) {
    total += count;
    reasons.push_back(fmt::format("{}: {}", reason, count));
  }
  report.result["rows_left_out"] = total;
  Json listed = Json::array();
  std::string lines;
  for (const LeftOutRow& row : first_left_out_) {
    listed.push_back({{"line", row.line}, {"reason", row.reason}, {"detail", row.detail}});
    if (listed.size() <= kRowsListedInText)
      lines += fmt::format("\n  line {}: {}{}", row.line, row.reason,
                           row.detail.empty() ? "" : " (" + row.detail + ")");
  }
  report.result["left_out"] = std::move(listed);
  if (total > 0) {
    report.warnings.push_back(fmt::format(
        "left out {} with {} ({}){}{}{}", counted(static_cast<double>(total), "row"), counted(units, "unit"),
        fmt::join(reasons, ", "), lines,
        total > kRowsListedInText ? "\n  " RESTOCK_FLAG("left-out") " FILE.csv lists them all" : "",
        read.rows_left_out.contains("quantity above capacity")
            ? "\n  " RESTOCK_SWITCH("keep-oversize") " keeps those above capacity, and " RESTOCK_FLAG_IS(
                  "totals", "day") " reads rows as daily totals"
            : ""));
  }
}

}  // namespace restock::commands
