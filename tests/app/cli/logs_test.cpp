#include "support/program.hpp"

using namespace restock::test;
using namespace std::string_literals;

namespace {

constexpr const char* kLog =
    "Sales export\n\nDate,Time,Machine,Coil,Qty,Unit Price,Line Total\n"
    "3/14/2022,9:00 AM,=A,1,2,$1.50,3\n3/15/2022,9:00 AM,=A,1,1,$2.00,2\n3/15/2022,1:00 PM,=A,,1,1,1\n"
    "3/16/2022,9:00 AM,=A,1,-1,2,-2\n3/17/2022,9:00 AM,<i>B,7,9,4,36\n3/17/2022,9:30 "
    "AM,<i>B,7,3,4,12\n,,,,15,,52\n";

}  // namespace

TEST_CASE("fit guesses the columns, and accounts for every row", "[cli]") {
  const TempFolder folder;
  const std::string fit = "fit " + folder.write("log.csv", kLog);
  const nlohmann::json json = run_json(fit + " --slots 5 --out " + folder.path("items.csv") + " --left-out " +
                                       folder.path("out.csv"));
  CHECK(json.at("items") == 2);
  CHECK(json.at("units") == 6);
  CHECK(json.at("days") == 4);
  CHECK(json.at("columns") ==
        nlohmann::json{
            {"time", "Date,Time"}, {"item", "Machine,Coil"}, {"quantity", "Qty"}, {"price", "Unit Price"}});
  CHECK(folder.read("items.csv") ==
        "item,slots,rate,stockout_cost,time_unit\n<i>B/7,5,0.75,4,day\n'=A/1,5,0.75,2,day\n");
  const std::string visit = " --fixed-cost 5 --lead-time 1";
  CHECK_THAT(shell("restock solve " + folder.path("items.csv") + visit).out,
             has(" days and a cost of ") && has(" a day."));
  CHECK_THAT(shell("restock solve examples/paper.csv" + visit).out,
             has(" time units and a cost of ") && !has(" day"));
  CHECK_THAT(folder.read("out.csv"), has("\n6,blank item") && has("\n7,return") &&
                                         has("\n8,quantity above capacity") && has("\n10,blank item"));
  CHECK(run_json(fit + " --slots 5 --keep-oversize").at("units") == 15);
  CHECK(run_json(fit + " --slots " + folder.write("s.csv", "Machine;Coil;Capacity\n=A;1;2\n<i>B;7;9\n"))
            .at("units") == 15);
  CHECK_THAT(run_refused(fit + " --slots " + folder.write("t.csv", "item,slots\n=A/1,2\n")),
             has("line 8") && has("no slots for item '<i>B/7'"));
  CHECK_THAT(run_refused(fit + " --slots 5 --time When"), has("no column named 'When'"));
  CHECK_THAT(shell("restock " + fit + " --slots 5 --price none").err, has("stockout cost there is 1"));

  const std::string site = folder.path("items.csv") + " --fixed-cost 5 --lead-time 1 ";
  CHECK(run_json("decide " + site + "--levels " + folder.write("l.csv", "item,level\n=A/1,0\n<i>B/7,1\n"))
            .at("items")[1]
            .at("item") == "=A/1");
  CHECK_THAT(run_refused("decide " + site + "--levels " + folder.write("m.csv", "item,level\n=A/1,0\n")),
             has("no level for '<i>B/7'"));
  CHECK_THAT(run_refused("decide " + site + "--levels " + folder.write("n.csv", "item,level\n=A/1,6\n")),
             has("line 2, column 2") && has("5 slots"));
  for (const std::string& command :
       {"solve " + site, "replay " + folder.path("log.csv") + " --slots 5 --fixed-cost 5 --lead-time 1 "}) {
    run_json(command + "--report " + folder.path("page.html"));
    CHECK_THAT(folder.read("page.html"), has("Items at risk") && has("<svg") && has("&#60;i&#62;B/7") &&
                                             !has("<i>") && !has("src=") && !has("href="));
  }
}

TEST_CASE("A log gives the same replay shuffled, piped or in UTF-16, with or without times", "[cli]") {
  const std::string cut = GENERATE("cat", "sed 's/ [0-9:]*,/,/'");
  const std::string log = "(" + cut + ") <examples/synthetic-log.csv";
  const std::string replay =
      " | restock replay - --slots 12 --fixed-cost 40 --lead-time 1 --batch-window 6.5 --train-until "
      "2024-04-01";
  const Outcome clean = shell(log + replay);
  REQUIRE(clean.status == 0);
  CHECK(shell(log + " | (read -r header; echo \"$header\"; sort -t, -k3,3r -k1,1r)" + replay).out ==
        clean.out);
  CHECK(shell(log + " | tr , '\\t' | iconv -t UTF-16" + replay).out == clean.out);
}

TEST_CASE("allocate keeps to the table's limits, and writes a table that solve reads", "[cli]") {
  const TempFolder folder;
  const std::string flags = " --fixed-cost 12 --lead-time 0.5 ";
  const std::string table = folder.write(
      "in.csv", "item,slots,rate,stockout_cost,min_slots,max_slots\na,4,1,6,5,\nb,4,3,4,,3\nc,4,0.5,12,,\n");
  const nlohmann::json json = run_json("allocate " + table + flags + "--out " + folder.path("out.csv"));
  CHECK(json.at("items")[0].at("slots") >= 5);
  CHECK(json.at("items")[1].at("slots") == 3);
  CHECK_THAT(run_json("solve " + folder.path("out.csv") + flags).at("optimal").at("cost_rate").get<double>(),
             near(json.at("cost_rate"), 1e-9));
  CHECK_THAT(folder.read("out.csv"), has("min_slots,max_slots"));
}
