// Which columns of a log are its quantity and its price. Each gets a score from its name, and what it holds
// raises that, lowers it or rules the column out.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/remedies.hpp"
#include "io/layout_draft.hpp"
#include "io/suspects.hpp"

namespace restock::io {
namespace {

// What a name is worth. A column is taken only if it reaches `kEnough` before any doubts.
constexpr double kUsualName = 6;
constexpr double kTellingName = 4;
constexpr double kEnough = 3;
constexpr double kSilentName = 1;
// What the content adds or takes away.
constexpr double kProof = 8;
constexpr double kSign = 2;
constexpr double kDoubt = 1.5;
constexpr double kStrongDoubt = 4;

struct Candidate {
  std::size_t column;
  double merit;
  double doubts = 0;
  const char* objection = nullptr;  ///< It rules the column out.

  double score() const { return merit - doubts; }
};

/// Of equals, the first.
std::optional<Candidate> best_of(const std::vector<Candidate>& candidates) {
  std::optional<Candidate> best;
  for (const Candidate& own : candidates) {
    if (own.objection == nullptr && own.merit >= kEnough && (!best || own.score() > best->score()))
      best = own;
  }
  return best;
}

/// A little more for the earlier names of the list; 0 for a column that has none of them.
double usual_merit(const LayoutDraft& draft, const Names& names, const ColumnProfile& p) {
  const auto found = std::ranges::find_if(
      names, [&](const std::string& name) { return draft.table.find(name) == p.column; });
  return found == names.end() || !holds_numbers(p)
             ? 0
             : kUsualName + 0.01 * static_cast<double>(names.end() - found);
}

bool is_named_as_count(const ColumnProfile& p) {
  return p.mostly(p.numbers) && p.name.has(kCountWords) && !p.name.has(kUnitPriceWords) &&
         !p.name.has(kStockWords) && !p.name.has("id date value revenue");
}

bool looks_like_money(const ColumnProfile& p) {
  return p.has_fractions() || p.name.has(kMoneyWords) || p.name.has(kUnitPriceWords);
}

double merit_as_quantity(const LayoutDraft& draft, const ColumnProfile& p) {
  if (const double usual = usual_merit(draft, Usual().quantity, p); usual > 0) return usual;
  if (is_named_as_count(p)) return kTellingName;
  if (!could_be_count(p)) return 0;
  // These words may mean money, but not where all are whole and something else is the price.
  const bool has_price = draft.layout.price || draft.first_that([](const ColumnProfile& other) {
    return other.name.has(kUnitPriceWords);
  });
  return p.name.has("sales") || (has_price && p.name.has("amount")) ? kEnough : kSilentName;
}

Candidate weigh_quantity(const LayoutDraft& draft, const Evidence& evidence, const ColumnProfile& p) {
  Candidate own{p.column, merit_as_quantity(draft, p)};
  const auto any_column = [&](auto test) { return std::ranges::any_of(draft.profiles, test); };
  const bool is_usual = own.merit >= kUsualName;
  const auto object = [&](const char* objection) {
    own.doubts += kStrongDoubt;
    if (!is_usual) own.objection = objection;
  };
  if (evidence.is_stock(p)) own.objection = "it is a stock level";
  if (evidence.balances_stock(p) && !p.name.has(kUnitPriceWords)) {
    own.merit += kProof;
    return own;
  }
  if (own.merit == 0) return own;
  if (evidence.is_running(p)) object("it is a running number");
  if (Evidence::is_code(p)) object("it is a code");
  if (p.name.has(kMeanWords) ||
      any_column([&](const ColumnProfile& other) { return evidence.is_mean_of(p, other); }))
    object("it is a running mean");
  if (any_column([&](const ColumnProfile& total) {
        return looks_like_money(total) && evidence.grows_with(total, p);
      }))
    own.merit += kSign;
  const bool is_constant = p.filled > 0 && !draft.varies(p);
  if (is_constant && *p.values.begin() != "1" && evidence.follows_item(p)) object("it never changes");
  if (is_constant || p.filled == 0) own.doubts += kDoubt;
  if (evidence.follows_item(p) && (is_constant || p.values.size() > 1)) own.doubts += kDoubt;
  if (p.name.has("pack*")) own.doubts += kDoubt;
  return own;
}

double merit_as_price(const LayoutDraft& draft, const ColumnProfile& p) {
  if (const double usual = usual_merit(draft, Usual().price, p); usual > 0) return usual + kSign;
  if (!draft.options.guesses_other_prices || !p.mostly(p.numbers) || p.name.has(kOtherMoneyWords) ||
      p.name.has(kCountWords) || p.name.has(kAccountWords))
    return 0;
  const double for_cost = p.name.has(kCostWords) ? kSign : 0;
  if (p.name.has(kUnitPriceWords) && !p.name.has(kTotalWords)) return kUsualName - for_cost;
  // With no quantity, whole numbers under such a name may as well be that.
  const bool is_flag =
      std::ranges::all_of(p.values, [](const std::string& value) { return value == "0" || value == "1"; });
  const bool is_total = (p.name.has(kMoneyWords) || p.name.has(kUnitPriceWords)) && !is_flag &&
                        (!draft.layout.quantities.empty() || !could_be_count(p));
  return is_total && draft.layout.shape == LogLayout::Shape::kLong ? kUsualName - 1 - for_cost : 0;
}

bool is_named_as_total(const ColumnProfile& p) {
  return p.name.has(kTotalWords) || (p.name.has(kMoneyWords) && !p.name.has(kUnitPriceWords));
}

const ColumnProfile* quantity_of(const LayoutDraft& draft) {
  const LogLayout& layout = draft.layout;
  return layout.shape == LogLayout::Shape::kLong && !layout.quantities.empty()
             ? &draft.profiles[layout.quantities.front()]
             : nullptr;
}

Candidate weigh_price(const LayoutDraft& draft, const Evidence& evidence, const ColumnProfile& p) {
  constexpr double kShareWithSamePrice = 0.6;
  Candidate own{p.column, merit_as_price(draft, p)};
  const ColumnProfile* quantity = quantity_of(draft);
  const auto is_line_total = [&](const ColumnProfile& other) {
    return other.has_fractions() && !has_telling_name(other) && quantity != nullptr &&
           evidence.grows_with(other, *quantity);
  };
  const auto has_fractions = [](const ColumnProfile& other) {
    return other.mostly(other.numbers) && other.wholes < other.numbers;
  };
  if (own.merit == 0 && draft.options.guesses_other_prices &&
      (draft.only_that(is_line_total) == p.column ||
       (!draft.has_header && draft.only_that(has_fractions) == p.column)))
    own.merit = kEnough;
  if (own.merit == 0 || own.merit > kUsualName) return own;
  if (Evidence::is_code(p) && !evidence.follows_item(p, kShareWithSamePrice) &&
      !(quantity != nullptr && evidence.grows_with(p, *quantity)))
    own.objection = "it is a code";
  return own;
}

void take_price(LayoutDraft& draft, const Evidence& evidence, std::size_t column, bool is_total_by_name) {
  const ColumnProfile& p = draft.profiles[column];
  const ColumnProfile* quantity = quantity_of(draft);
  LogLayout& layout = draft.layout;
  layout.price_is_total = quantity == nullptr ? is_total_by_name
                                              : evidence.grows_with(p, *quantity) ||
                                                    (is_total_by_name && !evidence.ignores(p, *quantity));
  layout.price = draft.take(
      column, layout.price_is_total ? "a line's total, which over the quantity is the price" : "the price");
}

}  // namespace

bool could_be_count(const ColumnProfile& p) {
  const bool is_known = p.name.has(kIdentifierWords) || p.name.has(kCalendarWords) ||
                        p.name.has(kItemWords) || p.name.has(kStockWords) || p.name.has(kUnitPriceWords) ||
                        p.name.has(kMachineWords) || p.name.has(kLocationWords) || p.name.has(kPersonWords) ||
                        p.name.has(kOtherMoneyWords) || p.name.has(kAttributeWords);
  constexpr int kRowsToTellRowNumbers = 20;
  const bool numbers_rows =
      p.filled >= kRowsToTellRowNumbers && static_cast<int>(p.values.size()) == p.filled;
  return p.filled > 0 && p.wholes == p.filled && p.mostly(p.small_numbers) && !is_known && !numbers_rows;
}

void choose_quantity(LayoutDraft& draft, const Evidence& evidence) {
  std::vector<Candidate> candidates;
  for (const std::size_t column : draft.all_that(holds_numbers))
    candidates.push_back(weigh_quantity(draft, evidence, draft.profiles[column]));
  const auto is_possible = [](const Candidate& own) { return own.merit > 0 && own.objection == nullptr; };
  if (!draft.has_header && std::ranges::count_if(candidates, is_possible) == 1)
    std::ranges::find_if(candidates, is_possible)->merit += kEnough;
  const std::optional<Candidate> best = best_of(candidates);
  if (best) draft.layout.quantities = {draft.take(best->column, "the quantity")};
  if (best && best->doubts >= kStrongDoubt && draft.varies(draft.profiles[best->column])) {
    add_warning(
        draft.notes,
        fmt::format(
            "the column {} was taken for the quantity, but looks like a running number, a code or a mean",
            excerpt(draft.table.label(best->column))),
        {remedy::check(Setting::kQuantityColumn)});
  }
  for (const Candidate& own : candidates) {
    if (draft.is_taken[own.column]) continue;
    if (own.objection != nullptr) draft.pass_over(own.column, own.objection);
    const bool is_named = own.merit >= kEnough && !evidence.is_stock(draft.profiles[own.column]);
    const bool is_close = !best || (own.objection == nullptr && own.score() > best->score() - kProof / 2);
    if (is_named ? is_close : !best && is_possible(own)) {
      draft.layout.suspects.push_back({Suspect::Kind::kCounts, own.column});
      draft.pass_over(own.column, "it could be the quantity, but too little says so");
    } else if (is_named) {
      draft.pass_over(own.column, "another column fits the quantity far better");
    }
  }
}

void choose_price(LayoutDraft& draft, const Evidence& evidence) {
  if (draft.layout.price) return take_price(draft, evidence, *draft.layout.price, false);
  if (!draft.options.columns.price.empty()) return;
  std::vector<Candidate> candidates;
  Column receipts;
  for (const std::size_t column : draft.all_that(holds_numbers)) {
    const ColumnProfile& p = draft.profiles[column];
    Candidate& own = candidates.emplace_back(weigh_price(draft, evidence, p));
    if (own.merit == 0 || own.merit > kUsualName || !evidence.repeats_on_receipts(p, is_named_as_total(p)))
      continue;
    own.objection = "it is the same on all lines of a receipt";
    receipts = column;
  }
  const std::optional<Candidate> best = best_of(candidates);
  if (best) take_price(draft, evidence, best->column, is_named_as_total(draft.profiles[best->column]));
  for (const Candidate& own : candidates) {
    if (own.merit > 0)
      draft.pass_over(own.column,
                      own.objection != nullptr ? own.objection : "another column fits the price better");
  }
  if (receipts && !best) {
    add_warning(draft.notes,
                fmt::format("the column {} was not used, since it is the same on all lines of a receipt, as "
                            "its total would be",
                            excerpt(draft.table.label(*receipts))),
                {use_column(Setting::kPriceColumn, draft.table.label(*receipts))});
  }
}

}  // namespace restock::io
