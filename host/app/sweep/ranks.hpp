// The ranks of an MPI job. MPI lives in a module that is loaded only under a launcher, so nothing else needs
// it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "sweep/launch.hpp"

namespace restock::sweep {

struct Message {
  enum Kind : std::int64_t { kWant, kGrant, kFinished };

  std::int64_t kind = kWant;
  /// Wanted: how many. Granted: from this scenario. Finished: how many were computed.
  std::int64_t first = 0;
  std::int64_t second = 0;  ///< Granted: up to this scenario. Finished: the device.
  std::int64_t sender = 0;
};

/// Only the thread that opened it may use it.
class Ranks {
 public:
  virtual ~Ranks() = default;
  virtual void send(int to, Message message) = 0;
  virtual std::optional<Message> receive() = 0;  ///< It does not wait.

  /// Waits for all ranks to do the same. A rank that ends without it takes the whole job down, since the
  /// others may be waiting for it.
  virtual void close() = 0;

  int rank = 0;
  int size = 1;
};

/// Null unless the launcher is one that this build's MPI can start under.
std::unique_ptr<Ranks> open_ranks(const Launch& launch);

}  // namespace restock::sweep
