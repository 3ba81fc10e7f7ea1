// The module restock-mpi.so. MPI's default handler ends the job on any error, so the calls need no checks.
#include <mpi.h>

#include <chrono>
#include <cstdlib>
#include <thread>

#include "sweep/ranks.hpp"

namespace restock::sweep {
namespace {

constexpr int kWords = sizeof(Message) / sizeof(std::int64_t);

class MpiRanks final : public Ranks {
 public:
  MpiRanks() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
  }
  MpiRanks(const MpiRanks&) = delete;
  MpiRanks& operator=(const MpiRanks&) = delete;

  // By the exit, the program has printed the error.
  ~MpiRanks() override {
    if (!is_closed_) std::atexit([] { MPI_Abort(MPI_COMM_WORLD, 1); });
  }

  void close() override {
    is_closed_ = true;
    MPI_Request barrier = MPI_REQUEST_NULL;
    MPI_Ibarrier(MPI_COMM_WORLD, &barrier);
    while (true) {
      int passed = 0;
      MPI_Test(&barrier, &passed, MPI_STATUS_IGNORE);
      if (passed != 0) break;
      std::this_thread::sleep_for(std::chrono::milliseconds(2));  // A blocking call would spin on a core.
    }
    MPI_Finalize();
  }

  void send(int to, Message message) override {
    message.sender = rank;
    MPI_Send(&message, kWords, MPI_INT64_T, to, 0, MPI_COMM_WORLD);
  }

  std::optional<Message> receive() override {
    int waiting = 0;
    MPI_Status status;
    // The first probe may only move a message into the queue that the second finds.
    for (int probe = 0; probe < 2 && waiting == 0; ++probe)
      MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &waiting, &status);
    if (waiting == 0) return std::nullopt;
    Message message;
    MPI_Recv(&message, kWords, MPI_INT64_T, status.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return message;
  }

 private:
  bool is_closed_ = false;
};

}  // namespace
}  // namespace restock::sweep

extern "C" __attribute__((visibility("default"))) const bool restock_is_open_mpi =
#ifdef OPEN_MPI
    true;
#else
    false;
#endif

extern "C" __attribute__((visibility("default"))) restock::sweep::Ranks* restock_open_ranks() {
  return new restock::sweep::MpiRanks();
}
