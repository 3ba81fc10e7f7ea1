// A faulty card can return anything, and no loop on its answer may then go on for ever.
#pragma once

#include <cmath>

#include "core/remedies.hpp"

namespace restock::kernels {

[[noreturn]] inline void refuse_answer(const char* fault) {
  throw DeviceError(std::string("the back end's answer ") + fault, {remedy::use(Setting::kBackend, "cpu")});
}

inline void require_number(double answer) {
  if (std::isnan(answer)) refuse_answer("is not a number");
}

}  // namespace restock::kernels
