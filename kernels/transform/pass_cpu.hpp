#pragma once

#include "transform/workspace.hpp"

namespace restock::kernels {

/// `run_pass`. The executor's threads share the frequencies.
void run_pass_cpu(const SiteView& site, const Pass& pass, const Executor& executor);

}  // namespace restock::kernels
