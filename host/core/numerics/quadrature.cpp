#include "numerics/quadrature.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "core/expect.hpp"

namespace restock::numerics {
namespace {

constexpr int kDegree = kNodesPerPanel - 1;
constexpr int kMostHalvings = 200;
constexpr std::size_t kMostPanels = 2000;
constexpr double kRoundingNoise = 2e-14;
/// With this margin the estimate covers even a jump in the integrand; for a smooth one it is far too high.
constexpr double kMargin = 2;

/// A node on [0, 1], with its weights in the integral and in the Chebyshev coefficients 32 and 31.
struct Node {
  double at;
  std::array<double, 3> weights;
};

/// With n = 32 and θ = πi/n, node i lies at sin²(θ/2). Integrating the Chebyshev interpolant term by term
/// gives its weight, (1 − Σ 2·cos(kθ)/(k² − 1))/n over even k; the last k and the two end nodes count half.
std::array<Node, kNodesPerPanel> make_rule() {
  std::array<Node, kNodesPerPanel> rule{};
  for (int i = 0; i <= kDegree; ++i) {
    const double angle = std::numbers::pi * i / kDegree;
    const double scale = (i == 0 || i == kDegree ? 0.5 : 1.0) / kDegree;
    double weight = 1;
    for (int k = 2; k <= kDegree; k += 2)
      weight -= (k == kDegree ? 1 : 2) * std::cos(k * angle) / (k * k - 1);
    rule[i] = {
        std::pow(std::sin(angle / 2), 2),
        {scale * weight, scale * std::cos(kDegree * angle), 2 * scale * std::cos((kDegree - 1) * angle)}};
  }
  return rule;
}

class Integrator {
 public:
  Integrator(const Integrand& integrand, double length, Errors budgets)
      : integrand_(integrand), length_(length), budgets_(budgets) {
    result_.value.assign(integrand.width, 0.0);
    for (auto& sum : sums_) sum.assign(integrand.width, 0.0);
  }

  /// Adds the panels that are accurate enough to the result, and returns the halves of the others.
  std::vector<Panel> sweep(const std::vector<Panel>& panels, bool last_chance) {
    static const auto rule = make_rule();
    std::vector<double> nodes;
    for (const Panel& panel : panels) {
      for (const Node& node : rule) nodes.push_back(panel.from + node.at * (panel.to - panel.from));
    }
    std::vector<Panel> halves;
    const std::size_t at_once = std::min(integrand_.nodes_at_once, nodes.size());
    values_.resize(std::max(values_.size(), at_once * integrand_.width));
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (i % at_once == 0)
        integrand_.fill(std::span(nodes).subspan(i, std::min(at_once, nodes.size() - i)), values_.data());
      const Panel& panel = panels[i / kNodesPerPanel];
      add(rule[i % kNodesPerPanel], panel.to - panel.from, values_.data() + i % at_once * integrand_.width);
      if (i % kNodesPerPanel == kDegree) finish(panel, last_chance, halves);
    }
    return halves;
  }

  Integral& result() { return result_; }

 private:
  void add(const Node& node, double length, const double* value) {
    for (std::size_t sum = 0; sum < sums_.size(); ++sum) {
      const double weight = node.weights[sum] * length;
      for (std::size_t k = 0; k < integrand_.width; ++k) sums_[sum][k] += weight * value[k];
    }
  }

  void finish(const Panel& panel, bool last_chance, std::vector<Panel>& halves) {
    const Errors size = integrand_.norms(sums_[0]);
    const Errors even = integrand_.norms(sums_[1]);
    const Errors odd = integrand_.norms(sums_[2]);
    const double share = std::max((panel.to - panel.from) / length_, 0.25);
    bool accurate = true;
    for (std::size_t k = 0; k < size.size(); ++k) {
      accurate = accurate && kMargin * (even[k] + odd[k]) <= share * budgets_[k] + kRoundingNoise * size[k];
    }
    if (accurate || last_chance) {
      for (std::size_t k = 0; k < integrand_.width; ++k) result_.value[k] += sums_[0][k];
      for (std::size_t k = 0; k < size.size(); ++k) result_.errors[k] += kMargin * (even[k] + odd[k]);
      result_.panels.push_back(panel);
    } else {
      const double middle = (panel.from + panel.to) / 2;
      halves.push_back({panel.from, middle});
      halves.push_back({middle, panel.to});
    }
    for (auto& sum : sums_) std::fill(sum.begin(), sum.end(), 0.0);
  }

  const Integrand& integrand_;
  double length_;
  Errors budgets_;
  std::array<std::vector<double>, 3> sums_;
  std::vector<double> values_;
  Integral result_;
};

}  // namespace

Integral integrate(const Integrand& integrand, std::vector<Panel> panels, Errors budgets) {
  RESTOCK_EXPECT(integrand.width > 0 && integrand.nodes_at_once > 0);
  double length = 0;
  for (const Panel& panel : panels) length += panel.to - panel.from;
  Integrator integrator(integrand, length, budgets);
  for (int halvings = 0; !panels.empty(); ++halvings) {
    const bool too_many = panels.size() + integrator.result().panels.size() > kMostPanels;
    panels = integrator.sweep(panels, too_many || halvings == kMostHalvings);
  }
  return std::move(integrator.result());
}

}  // namespace restock::numerics
