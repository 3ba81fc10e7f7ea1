#include "restock/read.hpp"

#include "io/number_text.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;
using namespace std::string_literals;

namespace {

constexpr const char* kHeader = "item,slots,rate,stockout_cost\n";

std::vector<Item> read(const std::string& text, const TableFormat& format = {}) {
  return read_item_table({"items.csv", text}, format).sites.front().items;
}

std::string fault(const std::string& text) {
  return refusal([&] { read(text); });
}

std::string utf16(const std::u16string& text, bool little_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    for (const int shift : {little_endian ? 0 : 8, little_endian ? 8 : 0})
      bytes += static_cast<char>(unit >> shift);
  }
  return bytes;
}

}  // namespace

TEST_CASE("One table, as people save it", "[io]") {
  const std::u16string wide =
      u"item\tslots\trate\tstockout_cost\r\nGröße 9\t1200\t0.5\t6 €\r\nbits\t4\t2\t1250.5\r\n";
  const std::string text = GENERATE_COPY(
      kHeader + "Größe 9,1200,0.5,6\nbits,4,2,1250.5"s,
      "\uFEFF"s + kHeader + "Größe 9,1200,.5,6\r\nbits,4,2e0,1250.5\r\n\x1A",
      "Stockout Cost,RATE (per day),note,Slots,Item\r$6.00,0.5,\"a \"\"b\"\"\nc\",\"1,200\",Größe 9\r\"$1,250.50\",2,,4.0,bits\r"s,
      "Werk 2, Halle 3;;;\n;;;\nItem;Slots;Rate;Stockout Cost\nGr\xF6\xDF"
      "e 9;1.200;0,5;6,00 \x80\n\nbits;4;2;1.250,50\n;;;\n"s,
      "sep=;\nitem;slots;rate;stockout_cost;\n Größe 9 ; 1\u00A0200 ;0,5;6;\n\"bits\";4;2;1'250,5;\n"s,
      kHeader + "Größe 9,1200,50%,6\n"s + kHeader + "=\"bits\",4,+2,USD 1250.5\n",
      utf16(u"\uFEFF" + wide, true), utf16(u"\uFEFF" + wide, false), utf16(wide, true));
  CAPTURE(text);
  CHECK(format_item_table(read(text)) == kHeader + "Größe 9,1200,0.5,6\nbits,4,2,1250.5\n"s);
}

TEST_CASE("A fault in a table is named with its line and column", "[io]") {
  const std::string first = kHeader + "a,3,1,6\n"s;
  CHECK_THAT(fault(first + "b,3,-1,6"), has("items.csv, line 3, column 3 (rate)") && has("negative"));
  CHECK_THAT(fault(first + "b,3,1,"), has("line 3, column 4") && has("missing"));
  CHECK_THAT(fault(first + "b,3,1"), has("line 3, column 4") && has("missing"));
  for (const char* word : {"nan", "inf", "-inf", "1e999", "0x10", "1.2.3", "3 4", "two", "--1", "1e"}) {
    CHECK_THAT(fault(first + "b,3," + word + ",6"), has("line 3, column 3") && has("not a finite number"));
  }
  CHECK_THAT(fault(first + "b,2.5,1,6"), has("line 3, column 2 (slots)") && has("whole"));
  CHECK_THAT(fault(first + "b,1e12,1,6"), has("limits"));
  CHECK_THAT(fault(first + "\n\na,3,1,6"), has("line 5, column 1") && has("duplicate") && has("line 2"));
  CHECK_THAT(fault(first + ",3,1,6"), has("line 3, column 1") && has("name"));
  CHECK_THAT(fault(first + "b,3,1,5,6"), has("line 3, column 5") && has("more cells"));
  CHECK_THAT(fault(first + "\"b,3,1,6\n"), has("line 3") && has("never closed"));
  CHECK_THAT(fault(first + "b\0,3,1,6\n"s), has("line 3") && has("zero byte"));
  CHECK_THAT(fault(first + "\"" + std::string(3 << 20, 'x')), has("line 3") && has("limit"));
  CHECK_THAT(fault(first + "é,3,1,6\n\xE9,3,1,6\n"), has("line 4") && has("--encoding"));
  CHECK_THAT(fault(kHeader), has("empty"));
  CHECK_THAT(fault(""), has("empty"));
  CHECK_THAT(fault("item,slots,rate\na,1,1"), has("line 1") && has("'stockout_cost'"));
  CHECK_THAT(fault("item,slots,rate,Rate,stockout_cost\na,1,1,2,1"), has("columns 3 and 4"));
  CHECK_THAT(fault("PK\x03\x04rest"), has("save the sheet as CSV"));
}

TEST_CASE("A number that may be read two ways is settled by its table, or refused", "[io]") {
  const std::string header = "item;slots;rate;stockout_cost\n";
  CHECK_THAT(fault(header + "a;3;1,250;6"), has("line 2, column 3") && has("--decimal"));
  CHECK_THAT(fault(header + "a;3;1,250;6\nb;3;0,5;6\nc;3;0.5;6"), has("--decimal"));
  CHECK_THAT(fault(kHeader + "a,3,\"1,250\",6"s), has("--decimal"));
  CHECK(read(header + "a;3;1,250;6", {.decimal = DecimalMark::kComma})[0].rate == 1.25);
  CHECK(read(header + "a;3;1,250;6", {.decimal = DecimalMark::kPoint})[0].rate == 1250);
  CHECK(read(header + "a;3;1,250;6\nb;3;0,5;6")[0].rate == 1.25);
  CHECK(read(header + "a;3;1,250;6.5")[0].rate == 1250);
  CHECK(read(kHeader + "a,3,1.250,6"s)[0].rate == 1.25);
  CHECK(io::read_number("(2.50)").with_point == -2.5);
  CHECK(io::read_number("\u22122,5 €").with_comma == -2.5);
}

TEST_CASE("Items survive being written and read, and no name starts a formula", "[io]") {
  std::vector<Item> items;
  for (const char* name :
       {"=1+1", "'=1+1", "-5 bolts", "@home", "a,b", "a;b", "say \"hi\"", "two\nlines", "007", "<b>é</b>"}) {
    items.push_back({name, 3, 1.0 / 3, 1.125});
  }
  items[0].batches.sizes = {{1, 0.25}, {4, 0.75}};
  items[1].batches = {{}, 2.5, 0.6};
  const std::string text = format_item_table(items);
  CHECK_THAT(text, !has("\n=") && !has("\n-") && !has("\n@"));
  const std::vector<Item> back = read(text);
  REQUIRE(back.size() == items.size());
  for (std::size_t i = 0; i < items.size(); ++i) CHECK(back[i].name == items[i].name);
  CHECK(back[0].rate == 1.0 / 3);
  CHECK(format_item_table(back) == text);
}

TEST_CASE("Rows are read whole across the reader's blocks", "[io]") {
  std::vector<Item> items;
  Draws draws(5);
  for (int i = 0; i < 20000; ++i) {
    items.push_back(
        {std::to_string(i) + std::string(draws.whole(0, 9), '"') + "\r\né", i, draws.real(0, 9), 1});
  }
  const std::string text = format_item_table(items);
  CHECK((format_item_table(read(text)) == text));
  CHECK_THAT(fault(text + "last,1,x,1\n"), has("line 40002,"));
}
