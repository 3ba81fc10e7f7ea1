#pragma once

#include <nlohmann/json.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace restock::test {

inline constexpr const char* kPaper = " examples/paper.csv --fixed-cost 10 --lead-time 1 ";

/// What `restock ARGUMENTS --json` prints. It must succeed.
inline nlohmann::json run_json(const std::string& arguments) {
  const Outcome outcome = shell("restock " + arguments + " --json");
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  return nlohmann::json::parse(outcome.out);
}

/// What `restock ARGUMENTS` says as it refuses. It must exit with 2 and print no result.
inline std::string run_refused(const std::string& arguments) {
  const Outcome outcome = shell("restock " + arguments);
  CHECK(outcome.status == 2);
  CHECK(outcome.out.empty());
  return outcome.err;
}

}  // namespace restock::test
