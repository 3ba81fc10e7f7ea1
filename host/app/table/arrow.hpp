// Tables to and from Arrow's streams, for Parquet and for Python.
#pragma once

#include <functional>
#include <memory>

#include "restock/tables.hpp"
#include "table/arrow_abi.hpp"
#include "table/table.hpp"

namespace restock::table {

/// A table in pieces, each with the columns and types of `layout`.
struct Pieces {
  Table layout;
  std::function<std::shared_ptr<const Table>()> next;  ///< Null at the end.
};

Pieces in_one_piece(std::shared_ptr<const Table> table);

/// A missing cell is null. A column that has no type, since all its cells are missing, holds doubles.
void export_stream(Pieces pieces, ArrowArrayStream& stream);

/// Reads the stream to its end. Numbers stay numbers, and dates become the texts that the readers take. A
/// column of another kind, such as lists, holds a note of that in each cell. `name` is for messages.
std::vector<TableColumn> import_stream(ArrowArrayStream& stream, const std::string& name);

}  // namespace restock::table
