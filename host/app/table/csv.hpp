// A table as CSV. A number has the fewest digits that give it back, and a missing cell is empty.
#pragma once

#include "table/table.hpp"

namespace restock::table {

std::string csv_header(const Table& table);
std::string csv_rows(const Table& table);

}  // namespace restock::table
