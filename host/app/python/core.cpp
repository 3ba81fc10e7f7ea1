// restock._core: runs a command by name. The package around it has the functions and the result classes.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>

#include "commands/catalogue.hpp"
#include "python/conversions.hpp"
#include "python/keywords.hpp"
#include "restock/error.hpp"
#include "sweep/sweep_command.hpp"

namespace py = pybind11;

namespace restock::python {
namespace {

using namespace commands;
using Clock = std::chrono::steady_clock;

constexpr auto kTypes =
    std::to_array<Choice<Parameter::Type>>({{"flag", Parameter::Type::kFlag},
                                            {"integer", Parameter::Type::kInteger},
                                            {"number", Parameter::Type::kNumber},
                                            {"texts", Parameter::Type::kTexts},
                                            {"text", Parameter::Type::kText},
                                            {"values", Parameter::Type::kValues},
                                            {"columns", Parameter::Type::kColumns},
                                            {"number or auto", Parameter::Type::kNumberOrAuto},
                                            {"size", Parameter::Type::kSize},
                                            {"date", Parameter::Type::kDate},
                                            {"folder", Parameter::Type::kFolder},
                                            {"input", Parameter::Type::kInput},
                                            {"output", Parameter::Type::kOutput}});

/// A finished command. Its text and pictures are made later, from what it keeps.
class Call {
 public:
  Call(const std::string& name, const py::dict& values, const py::dict& tables)
      : command_(find_command(sweep::all_commands(), name)), arguments_(command_.parameters) {
    in_python_terms([&] {
      for (const auto& [key, value] : values) arguments_.set(key.cast<std::string_view>(), to_value(value));
      for (const auto& [key, table] : tables)
        arguments_.set_table(key.cast<std::string_view>(), to_source(table));
      context_ = context_from(arguments_);
      context_.progress = [this](std::optional<double>) { return !interrupted(); };
      without_lock([&] { report_ = run(command_, arguments_, context_); });
    });
  }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  py::object result() const { return to_python(report_.result); }
  py::object whole_document() const { return to_python(document(command_, arguments_, report_)); }
  py::list warnings() const {
    py::list messages;
    for (const std::string& warning : report_.warnings)
      messages.append(to_python(with_keywords(warning, command_.parameters)));
    return messages;
  }
  const std::string& rows() const { return report_.rows; }

  /// "text", "plot", "page" or "table"; None if the command has no such form.
  py::object render(const std::string& form) {
    std::function<std::string()> make;
    if (form == "text") make = report_.text;
    if (form == "plot") make = report_.plot;
    if (form == "page") make = report_.page;
    if (form == "table") make = report_.table;
    if (!make) return py::none();
    std::string text;
    without_lock([&] { text = make(); });
    return to_python(text);
  }

 private:
  template <class Work>
  void in_python_terms(Work work) const {
    try {
      work();
    } catch (const LimitError& error) {
      throw LimitError(with_keywords(error.what(), command_.parameters));
    } catch (const InputError& error) {
      throw InputError(with_keywords(error.what(), command_.parameters));
    } catch (const DeviceError& error) {
      throw DeviceError(with_keywords(error.what(), command_.parameters));
    }
  }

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
  Json all = Json::array();
  for (const Command& command : sweep::all_commands()) {
    Json parameters = Json::array();
    for (const Parameter& parameter : command.parameters) {
      parameters.push_back({{"name", with_underscores(parameter.name)},
                            {"type", name_of(kTypes, parameter.type)},
                            {"help", with_keywords(parameter.help, command.parameters)},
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

PYBIND11_MODULE(_core, module) {
  using restock::python::Call;
  const auto& input_error =
      py::register_exception<restock::InputError>(module, "InputError", PyExc_ValueError);
  py::register_exception<restock::LimitError>(module, "LimitError", input_error);
  py::register_exception<restock::DeviceError>(module, "DeviceError", PyExc_RuntimeError);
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
