// The bound on every policy that a replay tries.
#pragma once

#include "vending/logs/shelves.hpp"

namespace restock::vending {

/// The cheapest visits, with all sales known. With a review, they come when a van that is called at a look
/// would.
PolicyRun run_foresight(const ReplayedSite& replayed, double start, const Context& context);

}  // namespace restock::vending
