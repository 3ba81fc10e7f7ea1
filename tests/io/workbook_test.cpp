// Workbooks, as different producers write them.
#include <fmt/core.h>

#include <boost/crc.hpp>

#include "restock/read.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;

namespace {

std::string little_endian(std::uint64_t value, int bytes) {
  std::string text;
  for (int i = 0; i < bytes; ++i) text += static_cast<char>(value >> (8 * i));
  return text;
}

/// Nothing is compressed, and every size and offset is in Zip64's form.
std::string zip_of(const std::map<std::string, std::string>& parts) {
  const std::string unknown(4, '\xFF');
  std::string data;
  std::string directory;
  for (const auto& [name, content] : parts) {
    boost::crc_32_type checksum;
    checksum.process_bytes(content.data(), content.size());
    const std::string size = little_endian(content.size(), 8);
    directory += fmt::format("PK\1\2{0}{1}{2}{2}{3}{4}{5}{2}{6}{7}{8}{8}{9}", std::string(12, '\0'),
                             little_endian(checksum.checksum(), 4), unknown, little_endian(name.size(), 2),
                             little_endian(28, 2), std::string(10, '\0'), name,
                             little_endian(1 + (24 << 16), 4), size, little_endian(data.size(), 8));
    data +=
        fmt::format("PK\3\4{}{}{}{}", std::string(22, '\0'), little_endian(name.size(), 4), name, content);
  }
  return fmt::format("{0}{1}PK\6\6{2}{3}{4}PK\6\7{5}{6}{5}PK\5\6{7}{8}{8}{9}", data, directory,
                     std::string(36, '\0'), little_endian(directory.size(), 8), little_endian(data.size(), 8),
                     little_endian(0, 4), little_endian(data.size() + directory.size(), 8),
                     std::string(8, '\0'), unknown, std::string(2, '\0'));
}

/// Under other part names than Excel's. Style 1 is a date.
Source workbook_of(const std::string& sheet, const std::string& settings = "",
                   const std::string& more_sheets = "") {
  return {
      "book.xlsx",
      zip_of(
          {{"_rels\\.rels", R"(<R><R Id="1" Type="x/officeDocument" Target="/a/Main.xml"/></R>)"},
           {"a\\main.xml",
            fmt::format(R"(<workbook>{}<sheet name="First" r:id="s"/>{}</workbook>)", settings, more_sheets)},
           {"a\\_rels\\main.xml.rels",
            R"(<R><R Id="s" Type="x/worksheet" Target="../b/cells.xml"/><R Id="t" Type="x/styles" Target="looks.xml"/>
                      <R Id="u" Type="x/sharedStrings" Target="texts.xml"/></R>)"},
           {"a\\looks.xml", R"(<S><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></S>)"},
           {"a\\texts.xml", "<sst><si><t>two_x000D_\nlines_x005F_x0041_</t></si></sst>"},
           {"b\\cells.xml", "<w>" + sheet + "</w>"}})};
}

std::string text_row(std::initializer_list<const char*> texts) {
  std::string row = "<row>";
  for (const char* text : texts)
    row += fmt::format(R"(<c t="inlineStr"><v>{0}</v><is><t>{0}</t></is></c>)", text);
  return row + "</row>";
}

}  // namespace

TEST_CASE("A workbook's parts are found by its relationships, and merged cells stand in each row", "[io]") {
  const std::string sheet = text_row({"date", "item", "qty"}) + R"(
      <row><c s="1"><v>43890</v></c><c t="s"><v>0</v></c><c><v>2</v></c></row>
      <row><c r="C3"><v>3</v></c></row>
      <row><c r="A4" s="1"/><c t="str"><v>tea</v></c><c><v>4</v></c></row>
      <mergeCell ref="A2:A4"/><mergeCell ref="B2:B3"/>)";
  const Fit fitted = fit(read_log(
      workbook_of(sheet, R"(<workbookPr date1904="1"/><ext><x15:workbookPr a="1"/></ext>)"), {.slots = 9}));
  CHECK(iso_date(fitted.first_day) == "2024-03-01");
  CHECK(fitted.units == 9);
  REQUIRE(fitted.items.size() == 2);
  CHECK(fitted.items[0].name == "two  lines_x0041_");
  const LogFile merged_total = read_log(workbook_of(sheet + R"(<mergeCell ref="C2:C3"/>)"), {.slots = 9});
  CHECK_THAT(merged_total.account().notes.warnings.at(0), has("line 2, column 3: a number is merged"));
}

TEST_CASE("A formula that was never calculated is refused where it is used", "[io]") {
  const auto read_with = [](const char* rate, const char* other, const char* settings) {
    return read_items(workbook_of(
        text_row({"item", "slots", "stockout_cost", "rate", "other"}) +
            fmt::format("<row><c><v>1</v></c><c><v>4</v></c><c><v>6</v></c><c>{}</c><c>{}</c></row>", rate,
                        other),
        settings));
  };
  const char* const awaits = R"(<calcPr fullCalcOnLoad="1"/>)";
  CHECK_THAT(refusal([&] { read_with("<f>14/7</f><v/>", "", ""); }),
             has("column 4 (rate): its formula was never calculated"));
  CHECK_THAT(refusal([&] { read_with("<f>14/7</f><v>0</v>", "", awaits); }), has("never calculated"));
  CHECK(read_with("<f>14/7</f><v>2</v>", "<f>1</f>", awaits).at(0).rate == 2);
  CHECK(read_with("<f>1-1</f><v>0</v>", "", "").at(0).rate == 0);
  const Source log = workbook_of(text_row({"date", "item", "sold"}) +
                                 R"(<row><c s="1"><v>45000</v></c><c><v>1</v></c><c><f>2</f></c></row>)");
  CHECK_THAT(refusal([&] { fit(read_log(log, {.slots = 9})); }), has("never calculated"));
}

TEST_CASE("A message about a sheet names the others", "[io]") {
  const Source book =
      workbook_of(text_row({"Exported by", "someone"}), "", R"(<sheet name="Sales" r:id="s"/>)");
  CHECK_THAT(refusal([&] { read_items(book); }),
             has("sheet 'First', beside 'Sales'") && has("no column named"));
}
