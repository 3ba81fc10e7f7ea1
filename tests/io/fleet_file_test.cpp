#include <fmt/core.h>

#include "io/number_text.hpp"
#include "restock/fleet_file.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;

TEST_CASE("A fleet file gives each site the items that the whole table has, in any order", "[io]") {
  Draws draws(4);
  std::string csv = "\uFEFFA title\r\nsite;item;slots;rate;stockout_cost\r\n";
  for (int row = 0; row < 9000; ++row) {
    const int site = row < 6000 ? row / 30 : draws.whole(0, 250);
    csv += fmt::format("\"s \"\"{}\"\"\";\"item\n{}\";{};{},{:03};2,5\r\n", site, row, draws.whole(1, 9),
                       draws.whole(1, 9), draws.whole(0, 999));
    if (row % 500 == 0) csv += ";;;;\r\nsite;item;slots;rate;stockout_cost\r\n";
  }
  const TempFolder folder;
  const Source source{folder.write("fleet.csv", csv + "\x1A")};
  const ItemTable whole = read_item_table(source);
  const FleetFile fleet(source);
  REQUIRE(fleet.size() == whole.sites.size());
  for (std::size_t i = 0; i < 2 * fleet.size(); ++i) {
    const std::size_t site = i < fleet.size() ? i : draws.whole(0, static_cast<int>(fleet.size()) - 1);
    CHECK(fleet.find(whole.sites[site].name) == site);
    CHECK(format_item_table(fleet.read(site).items) == format_item_table(whole.sites[site].items));
  }
  CHECK(whole.sites[0].items[0].rate < 10);
  CHECK_FALSE(fleet.find("nowhere"));
}

TEST_CASE("A bad row in a fleet file fails its own site, with its line", "[io]") {
  const FleetFile fleet({"fleet.csv",
                         "site,item,slots,rate,stockout_cost\na,x,3,1.250,6\nb,x,3,-1,6\nc,x,3,1,6,7\nd,x,3,"
                         "1,6\na,y,4,2,6\nd,x,3,1,6\n"});
  CHECK(fleet.read(0).items.size() == 2);
  CHECK(fleet.read(0).items[0].rate == 1.25);
  CHECK_THAT(refusal([&] { fleet.read(1); }), has("line 3, column 4"));
  CHECK_THAT(refusal([&] { fleet.read(2); }), has("line 4") && has("more cells"));
  CHECK_THAT(refusal([&] { fleet.read(3); }), has("line 7") && has("also on line 5"));
  CHECK_THAT(refusal([&] { fleet.read(4); }), has("no site number 4"));
  CHECK_THAT(refusal([] {
               FleetFile({"empty.csv", "site,item,slots,rate,stockout_cost\n"});
             }),
             has("no items"));
}

TEST_CASE("Short decimals are read exactly as strtod reads them", "[io]") {
  Draws draws(6);
  for (int i = 0; i < 20'000; ++i) {
    const std::string number = fmt::format("{:.{}f}", draws.scale(1e-6, 1e9), draws.whole(0, 12));
    REQUIRE(io::read_number(number).with_point == std::strtod(number.c_str(), nullptr));
  }
  CHECK(io::read_number("12.345").with_comma == 12345);
  for (const char* number : {"0.345", "1234.567", "1.2e3", "1.23"})
    CHECK_FALSE(io::read_number(number).with_comma);
}

TEST_CASE("Sites that differ only in letter case get a warning", "[io]") {
  const TempFolder folder;
  const std::string path = folder.write(
      "fleet.csv", "site,item,slots,rate,stockout_cost\nNorth,a,3,1,6\nsouth,a,3,1,6\nnorth,b,4,2,6\n");
  const FleetFile fleet(path);
  Notes notes;
  for (std::size_t site = 0; site < fleet.size(); ++site) fleet.read(site, &notes);
  REQUIRE(notes.warnings.size() == 1);
  CHECK_THAT(notes.warnings[0], has("'North' and 'north'"));
  CHECK(read_item_table(path).notes.warnings == notes.warnings);
}

TEST_CASE("Threads read a large table as one does, wherever its quotes fall", "[io]") {
  // Most of these bytes are inside quotes, and look like rows of their own.
  const std::string inner = "\nx,y,1,1,1\r\nx,y,1,1,1\r\n\r\nx,y,1,1,1\r";
  constexpr int kRows = 90'000;
  std::string csv = "site,item,slots,rate,stockout_cost\n";
  for (int row = 0; row < kRows; ++row)
    csv += fmt::format("s{},\"{}{}.\",3,{}.25,6\n", row / 7, row, inner, row);
  const FleetFile fleet({"fleet.csv", csv + "last,x,3,-1,6\n"}, {}, cpu_context(3));
  REQUIRE(fleet.size() == kRows / 7 + 2);
  for (int site = 0, row = 0; row < kRows; ++site) {
    for (const Item& item : fleet.read(site).items) REQUIRE(item.rate == row++ + 0.25);
  }
  CHECK_THAT(refusal([&] { fleet.read(fleet.size() - 1); }), has(fmt::format("line {},", 6 * kRows + 2)));
}

TEST_CASE("The first rows do not settle a decimal mark that a late one contradicts", "[io]") {
  std::string csv = "site;item;slots;rate;stockout_cost\na;x;3;1.250;6.5\n";
  for (int row = 0; row < 1000; ++row) csv += fmt::format("b;{};3;1;6\n", row);
  CHECK(FleetFile({"fleet.csv", csv}).read(0).items[0].rate == 1.25);
  CHECK(FleetFile({"fleet.csv", csv + "c;x;3;0,5;6\n"}).read(0).items[0].rate == 1250);
}

TEST_CASE("Rows beyond those that are held are read again", "[io]") {
  constexpr int kSites = 40'000;
  std::string csv = "site,item,slots,rate,stockout_cost,pack\n";  // A pack makes each parsed row large.
  for (int site = 0; site < kSites; ++site) {
    for (int item = 0; item < 30; ++item) csv += fmt::format("{},{},3,{},6,2\n", site, item, site);
  }
  const TempFolder folder;
  const FleetFile fleet(folder.write("fleet.csv", csv));
  CHECK(fleet.read(kSites - 1).items.at(29).rate == kSites - 1);
  std::filesystem::resize_file(folder.path("fleet.csv"), 100);
  CHECK(fleet.read(0).items.size() == 30);
  CHECK_THAT(refusal([&] { fleet.read(kSites - 2); }), has("has changed since it was opened"));
}
