// Parquet files. Apache Arrow's library reads and writes them, from a module that is loaded only for that.
#pragma once

#include "table/arrow.hpp"

namespace restock::table {

bool has_parquet();

/// Throws `InputError`, saying what to install, unless the module loads.
void require_parquet();

/// If the source is a Parquet file, its columns; any other source as it is.
Source with_parquet_read(Source source);

/// Whole or not at all.
void write_parquet(const std::string& path, Pieces pieces);

}  // namespace restock::table
