#include "commands/log_arguments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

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
  options.format = format_from(arguments);
  if (arguments.has("stockout-cost")) options.stockout_cost = arguments.amount("stockout-cost");
  options.keep_oversize = arguments.flag("keep-oversize");

  const std::optional<double> slots = text::to_number(arguments.text("slots"));
  if (!slots) {
    options.slots_table = arguments.source("slots");
    return options;
  }
  if (*slots < 1 || *slots > kMostSlotsPerItem) {
    throw InputError(fmt::format("--slots must be from 1 to {}, but is {}", kMostSlotsPerItem, *slots));
  }
  if (*slots != std::floor(*slots)) throw InputError("--slots must be a whole number, or a file");
  options.slots = static_cast<int>(*slots);
  return options;
}

}  // namespace

Parameters log_parameters() {
  return Parameters{
             {"log",
              Type::kInput,
              "LOG.csv",
              "the machines' export, a row for each sale",
              {},
              Need::kPositional},
             {"slots",
              Type::kInput,
              "N|FILE",
              "each item's capacity: one number, or a table with item and slots",
              {},
              Need::kRequired},
             {"time", Type::kColumns, "COLUMN[,COLUMN]",
              "the date, or a date and a time column (default: guessed)"},
             {"item", Type::kColumns, "COLUMN[,COLUMN]",
              "what names an item, such as Machine,Coil (default: guessed)"},
             {"quantity", Type::kText, "COLUMN", "units sold, or none for one a row (default: guessed)"},
             {"price", Type::kText, "COLUMN",
              "the latest price is the stockout cost; or none (default: guessed)"},
             {"stockout-cost", Type::kNumber, "B",
              "the cost of a lost sale where there is no price (default: 1)"},
             {"batch-window", Type::kNumberOrAuto, "DAYS|auto",
              "allow for bursts, judged over windows about one cycle long"},
             {"train-until", Type::kDate, "DATE", "fit only the rows before this date"},
             {"keep-oversize", Type::kFlag, "", "keep rows whose quantity is above the item's capacity"},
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

LogInput::LogInput(const Arguments& arguments, const Context& context) : arguments_(arguments) {
  LogOptions options = log_options_from(arguments);
  options.on_left_out = [this](const LeftOutRow& row) { leave_out(row); };
  log_ = read_log(arguments.source("log"), options, context);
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
  if (arguments_.has("batch-window")) {
    options.automatic_window = arguments_.text("batch-window") == "auto";
    if (!options.automatic_window)
      options.batch_window =
          parse_number(arguments_.text("batch-window"), "--batch-window, unless it is auto,");
  }
  if (arguments_.has("train-until")) {
    options.until = parse_date(arguments_.text("train-until"), format_from(arguments_).date_order);
    if (!options.until) {
      throw InputError("--train-until must be a date such as 2022-07-01, not " +
                       text::excerpt(arguments_.text("train-until")));
    }
  }
  return options;
}

std::string LogInput::account(const Fit& fit, Report& report) {
  if (left_out_file_) left_out_file_->commit();
  const LogAccount read = log_.account();
  const LogColumns& taken = read.columns;
  const auto name_or_null = [](const std::string& name) { return name.empty() ? Json() : Json(name); };
  report.result["columns"] = {{"time", fmt::format("{}", fmt::join(taken.time, ","))},
                              {"item", fmt::format("{}", fmt::join(taken.item, ","))},
                              {"quantity", name_or_null(taken.quantity)},
                              {"price", name_or_null(taken.price)}};
  report.result["batch_window"] = or_null(fit.batch_window);
  report.result["rows"] = read.rows;
  report.warn(read.notes);
  if (fit.unpriced_items > 0 && !arguments_.has("stockout-cost")) {
    report.warnings.push_back(fmt::format(
        "there is no price for {}, so the stockout cost there is 1; give --price or --stockout-cost",
        counted(static_cast<double>(fit.unpriced_items), "item")));
  }

  std::uint64_t total = 0;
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
        "left out {} ({}){}{}{}", counted(static_cast<double>(total), "row"), fmt::join(reasons, ", "), lines,
        total > kRowsListedInText ? "\n  --left-out FILE.csv lists them all" : "",
        read.rows_left_out.contains("quantity above capacity")
            ? "\n  --keep-oversize keeps those above capacity"
            : ""));
  }
  return fmt::format("Read {}: time from {}{}, item from {}, {}, {}.",
                     counted(static_cast<double>(read.rows), "row"), fmt::join(taken.time, " and "),
                     read.date_note ? " (" + *read.date_note + ")" : "", fmt::join(taken.item, " and "),
                     taken.quantity.empty() ? "one unit a row" : "quantity from " + taken.quantity,
                     taken.price.empty() ? "no prices" : "price from " + taken.price);
}

}  // namespace restock::commands
