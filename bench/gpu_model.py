"""A model of the fleet's time on a GPU, from the emulator's counts. Build first.

Usage: gpu_model.py [SITES]. The emulator takes about 20 ms for a site at 1e-3.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from synthetic_fleet import fleet_lines

BUILD = Path(__file__).resolve().parent.parent / "build"
FLEET = 10_000
HOST_THREADS = 2
BUS_BYTES_PER_SECOND = 12e9
# Assumed: PTX counts a division or a square root as one instruction, and the serial steps of a solve leave gaps.
SHARE_OF_PEAK = 1 / 3


class Card(NamedTuple):
    name: str
    multiprocessors: int
    hertz: float
    doubles_per_cycle: int

    def seconds(self, launch: dict[str, Any]) -> float:
        """A multiprocessor issues four warp instructions a cycle, and an idle lane still takes its turn."""
        cycles = max(
            launch["warp_instructions"] / 4,
            launch["fp64_instructions"] / launch["lane_efficiency"] / self.doubles_per_cycle,
        )
        return float(cycles / (self.multiprocessors * self.hertz * SHARE_OF_PEAK))


CARDS = [Card("A100", 108, 1.41e9, 32), Card("L4, with slow doubles", 58, 2.04e9, 2)]


def emulate(sites: int, keys: str) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "fleet.csv").write_text("".join(fleet_lines(sites)))
        (folder / "study.toml").write_text(
            f"command = 'solve'\nitems = 'fleet.csv'\nfixed-cost = 40\nlead-time = 1\n{keys}"
        )
        counted = ["env", "PTXSIM_STATS=stats", "PTXSIM_TOTALS=totals", str(BUILD / "ptxsim/run")]
        sweep = [str(BUILD / "restock"), "sweep", "study.toml", "--out", "out", "--backend", "cuda"]
        subprocess.run([*counted, *sweep], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        launches = [json.loads(line) for line in (folder / "stats").read_text().splitlines()]
        return json.loads((folder / "totals").read_text()), launches


def main(sites: int) -> None:
    quick = "tolerance = 1e-3\nno-approximations = true\n"
    start = emulate(1, quick)[0]["host_seconds"]
    totals, launches = emulate(sites, quick)
    host = (totals["host_seconds"] - start) / (sites - 1)
    moved = (totals["bytes_to_device"] + totals["bytes_to_host"]) / sites
    print(f"Emulated, {sites} sites: {1e6 * host:.0f} µs of host time and {moved:.0f} bytes a site, ", end="")
    print(f"{totals['launches']} launches, and {1e3 * start:.0f} ms to start.\n")
    print(f"| MODEL, not a measurement: {FLEET:,} sites | kernels | whole job on {HOST_THREADS} host threads |")
    print("|---|---|---|")
    few = max(8, sites // 50)
    for job, count, counted in (("at 1e-3", sites, launches), ("with the defaults", few, emulate(few, "")[1])):
        for card in CARDS:
            kernels = FLEET / count * sum(map(card.seconds, counted))
            whole = start + kernels + FLEET * (host / HOST_THREADS + moved / BUS_BYTES_PER_SECOND)
            print(f"| {card.name}, {job} | {kernels:.2g} s | {whole:.2g} s |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
