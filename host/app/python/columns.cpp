#include "python/columns.hpp"

#include "python/conversions.hpp"
#include "sweep/records.hpp"

namespace py = pybind11;

namespace restock::python {

py::capsule stream_capsule(table::Pieces pieces) {
  auto stream = std::make_unique<table::Owned<ArrowArrayStream>>();
  table::export_stream(std::move(pieces), *stream);
  const PyCapsule_Destructor destroy = [](PyObject* capsule) {
    delete static_cast<table::Owned<ArrowArrayStream>*>(PyCapsule_GetPointer(capsule, kStreamCapsule));
  };
  return py::capsule(stream.release(), kStreamCapsule, destroy);
}

std::vector<std::string> Columns::names() const {
  std::vector<std::string> all;
  for (const table::Column& column : *table_) all.push_back(column.name);
  return all;
}

py::bytes Columns::numbers(const std::string& name) const {
  const table::Column* column = table::find_column(*table_, name);
  const std::vector<double> all = column != nullptr ? column->as_numbers() : std::vector<double>(size(), NAN);
  return {reinterpret_cast<const char*>(all.data()), all.size() * sizeof(double)};
}

// Equal neighbours share their object.
py::list Columns::texts(const std::string& name) const {
  const table::Column* column = table::find_column(*table_, name);
  py::list all(size());
  table::Cell above;
  py::object text = py::none();
  for (std::size_t row = 0; row < size(); ++row) {
    const table::Cell cell = column != nullptr ? (*column)[row] : table::Cell();
    if (cell != std::exchange(above, cell)) {
      const auto* words = std::get_if<std::string_view>(&cell);
      text = words != nullptr ? py::object(to_python(std::string(*words))) : py::none();
    }
    all[row] = text;
  }
  return all;
}

std::vector<std::size_t> Columns::filled_rows(const std::string& name) const {
  const table::Column* column = table::find_column(*table_, name);
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; column != nullptr && row < size(); ++row) {
    if ((*column)[row] != table::Cell()) rows.push_back(row);
  }
  return rows;
}

py::list Columns::state() const {
  py::list all;
  for (const table::Column& column : *table_) {
    std::string cells;
    for (std::size_t row = 0; row < size(); ++row) sweep::encode_cell(column[row], cells);
    all.append(py::make_tuple(column.name, static_cast<int>(column.type()), py::bytes(cells)));
  }
  return all;
}

Columns Columns::from_state(const py::list& state) {
  table::Table columns;
  for (const py::handle& entry : state) {
    const auto [name, type, bytes] = entry.cast<std::tuple<std::string, int, std::string>>();
    table::Column& column = columns.emplace_back(name, static_cast<table::Type>(type));
    for (std::string_view cells = bytes; !cells.empty();) column.add(sweep::decode_cell(cells));
  }
  return Columns(std::move(columns));
}

}  // namespace restock::python
