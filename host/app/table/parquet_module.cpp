#include <arrow/c/abi.h>
#include <arrow/c/bridge.h>
#include <arrow/io/file.h>
#include <arrow/record_batch.h>
#include <arrow/table.h>
#include <parquet/arrow/reader.h>
#include <parquet/arrow/writer.h>

#include <stdexcept>

#include "table/parquet_module.hpp"

namespace restock::table {
namespace {

/// A group of rows is held in memory until it is whole.
constexpr std::int64_t kCellsPerRowGroup = 1 << 22;

void check(const arrow::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.message());
}

template <class T>
T checked(arrow::Result<T> result) {
  check(result.status());
  return std::move(result).ValueUnsafe();
}

class Sink final : public arrow::io::OutputStream {
 public:
  explicit Sink(const std::function<bool(std::string_view)>& write) : write_(write) {}

  arrow::Status Write(const void* data, std::int64_t nbytes) override {
    written_ += nbytes;
    return write_({static_cast<const char*>(data), static_cast<std::size_t>(nbytes)})
               ? arrow::Status::OK()
               : arrow::Status::IOError("the file cannot be written");
  }
  arrow::Result<std::int64_t> Tell() const override { return written_; }
  arrow::Status Close() override {
    is_closed_ = true;
    return arrow::Status::OK();
  }
  bool closed() const override { return is_closed_; }

 private:
  const std::function<bool(std::string_view)>& write_;
  std::int64_t written_ = 0;
  bool is_closed_ = false;
};

/// Arrow's reader of batches needs the file's reader to outlive it.
class FileBatches final : public arrow::RecordBatchReader {
 public:
  explicit FileBatches(const std::string& path)
      : file_(checked(parquet::arrow::OpenFile(checked(arrow::io::ReadableFile::Open(path)),
                                               arrow::default_memory_pool()))),
        batches_(checked(file_->GetRecordBatchReader())) {}

  std::shared_ptr<arrow::Schema> schema() const override { return batches_->schema(); }
  arrow::Status ReadNext(std::shared_ptr<arrow::RecordBatch>* batch) override {
    try {
      return batches_->ReadNext(batch);
    } catch (const std::exception& error) {
      return arrow::Status::IOError(error.what());
    }
  }

 private:
  std::unique_ptr<parquet::arrow::FileReader> file_;
  std::unique_ptr<arrow::RecordBatchReader> batches_;
};

void read(const std::string& path, ArrowArrayStream& stream) {
  check(arrow::ExportRecordBatchReader(std::make_shared<FileBatches>(path), &stream));
}

void write(ArrowArrayStream& stream, const std::function<bool(std::string_view)>& take) {
  const std::shared_ptr<arrow::RecordBatchReader> batches = checked(arrow::ImportRecordBatchReader(&stream));
  const arrow::Schema& schema = *batches->schema();
  parquet::WriterProperties::Builder properties;
  properties.compression(parquet::Compression::SNAPPY);
  properties.max_row_group_length(kCellsPerRowGroup / std::max(1, schema.num_fields()));
  // Results seldom repeat, so a dictionary of them would only take time.
  for (const std::shared_ptr<arrow::Field>& field : schema.fields()) {
    if (field->type()->id() != arrow::Type::STRING) properties.disable_dictionary(field->name());
  }
  const std::unique_ptr<parquet::arrow::FileWriter> writer = checked(parquet::arrow::FileWriter::Open(
      schema, arrow::default_memory_pool(), std::make_shared<Sink>(take), properties.build()));
  while (const std::shared_ptr<arrow::RecordBatch> batch = checked(batches->Next()))
    check(writer->WriteRecordBatch(*batch));
  check(writer->Close());
}

}  // namespace
}  // namespace restock::table

extern "C" __attribute__((visibility("default")))
const restock::table::ParquetModule restock_parquet{restock::table::read, restock::table::write};
