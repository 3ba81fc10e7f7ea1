"""Times sweeps beside release 0.2.0, which it builds from the history, outside the tree. Run scripts/test first.

Usage: against_release.py [PATTERN], for only the jobs whose function's name has that in it.

The two programs take turns, as whole processes on two threads, and each counts its best time. Before any of a job's
times count, some of its rows are checked against single solves by the release.
"""

import csv
import datetime
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
import unittest.mock
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from synthetic_fleet import fleet_lines

ROOT = Path(__file__).resolve().parent.parent
NEW = ROOT / "build/restock"
EMULATOR = ROOT / "build/ptxsim/run"
RELEASE_COMMIT = "833c838"
RELEASE_TREE = Path(os.environ.get("RESTOCK_RELEASE_TREE", Path(tempfile.gettempdir(), f"restock-{RELEASE_COMMIT}")))
RELEASE = RELEASE_TREE / "build/restock"
QUICK = "tolerance = 1e-3\nno-approximations = true\n"
VISIT = "fixed-cost = 40\nlead-time = 1\n"
SOLVE_KEYS = ("site", "fixed-cost", "lead-time", "demand-scale")
CHECKED_ROWS = 12
# A slow job runs once, and a quick one this often at most.
TURNS = 5
SECONDS_FOR_TURNS = 30


class Run(NamedTuple):
    seconds: float
    megabytes: float


def build_release() -> None:
    if RELEASE.exists():
        return
    RELEASE_TREE.mkdir(parents=True, exist_ok=True)
    archive = subprocess.run(["git", "archive", RELEASE_COMMIT], cwd=ROOT, check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x"], input=archive, cwd=RELEASE_TREE, check=True)
    subprocess.run([RELEASE_TREE / "scripts/install-packages", "build"], check=True, stdout=sys.stderr)
    subprocess.run([RELEASE_TREE / "scripts/build", "-DRESTOCK_TESTS=OFF"], check=True, stdout=sys.stderr)


def run(*line: object) -> Run:
    start = time.perf_counter()
    timed = ["/usr/bin/time", "-f", "%M", "-o", "peak", *map(str, line), "--threads", "2"]
    subprocess.run(timed, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return Run(time.perf_counter() - start, int(Path("peak").read_text()) * 1024 / 1e6)


def sweep(program: Path, *flags: str, before: tuple[object, ...] = ()) -> Run:
    shutil.rmtree("out", ignore_errors=True)
    return run(*before, program, "sweep", "study.toml", "--out", "out", *(flags or ("--backend", "cpu")))


def write_study(lines: Iterator[str], keys: str, command: str = "solve") -> None:
    Path("items.csv").write_text("".join(lines))
    Path("study.toml").write_text(f"command = '{command}'\nitems = 'items.csv'\n{keys}")


def grid(costs: int, lead_times: int, demands: int) -> str:
    return (
        f"[grid]\nfixed-cost = {{ from = 10, to = 109, count = {costs} }}\n"
        f"lead-time = {{ from = 0.1, to = 2.5, count = {lead_times} }}\n"
        f"demand-scale = {{ from = 0.5, to = 2, count = {demands} }}\n"
    )


def require_cost(found: float, items: object, settings: dict[str, Any], tolerance: float) -> None:
    flags = [f"--{key}={value}" for key, value in settings.items()]
    line = [str(RELEASE), "solve", str(items), *flags, "--no-approximations", "--json", "--backend", "cpu"]
    optimal = json.loads(subprocess.run(line, check=True, capture_output=True).stdout)["optimal"]
    if not optimal["lower"] * (1 - tolerance) <= found <= optimal["upper"] * (1 + tolerance):
        raise ValueError(f"{settings}: the benchmark computed {found}, and a single solve {optimal['cost_rate']}")


def check_rows(rows: list[dict[str, Any]], tolerance: float) -> None:
    for row in rows[:: len(rows) // CHECKED_ROWS + 1]:
        settings = {key: row[key] for key in SOLVE_KEYS if key in row}
        require_cost(float(row["optimal.cost_rate"]), "items.csv", settings, tolerance)


def check_csv(tolerance: float) -> None:
    with open("out/results.csv", newline="") as file:
        check_rows(list(csv.DictReader(file)), tolerance)


def compare(name: str, target: float, timed: Callable[[Path], Run], check: Callable[[], None]) -> None:
    timed(NEW)
    check()
    new, old = [timed(NEW).seconds], list[float]()
    while len(old) < TURNS and sum(old) < SECONDS_FOR_TURNS:
        old.append(timed(RELEASE).seconds)
        new += [timed(NEW).seconds for _ in range(1 if old[-1] < SECONDS_FOR_TURNS else TURNS - 1)]
    ratio = min(old) / min(new)
    report(name, f"{min(new):.3g} s, against {min(old):.3g} s: {ratio:.3g} times", f"{target} times", ratio >= target)


def report(name: str, measured: str, target: str, is_met: bool) -> None:
    print(f"| {name} | {measured} | {target} | {'met' if is_met else 'MISSED'} |", flush=True)


def quick_grid() -> None:
    write_study(fleet_lines(1), QUICK + grid(100, 50, 40))
    compare("A grid of 100 × 50 × 40 at 1e-3", 20, sweep, lambda: check_csv(1e-3))


def default_grid() -> None:
    write_study(fleet_lines(1), grid(100, 10, 10))
    compare("A grid of 100 × 10 × 10 with the defaults", 50, sweep, lambda: check_csv(1e-6))


def small_sites() -> None:
    write_study(fleet_lines(100_000, items=2), "fixed-cost = 2\nlead-time = 1\n")
    compare("100,000 sites of two items", 2.5, sweep, lambda: check_csv(1e-6))


def heatmap() -> None:
    plant = ROOT / "examples/plant316.csv"
    line = ["heatmap", plant, "--x", "fixed-cost=10:1000:10", "--y", "lead-time=0.02:2:0.02", "--tolerance", "1e-3"]

    def check() -> None:
        run(NEW, *line, "--out", "cells.csv")
        with open("cells.csv", newline="") as file:
            for cell in list(csv.DictReader(file))[:: 10_000 // CHECKED_ROWS]:
                settings = {"fixed-cost": cell["fixed_cost"], "lead-time": cell["lead_time"]}
                require_cost(float(cell["policy_cost"]), plant, settings, 1e-3)

    compare("`heatmap` of 100 × 100", 10, lambda program: run(program, *line, "--backend", "cpu"), check)


def compile_beside(name: str, source: str, *flags: object) -> Path:
    subprocess.run(["c++", "-std=c++20", "-O2", ROOT / "bench" / source, "-o", name, *map(str, flags)], check=True)
    return Path(name).resolve()


def compare_library_calls(name: str) -> None:
    plant = ROOT / "examples/plant316.csv"
    callers: dict[Path, Path] = {}
    for program in (NEW, RELEASE):
        library = program.parent / "host"
        flags = (f"-I{program.parents[1]}/include", f"-L{library}", f"-Wl,-rpath,{library}", "-lrestock")
        callers[program] = compile_beside(f"caller{len(callers)}", "time_solve.cpp", *flags)

    def call(program: Path) -> list[float]:
        output = subprocess.run([callers[program], plant], check=True, capture_output=True).stdout
        return [float(number) for number in output.split()]

    def check() -> None:
        require_cost(call(NEW)[1], plant, {"fixed-cost": 200, "lead-time": 0.5}, 1e-6)

    compare(name, 4, lambda program: Run(call(program)[0], 0), check)


def fleets(ending: str = "") -> None:
    write_study(fleet_lines(20_000), QUICK + VISIT)
    compare(f"20,000 sites at 1e-3{ending}", 2, sweep, lambda: check_csv(1e-3))
    write_study(fleet_lines(4000), VISIT)
    compare(f"4,000 sites with the defaults{ending}", 6, sweep, lambda: check_csv(1e-6))
    compare_library_calls(f"`solve` of `plant316.csv` from C++{ending}")


def held_to_avx2() -> None:
    holder = compile_beside("hold.so", "hold_to_avx2.cpp", "-shared", "-fPIC", "-lhwy")
    with unittest.mock.patch.dict(os.environ, LD_PRELOAD=str(holder)):
        for program in (NEW, RELEASE):
            if "AVX2" not in subprocess.run([program, "info"], check=True, capture_output=True, text=True).stdout:
                raise ValueError(f"{program} could not be held to AVX2")
        fleets(", held to AVX2")


def emulated_sweep(program: Path) -> dict[str, Any]:
    """The emulator's totals."""
    Path("totals").unlink(missing_ok=True)
    sweep(program, "--backend", "cuda", before=("env", "PTXSIM_TOTALS=totals", EMULATOR))
    return dict(json.loads(Path("totals").read_text()))


def host_time_from_csv() -> None:
    """The difference of two sizes leaves out the start."""
    sizes = (200, 2200)
    seconds: dict[Path, list[float]] = {NEW: [], RELEASE: []}
    for sites in sizes:
        write_study(fleet_lines(sites), QUICK + VISIT)
        for program, own in seconds.items():
            own.append(emulated_sweep(program)["host_seconds"])
            check_csv(1e-3)
    new, old = (1e6 * (own[1] - own[0]) / (sizes[1] - sizes[0]) for own in seconds.values())
    measured = f"{new:.0f} µs, against {old:.0f} µs: {old / new:.2g} times"
    report("With `--backend cuda`, host time for a site from CSV", measured, "6 times", old >= 6 * new)


def host_time_from_arrays() -> None:
    script = ROOT / "bench/array_host_time.py"
    line = [str(part) for part in (EMULATOR, ROOT / "build/venv/bin/python", script)]
    microseconds = float(subprocess.run(line, check=True, capture_output=True).stdout)
    report("The same from arrays", f"{microseconds:.2g} µs", "4 µs", microseconds <= 4)


def ten_million() -> None:
    import pyarrow.parquet

    columns = "columns = ['optimal.cost_rate', 'optimal.cycle_length', 'fixed_cycle.cost_rate']\n"
    flags = ("--format", "parquet", "--backend", "cpu")
    write_study(fleet_lines(1), QUICK + columns + grid(100, 100, 100))
    million = min(sweep(NEW, *flags) for _ in range(2))
    write_study(fleet_lines(1), QUICK + columns + grid(100, 500, 200))
    whole = sweep(NEW, *flags)
    results = pyarrow.parquet.ParquetFile("out/results.parquet")
    check_rows(results.read_row_group(results.num_row_groups // 2).slice(0, 50_000).to_pylist(), 1e-3)
    shutil.rmtree("out")
    run(NEW, "sweep", "study.toml", "--out", "out", "--shard", "0/2", *flags)
    resumed = run(NEW, "sweep", "study.toml", "--out", "out", *flags)
    for name, own in (("Ten million scenarios to Parquet", whole), ("Its resume from half way", resumed)):
        ratio = own.seconds / million.seconds
        measured = (
            f"{own.seconds:.3g} s in {own.megabytes:.0f} MB: {ratio:.3g} times a million's {million.seconds:.2g} s"
        )
        report(name, measured, "11 times, 500 MB", ratio <= 11 and own.megabytes <= 500)


def simulations() -> None:
    write_study(fleet_lines(1000), VISIT + "replications = 1000\n", "simulate")
    launches = emulated_sweep(NEW)["launches"]
    with open("out/results.csv", newline="") as file:
        for row in list(csv.DictReader(file))[:: 1000 // CHECKED_ROWS]:
            settings = {key: row[key] for key in SOLVE_KEYS if key in row}
            cost = float(row["cost_rate"])
            require_cost(cost, "items.csv", settings, 4.5 * float(row["std_error"]) / cost)
    report("`simulate` of 1,000 sites on a GPU", f"{launches} launches", "10 launches", launches <= 10)


def long_log() -> None:
    rows, seconds_apart = 2_000_000, 15
    draws = random.Random(1)
    units = 0
    with Path("log.csv").open("w") as log:
        log.write("timestamp,machine,product,quantity,price\n")
        for row in range(rows):
            moment = datetime.datetime(2023, 1, 2) + datetime.timedelta(seconds=seconds_apart * row)
            product, quantity = draws.randrange(40), 2 if draws.random() < 0.1 else 1
            log.write(f"{moment},hall-{draws.randrange(5)},product-{product},{quantity},{1 + product / 4:.2f}\n")
            units += quantity

    def fit(program: Path) -> Run:
        return run(program, "fit", "log.csv", "--slots", 12, "--out", "items.json")

    def check() -> None:
        if json.loads(Path("items.json").read_text())["units"] != units:
            raise ValueError("the fit has other units than the log")

    compare("`fit` of two million rows", 4, fit, check)
    new, old = fit(NEW).megabytes, fit(RELEASE).megabytes
    report("Its memory", f"{new:.0f} MB, against {old:.0f} MB", "the same", new <= 1.1 * old)


JOBS = [quick_grid, default_grid, small_sites, heatmap, fleets, held_to_avx2, ten_million, long_log]
EMULATED_JOBS = [host_time_from_csv, host_time_from_arrays, simulations]


def main(pattern: str = "") -> None:
    build_release()
    print("| job | measured | target | |\n|---|---|---|---|")
    for job in JOBS + (EMULATED_JOBS if EMULATOR.exists() else []):
        if pattern in job.__name__:
            with tempfile.TemporaryDirectory() as folder:
                os.chdir(folder)
                job()
                os.chdir(ROOT)


if __name__ == "__main__":
    main(*sys.argv[1:])
