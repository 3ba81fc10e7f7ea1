// A study: one command, and the scenarios to run it on.
#pragma once

#include <filesystem>

#include "commands/command.hpp"
#include "commands/input_cache.hpp"

namespace restock::sweep {

using commands::Value;

/// Keys that vary together. A grid key has an axis to itself; a fleet's axis has `items` and perhaps `site`.
struct Axis {
  std::vector<std::string> keys;
  std::vector<Value> values;  ///< Point by point.

  std::size_t size() const { return values.size() / keys.size(); }
};

struct RandomKey {
  /// A folder's fingerprint holds these numbers.
  enum class Law { kUniform = 0, kLogUniform = 1, kInteger = 2, kChoice = 3 };

  std::string key;
  Law law;
  double low = 0;
  double high = 0;
  std::vector<Value> choices;
};

struct KeyValue {
  std::string key;
  Value value;
};

struct Study {
  std::string text;
  std::filesystem::path folder;  ///< Its paths start here.
  const commands::Command* command = nullptr;
  std::vector<KeyValue> constants;
  std::vector<Axis> axes;
  std::vector<RandomKey> random;
  std::uint64_t draws = 0;          ///< 0 if there is no [random] table.
  std::optional<std::string> rows;  ///< The result's array that gets a row for each element.

  /// It holds the tables that were opened to find their sites.
  std::shared_ptr<commands::InputCache> cache = std::make_shared<commands::InputCache>();

  std::uint64_t scenario_count() const;

  /// The keys that differ between scenarios, in the order of the results' columns. The last varies fastest.
  std::vector<std::string> varying_keys() const;

  /// The values of those keys. A `draw` key, if there is one, is no parameter.
  std::vector<KeyValue> scenario(std::uint64_t index, std::uint64_t seed) const;

  /// Replaces or adds a constant.
  void fix(const std::string& key, const Value& value);
  const Value* constant(std::string_view key) const;

  /// Every file that some scenario reads, as the study names it.
  std::vector<std::string> input_files() const;

  /// Equal for two studies exactly if they mean the same scenarios, whatever their comments and spacing.
  std::string fingerprint() const;
};

inline constexpr const char* kDrawKey = "draw";

/// How many scenarios one of several tables gets, if some of its sites have bad rows. Version 0.1 gave it
/// one.
enum class BadRows { kFailTheirSite, kFailTheirTable };

Study read_study(const Source& source, BadRows bad_rows = BadRows::kFailTheirSite);

}  // namespace restock::sweep
