#include "sweep/study.hpp"

#include <fmt/core.h>

#include <cmath>
#include <set>

#include "restock/error.hpp"
#include "restock/text.hpp"
#include "sweep/hash.hpp"

namespace restock::sweep {
namespace {

/// Each key has its own numbers, so adding a key leaves the others' draws as they were.
Value draw_value(const RandomKey& key, std::uint64_t draw, std::uint64_t seed) {
  const double share = draw_uniform(seed ^ hash64(key.key), draw);
  switch (key.law) {
    case RandomKey::Law::kUniform:
      return key.low + share * (key.high - key.low);
    case RandomKey::Law::kLogUniform:
      return key.low * std::pow(key.high / key.low, share);
    case RandomKey::Law::kInteger:
      return static_cast<std::int64_t>(key.low + std::floor(share * (key.high - key.low + 1)));
    case RandomKey::Law::kChoice:
      break;
  }
  return key.choices[static_cast<std::size_t>(share * static_cast<double>(key.choices.size()))];
}

}  // namespace

std::uint64_t Study::scenario_count() const {
  double count = static_cast<double>(std::max<std::uint64_t>(draws, 1));
  for (const Axis& axis : axes) count *= static_cast<double>(axis.size());
  if (count > kMostStreams) {
    throw LimitError(fmt::format("the study has {:.4g} scenarios; the limit is {}", count, kMostStreams));
  }
  return static_cast<std::uint64_t>(count);
}

std::optional<Value> VaryingKey::value_at(std::uint32_t point) const {
  if (listed != nullptr) return listed->at(point);
  return drawn != nullptr ? draw_value(*drawn, point, seed) : Value(std::int64_t{point});
}

std::vector<std::vector<VaryingKey>> Study::varying_axes(std::uint64_t seed) const {
  std::vector<std::vector<VaryingKey>> all;
  auto stride = static_cast<std::uint32_t>(scenario_count());
  for (const Axis& axis : axes) {
    const auto points = static_cast<std::uint32_t>(axis.size());
    stride /= points;
    all.emplace_back();
    for (const AxisKey& key : axis.keys) all.back().push_back({key.name, points, stride, &key});
  }
  if (draws == 0) return all;
  all.push_back({{kDrawKey, stride, 1}});
  for (const RandomKey& key : random) all.back().push_back({key.key, stride, 1, nullptr, &key, seed});
  return all;
}

std::vector<VaryingKey> Study::varying(std::uint64_t seed) const {
  std::vector<VaryingKey> keys;
  for (const std::vector<VaryingKey>& own : varying_axes(seed))
    keys.insert(keys.end(), own.begin(), own.end());
  return keys;
}

std::vector<std::string> Study::varying_keys() const {
  std::vector<std::string> names;
  for (const VaryingKey& key : varying(0)) names.push_back(key.name);
  return names;
}

void Study::fix(const std::string& key, const Value& value) {
  std::erase_if(constants, [&](const KeyValue& setting) { return setting.key == key; });
  constants.push_back({key, value});
}

const Value* Study::constant(std::string_view key) const {
  for (const KeyValue& setting : constants) {
    if (setting.key == key) return &setting.value;
  }
  return nullptr;
}

std::vector<std::string> Study::input_files() const {
  const commands::Arguments known(command->parameters);
  std::set<std::string> files;
  if (design) files.insert(*design);
  const auto add = [&](const std::string& key, const auto& values) {
    if (command->parameters[known.index_of(key)].type != commands::Parameter::Type::kInput) return;
    for (const std::optional<Value>& value : values) {
      if (value && (key != "slots" || !text::to_number(commands::to_text(*value))))
        files.insert(commands::to_text(*value));
    }
  };
  using Values = std::vector<std::optional<Value>>;
  for (const KeyValue& setting : constants) add(setting.key, Values{setting.value});
  for (const Axis& axis : axes) {
    for (const AxisKey& key : axis.keys) add(key.name, key.values);
  }
  for (const RandomKey& key : random) add(key.key, Values(key.choices.begin(), key.choices.end()));
  return {files.begin(), files.end()};
}

// Sweep folders store this, so what goes into it is part of their format.
std::string Study::fingerprint() const {
  std::string meaning = fmt::format("{}\n{}\n{}\n", command->name, draws, rows.value_or("?"));
  const auto add = [&](const Value& value) { meaning += commands::to_text(value) + '\0'; };
  for (const KeyValue& setting : constants) {
    add(setting.key);
    add(setting.value);
  }
  for (const Axis& axis : axes) {
    for (const AxisKey& key : axis.keys) add("\n" + key.name);
    // A design's values are those of its file, which has a hash of its own.
    for (std::size_t point = 0; !axis.is_design && point < axis.size(); ++point) {
      for (const AxisKey& key : axis.keys) add(*key.values[point]);
    }
  }
  for (const RandomKey& key : random) {
    add(fmt::format("\n{} {} {} {}", key.key, static_cast<int>(key.law), key.low, key.high));
    for (const Value& value : key.choices) add(value);
  }
  for (const std::string& column : columns) add("\ncolumn " + column);
  return hash_text(meaning);
}

}  // namespace restock::sweep
