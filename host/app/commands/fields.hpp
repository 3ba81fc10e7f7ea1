// A result's single values, which go into JSON for a command and straight into a row for a sweep.
#pragma once

#include <cstdint>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string_view>
#include <variant>

namespace restock::commands {

class Fields {
 public:
  using Cell = std::variant<std::monostate, bool, std::uint64_t, double, std::string_view>;

  virtual ~Fields() = default;

  /// The group is the object that holds the field, or empty for the result itself.
  virtual void put(std::string_view group, std::string_view name, const Cell& cell) = 0;

  /// It is null in JSON, and has no columns in a row.
  virtual void leave_out(std::string_view group) = 0;
};

template <class T>
Fields::Cell cell_or_null(const std::optional<T>& value) {
  return value ? Fields::Cell(*value) : Fields::Cell();
}

class JsonFields final : public Fields {
 public:
  explicit JsonFields(nlohmann::ordered_json& result) : result_(result) {}

  void put(std::string_view group, std::string_view name, const Cell& cell) override;
  void leave_out(std::string_view group) override;

 private:
  nlohmann::ordered_json& result_;
};

}  // namespace restock::commands
