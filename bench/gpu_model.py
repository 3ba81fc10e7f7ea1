"""A model of the fleet's time on a GPU, from the emulator's counts. Build first.

Usage: gpu_model.py [SITES]. The emulator takes about 20 ms for a site at 1e-3.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from synthetic_fleet import fleet_lines

BUILD = Path(__file__).resolve().parent.parent / "build"
FLEET = 100_000
HOST_THREADS = 2
BUS_BYTES_PER_SECOND = 12e9
SECONDS_TO_START_CARD = 0.5  # Assumed.
# GPGPU-Sim, as an A100, took 286,000 cycles for a site of release 0.2.0 with eight warps on a multiprocessor. The
# emulator counts 165,000 warp instructions for such a site. No credit is taken for fewer barriers or divisions since.
CYCLES_PER_WARP_INSTRUCTION = 286_000 * 8 / 165_000
# That their registers leave room for.
WARPS = {"site_kernel": 8, "pass_kernel": 16}


class Card(NamedTuple):
    name: str
    multiprocessors: int
    hertz: float
    doubles_per_cycle: int

    def seconds(self, launch: dict[str, Any]) -> float:
        """Each warp waits as long as the simulator's did, or for the doubles, where an idle lane takes its turn too."""
        warps = next(count for name, count in WARPS.items() if name in launch["kernel"])
        cycles = max(
            launch["warp_instructions"] * CYCLES_PER_WARP_INSTRUCTION / warps,
            launch["fp64_instructions"] / launch["lane_efficiency"] / self.doubles_per_cycle,
        )
        return float(cycles / (self.multiprocessors * self.hertz))


CARDS = [Card("A100", 108, 1.41e9, 32), Card("L4, with slow doubles", 58, 2.04e9, 2)]


def sweep(folder: Path, sites: int, keys: str, *before: str, backend: str) -> float:
    """Its seconds."""
    (folder / "fleet.csv").write_text("".join(fleet_lines(sites)))
    (folder / "study.toml").write_text(
        f"command = 'solve'\nitems = 'fleet.csv'\nfixed-cost = 40\nlead-time = 1\n{keys}"
    )
    line = [*before, str(BUILD / "restock"), "sweep", "study.toml", "--out", "out", "--backend", backend]
    start = time.perf_counter()
    subprocess.run([*line, f"--threads={HOST_THREADS}"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def emulate(sites: int, keys: str) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        counted = ["env", "PTXSIM_STATS=stats", "PTXSIM_TOTALS=totals", str(BUILD / "ptxsim/run")]
        sweep(folder, sites, keys, *counted, backend="cuda")
        launches = [json.loads(line) for line in (folder / "stats").read_text().splitlines()]
        return json.loads((folder / "totals").read_text()), launches


def seconds_on_cpu(keys: str) -> float:
    """Of the whole fleet, from a tenth of it."""
    with tempfile.TemporaryDirectory() as name:
        return 10 * sweep(Path(name), FLEET // 10, keys, backend="cpu")


def main(sites: int) -> None:
    quick = "tolerance = 1e-3\nno-approximations = true\n"
    start = emulate(1, quick)[0]["host_seconds"]
    totals, launches = emulate(sites, quick)
    host = (totals["host_seconds"] - start) / (sites - 1)
    moved = (totals["bytes_to_device"] + totals["bytes_to_host"]) / sites
    print(f"Emulated, {sites} sites: {1e6 * host:.0f} µs of host time and {moved:.0f} bytes a site.\n")
    print(
        f"| MODEL, not a measurement: {FLEET:,} sites | kernels | whole job | times as fast as {HOST_THREADS} cores |"
    )
    print("|---|---|---|---|")
    around = SECONDS_TO_START_CARD + start + FLEET * (host / HOST_THREADS + moved / BUS_BYTES_PER_SECOND)
    few = max(8, sites // 16)
    for job, keys, count in (("at 1e-3", quick, sites), ("with the defaults", "", few)):
        counted = launches if keys else emulate(few, keys)[1]
        on_cpu = seconds_on_cpu(keys)
        for card in CARDS:
            kernels = FLEET / count * sum(map(card.seconds, counted))
            whole = around + kernels
            print(f"| {card.name}, {job} | {kernels:.2g} s | {whole:.2g} s | {on_cpu / whole:.2g} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
