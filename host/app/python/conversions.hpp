// Python's values as the commands' own, and back.
#pragma once

#include <pybind11/pybind11.h>

#include <cstring>

#include "commands/command.hpp"

namespace restock::python {

pybind11::str to_python(const std::string& text);
pybind11::object to_python(const commands::Json& json);

/// Anything that is not a plain number or a list, such as a path or a NumPy scalar, goes as its text.
commands::Value to_value(const pybind11::handle& value);

/// CSV text, an object with `__arrow_c_stream__`, or a dict of columns. A column is an array of doubles or
/// 64-bit integers, or a list of numbers, texts and None. `role` is the parameter's name.
Source to_source(const pybind11::handle& table, const std::string& role);

inline constexpr const char* kStreamCapsule = "arrow_array_stream";

template <class Number>
std::vector<Number> copy_array(const pybind11::buffer_info& array) {
  std::vector<Number> numbers(array.size);
  for (pybind11::ssize_t i = 0; i < array.size; ++i) {
    std::memcpy(&numbers[i], static_cast<const char*>(array.ptr) + i * array.strides[0], sizeof(Number));
  }
  return numbers;
}

}  // namespace restock::python
