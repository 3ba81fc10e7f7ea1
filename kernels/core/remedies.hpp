// Short ways to write the remedies of an error or a warning.
#pragma once

#include <string>
#include <utility>

#include "restock/error.hpp"

namespace restock::remedy {

inline Remedy use(Setting setting, std::string value = "") {
  return {Remedy::Action::kUse, setting, std::move(value)};
}
inline Remedy give(Setting setting) { return {Remedy::Action::kGive, setting, ""}; }
inline Remedy raise(Setting setting) { return {Remedy::Action::kRaise, setting, ""}; }
inline Remedy lower(Setting setting) { return {Remedy::Action::kLower, setting, ""}; }
inline Remedy check(Setting setting) { return {Remedy::Action::kCheck, setting, ""}; }

}  // namespace restock::remedy
