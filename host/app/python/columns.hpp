// A table of results, for NumPy and for Arrow.
#pragma once

#include <pybind11/pybind11.h>

#include "table/arrow.hpp"

namespace restock::python {

/// As Arrow's `__arrow_c_stream__` returns it.
pybind11::capsule stream_capsule(table::Pieces pieces);

class Columns {
 public:
  explicit Columns(table::Table columns) : table_(std::make_shared<const table::Table>(std::move(columns))) {}

  std::size_t size() const { return table::row_count(*table_); }
  std::vector<std::string> names() const;

  // A column that is not there has only missing cells.
  pybind11::bytes numbers(const std::string& name) const;  ///< Doubles, with NaN for a missing cell.
  pybind11::list texts(const std::string& name) const;     ///< With None for one.
  std::vector<std::size_t> filled_rows(const std::string& name) const;

  pybind11::capsule stream() const { return stream_capsule(table::in_one_piece(table_)); }

  /// For pickle.
  pybind11::list state() const;
  static Columns from_state(const pybind11::list& state);

 private:
  std::shared_ptr<const table::Table> table_;
};

}  // namespace restock::python
