// Reference values from a separate implementation, in tests/data.
#pragma once

#include <map>
#include <nlohmann/json.hpp>

#include "restock/batches.hpp"
#include "restock/files.hpp"
#include "restock/text.hpp"

namespace restock::test {

inline std::vector<nlohmann::json> reference_cases(const std::string& model, const std::string& kind) {
  const auto all =
      nlohmann::json::parse(read_whole_file(RESTOCK_SOURCE_DIR "/tests/data/related_cases.json"));
  std::vector<nlohmann::json> cases;
  for (const nlohmann::json& entry : all.at(model)) {
    if (entry.at("kind") == kind) cases.push_back(entry);
  }
  if (cases.empty()) throw std::logic_error("no reference case of kind " + kind);
  return cases;
}

/// The references count customers, and the library counts units.
inline std::pair<double, Batches> reference_demand(const nlohmann::json& inputs) {
  if (inputs.contains("mean")) return {inputs["mean"], {}};
  Batches batches{{}, inputs.value("size_mean", 1.0), inputs.value("size_cv2", 0.0)};
  double mean = inputs.contains("size_pmf") ? 0 : batches.mean;
  for (const double probability : inputs.value("size_pmf", std::vector<double>())) {
    mean += static_cast<double>(batches.sizes.size()) * probability;
    batches.sizes.push_back({static_cast<int>(batches.sizes.size()), probability});
  }
  return {inputs["rate"].get<double>() * mean, batches};
}

using ReferenceRow = std::map<std::string, double>;

inline std::vector<ReferenceRow> reference_table(const std::string& name) {
  const std::string text = read_whole_file(RESTOCK_SOURCE_DIR "/tests/data/" + name);
  const auto lines = text::split(text::trim(text), '\n');
  const auto header = text::split(lines[0], ',');
  std::vector<ReferenceRow> rows(lines.size() - 1);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto cells = text::split(lines[i + 1], ',');
    for (std::size_t k = 0; k < header.size(); ++k)
      rows[i][std::string(header[k])] = std::stod(std::string(cells[k]));
  }
  return rows;
}

}  // namespace restock::test
