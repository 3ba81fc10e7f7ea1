#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "demand/demand_law.hpp"
#include "support/catch.hpp"

// A build with NDEBUG has no assertions, and so no such test.
#ifndef NDEBUG
TEST_CASE("A broken precondition stops a debug build", "[runtime]") {
  const pid_t child = fork();
  if (child == 0) {
    std::signal(SIGABRT, SIG_DFL);
    restock::demand::Window law;
    restock::demand::capped_poisson(-1, 5, 0, law);
    _exit(0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  CHECK((WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT));
}
#endif
