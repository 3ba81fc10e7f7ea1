// Work that a stream has been given. It is done at once, or under PTXSIM_DEFER only when something must wait for it.
// Callers hold the runtime's lock.
#pragma once
#include <functional>

#include "common.hpp"

namespace ptxsim {

// A non-blocking stream has a queue of its own. All other streams of a device share one, whose `stream` is null.
struct Queue {
  int device;
  const void* stream = nullptr;

  bool operator==(const Queue&) const = default;
};

// Numbers the work in the order of the calls.
using Ticket = u64;
constexpr Ticket kAllWork = ~Ticket{0};

Ticket submit(Queue queue, std::function<void()> work);
bool isWaiting(Queue queue, Ticket upTo = kAllWork);
void drain(Queue queue, Ticket upTo = kAllWork);
// Newer queues go first, since no program may count on their order.
void drainDevice(int device);

}  // namespace ptxsim
