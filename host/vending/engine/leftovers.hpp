// The cases that the kernel does not take, or leaves short of their tolerance.
#pragma once

#include "vending/engine/job.hpp"

namespace restock::vending {

/// Whether the other methods might narrow the bounds that the kernel gave.
bool needs_mending(const Solution& solution, const SolveOptions& options);
bool needs_mending(const Evaluation& evaluation, const SolveOptions& options);

/// Works these rows out by the other methods, side by side. Where a row has rough bounds, the narrower stay.
/// Row i's answer goes to `places[i]` of `answers`, which may be `started` itself.
void answer_leftovers(const Job& job, const Answers& started, std::span<const std::size_t> rows,
                      std::span<const std::size_t> places, const Context& context, Answers& answers);

}  // namespace restock::vending
