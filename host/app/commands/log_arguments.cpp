#include "commands/log_arguments.hpp"

#include <fmt/format.h>

#include <cmath>

#include "commands/site_arguments.hpp"
#include "io/number_text.hpp"
#include "io/text.hpp"
#include "report/layout.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;
using Need = Parameter::Need;

constexpr std::size_t kRowsListedInJson = 1000;
constexpr std::size_t kRowsListedInText = 10;

Texts column_names(const Arguments& arguments, const char* name) {
  if (!arguments.has(name)) return {};
  const auto parts = io::split(arguments.text(name), ',');
  return {parts.begin(), parts.end()};
}

io::LogOptions options_from(const Arguments& arguments, double stockout_cost) {
  const auto text = [&](const char* name) { return arguments.has(name) ? arguments.text(name) : ""; };
  runtime::require_amount("--stockout-cost", stockout_cost);
  io::LogOptions options{
      {column_names(arguments, "time"), column_names(arguments, "item"), text("quantity"), text("price")},
      format_from(arguments),
      {},
      {},
      stockout_cost,
      arguments.flag("keep-oversize")};
  if (const auto slots = io::read_number(arguments.text("slots")).with_point) {
    runtime::require_between("--slots", *slots, 1, kMostSlotsPerItem);
    if (*slots != std::floor(*slots)) throw InputError("--slots must be a whole number, or a file");
    options.slots = static_cast<int>(*slots);
  } else {
    options.slots_table = arguments.source("slots");
  }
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
             {"time", Type::kText, "COLUMN[,COLUMN]",
              "the date, or a date and a time column (default: guessed)"},
             {"item", Type::kText, "COLUMN[,COLUMN]",
              "what names an item, such as Machine,Coil (default: guessed)"},
             {"quantity", Type::kText, "COLUMN", "units sold, or none for one a row (default: guessed)"},
             {"price", Type::kText, "COLUMN",
              "the latest price is the stockout cost; or none (default: guessed)"},
             {"stockout-cost", Type::kNumber, "B",
              "the cost of a lost sale where there is no price (default: 1)"},
             {"batch-window", Type::kText, "DAYS|auto",
              "allow for bursts, judged over windows about one cycle long"},
             {"train-until", Type::kText, "DATE", "fit only the rows before this date"},
             {"keep-oversize", Type::kFlag, "", "keep rows whose quantity is above the item's capacity"},
             {"left-out", Type::kOutput, "FILE.csv", "write every row that was left out, with its reason"},
             {"date-order",
              Type::kText,
              "ORDER",
              "how to read dates such as 01/02/22",
              "auto",
              {},
              {"auto", "dmy", "mdy", "ymd"}}} +
         format_parameters();
}

LogInput::LogInput(const Arguments& arguments, const Context& context)
    : arguments_(arguments),
      reader_(arguments.source("log"),
              options_from(arguments, arguments.optional_number("stockout-cost").value_or(1))) {
  if (arguments.has("left-out"))
    left_out_file_.emplace(arguments.text("left-out")).write("line,reason,detail\n");
  log_ = reader_.as_log([this](const io::LeftOutRow& row) { leave_out(row); },
                        [&context](double share) { runtime::report_progress(context, share); });
}

void LogInput::leave_out(const io::LeftOutRow& row) {
  ++left_out_counts_[row.reason];
  if (first_left_out_.size() < kRowsListedInJson) first_left_out_.push_back(row);
  if (left_out_file_)
    left_out_file_->write(fmt::format("{},{},{}\n", row.line, row.reason, io::csv_text(row.detail)));
}

FitOptions LogInput::fit_options() const {
  FitOptions options{.fixed_cost = arguments_.optional_number("fixed-cost")};
  if (arguments_.has("batch-window")) {
    options.automatic_window = arguments_.text("batch-window") == "auto";
    if (!options.automatic_window)
      options.batch_window =
          parse_number(arguments_.text("batch-window"), "--batch-window, unless it is auto,");
  }
  if (arguments_.has("train-until")) {
    const std::optional<io::DateParts> date = io::split_date(arguments_.text("train-until"));
    const io::DateOrder order = format_from(arguments_).date_order;
    const bool is_clear = date && (date->order != io::DateOrder::kAuto ||
                                   date->form == io::DateParts::Form::kDays || order != io::DateOrder::kAuto);
    if (!is_clear || !date->day(order) || date->seconds.value_or(0) != 0) {
      throw InputError("--train-until must be a date such as 2022-07-01, not " +
                       io::excerpt(arguments_.text("train-until")));
    }
    options.until = *date->day(order);
  }
  return options;
}

std::string LogInput::account(const Fit& fit, Report& report) {
  if (left_out_file_) left_out_file_->commit();
  const io::LogColumns& taken = reader_.columns();
  const auto name_or_null = [](const std::string& name) { return name.empty() ? Json() : Json(name); };
  report.result["columns"] = {{"time", fmt::format("{}", fmt::join(taken.time, ","))},
                              {"item", fmt::format("{}", fmt::join(taken.item, ","))},
                              {"quantity", name_or_null(taken.quantity)},
                              {"price", name_or_null(taken.price)}};
  report.result["batch_window"] = or_null(fit.batch_window);
  report.result["rows"] = reader_.rows();
  report.warn(reader_.notes());
  if (fit.unpriced_items > 0 && !arguments_.has("stockout-cost")) {
    report.warnings.push_back(fmt::format(
        "there is no price for {}, so the stockout cost there is 1; give --price or --stockout-cost",
        counted(static_cast<double>(fit.unpriced_items), "item")));
  }

  std::uint64_t total = 0;
  Texts reasons;
  for (const auto& [reason, count] : left_out_counts_) {
    total += count;
    reasons.push_back(fmt::format("{}: {}", reason, count));
  }
  report.result["rows_left_out"] = total;
  Json listed = Json::array();
  std::string lines;
  for (const io::LeftOutRow& row : first_left_out_) {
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
        left_out_counts_.contains("quantity above capacity")
            ? "\n  --keep-oversize keeps those above capacity"
            : ""));
  }
  const auto date_note = reader_.date_note();
  return fmt::format("Read {}: time from {}{}, item from {}, {}, {}.",
                     counted(static_cast<double>(reader_.rows()), "row"), fmt::join(taken.time, " and "),
                     date_note ? " (" + *date_note + ")" : "", fmt::join(taken.item, " and "),
                     taken.quantity.empty() ? "one unit a row" : "quantity from " + taken.quantity,
                     taken.price.empty() ? "no prices" : "price from " + taken.price);
}

}  // namespace restock::commands
