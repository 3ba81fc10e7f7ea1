// restock._core: runs a command by name. The package around it makes functions and result classes.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>

#include "commands/catalogue.hpp"
#include "restock/error.hpp"
#include "sweep/sweep_command.hpp"

namespace py = pybind11;

namespace restock::python {
namespace {

using namespace commands;
using Clock = std::chrono::steady_clock;

py::str to_python(const std::string& text) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

py::object to_python(const Json& json) {
  if (json.is_object()) {
    py::dict fields;
    for (const auto& [name, value] : json.get_ref<const Json::object_t&>())
      fields[to_python(name)] = to_python(value);
    return std::move(fields);
  }
  if (json.is_array()) {
    py::list elements;
    for (const Json& element : json) elements.append(to_python(element));
    return std::move(elements);
  }
  if (json.is_number_float()) return py::float_(json.get<double>());
  if (json.is_number_unsigned()) return py::int_(json.get<std::uint64_t>());
  if (json.is_number_integer()) return py::int_(json.get<std::int64_t>());
  if (json.is_string()) return to_python(json.get_ref<const std::string&>());
  return json.is_boolean() ? py::object(py::bool_(json.get<bool>())) : py::none();
}

/// Anything that is not a plain number or a list, such as a path or a NumPy scalar, goes as its text.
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

/// A finished command. Its text and pictures are made later, from what it keeps.
class Call {
 public:
  Call(const std::string& name, const py::dict& values, const py::dict& tables)
      : command_(find_command(sweep::all_commands(), name)), arguments_(command_.parameters) {
    for (const auto& [key, value] : values) arguments_.set(key.cast<std::string_view>(), to_value(value));
    for (const auto& [key, csv] : tables)
      arguments_.set_table(key.cast<std::string_view>(), csv.cast<std::string>());
    context_ = context_from(arguments_);
    context_.progress = [this](std::optional<double>) { return !interrupted(); };
    without_lock([&] { report_ = run(command_, arguments_, context_); });
  }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  py::object result() const { return to_python(report_.result); }
  py::object whole_document() const { return to_python(document(command_, arguments_, report_)); }
  const Texts& warnings() const { return report_.warnings; }
  const std::string& rows() const { return report_.rows; }

  /// "text", "plot", "page" or "table"; None if the command has no such form.
  py::object render(const std::string& form) {
    const auto& make = form == "text"   ? report_.text
                       : form == "plot" ? report_.plot
                       : form == "page" ? report_.page
                                        : report_.table;
    if (!make) return py::none();
    std::string text;
    without_lock([&] { text = make(); });
    return to_python(text);
  }

 private:
  template <class Work>
  void without_lock(Work work) {
    next_check_ = Clock::now() + std::chrono::milliseconds(50);
    try {
      const py::gil_scoped_release release;
      work();
    } catch (const Cancelled&) {
      throw py::error_already_set();
    }
  }

  /// Lets Python's signal handlers run now and then. One that raises, as on Ctrl-C, leaves its exception set.
  bool interrupted() {
    if (Clock::now() < next_check_.load()) return false;
    const py::gil_scoped_acquire acquire;
    if (PyErr_Occurred() != nullptr || PyErr_CheckSignals() != 0) return true;
    next_check_ = Clock::now() + std::chrono::milliseconds(50);
    return false;
  }

  const Command& command_;
  Arguments arguments_;
  Context context_;
  Report report_;
  std::atomic<Clock::time_point> next_check_;
};

py::object definitions() {
  constexpr std::array kTypes{"flag", "integer", "number", "text", "texts", "input", "output"};
  Json all = Json::array();
  for (const Command& command : sweep::all_commands()) {
    Json parameters = Json::array();
    for (const Parameter& parameter : command.parameters) {
      parameters.push_back({{"name", with_underscores(parameter.name)},
                            {"type", kTypes[static_cast<int>(parameter.type)]},
                            {"help", describe(parameter)},
                            {"default", parameter.fallback ? to_json(*parameter.fallback) : Json()},
                            {"required", parameter.is_required()},
                            {"positional", parameter.is_positional()},
                            {"choices", parameter.choices}});
    }
    all.push_back(
        {{"name", command.name}, {"summary", command.summary}, {"parameters", std::move(parameters)}});
  }
  return to_python(all);
}

}  // namespace
}  // namespace restock::python

// InputError is a std::invalid_argument, which pybind11 raises as ValueError.
PYBIND11_MODULE(_core, module) {
  using restock::python::Call;
  module.attr("version") = RESTOCK_VERSION;
  module.def("definitions", restock::python::definitions);
  py::class_<Call>(module, "Call")
      .def(py::init<const std::string&, const py::dict&, const py::dict&>())
      .def("result", &Call::result)
      .def("document", &Call::whole_document)
      .def("warnings", &Call::warnings)
      .def("rows", &Call::rows)
      .def("render", &Call::render);
}
