#include "table/parquet.hpp"

#include <dlfcn.h>

#include <fstream>

#include "restock/error.hpp"
#include "restock/files.hpp"
#include "table/modules.hpp"
#include "table/parquet_module.hpp"

namespace restock::table {
namespace {

const ParquetModule* find_parquet_module(std::string& failure) {
  void* handle = load_module("restock-parquet.so", RTLD_NOW, failure);
  return handle != nullptr ? static_cast<const ParquetModule*>(dlsym(handle, "restock_parquet")) : nullptr;
}

const ParquetModule& parquet_module() {
  std::string failure;
  if (const ParquetModule* found = find_parquet_module(failure)) return *found;
  throw InputError(
      "Parquet needs Apache Arrow, and " +
      (failure.empty() ? "this build has no module for it" : "its module does not load (" + failure + ")") +
      "; install it with pip install 'restock[parquet]', or run pip install pyarrow and build again");
}

bool is_parquet_file(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  std::string head(4, '\0');
  std::ifstream(path, std::ios::binary).read(head.data(), static_cast<std::streamsize>(head.size()));
  return head == "PAR1";
}

}  // namespace

bool has_parquet() {
  std::string ignored;
  return find_parquet_module(ignored) != nullptr;
}

void require_parquet() { parquet_module(); }

Source with_parquet_read(Source source) {
  const std::filesystem::path path = std::filesystem::path(source.folder) / source.name;
  if (source.content || source.columns || source.name == "-" || !is_parquet_file(path)) return source;
  Owned<ArrowArrayStream> stream;
  try {
    parquet_module().read(path, stream);
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    throw InputError("cannot read " + source.name + ": " + error.what());
  }
  source.columns = std::make_shared<const std::vector<TableColumn>>(import_stream(stream, source.name));
  return source;
}

// An exception cannot pass through Arrow's code, so it is kept, and thrown in place of Arrow's account of it.
void write_parquet(const std::string& path, Pieces pieces) {
  const ParquetModule& module = parquet_module();
  OutputFile file(path);
  std::exception_ptr failure;
  const auto next = [&, own_next = std::move(pieces.next)] {
    try {
      return own_next();
    } catch (const std::exception&) {
      failure = std::current_exception();
      throw;
    }
  };
  const auto write = [&](std::string_view bytes) {
    try {
      if (!failure) file.write(bytes);
    } catch (const std::exception&) {
      failure = std::current_exception();
    }
    return !failure;
  };
  Owned<ArrowArrayStream> stream;
  export_stream({std::move(pieces.layout), next}, stream);
  try {
    module.write(stream, write);
  } catch (const std::exception&) {
    if (!failure) throw;
  }
  if (failure) std::rethrow_exception(failure);
  file.commit();
}

}  // namespace restock::table
