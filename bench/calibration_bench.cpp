// The estimates by which `auto` chooses a method, against the clock. A ratio of 1 is a perfect estimate.
#include "harness.hpp"
#include "vending/engine/plan.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/fixed_cycle.hpp"

namespace restock::bench {
namespace {

void add_calibration(const std::string& example, double fixed_cost, Method method) {
  const std::string name = "calibration, " + to_string(method) + " on " + example;
  const Site site = example_site(example, fixed_cost, 1, -2);
  const Context context{.backend = Backend::kCpu, .threads = 1};
  add_job(name, 3, [=] {
    const vending::Model model(site);
    vending::find_optimum(model, vending::best_cycle(model), {}, {method}, context);
    return 1.0;
  });
  const vending::Model model(site);
  const vending::OtherMethods choice(model, vending::first_cap(model, vending::best_cycle(model)), {method},
                                     context);
  add_estimate(name + ", estimated", choice.demands(method).cpu_seconds);
  add_target(name, name + ", estimated", 0);
}

void add_transform_calibration(const std::string& example, double fixed_cost, double tolerance) {
  const std::string name = "calibration, transform on " + example + " at " + std::to_string(tolerance);
  const Site site = example_site(example, fixed_cost, 1, -2);
  const SolveOptions options{Method::kTransform, tolerance};
  add_job(name, 3, [=] {
    evaluate(site, {Policy::Kind::kOptimal}, options, {.backend = Backend::kCpu, .threads = 1});
    return 1.0;
  });
  Sites sites;
  const Policy optimal;
  add_estimate(name + ", estimated",
               vending::transform_seconds(vending::SiteSize(sites, sites.add(site.items), site.floor),
                                          vending::questions_of({options}, &optimal, {})));
  add_target(name, name + ", estimated", 0);
}

}  // namespace

void add_calibration_jobs() {
  add_transform_calibration("study10x15", 222.46, 1e-6);
  add_transform_calibration("plant316", 200, 1e-3);
  add_transform_calibration("plant316", 200, 1e-6);
  add_calibration("study4", 101.56, Method::kEnumerate);
  add_calibration("study6x15", 98.44, Method::kEnumerate);
  add_calibration("study6x15", 98.44, Method::kSplit);
  add_calibration("study10x15", 222.46, Method::kSplit);
  add_calibration("study10x15", 222.46, Method::kLattice);
  add_calibration("plant316", 200, Method::kLattice);
}

}  // namespace restock::bench
