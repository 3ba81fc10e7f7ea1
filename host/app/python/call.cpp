#include "python/call.hpp"

#include "commands/catalogue.hpp"
#include "python/conversions.hpp"
#include "restock/error.hpp"
#include "sweep/sweep_command.hpp"

namespace py = pybind11;

namespace restock::python {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kBetweenChecks(50);

}  // namespace

Call::Call(const std::string& name, const py::dict& values, const py::dict& tables)
    : command(commands::find_command(sweep::all_commands(), name)), arguments(command.parameters) {
  arguments.spelling = commands::Spelling::kKeywords;
  in_python_terms([&] {
    for (const auto& [key, value] : values) arguments.set(key.cast<std::string_view>(), to_value(value));
    for (const auto& [key, table] : tables)
      arguments.set_table(key.cast<std::string_view>(), to_source(table, key.cast<std::string>()));
    context = commands::context_from(arguments);
    arguments.keep_reading = [this] { return !interrupted(); };
    context.progress = [this](std::optional<double>) { return !interrupted(); };
  });
}

void Call::perform(const std::function<void()>& work) {
  next_check_ = Clock::now() + kBetweenChecks;
  try {
    in_python_terms([&] {
      const py::gil_scoped_release release;
      work();
    });
  } catch (const Cancelled&) {
    throw py::error_already_set();
  }
}

void Call::in_python_terms(const std::function<void()>& work) const {
  try {
    work();
  } catch (const LimitError& error) {
    throw LimitError(commands::spelled(error.what(), arguments.spelling));
  } catch (const InputError& error) {
    throw InputError(commands::spelled(error.what(), arguments.spelling));
  } catch (const DeviceError& error) {
    throw DeviceError(commands::spelled(error.what(), arguments.spelling));
  }
}

// Lets Python's signal handlers run now and then. One that raises, as on Ctrl-C, leaves its exception set.
bool Call::interrupted() {
  if (Clock::now() < next_check_.load()) return false;
  const py::gil_scoped_acquire acquire;
  if (PyErr_Occurred() != nullptr || PyErr_CheckSignals() != 0) return true;
  next_check_ = Clock::now() + kBetweenChecks;
  return false;
}

}  // namespace restock::python
