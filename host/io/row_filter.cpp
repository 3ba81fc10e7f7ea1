#include "io/row_filter.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/remedies.hpp"
#include "io/cell_words.hpp"
#include "io/text.hpp"

namespace restock::io {
namespace {

constexpr std::string_view kNoSaleWords =
    "declin* fail* cancel* void* refund* return* refill* restock* replenish* receipt receipts receiv* "
    "reject* error* timeout timed abort* revers* denied "
    "fill filled load loaded reload* stocking chargeback adjust* unsuccess* not test jam* incomplete storn* "
    "abgelehnt abgebrochen fehl* retour* "
    "*füll* *eingang* annul* rechaz* devol* reembols* rembours*";
constexpr std::string_view kSaleWords =
    "ok complet* success* succeeded sale sales sold vend vended issue issued issues dispens* approved paid "
    "processed settled captured delivered shipped done "
    "closed finished accepted purchase withdraw* consum* pick picked out verkauf* erfolg* entnahme venta "
    "vente "
    "cash card credit debit cashless mobile coin coins contactless";
constexpr std::size_t kMostStatuses = 1000;

/// A column such as "Refunded" or "Success" holds yes or no.
Verdict verdict_in_column(std::string_view column, std::string_view status) {
  const std::string key = name_key(status);
  const bool says_yes = key == "1" || Words(key).has("true yes y x ja");
  const bool says_no = key == "0" || Words(key).has("false no n nein");
  if (!says_yes && !says_no) return status.empty() ? Verdict::kSale : verdict_on(status);
  const Verdict if_yes = verdict_on(column);
  if (if_yes == Verdict::kUnknown) return if_yes;
  return (if_yes == Verdict::kSale) == says_yes ? Verdict::kSale : Verdict::kNoSale;
}

}  // namespace

Verdict verdict_on(std::string_view status) {
  const Words words(status);
  if (words.has(kNoSaleWords))
    return words.has("no without part partial* partly parcial* partiel* teil*") ? Verdict::kUnknown
                                                                                : Verdict::kNoSale;
  return words.has(kSaleWords) && !words.has("no") ? Verdict::kSale : Verdict::kUnknown;
}

bool is_refill_status(std::string_view status) {
  const Words words(status);
  return words.has(
             "refill* restock* replenish* receipt receipts receiv* fill filled load loaded reload* stocking "
             "*füll* *eingang*") &&
         !words.has("fail* cancel* void* error* abort* revers* not request* plan* storn*");
}

RowFilter::RowFilter(const Table& table, const std::vector<RowCondition>& conditions, const LogLayout& layout)
    : order_column_(layout.order) {
  for (const std::size_t column : layout.order_heads) order_heads_[column] = "";
  for (const RowCondition& condition : conditions)
    conditions_.push_back(
        {table.require(condition.column), lower(composed(trim(condition.value))), !condition.is_negated});
  for (const std::size_t column : layout.statuses) {
    if (std::none_of(conditions_.begin(), conditions_.end(),
                     [&](const Condition& c) { return c.column == column; }))
      statuses_.push_back({column, {}});
  }
}

void RowFilter::follow_order(const Table& table, std::size_t order_column) {
  const bool is_new = table.cell(order_column) != order_;
  order_ = table.cell(order_column);
  for (auto& [column, value] : order_heads_) {
    if (is_new || !table.is_blank(column)) value = table.text(column);
  }
}

std::string_view RowFilter::cell(const Table& table, std::size_t column) const {
  const auto head = order_heads_.find(column);
  return head == order_heads_.end() ? table.text(column) : head->second;
}

std::vector<std::size_t> RowFilter::columns() const {
  std::vector<std::size_t> columns;
  for (const Condition& condition : conditions_) columns.push_back(condition.column);
  for (const Status& status : statuses_) columns.push_back(status.column);
  return columns;
}

// Conditions that keep values of one column are alternatives.
std::optional<std::size_t> RowFilter::failed_condition(const Table& table) {
  if (order_column_) follow_order(table, *order_column_);
  if (conditions_.empty()) return std::nullopt;
  const auto is_met = [&](const Condition& condition) {
    return lower(composed(cell(table, condition.column))) == condition.value;
  };
  std::optional<std::size_t> failed;
  for (Condition& condition : conditions_) {
    const bool met = is_met(condition);
    condition.was_met = condition.was_met || met;
    if (met == condition.keeps) continue;
    const auto keeps_it = [&](const Condition& other) {
      return other.keeps && other.column == condition.column && is_met(other);
    };
    if (!condition.keeps || std::none_of(conditions_.begin(), conditions_.end(), keeps_it))
      failed = condition.column;
  }
  return failed;
}

std::optional<std::size_t> RowFilter::failed_status(const Table& table) {
  for (Status& status : statuses_) {
    const std::string_view value = cell(table, status.column);
    const auto known = status.seen.find(value);
    const Verdict verdict =
        known != status.seen.end() ? known->second : verdict_in_column(table.header()[status.column], value);
    if (known == status.seen.end() && status.seen.size() < kMostStatuses) status.seen.emplace(value, verdict);
    if (verdict == Verdict::kNoSale) return status.column;
  }
  return std::nullopt;
}

void RowFilter::add_notes_to(const Table& table, Notes& notes) const {
  constexpr std::size_t kMostNamed = 5;
  for (const Status& status : statuses_) {
    std::vector<std::string> unknown;
    for (const auto& [value, verdict] : status.seen) {
      if (verdict == Verdict::kUnknown && unknown.size() < kMostNamed) unknown.push_back(excerpt(value));
    }
    if (unknown.empty() || status.seen.size() == 1) continue;
    notes.warnings.push_back(fmt::format("rows whose {} is {} were counted as sales, which they may not be",
                                         excerpt(table.header()[status.column]), fmt::join(unknown, " or ")));
    notes.remedies[notes.warnings.back()] = {remedy::give(Setting::kConditions)};
  }
  for (const Condition& condition : conditions_) {
    if (!condition.was_met)
      notes.warnings.push_back(fmt::format("no row has {} in the column {}", excerpt(condition.value),
                                           excerpt(table.header()[condition.column])));
  }
}

}  // namespace restock::io
