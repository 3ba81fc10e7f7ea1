#include "python/conversions.hpp"

#include <cmath>

#include "table/arrow.hpp"

namespace py = pybind11;

namespace restock::python {
namespace {

using commands::Json;
using commands::Texts;
using commands::Value;
using Cells = decltype(TableColumn::cells);

Cells array_cells(const py::buffer& column) {
  const py::buffer_info array = column.request();
  if (array.ndim != 1) throw InputError("a column must have one dimension");
  if (array.item_type_is_equivalent_to<double>()) return copy_array<double>(array);
  if (array.item_type_is_equivalent_to<std::int64_t>()) return copy_array<std::int64_t>(array);
  throw InputError("a column's array must hold doubles or 64-bit integers");
}

bool is_whole(const py::handle& cell) {
  int overflow = 0;
  if (PyLong_CheckExact(cell.ptr()) == 0) return false;
  PyLong_AsLongLongAndOverflow(cell.ptr(), &overflow);
  return overflow == 0;
}

bool is_real(const py::handle& cell) { return PyFloat_Check(cell.ptr()) != 0; }

bool is_blank(const py::handle& cell) {
  return cell.is_none() || (is_real(cell) && std::isnan(cell.cast<double>()));
}

/// In the narrowest form that holds every cell exactly.
Cells list_cells(const py::list& column) {
  const auto fits_double = [](const py::handle& cell) {
    return cell.is_none() || is_real(cell) || (is_whole(cell) && std::abs(cell.cast<double>()) < 0x1p53);
  };
  if (std::all_of(column.begin(), column.end(), is_whole)) {
    std::vector<std::int64_t> wholes;
    for (const py::handle& cell : column) wholes.push_back(cell.cast<std::int64_t>());
    return wholes;
  }
  if (std::all_of(column.begin(), column.end(), fits_double)) {
    std::vector<double> reals;
    for (const py::handle& cell : column) reals.push_back(cell.is_none() ? NAN : cell.cast<double>());
    return reals;
  }
  Texts texts;
  for (const py::handle& cell : column)
    texts.push_back(is_blank(cell) ? std::string() : std::string(py::str(cell)));
  return texts;
}

/// Items with no names are numbered, as those of a dict are.
std::vector<TableColumn> streamed_columns(const py::handle& table, const std::string& role) {
  const py::object capsule = table.attr("__arrow_c_stream__")();
  auto* stream = static_cast<ArrowArrayStream*>(PyCapsule_GetPointer(capsule.ptr(), kStreamCapsule));
  if (stream == nullptr) throw py::error_already_set();
  std::vector<TableColumn> columns;
  {
    const py::gil_scoped_release release;  // The stream's own threads may need the interpreter.
    columns = table::import_stream(*stream, role);
  }
  const auto is_names = [](const TableColumn& column) { return text::name_key(column.name) == "item"; };
  if (role != "items" || columns.empty() || std::ranges::any_of(columns, is_names)) return columns;
  Texts names(std::visit([](const auto& cells) { return cells.size(); }, columns.front().cells));
  for (std::size_t i = 0; i < names.size(); ++i) names[i] = "item-" + std::to_string(i + 1);
  columns.insert(columns.begin(), {"item", std::move(names)});
  return columns;
}

}  // namespace

py::str to_python(const std::string& text) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

py::object to_python(const Json& json) {
  if (json.is_object()) {
    py::dict fields;
    for (const auto& [name, value] : json.get_ref<const Json::object_t&>())
      fields[to_python(name)] = to_python(value);
    return fields;
  }
  if (json.is_array()) {
    py::list elements;
    for (const Json& element : json) elements.append(to_python(element));
    return elements;
  }
  if (json.is_number_float()) return py::float_(json.get<double>());
  if (json.is_number_unsigned()) return py::int_(json.get<std::uint64_t>());
  if (json.is_number_integer()) return py::int_(json.get<std::int64_t>());
  if (json.is_string()) return to_python(json.get_ref<const std::string&>());
  return json.is_boolean() ? py::object(py::bool_(json.get<bool>())) : py::none();
}

Value to_value(const py::handle& value) {
  if (PyBool_Check(value.ptr())) return value.cast<bool>();
  if (PyFloat_Check(value.ptr())) return value.cast<double>();
  if (PyList_Check(value.ptr())) {
    Texts texts;
    for (const py::handle& element : value) texts.push_back(py::str(element));
    return texts;
  }
  return std::string(py::str(value));
}

Source to_source(const py::handle& table, const std::string& role) {
  Source source;
  if (py::hasattr(table, "__arrow_c_stream__")) {
    source.columns = std::make_shared<const std::vector<TableColumn>>(streamed_columns(table, role));
    return source;
  }
  if (py::isinstance<py::str>(table)) {
    source.content = table.cast<std::string>();
    return source;
  }
  auto columns = std::make_shared<std::vector<TableColumn>>();
  for (const auto& [name, column] : table.cast<py::dict>()) {
    TableColumn& added = columns->emplace_back();
    added.name = py::str(name);
    added.cells = py::isinstance<py::list>(column) ? list_cells(column.cast<py::list>())
                                                   : array_cells(column.cast<py::buffer>());
  }
  source.columns = std::move(columns);
  return source;
}

}  // namespace restock::python
