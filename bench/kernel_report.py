"""Join ptxas's resource lines with the emulator's counters; see scripts/kernel-report."""

import json
import math
import re
import sys
from collections import defaultdict
from pathlib import Path

# A part of each kernel's name, and its dynamic shared memory in the report's jobs.
KERNELS = {
    "CountChildren": 0,
    "MakeChild": 0,
    "sum_chunks_kernel": 0,
    "scan_rows_kernel": 0,
    "continue_set_kernel": 0,
    "site_kernel": 0,
    "pass_kernel": 0,
    "VisitState": 0,
    "SumSpan": 0,
    "join_kernel": 0,
    "total_kernel": 0,
    "lattice_kernel": 16 * 768,
    "DrawCount": 0,
    "thread_walk_kernel": 2 * 128 * 20,
    "warp_walk_kernel": 4 * 316 * 4,
    "RecordCycles": 0,
    "sum_products_kernel": 0,
    "CountOutcomes": 0,
    "TabulatePlans": 0,
    "TracePath": 0,
    "ComparePlan": 0,
    "RunLooks": 0,
    "fleet_kernel": 0,
    "joint_kernel": 0,
    "SumValues": 0,
    "SumVisits": 0,
}
# Why these have under three quarters of their lanes at work.
IDLE_LANES = {
    "site_kernel": "a warp has a lane for each item, and 40 items take two rounds of 32 lanes",
    "TracePath": "paths that share their plans are packed in slices, which a small job leaves partly empty",
    "RunLooks": "each simulated cycle has its own number of customers",
}
SHARED_PER_MULTIPROCESSOR = {"80": 164 * 1024, "90": 228 * 1024}


def occupancy(architecture: str, registers: int, shared: int, threads: int) -> float:
    """Both have 64 warps, 32 blocks and 65,536 registers to a multiprocessor, and keep 1 KiB for each block."""
    warps = math.ceil(threads / 32)
    by_registers = 4 * (16384 // (math.ceil(registers / 8) * 256)) // warps
    return min(32, 64 // warps, by_registers, SHARED_PER_MULTIPROCESSOR[architecture] // (shared + 1024)) * warps / 64


def main(resources_path: str, counters_path: str) -> None:
    resources: dict[str, dict[str, tuple[int, int]]] = defaultdict(dict)
    spills: dict[str, int] = defaultdict(int)
    for entry in Path(resources_path).read_text().split("Compiling entry function")[1:]:
        found = re.search(r"'sm_(\d+)'.*?Used (\d+) registers([^\n]*)", entry, re.DOTALL)
        if found is None:
            raise ValueError("ptxas's output has changed: " + entry)
        static = re.search(r"(\d+) bytes smem", found[3])
        spills[found[1]] += sum(map(int, re.findall(r"(\d+) bytes spill stores", entry)))
        for name in (name for name in KERNELS if name in entry.splitlines()[0]):
            used = (int(found[2]), KERNELS[name] + (int(static[1]) if static else 0))
            resources[name][found[1]] = max(used, resources[name].get(found[1], used))

    launches = [json.loads(line) for line in Path(counters_path).read_text().splitlines()]
    print("| kernel | registers | shared bytes | occupancy | lanes active | sectors per 32 bytes | fp64 |")
    print("|---" * 7 + "|")
    for name in KERNELS:
        own = [launch for launch in launches if name in launch["kernel"]]
        total = {key: sum(launch[key] for launch in own) for key in own[0] if isinstance(own[0][key], int)}
        threads = math.prod(own[0]["block"])
        rows = [(architecture, *resources[name][architecture]) for architecture in SHARED_PER_MULTIPROCESSOR]
        print(
            f"| `{name}` | {rows[0][1]}, {rows[1][1]} | {rows[0][2]} | "
            + ", ".join(f"{occupancy(*row, threads):.0%}" for row in rows)
            + f" | {total['thread_instructions'] / total['warp_instructions'] / 32:.0%}"
            + f" | {32 * total['global_sectors'] / total['global_bytes_requested']:.2f}"
            + f" | {total['fp64_instructions'] / total['thread_instructions']:.0%} |"
        )
    print("\nBytes spilled, CUB's kernels included:", ", ".join(f"{n} on sm_{a}" for a, n in sorted(spills.items())))
    for name, reason in IDLE_LANES.items():
        print(f"`{name}` leaves lanes idle because {reason}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
