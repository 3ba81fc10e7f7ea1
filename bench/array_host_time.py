"""Prints the microseconds of host time that `solve_many` takes for a site from arrays. Run it under the emulator.

A process's own start takes far longer than that, so this asks the emulator for its own time around one call.
"""

import ctypes
import time

import numpy

import restock

SITES = 1000
CALLS = 3


def main() -> None:
    emulator_seconds = ctypes.CDLL(None).ptxsimSeconds
    emulator_seconds.restype = ctypes.c_double
    draws = numpy.random.default_rng(1)
    sites = {
        "slots": draws.integers(6, 16, (SITES, 40)),
        "rate": 0.4 * draws.lognormal(0, 0.7, (SITES, 40)),
        "stockout_cost": draws.uniform(1, 5, (SITES, 40)),
    }
    least = numpy.inf
    for _ in range(CALLS):
        start = time.process_time() - emulator_seconds()
        fleet = restock.solve_many(
            sites, fixed_cost=40, lead_time=1, tolerance=1e-3, no_approximations=True, backend="cuda", threads=2
        )
        least = min(least, time.process_time() - emulator_seconds() - start)
    for i in range(0, SITES, 100):
        alone = restock.solve(
            {name: grid[i] for name, grid in sites.items()}, fixed_cost=40, lead_time=1, backend="cpu"
        )
        if not fleet.optimal.lower[i] <= alone.optimal.cost_rate <= fleet.optimal.upper[i]:
            raise ValueError(f"site {i} has the wrong cost")
    print(1e6 * least / SITES)


if __name__ == "__main__":
    main()
