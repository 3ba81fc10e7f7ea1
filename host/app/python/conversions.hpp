// Python's values as the commands' own, and back.
#pragma once

#include <pybind11/pybind11.h>

#include "commands/command.hpp"

namespace restock::python {

pybind11::str to_python(const std::string& text);
pybind11::object to_python(const commands::Json& json);

/// Anything that is not a plain number or a list, such as a path or a NumPy scalar, goes as its text.
commands::Value to_value(const pybind11::handle& value);

/// CSV text, or a dict of columns. A column is an array of doubles or 64-bit integers, or a list of numbers,
/// texts and None.
Source to_source(const pybind11::handle& table);

}  // namespace restock::python
