"""Rerun the benchmark of Coelho, Cordeau and Laporte, and print its table. Run scripts/test first.

Usage: routing_benchmark.py FOLDER [PATTERN]

FOLDER holds the files dirp-SITES-DAYS-N.dat and costs.csv, which docs/routes.md describes. Each day's plan knows
only the demands before that day, and not when the days end.
"""

import csv
import itertools
import math
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy
import pyvrp
from pyvrp.stop import MaxIterations

import restock

PAST_DAYS = 50
SMALL = 50  # Sites.
RIVAL_DAYS = 20
ITERATIONS = 250
SEARCH = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(history_length=7, exhaustive_on_best=False))


@dataclass
class Site:
    place: tuple[float, float]
    level: int
    demands: list[int]
    slots: int
    holding_cost: float
    stockout_cost: float


class Instance:
    def __init__(self, path: Path) -> None:
        first, depot, *sites = (list(map(float, line.split())) for line in path.read_text().strip().splitlines())
        self.days, self.room = int(first[1]), int(first[2])
        self.depot, self.stock = (depot[1], depot[2]), depot[3]
        self.production, self.holding_cost = depot[4:-1], depot[-1]
        self.sites = [
            Site((row[1], row[2]), int(row[3]), list(map(int, row[4:-3])), int(row[-3]), row[-2], row[-1])
            for row in sites
        ]

    def rates(self, day: int) -> list[float]:
        return [statistics.fmean(site.demands[: PAST_DAYS + day]) for site in self.sites]


# Gives the units for each site, in the order of the tour.
Rule = Callable[[Instance, int], dict[int, int]]


def by_prize(instance: Instance, day: int) -> dict[int, int]:
    sites = instance.sites
    names = {"site": [str(i) for i in range(len(sites))], "item": ["goods"] * len(sites)}
    east, north = zip(instance.depot, *(site.place for site in sites), strict=True)
    today = restock.plan_routes(
        {
            **names,
            "slots": [site.slots for site in sites],
            "rate": instance.rates(day),
            "stockout_cost": [site.stockout_cost for site in sites],
        },
        levels={**names, "level": [site.level for site in sites]},
        sites={"site": ["depot", *names["site"]], "x": east, "y": north},
        lead_time=0,
        units=instance.room,
        partial_fills=True,
        threads=1,
    )
    return {int(site): sum(today.loads[site].values()) for route in today.routes for site in route}


def by_shortage(instance: Instance, day: int) -> dict[int, int]:
    """The same router, with whole fills, and as the prize what a site would lose today at its mean demand."""
    sites, rates = instance.sites, instance.rates(day)
    short = [i for i, site in enumerate(sites) if rates[i] > site.level]
    if not short:
        return {}
    loads = [min(instance.room, sites[i].slots - sites[i].level) for i in short]
    prizes = [round(sites[i].stockout_cost * (rates[i] - sites[i].level)) for i in short]
    clients = [pyvrp.Client(k + 1, [loads[k]], prize=prizes[k], required=False) for k in range(len(short))]
    places = [instance.depot, *(sites[i].place for i in short)]
    legs: Any = numpy.array([[round(math.dist(start, end)) for end in places] for start in places])
    van = pyvrp.VehicleType(1, [instance.room])
    data = pyvrp.ProblemData(
        [pyvrp.Location(*place) for place in places], clients, [pyvrp.Depot(0)], [van], [legs], [legs]
    )
    best = pyvrp.solve(data, MaxIterations(ITERATIONS), seed=1, collect_stats=False, params=SEARCH).best
    return {short[visit.idx]: loads[visit.idx] for route in best.routes() for visit in route if visit.is_client()}


def cost_of(path: Path, rule: Rule) -> float:
    instance = Instance(path)
    cost = 0.0
    for day in range(instance.days):
        loads = rule(instance, day)
        instance.stock += instance.production[day] - sum(loads.values())
        if sum(loads.values()) > instance.room or instance.stock < 0:
            raise ValueError(f"{path.name}: on day {day} the van takes more than it holds, or than the depot has")
        tour = [instance.depot, *(instance.sites[i].place for i in loads), instance.depot]
        cost += sum(round(math.dist(*leg)) for leg in itertools.pairwise(tour)) + instance.holding_cost * instance.stock
        for i, site in enumerate(instance.sites):
            if site.level + loads.get(i, 0) > site.slots:
                raise ValueError(f"{path.name}: on day {day} site {i} gets more than it holds")
            left = site.level + loads.get(i, 0) - site.demands[PAST_DAYS + day]
            site.level = max(left, 0)
            cost += site.holding_cost * site.level + site.stockout_cost * max(-left, 0)
    return cost


def timed_cost_of(path: Path, rule: Rule) -> tuple[float, float]:
    warnings.simplefilter("ignore", restock.RestockWarning)
    start = time.perf_counter()
    return cost_of(path, rule), time.perf_counter() - start


def run_all(paths: list[Path], rule: Rule) -> tuple[dict[str, float], float]:
    """An instance to a core. Returns their costs, and their mean time."""
    with ProcessPoolExecutor() as pool:
        costs, seconds = zip(*pool.map(timed_cost_of, paths, itertools.repeat(rule)), strict=True)
    return {path.stem: cost for path, cost in zip(paths, costs, strict=True)}, statistics.fmean(seconds)


def main(folder: str, pattern: str = "dirp-*") -> None:
    with Path(folder, "costs.csv").open(newline="") as file:
        known = {row["instance"]: float(row["best_cost"]) for row in csv.DictReader(file)}
    paths = sorted(Path(folder).glob(f"{pattern}.dat"))
    costs, seconds = run_all(paths, by_prize)
    sizes = {name: int(name.split("-")[1]) for name in costs}
    groups = {f"{size} sites": [name for name in costs if sizes[name] == size] for size in sorted(set(sizes.values()))}
    groups |= {f"under {SMALL} sites": [name for name in costs if sizes[name] < SMALL], "all": list(costs)}
    print("| instances | mean cost | best known | ratio |\n|---|---|---|---|")
    for label, names in groups.items():
        if names:
            ours, best = (statistics.fmean(table[name] for name in names) for table in (costs, known))
            print(f"| {label} | {ours:,.0f} | {best:,.0f} | {ours / best:.3f} |")
    print(f"\nAn instance took {seconds:.2f} s on average, on one core.", flush=True)
    longest = [path for path in paths if Instance(path).days == RIVAL_DAYS]
    if longest:
        ours, best = (sum(table[path.stem] for path in longest) for table in (costs, known))
        rival = sum(run_all(longest, by_shortage)[0].values())
        print(
            f"Over {RIVAL_DAYS} days, the coming day's shortage as the prize costs {rival / best:.3f} of the best "
            f"known. restock's costs {ours / best:.3f}, which is {1 - ours / rival:.1%} less."
        )


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
