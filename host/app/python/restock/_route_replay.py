"""What routing by prize would have cost, day by day on a log."""

import collections
import datetime
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ._core import InputError
from ._tables import Table
from .commands import fit

_Key = tuple[str, str]
Loads = dict[str, dict[str, int]]


@dataclass(frozen=True)
class RoutedDay:
    day: str
    routes: list[list[str]]
    units: int
    visit_cost: float
    lost_units: float
    lost_cost: float


@dataclass(frozen=True)
class RouteReplay:
    """`visit_cost` is that of the driving and the stops."""

    days: list[RoutedDay]

    @property
    def cost(self) -> float:
        return sum(day.visit_cost + day.lost_cost for day in self.days)


class _Shelves:
    """Every item is full until its first sale."""

    def __init__(self, log: Table, arguments: dict[str, Any]) -> None:
        shared = inspect.signature(fit).parameters.keys() - {"out", "plot"}
        fitted = fit(log, daily=True, **{name: value for name, value in arguments.items() if name in shared})
        self.slots = {(item.site or "", item.item): item.slots for item in fitted.table}
        self.prices = {(item.site or "", item.item): item.stockout_cost for item in fitted.table}
        self.sales: dict[str, dict[_Key, float]] = collections.defaultdict(dict)
        for sale in fitted.to_dict()["daily"]:
            self.sales[sale["day"]][sale["site"], sale["item"]] = sale["units"]
        self.levels: dict[_Key, float] = {}

    def table(self) -> dict[str, list[Any]]:
        return {
            "site": [site for site, _ in self.levels],
            "item": [item for _, item in self.levels],
            "level": [int(level) for level in self.levels.values()],
        }

    def refill(self, loads: Loads, is_whole: bool) -> None:
        for key in self.levels:
            if key[0] in loads:
                self.levels[key] = min(
                    self.slots[key], self.levels[key] + (self.slots[key] if is_whole else loads[key[0]].get(key[1], 0))
                )

    def sell(self, day: str) -> dict[_Key, float]:
        """Returns the units that are lost."""
        lost = {}
        for key, units in self.sales[day].items():
            level = self.levels.get(key, self.slots[key])
            self.levels[key] = max(0.0, level - units)
            lost[key] = max(0.0, units - level)
        return lost


def replay_routes(
    log: Table,
    first_day: datetime.date | str,
    arguments: dict[str, Any],
    plan: Callable[[dict[str, Any]], tuple[list[list[str]], Loads, float]],
) -> RouteReplay:
    """`plan` gives a day's routes, their loads and their cost, from the arguments of `dispatch`."""
    for name in ("today", "levels", "refills", "last_refill", "longest_cycle", "days"):
        if arguments.get(name) is not None:
            raise InputError(f"{name} does not go with replay_from")
    if arguments.get("slots") is None or arguments.get("lead_time") not in (0, 1) or arguments.get("review", 1) != 1:
        raise InputError("replay_from needs a log with slots, daily reviews, and a lead_time of 0 or 1")
    shelves = _Shelves(log, arguments)
    start, last = (datetime.date.fromisoformat(str(day)[:10]) for day in (first_day, max(shelves.sales)))
    if not min(shelves.sales) < start.isoformat() <= last.isoformat():
        raise InputError(
            f"replay_from must be after the log's first day, {min(shelves.sales)}, and by its last, {last}"
        )
    shelves.levels = {
        key: shelves.slots[key] for day, sold in shelves.sales.items() if day < start.isoformat() for key in sold
    }
    is_whole = not (arguments.get("partial_fills") and arguments.get("units") is not None)
    days = []
    for offset in range((last - start).days + 1):
        day = (start + datetime.timedelta(offset)).isoformat()
        routes, loads, visit_cost = plan({**arguments, "today": day, "levels": shelves.table()})
        if arguments["lead_time"] == 0:
            shelves.refill(loads, is_whole)
        lost = shelves.sell(day)
        if arguments["lead_time"] == 1:
            shelves.refill(loads, is_whole)
        units = sum(sum(load.values()) for load in loads.values())
        lost_cost = arguments.get("stockout_scale", 1) * sum(shelves.prices[key] * lost[key] for key in lost)
        days.append(RoutedDay(day, routes, units, visit_cost, sum(lost.values()), lost_cost))
    return RouteReplay(days)
