#pragma once

#include <stdexcept>

namespace restock {

/// The caller's mistake: bad input or usage. Any other exception is a failure of the machine or of the
/// library.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// The input is sound, but the job is beyond a stated limit or the memory budget.
class LimitError : public InputError {
 public:
  using InputError::InputError;
};

/// `Context::progress` asked to stop.
class Cancelled : public std::runtime_error {
 public:
  explicit Cancelled(const char* message = "interrupted") : std::runtime_error(message) {}
};

}  // namespace restock
