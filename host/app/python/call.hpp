// A command's arguments from Python, and work on them that Ctrl-C can stop.
#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <chrono>
#include <functional>

#include "commands/command.hpp"

namespace restock::python {

class Call {
 public:
  Call(const std::string& name, const pybind11::dict& values, const pybind11::dict& tables);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  /// Runs `work` without the interpreter's lock. Its errors name keywords, and not flags.
  void perform(const std::function<void()>& work);

  const commands::Command& command;
  commands::Arguments arguments;
  Context context;

 private:
  void in_python_terms(const std::function<void()>& work) const;
  bool interrupted();

  std::atomic<std::chrono::steady_clock::time_point> next_check_;
};

}  // namespace restock::python
