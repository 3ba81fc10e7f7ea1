#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <charconv>
#include <cmath>

#include "restock/error.hpp"
#include "restock/site.hpp"
#include "restock/solve.hpp"

namespace restock {
namespace {

using Kind = Policy::Kind;

constexpr std::array<std::pair<std::string_view, Kind>, 6> kNamedPolicies{
    {{"optimal", Kind::kOptimal},
     {"alpha-g", Kind::kAlphaG},
     {"alpha-ghat", Kind::kAlphaGhat},
     {"cycle:optimal", Kind::kOptimalCycle},
     {"cycle:integer", Kind::kIntegerCycle},
     {"reorder:optimal", Kind::kOptimalReorder}}};

constexpr auto kNamedMethods =
    std::to_array<std::pair<std::string_view, Method>>({{"auto", Method::kAuto},
                                                        {"enumerate", Method::kEnumerate},
                                                        {"split", Method::kSplit},
                                                        {"lattice", Method::kLattice},
                                                        {"lp", Method::kLinearProgram},
                                                        {"simulate", Method::kSimulate},
                                                        {"closed-form", Method::kClosedForm},
                                                        {"transform", Method::kTransform}});

template <class Number>
Number parse_number(std::string_view text, std::string_view policy, const char* wanted) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() ||
      !std::isfinite(static_cast<double>(value))) {
    throw InputError(fmt::format("policy '{}': '{}' is not {}", policy, text, wanted));
  }
  return value;
}

}  // namespace

Policy parse_policy(std::string_view text) {
  for (const auto& [name, kind] : kNamedPolicies) {
    if (text == name) return {kind};
  }
  std::string_view rest = text.substr(text.find(':') + 1);
  if (text.starts_with("trigger:"))
    return {Kind::kTrigger, parse_number<double>(rest, text, "a finite number")};
  if (text.starts_with("cycle:")) return {Kind::kCycle, parse_number<double>(rest, text, "a finite number")};
  if (!text.starts_with("reorder:")) {
    throw InputError(
        fmt::format("unknown policy '{}'; the policies are optimal, alpha-g, alpha-ghat, trigger:THRESHOLD, "
                    "cycle:LENGTH, cycle:optimal, cycle:integer, reorder:S1,S2,... and reorder:optimal",
                    text));
  }
  Policy policy{Kind::kReorder};
  while (true) {
    const std::size_t comma = rest.find(',');
    policy.reorder_points.push_back(parse_number<int>(rest.substr(0, comma), text, "a whole number"));
    if (comma == std::string_view::npos) return policy;
    rest.remove_prefix(comma + 1);
  }
}

Method parse_method(std::string_view name) {
  for (const auto& [known, method] : kNamedMethods) {
    if (known == name) return method;
  }
  throw InputError(fmt::format("there is no method '{}'", name));
}

std::string to_string(Method method) {
  for (const auto& [name, known] : kNamedMethods) {
    if (known == method) return std::string(name);
  }
  throw InputError(fmt::format("there is no method number {}", static_cast<int>(method)));
}

std::string to_string(const Policy& policy) {
  for (const auto& [name, kind] : kNamedPolicies) {
    if (policy.kind == kind) return std::string(name);
  }
  if (policy.kind == Kind::kReorder) return fmt::format("reorder:{}", fmt::join(policy.reorder_points, ","));
  return fmt::format("{}:{}", policy.kind == Kind::kCycle ? "cycle" : "trigger", policy.value);
}

}  // namespace restock
