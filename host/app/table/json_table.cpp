#include "table/json_table.hpp"

#include <nlohmann/json.hpp>

namespace restock::table {
namespace {

using Json = nlohmann::ordered_json;

Cell cell_of(const Json& value) {
  if (value.is_boolean()) return value.get<bool>();
  if (value.is_number_float()) return value.get<double>();
  if (value.is_number()) return value.get<std::int64_t>();
  return value.is_string() ? Cell(std::string_view(value.get_ref<const std::string&>())) : Cell();
}

class RowAdder {
 public:
  RowAdder(Table& table, Arrays arrays) : table_(table), arrays_(arrays) {}

  void add_row(const Json& object) {
    next_ = 0;
    add(object);
    ++rows_;
    for (Column& column : table_) {
      if (column.size() < rows_) column.add({});
    }
  }

 private:
  void add(const Json& value) {
    if (!value.is_structured()) return column().add(cell_of(value));
    if (value.is_array() && arrays_ == Arrays::kLeftOut) return;
    const std::size_t length = name_.size();
    for (const auto& entry : value.items()) {
      if (length > 0) name_ += '.';
      name_ += entry.key();
      add(entry.value());
      name_.resize(length);
    }
  }

  /// Rows nearly always have their fields in the same order, so the search starts after the last that was
  /// found.
  Column& column() {
    for (std::size_t tried = 0; rows_ > 0 && tried < table_.size(); ++tried) {
      Column& known = table_[next_++ % table_.size()];
      if (known.name == name_) return known;
    }
    Column& added = table_.emplace_back(name_);
    while (added.size() < rows_) added.add({});
    return added;
  }

  Table& table_;
  Arrays arrays_;
  std::string name_;
  std::size_t rows_ = 0;
  std::size_t next_ = 0;
};

}  // namespace

Table table_of_object(const Json& object, Arrays arrays) {
  Table table;
  RowAdder(table, arrays).add_row(object);
  return table;
}

Table table_of_rows(const Json& objects, Arrays arrays) {
  Table table;
  RowAdder adder(table, arrays);
  for (const Json& object : objects) adder.add_row(object);
  return table;
}

void add_to_json(const Table& table, std::size_t row, Json& object) {
  for (const Column& column : table) {
    const std::size_t dot = column.name.find('.');
    Json& field = dot == std::string::npos ? object[column.name]
                                           : object[column.name.substr(0, dot)][column.name.substr(dot + 1)];
    std::visit(
        [&]<class T>(const T& value) {
          if constexpr (!std::is_same_v<T, std::monostate>) field = value;
        },
        column[row]);
  }
}

}  // namespace restock::table
