#pragma once

#include "core/host_buffer.hpp"
#include "enumerate/enumerate.hpp"

namespace restock::kernels {

/// Every state within the cap, in order of rise and then of code.
HostBuffer<State> rank_states(const StateView& space, const Executor& executor);

/// `StateView::visit` for `count` states, a vector at a time.
void visit_states(const StateView& space, const State* states, std::size_t count, double* probability,
                  std::uint32_t* demands);

}  // namespace restock::kernels
