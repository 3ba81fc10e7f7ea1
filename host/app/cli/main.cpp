#include <malloc.h>

#include <cstdio>
#include <new>

#include "cli/command_line.hpp"
#include "cli/manual.hpp"
#include "cli/terminal.hpp"
#include "restock/error.hpp"
#include "restock/machine.hpp"

namespace restock::cli {
namespace {

constexpr int kFailure = 1;
constexpr int kBadInput = 2;

/// A sweep frees and takes blocks of a few megabytes all the time. By default glibc gives each back to the
/// system, and the page faults then take a tenth of the time. A library must leave this to its program.
void keep_freed_memory() {
#ifdef __GLIBC__
  constexpr int kLargestKeptBlock = 4 << 20;
  constexpr int kMostKeptBytes = 32 << 20;
  mallopt(M_MMAP_THRESHOLD, kLargestKeptBlock);
  mallopt(M_TRIM_THRESHOLD, kMostKeptBytes);
#endif
}

int run(int argc, const char* const* argv) {
  const std::optional<Invocation> call = parse_command_line(program_commands(), argc, argv);
  if (!call) return 0;
  ProgressLine progress;
  Context context = commands::context_from(call->arguments);
  context.progress = [&](std::optional<double> share) { return progress.update(share); };
  const ThreadLimit threads(thread_count(context));
  catch_stop_signals();

  const commands::Report report = commands::run(*call->command, call->arguments, context);
  if (report.silent) return report.exit_status;
  const std::string output =
      call->arguments.flag("json")
          ? commands::dump(commands::document(*call->command, call->arguments, report)) + '\n'
          : report.text();
  progress.clear();
  for (const std::string& warning : report.warnings)
    std::fprintf(stderr, "restock: warning: %s\n",
                 commands::spelled(warning, commands::Spelling::kFlags).c_str());
  if (std::fwrite(output.data(), 1, output.size(), stdout) != output.size() || std::fflush(stdout) != 0) {
    throw std::runtime_error("cannot write to standard output");
  }
  return report.exit_status;
}

int fail(const char* message, int status) {
  std::fprintf(stderr, "restock: %s\n", commands::spelled(message, commands::Spelling::kFlags).c_str());
  return status;
}

}  // namespace
}  // namespace restock::cli

int main(int argc, char** argv) {
  using namespace restock::cli;
  keep_freed_memory();
  try {
    return run(argc, argv);
  } catch (const restock::InputError& error) {
    return fail(error.what(), kBadInput);
  } catch (const std::bad_alloc&) {
    return fail("out of memory; a smaller --memory makes restock choose a leaner method", kFailure);
  } catch (const std::exception& error) {
    return fail(error.what(), kFailure);
  }
}
