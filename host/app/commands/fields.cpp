#include "commands/fields.hpp"

#include <nlohmann/json.hpp>
#include <string>

namespace restock::commands {

void JsonFields::put(std::string_view group, std::string_view name, const Cell& cell) {
  nlohmann::ordered_json& object = group.empty() ? result_ : result_[std::string(group)];
  nlohmann::ordered_json& field = object[std::string(name)];
  std::visit(
      [&]<class T>(const T& value) {
        if constexpr (!std::is_same_v<T, std::monostate>) field = value;
      },
      cell);
}

void JsonFields::leave_out(std::string_view group) { result_[std::string(group)] = nullptr; }

}  // namespace restock::commands
