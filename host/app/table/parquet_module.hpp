// What the module restock-parquet.so offers. Its functions throw `std::runtime_error`.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "table/arrow_abi.hpp"

namespace restock::table {

struct ParquetModule {
  void (*read)(const std::string& path, ArrowArrayStream& stream);
  /// `write` gets the file's bytes in order, and says whether it could keep them.
  void (*write)(ArrowArrayStream& stream, const std::function<bool(std::string_view)>& write);
};

}  // namespace restock::table
