// restock._core: runs a command by name. The package around it has the functions and the result classes.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "commands/catalogue.hpp"
#include "python/call.hpp"
#include "python/columns.hpp"
#include "python/conversions.hpp"
#include "python/many.hpp"
#include "restock/error.hpp"
#include "sweep/folder.hpp"
#include "sweep/merge.hpp"
#include "sweep/sweep_command.hpp"

namespace py = pybind11;

namespace restock::python {
namespace {

using namespace commands;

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
class CommandCall {
 public:
  CommandCall(const std::string& name, const py::dict& values, const py::dict& tables)
      : call_(name, values, tables) {
    call_.perform([&] { report_ = run(call_.command, call_.arguments, call_.context); });
  }

  py::object result() const { return to_python(report_.result); }
  py::object whole_document() const { return to_python(document(call_.command, call_.arguments, report_)); }
  py::list warnings() const {
    py::list messages;
    for (const std::string& warning : report_.warnings)
      messages.append(to_python(spelled(warning, Spelling::kKeywords)));
    return messages;
  }
  Columns columns() const { return Columns(result_table(report_)); }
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
    call_.perform([&] { text = make(); });
    return to_python(text);
  }

 private:
  python::Call call_;
  Report report_;
};

py::capsule sweep_stream(const std::string& path) {
  sweep::Inventory inventory = sweep::Folder(path).take_inventory({});
  if (!inventory.complete()) throw InputError("there are no results until every scenario is done");
  return stream_capsule(sweep::merged_pieces(std::move(inventory)));
}

py::object definitions() {
  Json all = Json::array();
  for (const Command& command : sweep::all_commands()) {
    Json parameters = Json::array();
    for (const Parameter& parameter : command.parameters) {
      parameters.push_back(
          {{"name", with_underscores(parameter.name)},
           {"type", name_of(kTypes, parameter.type)},
           {"help", spelled(parameter.help, Spelling::kKeywords)},
           {"default", parameter.fallback ? to_json(*parameter.fallback) : Json()},
           {"required", parameter.is_required() || parameter.need == Parameter::Need::kUnlessInTable},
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
  using Call = restock::python::CommandCall;
  using restock::python::Columns;
  const auto& input_error =
      py::register_exception<restock::InputError>(module, "InputError", PyExc_ValueError);
  py::register_exception<restock::LimitError>(module, "LimitError", input_error);
  py::register_exception<restock::DeviceError>(module, "DeviceError", PyExc_RuntimeError);
  module.attr("version") = RESTOCK_VERSION;
  module.def("definitions", restock::python::definitions);
  module.def("run_many", restock::python::run_many);
  module.def("sweep_stream", restock::python::sweep_stream);
  py::class_<Columns>(module, "Columns")
      .def("__len__", &Columns::size)
      .def("names", &Columns::names)
      .def("numbers", &Columns::numbers)
      .def("texts", &Columns::texts)
      .def("filled_rows", &Columns::filled_rows)
      .def("stream", &Columns::stream)
      .def(py::pickle([](const Columns& columns) { return columns.state(); }, &Columns::from_state));
  py::class_<Call>(module, "Call")
      .def(py::init<const std::string&, const py::dict&, const py::dict&>())
      .def("result", &Call::result)
      .def("document", &Call::whole_document)
      .def("warnings", &Call::warnings)
      .def("columns", &Call::columns)
      .def("rows", &Call::rows)
      .def("render", &Call::render);
}
