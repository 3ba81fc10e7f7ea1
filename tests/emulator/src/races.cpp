// Two warps race if they use the same byte of shared memory with no barrier between them, unless both only read it or
// both use atomics. That is found whichever of them happened to run first.
#include "executor.hpp"

namespace ptxsim {

void checkRaces(Warp& warp, const Inst& inst, Mask lanes, char* const* at, u32 size, Access access) {
  Block& block = *warp.block;
  // Cooperative groups order their scratch by atomics of their own.
  const Span scratch = warp.launch->program.tileScratch;
  const Mask own = 1u << warp.index;
  u64 last = ~u64{0};
  for (int l : Lanes{lanes}) {
    u64 offset = u64(at[l]) - u64(block.shared.data());
    if (offset >= block.shared.size() || offset == last || offset - scratch.offset < scratch.size) continue;
    last = offset;
    for (u64 byte = offset; byte < offset + size; ++byte) {
      ByteUse& use = block.uses[byte];
      if (use.stretch != block.stretch) use = {block.stretch};
      auto [readers, writers, atomics] = use.warps;
      Mask others = writers | (access == Access::Read ? 0 : readers) | (access == Access::Atomic ? 0 : atomics);
      if (others & ~own)
        fault(warp, inst, l, cudaErrorLaunchFailure,
              text("race in shared memory: warp ", *Lanes{others & ~own}, " has used byte ", byte,
                   " since the last barrier"));
      use.warps[size_t(access)] |= own;
    }
  }
}

}  // namespace ptxsim
