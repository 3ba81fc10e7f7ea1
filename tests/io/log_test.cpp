#include <fmt/core.h>

#include <ctime>

#include "fuzz/read_anything.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;
using namespace std::string_literals;

namespace {

constexpr double kJanuary31 = 19023;  // Of 2022, in days since 1970.

/// The instants of a column of dates, in days.
std::vector<double> read_dates(const std::vector<std::string>& dates, DateOrder order = DateOrder::kAuto) {
  std::string text = "date\titem\n";
  for (const std::string& date : dates) text += date + "\ta\n";
  std::vector<double> times;
  read_log({"log.csv", text}, {.format = {.date_order = order}, .slots = 5}).scan([&](const Sale& sale) {
    times.push_back(sale.time - sale.utc_offset);
  });
  return times;
}

std::string date_fault(const std::vector<std::string>& dates) {
  return refusal([&] { read_dates(dates); });
}

}  // namespace

TEST_CASE("The usual spellings of a date", "[io]") {
  for (const char* date : {"2022-01-31", "2022/1/31", "20220131", "1/31/2022", "31/01/2022", "31.01.2022",
                           "01/31/22", "31-Jan-22", "Monday, January 31, 2022", "31 jan. 2022",
                           "Jan 31st, 2022", "31. Januar 2022", "2022-Jan-31", "44592"}) {
    CAPTURE(date);
    CHECK(read_dates({date})[0] == kJanuary31);
  }
  for (const char* moment :
       {"2022-01-31 14:30", "2022-01-31T14:30:00.000Z", "2022-01-31T15:30:00+01:00",
        "2022-01-31 09:30:00 -0500", "2022-02-01T00:00+09:30", "1/31/2022 2:30 PM",
        "1/31/2022 2:30:00\u202Fp.m.", "31.01.2022, 14.30 Uhr", "20220131T143000", "20220131143000",
        "Mon, 31 Jan 2022 09:30:00 EST", "Mon Jan 31 14:30:00 2022", "Mon Jan 31 14:30:00 UTC 2022",
        "Mon Jan 31 15:30:00 +0100 2022", "31/Jan/2022:14:30:00 +0000",
        "Mon Jan 31 2022 15:30:00 GMT+0100 (Central European Time)", "1643639400", "1643639400000",
        "44592.604166667"}) {
    CAPTURE(moment);
    CHECK_THAT(read_dates({moment})[0], within(kJanuary31 + 14.5 / 24, 1e-8));
  }
  CHECK_THAT(read_dates({"1/31/2022 12:15 AM"})[0], within(kJanuary31 + 0.25 / 24, 1e-9));
  for (const char* wrong : {"2022-02-30", "2022-13-01", "2022-01-31 25:00", "2022-01-31 13:00 PM", "2022-14",
                            "Januart 2022", "yesterday", "14:30", "2022-01-31 14:30 Mars", "2022-01-31 14",
                            "1.6436E+09", "31/01/202", "123456"}) {
    CAPTURE(wrong);
    CHECK_THAT(date_fault({wrong}), has("log.csv, line 2, column 1"));
  }
}

TEST_CASE("Day-first or month-first is decided from the whole column", "[io]") {
  CHECK(read_dates({"01/02/2022", "13/02/2022"})[0] == kJanuary31 + 1);
  CHECK(read_dates({"01/02/2022", "01/13/2022"})[0] == kJanuary31 - 29);
  CHECK(read_dates({"01.02.22", "28.02.22"})[0] == kJanuary31 + 1);
  CHECK(read_dates({"22-02-01", "22-02-28"})[0] == kJanuary31 + 1);
  CHECK_THAT(date_fault({"01/02/2022", "03/02/2022"}), has("line 2") && has("--date-order"));
  CHECK(read_dates({"01/02/2022"}, DateOrder::kDayFirst)[0] == kJanuary31 + 1);
  CHECK_THAT(date_fault({"13/02/2022", "02/14/2022"}), has("line 3") && has("line 2"));
  CHECK_THAT(date_fault({"2022-01-31 10:00Z", "2022-01-31 11:00"}), has("zone"));
}

TEST_CASE("Any moment survives the C library's spellings", "[io]") {
  Draws draws(1);
  for (const char* format : {"%FT%T", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%y %T", "%a, %d %b %Y %T GMT",
                             "%A, %B %e, %Y %T", "%Y%m%d %H%M%S", "%c"}) {
    std::vector<std::string> texts;
    std::vector<double> wanted;
    for (int i = 0; i < 300; ++i) {
      const std::time_t moment = draws.whole(1'600'000'000, 1'670'000'000);
      std::string text(80, '\0');
      text.resize(std::strftime(text.data(), text.size(), format, std::gmtime(&moment)));
      texts.push_back(text);
      wanted.push_back(static_cast<double>(moment) / 86400);
    }
    const std::vector<double> got = read_dates(texts);
    for (std::size_t i = 0; i < got.size(); ++i) REQUIRE_THAT(got[i], within(wanted[i], 1e-9));
  }
}

TEST_CASE("Damaged files are read or refused, never anything else", "[io]") {
  const std::vector<std::string> samples{
      "item,slots,rate,stockout_cost,batch_sizes\n\"a \"\"b\",3,\"1,5\",6,1:0.5 2:0.5\n'=c,4,2,$6.00,\n",
      "Date;Time;Machine;Coil;Qty;Price\n31.01.22;09:05;m;1;2;1,50\n1.2.22;;m;2;-1;\n",
      "Sat, 1 Jan 2022 3:04:05 pm +01:00"};
  const std::string alphabet = "\"\",;\t\r\n 0019.-+:/=e'()a\xE9\xC3\xFF\xFE\x1A\0"s;
  Draws draws(11);
  int accepted = 0;
  for (int trial = 0; trial < 20'000; ++trial) {
    std::string text = samples[trial % samples.size()];
    for (int edits = draws.whole(1, 4); edits > 0; --edits) {
      text.replace(draws.whole(0, static_cast<int>(text.size())), draws.whole(0, 2), draws.whole(0, 2),
                   alphabet[draws.whole(0, static_cast<int>(alphabet.size()) - 1)]);
    }
    CAPTURE(text);
    REQUIRE_NOTHROW(accepted += read_anything(text));
  }
  CHECK(accepted > 2000);
}
