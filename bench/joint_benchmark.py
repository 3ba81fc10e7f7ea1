"""Rerun the benchmark of Ata, van Eekelen and Zhong, and print its table.

Usage: joint_benchmark.py ITEMS.csv COSTS.csv [FLAG...]

docs/joint.md describes the two tables. A folder that holds ata_items.csv and ata_costs.csv may stand for both.
The flags go to `restock joint`. RESTOCK_PROGRAM names another build to run, such as an earlier release.
"""

import csv
import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

PROGRAM = Path(os.environ.get("RESTOCK_PROGRAM", Path(__file__).resolve().parent.parent / "build" / "restock"))
WEEKS = 52
DISCOUNT = math.exp(-0.05 / WEEKS)
MOST_OPTIMAL_ITEMS = 3

Row = dict[str, str]


def read_rows(path: Path) -> list[Row]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def weekly_table(rows: list[Row]) -> str:
    lines = ["item,rate,variance,holding,shortage,unit_cost"]
    for row in rows:
        rate = float(row["annual_rate"])
        variance = (float(row["annual_cv"]) * rate) ** 2 if row["annual_cv"] else rate
        weekly = (
            value / WEEKS for value in (rate, variance, float(row["holding_per_year"]), float(row["backlog_per_year"]))
        )
        lines.append(",".join([row["item"], *map(repr, weekly), row["unit_cost"]]))
    return "\n".join(lines) + "\n"


def solve(rows: list[Row], flags: list[str]) -> Any:
    policy = "optimal" if len(rows) <= MOST_OPTIMAL_ITEMS else "trigger"
    command = [
        str(PROGRAM),
        "joint",
        "-",
        "--fixed-cost",
        rows[0]["fixed_cost"],
        "--periods",
        "--discount",
        repr(DISCOUNT),
    ]
    run = subprocess.run(
        [*command, "--policy", policy, "--json", *flags], input=weekly_table(rows), stdout=subprocess.PIPE, text=True
    )
    run.check_returncode()
    return json.loads(run.stdout)


def main(arguments: list[str]) -> None:
    if not arguments:
        sys.exit(__doc__)
    first = Path(arguments[0])
    paths = [first / "ata_items.csv", first / "ata_costs.csv"] if first.is_dir() else [first, Path(arguments[1])]
    flags = arguments[1 if first.is_dir() else 2 :]
    items = read_rows(paths[0])
    scores: list[float] = []
    errors: list[float] = []
    optimum_gaps: list[float] = []
    seconds = 0.0
    print("| instance | best published | restock | difference | standard errors | seconds |\n|---|---|---|---|---|---|")
    for published in read_rows(paths[1]):
        start = time.perf_counter()
        result = solve([row for row in items if row["instance"] == published["instance"]], flags)
        took = time.perf_counter() - start
        best, best_error = float(published["best_cost"]), float(published["best_se"])
        cost, error = result["total_cost"], result["std_error"]
        score = (cost - best) / math.hypot(error, best_error)
        print(
            f"| {published['instance']} | {best:,.0f} ± {best_error:.2g} ({published['best_policy']}) "
            f"| {cost:,.0f} ± {error:.2g} ({result['policy']}) | {cost / best - 1:+.2%} | {score:+.1f} | {took:.2f} |"
        )
        if result["policy"] == "optimal":
            optimum_gaps.append(abs(cost / best - 1))
        else:
            scores.append(score)
            errors.append(error / cost)
            seconds += took
    below, above = sum(score < -2 for score in scores), sum(score > 2 for score in scores)
    print(
        f"\nOf {len(scores)} large instances, {below} are below the best published cost by two standard errors, "
        f"and {above} above it.\nOur own error is at most {max(errors, default=0):.3%}. They took {seconds:.1f} s.\n"
        f"The {len(optimum_gaps)} optima are within {max(optimum_gaps, default=0):.3%} of the published ones."
    )


if __name__ == "__main__":
    main(sys.argv[1:])
