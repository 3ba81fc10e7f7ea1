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

std::vector<std::string> Study::varying_keys() const {
  std::vector<std::string> keys;
  for (const KeyValue& setting : scenario(0, 0)) keys.push_back(setting.key);
  return keys;
}

std::vector<KeyValue> Study::scenario(std::uint64_t index, std::uint64_t seed) const {
  std::vector<KeyValue> settings;
  std::uint64_t stride = scenario_count();
  for (const Axis& axis : axes) {
    stride /= axis.size();
    const Value* values = &axis.values[index / stride % axis.size() * axis.keys.size()];
    for (const std::string& key : axis.keys) settings.push_back({key, *values++});
  }
  if (draws == 0) return settings;
  settings.push_back({kDrawKey, static_cast<std::int64_t>(index % draws)});
  for (const RandomKey& key : random) settings.push_back({key.key, draw_value(key, index % draws, seed)});
  return settings;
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
  const auto add = [&](const std::string& key, const Value& value) {
    if (command->parameters[known.index_of(key)].type != commands::Parameter::Type::kInput) return;
    const std::string name = commands::to_text(value);
    if (key != "slots" || !text::to_number(name)) files.insert(name);
  };
  for (const KeyValue& setting : constants) add(setting.key, setting.value);
  for (const Axis& axis : axes) {
    for (std::size_t i = 0; i < axis.values.size(); ++i) add(axis.keys[i % axis.keys.size()], axis.values[i]);
  }
  for (const RandomKey& key : random) {
    for (const Value& value : key.choices) add(key.key, value);
  }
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
    for (const std::string& key : axis.keys) add("\n" + key);
    for (const Value& value : axis.values) add(value);
  }
  for (const RandomKey& key : random) {
    add(fmt::format("\n{} {} {} {}", key.key, static_cast<int>(key.law), key.low, key.high));
    for (const Value& value : key.choices) add(value);
  }
  return hash_text(meaning);
}

}  // namespace restock::sweep
