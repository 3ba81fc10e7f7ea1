// Which column is what, under names that say little or mislead.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "restock/fleet_tables.hpp"
#include "restock/read.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;

namespace {

/// One line of a synthetic log of three items, each of which sells once a day.
struct Line {
  int number;
  int day;
  int item;
  int units;
  int opening;
  double mean;

  std::string date() const { return iso_date(19'800 + day); }
  std::string name() const { return std::array{"bolt", "nut", "seal"}.at(item); }
  double price() const { return 1.25 + item; }
};

struct Export {
  std::string text;
  int units = 0;
};

/// Each row has the date and the item first.
Export export_of(const std::string& header, const std::function<std::string(const Line&)>& rest,
                 bool is_newest_first = false) {
  Draws draws(5);
  std::array<int, 3> stock{300, 400, 500};
  std::array<double, 3> mean{5, 5, 5};
  std::vector<std::string> rows;
  Export made;
  for (int number = 0; number < 90; ++number) {
    const int item = number % 3;
    const int units = 1 + static_cast<int>(draws.real(0, 9));
    mean[item] += (units - mean[item]) / 7;
    const Line line{number, number / 3, item, units, stock[item], mean[item]};
    rows.push_back(fmt::format("{} 10:{:02},{},{}", line.date(), item, line.name(), rest(line)));
    stock[item] -= units;
    made.units += units;
  }
  if (is_newest_first) std::ranges::reverse(rows);
  made.text = fmt::format("time,item,{}\n{}\n", header, fmt::join(rows, "\n"));
  return made;
}

struct Reading {
  Fit fitted;
  LogAccount account;
  std::string warnings;
};

Reading reading_of(const std::string& text, LogOptions options = {}, int threads = 1) {
  options.slots = 1000;
  const LogFile log = read_log({"log.csv", text}, options, {.threads = threads});
  Reading reading{fit(log), log.account()};
  reading.warnings = fmt::format("{}", fmt::join(reading.account.notes.warnings, "\n"));
  return reading;
}

}  // namespace

TEST_CASE("What a column holds outweighs its name as the quantity", "[io]") {
  using Cells = std::function<std::string(const Line&)>;
  const auto [header, cells] = GENERATE(table<const char*, Cells>({
      {"qty_per_box,qty_out", [](const Line& l) { return fmt::format("{},{}", 10 + l.item, l.units); }},
      {"count,dispensed", [](const Line& l) { return fmt::format("{},{}", l.number, l.units); }},
      {"demand_key,issued",
       [](const Line& l) { return fmt::format("{},{}", 70'100 + l.number % 4, l.units); }},
      {"usage,vended", [](const Line& l) { return fmt::format("{:.2f},{}", l.mean, l.units); }},
      {"Quantity,Abgang", [](const Line& l) { return fmt::format("{},{}", l.opening - l.units, l.units); }},
      {"начало,конец,расход",
       [](const Line& l) { return fmt::format("{},{},{}", l.opening, l.opening - l.units, l.units); }},
      {"金额,件", [](const Line& l) { return fmt::format("{},{}", l.units * l.price(), l.units); }},
  }));
  CAPTURE(header);
  const Export made = export_of(header, cells, GENERATE(false, true));
  CHECK(reading_of(made.text).fitted.units == made.units);
}

TEST_CASE("Close rivals for the quantity are shown with both totals", "[io]") {
  const Export made =
      export_of("qty,qty_ordered", [](const Line& l) { return fmt::format("{},{}", l.units, l.units + 1); });
  CHECK_THAT(reading_of(made.text).warnings,
             has("'qty_ordered'") &&
                 has(fmt::format("has {} in all, where {} were read", made.units + 90, made.units)));
}

TEST_CASE("A price is found by how it moves with the quantity", "[io]") {
  using Cells = std::function<std::string(const Line&)>;
  const auto [header, cells] = GENERATE(table<const char*, Cells>({
      {"qty,Buying price,Revenue",
       [](const Line& l) { return fmt::format("{},0.5,{}", l.units, l.units * l.price()); }},
      {"qty,price", [](const Line& l) { return fmt::format("{},{}", l.units, l.units * l.price()); }},
      {"qty,amount", [](const Line& l) { return fmt::format("{},{}", l.units, l.price()); }},
      {"qty,Cost unit,сумма",
       [](const Line& l) {
         return fmt::format("{},{},{}", l.units, 410'100 + l.number % 4, l.units * l.price());
       }},
  }));
  CAPTURE(header);
  CHECK_THAT(reading_of(export_of(header, cells).text).fitted.items.at(1).stockout_cost, near(2.25, 1e-12));
}

TEST_CASE("An order's total is no price, its number no item, and its status covers its lines", "[io]") {
  std::string text = "Title,Zustand,state,time,qty,Total,Description\n";
  for (int order = 0; order < 30; ++order) {
    const char* status = std::array{"paid", "refunded", "partly refunded"}.at(order % 3);
    for (int line = 0; line < 2; ++line)
      text += fmt::format("A{},{},{},{} 09:00,1,{}.5,part {}\n", order,
                          line > 0    ? ""
                          : order < 6 ? "x"
                                      : "y",
                          line > 0 ? "" : status, iso_date(19'800 + order), 3 + order % 7, line);
  }
  const Reading reading = reading_of(text);
  CHECK(reading.fitted.items.size() == 2);
  CHECK(reading.fitted.units == 40);
  CHECK(reading.fitted.unpriced_items == 2);
  CHECK_THAT(reading.warnings, has("'partly refunded' were counted") && has("'Total' was not used"));
  CHECK(reading_of(text, {.conditions = {{"Zustand", "x"}}}).fitted.units == 8);
}

TEST_CASE("An unused column is named only if it could change the answer", "[io]") {
  const auto cells = [](const Line& l) {
    return fmt::format("{},{},曜{},種{},,R{}", l.units, l.price(), l.day % 7, l.item, l.number);
  };
  const std::string header = "qty,price,曜日,分類,machine,伝票";
  const Reading clean = reading_of(export_of(header, cells).text);
  CHECK(clean.warnings.empty());
  CHECK(clean.fitted.items.size() == 3);
  REQUIRE(clean.account.uses.size() == 8);
  CHECK(clean.account.uses[2].use == "the quantity");
  CHECK_THAT(clean.account.uses[4].use, has("the date fixes it"));
  CHECK_THAT(clean.account.uses[5].use, has("describes the item"));
  CHECK_THAT(clean.account.uses[6].use, has("empty"));
  const auto with_status = [&](const Line& l) { return cells(l) + (l.number % 10 == 0 ? ",失敗" : ",成功"); };
  CHECK_THAT(reading_of(export_of(header + ",結果", with_status).text).warnings,
             has("'結果'") && has("'成功' in 81, '失敗' in 9"));
}

TEST_CASE("A header with gaps or quotes is no dead end", "[io]") {
  const std::string rows = "0,2024-03-01,bolt,2\n1,2024-03-02,nut,3\n";
  CHECK(reading_of(",när,vara,antal\n" + rows, {.columns = {.quantity = "#4"}}).fitted.units == 5);
  CHECK(reading_of(",time,,qty\n" + rows, {.columns = {.item = {"#3"}}}).account.columns.item.at(0) == "#3");
  CHECK(reading_of("\"när\",\"vara\"\n\"2024-03-01\",\"bolt\"\n").fitted.units == 1);
  CHECK_THAT(refusal([] { reading_of("time,item,qty\n2024-03-01,a,\n"); }), has("in the column 'qty'"));
  const std::vector<SiteDetails> sites = read_site_details({"sites.csv", "site,lat,lng\na,0,0\nb,1,0\n"});
  CHECK_THAT(sites.at(1).position.value_or(Position{}).y, near(111.19, 1e-4));
}

TEST_CASE("Names that differ only in Unicode form are one name", "[io]") {
  const Reading reading = reading_of("time,item,cafe\u0301\n2024-03-01,the\u0301,x\n2024-03-02,th\u00E9,x\n",
                                     {.columns = {.site = "caf\u00E9"}});
  REQUIRE(reading.fitted.items.size() == 1);
  CHECK(read_levels({"levels.csv", "item,level\nthe\u0301,3\n"}, reading.fitted.items) == std::vector{3});
}

TEST_CASE("A long log is read the same on any threads", "[io]") {
  Draws draws(1);
  std::string text = "time,item,qty,price,status,zz,note\n";
  std::vector<std::uint64_t> unsold_lines;
  std::uint64_t line = 2;
  for (int row = 0; row < 120'000; ++row) {
    const double chance = draws.real(0, 1);
    // Some stretches start inside a note, and items, faults and a status come late.
    const std::string note = row < 60'000 && chance > 0.8 ? "\"a\n\n2024-01-01,b,1,1,ok,q,\n\"" : "";
    text += fmt::format("{} 10:{:02},i{},{},{}.5,{},{},{}\n", iso_date(19'800 + std::floor(row / 400.0)),
                        row % 60, static_cast<int>(draws.real(0, 1 + row / 2000.0)),
                        chance < 0.001   ? "x"
                        : chance < 0.002 ? "2000"
                                         : "2",
                        row % 7,
                        chance > 0.99    ? "void"
                        : row == 110'000 ? "odd"
                                         : "ok",
                        row == 100'001 ? "r" : "q", note);
    if (chance < 0.002 || chance > 0.99) unsold_lines.push_back(line);
    line += 1 + std::ranges::count(note, '\n');
  }
  const auto read_on = [&](int threads) {
    std::vector<std::uint64_t> lines;
    const Reading reading =
        reading_of(text, {.on_left_out = [&](const LeftOutRow& row) { lines.push_back(row.line); }}, threads);
    CHECK(reading.fitted.units == 2 * (120'000 - std::ssize(unsold_lines)));
    CHECK(lines == unsold_lines);
    return std::tuple(format_item_table(reading.fitted.items), reading.warnings, reading.account.rows, lines);
  };
  const auto alone = read_on(1);
  CHECK(std::get<2>(alone) == 120'000);
  CHECK_THAT(std::get<1>(alone), has("'odd'") && has("'r' in 1"));
  CHECK(read_on(2) == alone);
}

TEST_CASE("Rows that repeat are read as they are the first time", "[io]") {
  const std::string header = "time,site,item,qty,price,status,zz\n";
  std::string rows;
  int row = 0;
  for (const char* time : {"2024-01-05 10:00", "2024-01-06", "", "soon"}) {
    for (const char* item : {"a", "ab", "Total", "", "abcdefg", "abcdXfg", "abcdefgh", "abcdefghijklmnopq"}) {
      for (const char* amounts :
           {"1,2", "2.5,2", "0,2", "-1,2", ",2", "1,-2", "1,x", "12,", "1,22", "5000,1"}) {
        if (time[0] == 's' && (item[0] != 'T' || amounts[0] != '0')) continue;
        rows += fmt::format("{},{},{},{},{},{}\n", time, row % 11 == 0 ? "far" : "near", item, amounts,
                            row % 13 == 0 ? "void" : "ok", row % 3);
        ++row;
      }
    }
  }
  const auto told = [&](int copies) {
    std::string text = header;
    for (int copy = 0; copy < copies; ++copy) text += rows;
    std::vector<std::string> events;
    LogOptions options{.slots = 20, .conditions = {{"site", "near"}}, .totals = Totals::kNone};
    options.columns = {.time = {"time"}, .item = {"item"}, .quantity = "qty", .price = "price"};
    options.on_left_out = [&](const LeftOutRow& left) {
      events.push_back(fmt::format("{} {} {}", (left.line - 2) % row, left.reason, left.detail));
    };
    read_log({"log.csv", text}, options, {.threads = 2}).scan([&](const Sale& sale) {
      events.push_back(fmt::format("{} {} {} {} {} {}", sale.time, sale.has_time_of_day, sale.item,
                                   sale.units, sale.fraction, sale.price.value_or(-1)));
    });
    return events;
  };
  constexpr int kCopies = 60;
  const std::vector<std::string> once = told(1);
  std::vector<std::string> expected;
  for (int copy = 0; copy < kCopies; ++copy) expected.insert(expected.end(), once.begin(), once.end());
  REQUIRE(rows.size() * kCopies > 400'000);
  CHECK((told(kCopies) == expected));
}

TEST_CASE("A log that has lost its items' column is not taken for a wide table in silence", "[io]") {
  std::string text = "date,opening,issued\n";
  for (int row = 0; row < 60; ++row)
    text += fmt::format("{},{},3\n", iso_date(19'800 + std::floor(row / 3.0)), 400 - row);
  CHECK_THAT(reading_of(text).warnings, has("items' column were missing"));
}
