// JSON as columns, and back. A nested field has a dotted name, such as "optimal.cost_rate".
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "table/table.hpp"

namespace restock::table {

/// What becomes of the arrays within an object: nothing, or columns such as "items.0.slots".
enum class Arrays { kLeftOut, kNumbered };

/// One row.
Table table_of_object(const nlohmann::ordered_json& object, Arrays arrays);

/// A row for each object of an array. A field that one of them lacks is missing there.
Table table_of_rows(const nlohmann::ordered_json& objects, Arrays arrays);

/// Adds a row's cells to an object.
void add_to_json(const Table& table, std::size_t row, nlohmann::ordered_json& object);

}  // namespace restock::table
