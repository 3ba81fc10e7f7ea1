// Every column that has no role gets a reason, or is watched for whether it could change the answer.
#include <fmt/core.h>

#include <algorithm>

#include "core/remedies.hpp"
#include "io/layout_draft.hpp"
#include "io/row_filter.hpp"
#include "io/suspects.hpp"

namespace restock::io {
namespace {

bool is_status(const ColumnProfile& p) {
  const bool describes_something = p.name.has(kItemWords) || p.name.has(kMachineWords) ||
                                   p.name.has(kLocationWords) || p.name.has("categor* customer* user*");
  const bool is_flag = p.name.size() <= 2 && p.values.size() <= 2 &&
                       p.name.has("refunded cancel* voided returned failed declined success* approved");
  const bool is_payment =
      p.name.has("payment* pay card* cash* tender*") && !p.name.has("*status* state result");
  return !describes_something && !is_payment && !p.mostly(p.dates) &&
         (p.name.has(kStatusWords) || is_flag || holds_statuses(p));
}

void watch(LayoutDraft& draft, const ColumnProfile& p, Suspect::Kind kind, const char* reason) {
  draft.layout.suspects.push_back({kind, p.column});
  draft.pass_over(p.column, reason);
}

void judge_place(LayoutDraft& draft, const ColumnProfile& p) {
  const LogLayout& layout = draft.layout;
  const auto is_machine = [&](std::size_t column) { return draft.profiles[column].name.has(kMachineWords); };
  const bool has_machine =
      std::ranges::any_of(layout.item, is_machine) || (layout.site && is_machine(*layout.site));
  if (p.name.has(kLocationWords) && !layout.site)
    return watch(draft, p, Suspect::Kind::kLocations, "a site's column is never guessed");
  if (!p.name.has(kLocationWords) && !has_machine)
    return watch(draft, p, Suspect::Kind::kMachines, "it may name machines");
  draft.pass_over(p.column, "another column names the place");
}

const char* reason_to_pass(const LayoutDraft& draft, const Evidence& evidence, const ColumnProfile& p) {
  if (p.mostly(p.dates) || p.mostly(p.clocks)) return "another column is the time";
  if (evidence.is_stock(p)) return "it is a stock level";
  if (evidence.follows_date(p) && (p.values.size() == 7 || !evidence.names_orders(p)) && !p.mostly(p.numbers))
    return "the date fixes it";
  if (evidence.names_orders(p)) return "each of its values belongs to one moment";
  if (p.values.size() > 1 && evidence.follows_item(p)) return "it describes the item";
  if (p.name.has(kItemWords)) return "another column names the item";
  if (has_telling_name(p)) return "its name says that it is something else";
  if (p.has_fractions()) return "its numbers fit no role";
  if (draft.layout.shape != LogLayout::Shape::kLong) return "a wide table needs no more";
  return p.values.size() > kMostWatchedValues ? "it has too many values for a status or a machine" : nullptr;
}

bool may_be_price(const LayoutDraft& draft, const Evidence& evidence, const ColumnProfile& p) {
  constexpr double kShareWithSamePrice = 0.6;
  return !draft.layout.price && draft.options.columns.price.empty() && draft.options.guesses_other_prices &&
         p.has_fractions() && !has_telling_name(p) && evidence.follows_item(p, kShareWithSamePrice);
}

void judge(LayoutDraft& draft, const Evidence& evidence, const ColumnProfile& p) {
  const auto filters = [&](const RowCondition& condition) {
    return draft.table.require(condition.column) == p.column;
  };
  if (is_status(p))
    return draft.layout.statuses.push_back(draft.take(p.column, "a status, by which rows are left out"));
  if (std::ranges::any_of(draft.options.conditions, filters) && !p.name.has(kMachineWords) &&
      !p.name.has(kLocationWords))
    return static_cast<void>(draft.take(p.column, "a condition on the rows"));
  if (!draft.layout.uses[p.column].empty()) return;
  if (can_name(p) && (p.name.has(kLocationWords) || p.name.has(kMachineWords))) return judge_place(draft, p);
  if (may_be_price(draft, evidence, p)) {
    const std::string label = draft.table.label(p.column);
    add_warning(draft.notes,
                fmt::format("the column {} was not used, but may hold the price", excerpt(label)),
                {use_column(Setting::kPriceColumn, label)});
    return draft.pass_over(p.column, "it could be the price, but too little says so");
  }
  if (const char* reason = reason_to_pass(draft, evidence, p)) return draft.pass_over(p.column, reason);
  watch(draft, p, Suspect::Kind::kFewValues,
        p.filled == 0 ? "it is empty in the first rows" : "its name says nothing that is known");
}

void find_order_heads(LayoutDraft& draft, const Evidence& evidence) {
  for (const ColumnProfile& order : draft.profiles) {
    if (!evidence.names_orders(order) || order.filled < std::ssize(order.cells)) continue;
    const std::vector<std::size_t> heads = draft.all_that(
        [&](const ColumnProfile& p) { return p.is_text() && Evidence::heads_orders(p, order); });
    if (heads.empty() || (draft.layout.order && draft.is_taken[order.column])) continue;
    draft.layout.order = order.column;
    draft.layout.order_heads = heads;
    if (draft.is_taken[order.column]) continue;
    draft.take(order.column, "the order, whose status covers its later lines");
    return;
  }
}

}  // namespace

bool has_telling_name(const ColumnProfile& profile) {
  return std::ranges::any_of(std::array{kTimeWords, kCalendarWords, kItemWords, kLabelWords, kAttributeWords,
                                        kPersonWords, kCountWords, kStockWords, kUnitPriceWords, kMoneyWords,
                                        kOtherMoneyWords, kCostWords, kOrderWords, kRemarkWords},
                             [&](std::string_view words) { return profile.name.has(words); });
}

bool holds_statuses(const ColumnProfile& p) {
  constexpr std::size_t kMostValues = 12;
  const auto is_known = [](const std::string& value) {
    return Words(value).size() <= 2 && verdict_on(value) != Verdict::kUnknown;
  };
  return p.is_text() && p.values.size() <= kMostValues &&
         std::all_of(p.values.begin(), p.values.end(), is_known);
}

void judge_unused_columns(LayoutDraft& draft, const Evidence& evidence) {
  find_order_heads(draft, evidence);
  for (const ColumnProfile& profile : draft.profiles) {
    if (!draft.is_taken[profile.column]) judge(draft, evidence, profile);
  }
}

}  // namespace restock::io
