#include "queue.hpp"

#include <list>

namespace ptxsim {
namespace {

struct Waiting {
  Queue queue;
  Ticket ticket;
  std::function<void()> work;
};

std::list<Waiting>& waitingWork() {
  static auto* work = new std::list<Waiting>;
  return *work;
}

std::list<Waiting>::iterator nextOf(Queue queue, Ticket upTo) {
  return std::ranges::find_if(waitingWork(), [&](const Waiting& w) { return w.queue == queue && w.ticket <= upTo; });
}

}  // namespace

Ticket submit(Queue queue, std::function<void()> work) {
  static Ticket last = 0;
  ++last;
  if (config().defer) waitingWork().push_back({queue, last, std::move(work)});
  else work();
  return last;
}

bool isWaiting(Queue queue, Ticket upTo) { return nextOf(queue, upTo) != waitingWork().end(); }

void drain(Queue queue, Ticket upTo) {
  while (isWaiting(queue, upTo)) {
    auto next = nextOf(queue, upTo);
    std::function<void()> work = std::move(next->work);
    waitingWork().erase(next);
    work();
  }
}

void drainDevice(int device) {
  std::vector<Queue> queues;
  for (const Waiting& w : waitingWork())
    if (w.queue.device == device) queues.push_back(w.queue);
  for (; !queues.empty(); queues.pop_back()) drain(queues.back());
}

}  // namespace ptxsim
