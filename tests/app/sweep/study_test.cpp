#include "sweep/study.hpp"

#include <cstdlib>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "sweep/runner.hpp"

using namespace restock;
using namespace restock::test;

namespace {

sweep::Study study_of(const std::string& rest) {
  return sweep::read_study(
      {"study.toml", "command = 'solve'\nitems = '" + example("paper.csv") + "'\nlead_time = 1\n" + rest});
}

std::string values_of(const std::string& rest) {
  const sweep::Study study = study_of(rest);
  std::string text;
  for (std::uint64_t i = 0; i < study.scenario_count(); ++i) {
    for (const sweep::VaryingKey& key : study.varying(1)) text += commands::to_text(*key.value_in(i)) + ' ';
  }
  return text;
}

std::string fault(const std::string& rest) {
  return program_refusal([&] { study_of(rest); });
}

}  // namespace

TEST_CASE("Lists and ranges", "[sweep]") {
  CHECK(values_of("[grid]\nfloor = [-1, -2]\nfixed-cost = { from = 0.1, to = 0.3, step = 0.1 }") ==
        "-1 0.1 -1 0.2 -1 0.3 -2 0.1 -2 0.2 -2 0.3 ");
  CHECK(values_of("[grid]\nfixed-cost = { from = 1, to = 10, factor = 2 }") == "1 2 4 8 ");
  CHECK(values_of("[grid]\nfixed-cost = { from = 10, to = 0, count = 3 }") == "10 5 0 ");
  CHECK(values_of("[grid]\nfixed-cost = { from = 1, to = 1000, count = 4, scale = 'log' }") ==
        "1 10 100 1000 ");
}

TEST_CASE("Random keys follow their laws, and keep their draws when others are added", "[sweep]") {
  const std::string cost = "[random]\ndraws = 4000\nfixed-cost = { log-uniform = [1, 100] }\n";
  const sweep::Study study =
      study_of(cost + "floor = { integer = [-2, 0] }\nmethod = { choice = ['split', 'lattice'] }");
  std::map<std::string, int> counts;
  for (std::uint64_t i = 0; i < study.scenario_count(); ++i) {
    const auto keys = study.varying(1);
    ++counts[std::get<double>(*keys[1].value_in(i)) < 10 ? "low" : "high"];
    ++counts[commands::to_text(*keys[2].value_in(i))];
    ++counts[commands::to_text(*keys[3].value_in(i))];
  }
  CHECK(counts.size() == 7);
  for (const char* half : {"low", "split"}) CHECK_THAT(counts[half], within(2000, 140));
  for (const char* third : {"-2", "0"}) CHECK_THAT(counts[third], within(1333, 130));
  CHECK(study_of(cost).varying(1)[1].value_in(7) == study.varying(1)[1].value_in(7));
  CHECK(study.varying(2)[1].value_in(7) != study.varying(1)[1].value_in(7));
}

TEST_CASE("A study's faults are named with their line", "[sweep]") {
  CHECK_THAT(fault("[grid]\nfixed-cots = [1]"),
             has("study.toml, line 5") && has("nearest known one is 'fixed-cost'"));
  CHECK_THAT(fault("fixed-cost = 1\n[gird]\nfloor = [1]"), has("nearest known one is 'grid'"));
  CHECK_THAT(fault("[grid]\nfixed-cost = { from = 1, to = 2, stop = 1 }"),
             has("nearest known one is 'step'"));
  CHECK_THAT(fault("[grid]\nfixed-cost = { from = 1, to = 2, step = 0 }"), has("do not lead"));
  CHECK_THAT(fault("[grid]\nfixed-cost = []"), has("no values"));
  CHECK_THAT(fault("[grid]\nfixed-cost = [1]\nlead-time = [2]"), has("given twice"));
  CHECK_THAT(fault("fixed-cost = [1, 2]"), has("[grid]"));
  CHECK_THAT(fault("fixed-cost = 'much'"), has("line 4") && has("finite number"));
  CHECK_THAT(fault("fixed-cost = 1\nplot = 'a.svg'"), has("command line"));
  CHECK_THAT(fault("[random]\nfixed-cost = { uniform = [1, 2] }"), has("draws"));
  CHECK_THAT(fault("fixed-cost = 1\ndraws = 5"), has("belongs under [random]"));
  CHECK_THAT(fault("[grid]\ncolumns = ['a']"), has("belongs at the top"));
  CHECK_THAT(fault("fixed-cost = "), has("line 4"));
  CHECK_THAT(fault(""), has("--fixed-cost is required"));
  CHECK_THAT(fault("[grid]\nfixed-cost = { from = 1, to = 1e5, step = 1 }\ndemand-scale = { from = 1, to = "
                   "1e5, step = 1 }"),
             has("limit"));
}

TEST_CASE("A Slurm array names the shard", "[sweep]") {
  const std::map<const char*, const char*> array{{"SLURM_ARRAY_TASK_ID", "7"},
                                                 {"SLURM_ARRAY_TASK_MIN", "1"},
                                                 {"SLURM_ARRAY_TASK_MAX", "10"},
                                                 {"SLURM_ARRAY_TASK_STEP", "3"},
                                                 {"SLURM_ARRAY_TASK_COUNT", "4"}};
  for (const auto& [name, value] : array) setenv(name, value, 1);
  CHECK(sweep::choose_shard({}, nullptr).index == 2);
  CHECK(sweep::choose_shard({}, nullptr).count == 4);
  CHECK(sweep::choose_shard("0/9", nullptr).count == 9);
  setenv("SLURM_ARRAY_TASK_COUNT", "3", 1);
  CHECK_THAT(program_refusal([] { sweep::choose_shard({}, nullptr); }), has("--shard"));
  for (const auto& [name, value] : array) unsetenv(name);
  CHECK_THAT(program_refusal([] { sweep::choose_shard("4/4", nullptr); }), has("from 0"));
}
