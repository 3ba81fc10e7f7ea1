// A study: one command, and the scenarios to run it on.
#pragma once

#include <cmath>
#include <filesystem>

#include "commands/command.hpp"
#include "commands/input_cache.hpp"

namespace restock::sweep {

using commands::Value;

/// A key's value at each point of its axis.
struct AxisKey {
  explicit AxisKey(std::string key, std::vector<std::optional<Value>> listed = {})
      : name(std::move(key)), values(std::move(listed)) {}

  std::string name;
  std::vector<std::optional<Value>> values;
  std::vector<double> numbers;  ///< In their place, for a design's numbers. NaN is no value.

  std::size_t size() const { return values.size() + numbers.size(); }
  std::optional<Value> at(std::size_t point) const {
    if (numbers.empty()) return values[point];
    return std::isnan(numbers[point]) ? std::nullopt : std::optional<Value>(numbers[point]);
  }
};

/// Keys that vary together. A grid key has an axis to itself; a fleet's axis has `items` and perhaps `site`,
/// and a design's has its columns.
struct Axis {
  std::vector<AxisKey> keys;
  bool is_design = false;

  std::size_t size() const { return keys.front().size(); }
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

/// A key that differs between scenarios. It points into its study.
struct VaryingKey {
  std::string name;
  std::uint32_t points;  ///< Of its axis, or the number of draws.
  std::uint32_t stride;  ///< The scenarios from one point to the next.
  const AxisKey* listed = nullptr;
  const RandomKey* drawn = nullptr;  ///< With neither, it is the number of the draw, and no parameter.
  std::uint64_t seed = 0;

  std::uint32_t point_in(std::uint64_t scenario) const {
    return static_cast<std::uint32_t>(scenario) / stride % points;
  }
  std::optional<Value> value_at(std::uint32_t point) const;
  std::optional<Value> value_in(std::uint64_t scenario) const { return value_at(point_in(scenario)); }
};

struct Study {
  std::string text;
  std::filesystem::path folder;  ///< Its paths start here.
  const commands::Command* command = nullptr;
  std::vector<KeyValue> constants;
  std::vector<Axis> axes;
  std::vector<RandomKey> random;
  std::uint64_t draws = 0;            ///< 0 if there is no [random] table.
  std::optional<std::string> rows;    ///< The result's array that gets a row for each element.
  std::optional<std::string> design;  ///< The file of its `scenarios` key.
  commands::Texts columns;            ///< The results to keep; none for all.
  commands::Texts warnings;

  /// It holds the tables that were opened to find their sites.
  std::shared_ptr<commands::InputCache> cache;

  std::uint64_t scenario_count() const;

  /// The keys that differ between scenarios, in the order of the results' columns. The last varies fastest.
  std::vector<std::vector<VaryingKey>> varying_axes(std::uint64_t seed) const;
  std::vector<VaryingKey> varying(std::uint64_t seed) const;
  std::vector<std::string> varying_keys() const;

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

/// The context lends its threads to the reading of item tables.
Study read_study(const Source& source, BadRows bad_rows = BadRows::kFailTheirSite,
                 const Context& context = {});

}  // namespace restock::sweep
