"""Time restock against other tools, once their answers agree; see scripts/bench-peers."""

import json
import math
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy
import pandas
import vending_peers

import restock

ROOT = Path(__file__).resolve().parents[2]
MINUTE = 60


def best_seconds(call: Callable[[], object], number: int = 1, repeat: int = 5) -> float:
    return min(timeit.repeat(call, number=number, repeat=repeat)) / number


def require_equal(ours: float, theirs: float, relative: float, who: str) -> None:
    if not math.isclose(ours, theirs, rel_tol=relative):
        raise SystemExit(f"{who} gives {theirs}, and restock {ours}")


def solve(site: vending_peers.Site) -> float:
    table = {"slots": site.slots, "rate": site.rate, "stockout_cost": site.stockout_cost}
    return restock.solve(
        table, fixed_cost=site.fixed_cost, lead_time=vending_peers.LEAD_TIME, floor=vending_peers.FLOOR
    ).optimal.cost_rate


def run_peer(name: str, items: int) -> tuple[float, float] | str:
    """Its cost and seconds, or why there are none."""

    def limit_memory() -> None:
        half = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE") // 2
        resource.setrlimit(resource.RLIMIT_DATA, (half, half))

    command = [sys.executable, "-B", vending_peers.__file__, name, str(items)]
    try:
        run = subprocess.run(
            command,
            capture_output=True,
            text=True,
            timeout=MINUTE + 8,
            preexec_fn=limit_memory,
            env={**os.environ, "JAX_PLATFORMS": "cpu"},
        )
    except subprocess.TimeoutExpired:
        return "over a minute"
    if run.returncode != 0:
        return (
            "out of memory"
            if "memory" in run.stderr.lower()
            else "cannot run here: " + run.stderr.strip().splitlines()[-1]
        )
    cost, seconds = map(float, run.stdout.split()[-2:])
    return (cost, seconds) if seconds <= MINUTE else "over a minute"


def solves_in_a_minute(site: vending_peers.Site) -> bool:
    def give_up(*_: object) -> None:
        raise TimeoutError

    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(MINUTE)
    try:
        solve(site)
    except TimeoutError:
        return False
    finally:
        signal.alarm(0)
    return True


def compare_vending() -> None:
    print("| solver | 2 items | 3 | 4 | 5 | 6 | largest in a minute |\n" + "|---" * 7 + "|")
    ours = {items: best_seconds(partial(solve, vending_peers.site_of(items)), 20) for items in range(2, 7)}
    for name in vending_peers.PEERS:
        cells, items = [], 2
        while not isinstance(outcome := run_peer(name, items), str):
            require_equal(solve(vending_peers.site_of(items)), outcome[0], 2e-6, name)
            cells.append(f"{outcome[1]:.2g} s, {outcome[1] / ours.get(items, math.nan):,.0f}×")
            items += 1
        print(f"| {name} | {' | '.join((cells + [''] * 5)[:5])} | {items - 1} items; then {outcome} |", flush=True)
    largest = 0
    for items in (10, 100, 1000, 10_000, 100_000):
        start = time.perf_counter()
        if not solves_in_a_minute(vending_peers.site_of(items)):
            break
        largest, seconds = items, time.perf_counter() - start
    print(
        f"| restock | {' | '.join(f'{1e3 * s:.2g} ms' for s in ours.values())} "
        f"| {largest:,} items, in {seconds:.2g} s |"
    )


def compare_stockpyl() -> None:
    from stockpyl import rq

    for fixed_cost in (1, 25, 1000):
        theirs = partial(rq.r_q_poisson_exact, 10, 25, fixed_cost, 50, 1)
        # With the interval given, the command skips the (R,T) search, which stockpyl does not do either.
        ours = partial(
            restock.periodic, rate=50, lead_time=1, fixed_cost=fixed_cost, holding=10, shortage=25, interval=0.1
        )
        policy = ours().qr
        assert policy is not None
        for got, wanted in zip((policy.r, policy.Q, policy.cost_rate), theirs(), strict=True):
            require_equal(got, wanted, 1e-9, "stockpyl")
        slow, fast = best_seconds(theirs, repeat=3), best_seconds(ours, 500)
        print(
            f"(Q,r) at rate 50, K = {fixed_cost}: stockpyl {slow:.2g} s, "
            f"restock {1e6 * fast:.0f} µs, {slow / fast:,.0f}× (target 500×)"
        )


def write_log(path: Path, rows: int) -> None:
    """A synthetic year of 2,000 items."""
    draws = numpy.random.default_rng(1)
    for part, seconds in enumerate(numpy.array_split(numpy.sort(draws.integers(0, 365 * 86400, rows)), 10)):
        count = len(seconds)
        columns = {
            "timestamp": (numpy.datetime64("2024-01-01T00:00:00") + seconds).astype(str),
            "machine": draws.choice([f"machine-{i}" for i in range(50)], count),
            "coil": draws.integers(100, 140, count),
            "quantity": draws.integers(1, 3, count),
            "price": draws.choice([1.5, 2.25, 3.0], count),
        }
        pandas.DataFrame(columns).to_csv(path, mode="a", header=part == 0, index=False)


def compare_pandas() -> None:
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.csv")
        for rows in (1_000_000, 10_000_000):
            log.unlink(missing_ok=True)
            write_log(log, rows)
            start = time.perf_counter()
            totals = pandas.read_csv(log).groupby(["machine", "coil"])["quantity"].sum()  # It leaves the dates as text.
            slow, start = time.perf_counter() - start, time.perf_counter()
            command = [
                "/usr/bin/time",
                "-f",
                "%M",
                str(ROOT / "build" / "restock"),
                "fit",
                str(log),
                "--slots",
                "10",
                "--batch-window",
                "7",
                "--json",
            ]
            run = subprocess.run(command, capture_output=True, text=True, check=True)
            fast, fit = time.perf_counter() - start, json.loads(run.stdout)
            require_equal(fit["units"], totals.sum(), 0, "pandas")
            require_equal(fit["items"], len(totals), 0, "pandas")
            megabytes = int(run.stderr.split()[-1]) * 1.024e-3
            print(
                f"fit of {rows:,} rows: pandas {slow:.2g} s, "
                f"restock {fast:.2g} s in {megabytes:.0f} MB, {slow / fast:.2g}× (target 1×)"
            )


def compare_python() -> None:
    with tempfile.NamedTemporaryFile("r") as times:
        command = [str(ROOT / "build" / "bench" / "restock_bench"), "--benchmark_filter=the paper's example"]
        subprocess.run(command, env={**os.environ, "RESTOCK_BENCH_TIMES": times.name}, capture_output=True, check=True)
        lines = (line.split("\t") for line in Path(times.name).read_text().splitlines())
        native = next(float(seconds) for job, seconds in lines if not job.startswith("calibration")) / 10_000
    table = {"item": ["gloves", "drill bits"], "slots": [3, 4], "rate": [1, 2], "stockout_cost": [6, 6]}
    for form, items in (("a dict", table), ("a path", str(vending_peers.EXAMPLES / "paper.csv"))):
        seconds = best_seconds(partial(restock.solve, items, fixed_cost=10, lead_time=1), 5000)
        print(
            f"a small solve from {form}: {1e6 * (seconds - native):.0f} µs "
            f"more than C++'s {1e6 * native:.0f} µs (target 50 µs)"
        )


if __name__ == "__main__":
    comparisons = {
        "vending": compare_vending,
        "stockpyl": compare_stockpyl,
        "pandas": compare_pandas,
        "python": compare_python,
    }
    for chosen in sys.argv[1:] or comparisons:
        comparisons[chosen]()
        print(flush=True)
