"""Today's routes, by PyVRP."""

import collections
import datetime
import os
import tempfile
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, overload

from ._fills import Stop
from ._records import Plot, RestockWarning
from ._route_page import Van, draw_map, draw_page
from ._route_replay import Loads, RouteReplay, replay_routes
from ._tables import Table
from .commands import dispatch
from .results import DispatchResult

_NO_MAP = Plot('<svg xmlns="http://www.w3.org/2000/svg" width="0" height="0"/>\n')


@dataclass(frozen=True)
class Routes:
    """`loads` is by site and item. `plan` has each site's prize; its own choice of visits knows nothing of driving."""

    routes: list[list[str]]
    prize: float
    driving_cost: float
    map: Plot
    plan: DispatchResult
    loads: Loads = field(default_factory=dict)
    vans: list[Van] = field(default_factory=list)

    def page(self) -> str:
        """One HTML page, with the map and each van's stops and loads."""
        return draw_page(self.plan.today, self.vans, self.loads, self.map, self.plan.warnings)


def _plan_day(items: Table, arguments: dict[str, Any], iterations: int | None, seed: int) -> Routes:
    try:
        import vrplib

        from ._tours import solve_tours
    except ImportError as error:
        raise ImportError("routes need PyVRP; install restock[routes]") from error

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "today.vrp"
        plan = dispatch(items, routes=path, **{"route_scale": "auto", **arguments})
        fields = plan.to_dict()
        if not fields["stops"]:
            return Routes([], 0.0, 0.0, draw_map([(0.0, 0.0)], ["depot"], []), plan)
        instance = vrplib.read_instance(path)
    scale = fields["route_scale"]
    prizes = {site["site"]: site["route_prize"] for site in fields["sites"]}
    stops = [Stop(stop, prizes[stop["site"]]) for stop in fields["stops"]]
    tours = solve_tours(instance, stops, scale, iterations, seed)
    filled = [(stops[i], units) for tour in tours for i, units in zip(tour.stops, tour.units, strict=True)]
    loads = {stop.site: stop.load(units) for stop, units in filled}
    vans = []
    for tour in tours:
        sites = [stops[i].site for i in tour.stops]
        load = sum((collections.Counter(loads[site]) for site in sites), collections.Counter[str]())
        vans.append(Van(sites, dict(load), tour.distance / scale, tour.minutes))
    picture = _NO_MAP
    if "node_coord" in instance:
        names = ["depot", *(stop.site for stop in stops)]
        picture = draw_map(instance["node_coord"].tolist(), names, [[i + 1 for i in tour.stops] for tour in tours])
    prize = sum(stop.fill(units)[1] for stop, units in filled)
    return Routes([van.stops for van in vans], prize, sum(van.driving_cost for van in vans), picture, plan, loads, vans)


@overload
def plan_routes(
    items: Table, *, replay_from: None = None, iterations: int | None = ..., seed: int = ..., **arguments: Any
) -> Routes: ...
@overload
def plan_routes(
    items: Table, *, replay_from: datetime.date | str, iterations: int | None = ..., seed: int = ..., **arguments: Any
) -> RouteReplay: ...
def plan_routes(
    items: Table,
    *,
    replay_from: datetime.date | str | None = None,
    iterations: int | None = None,
    seed: int = 1,
    **arguments: Any,
) -> Routes | RouteReplay:
    """Solve the instance that `dispatch` writes. The other arguments are those of `dispatch`.

    `report` names a file for the day's page. With `replay_from`, every day of a log is routed from that date on.
    """
    arguments = {name.replace("-", "_"): value for name, value in arguments.items()}
    if replay_from is None:
        report: str | os.PathLike[str] | None = arguments.pop("report", None)
        today = _plan_day(items, arguments, iterations, seed)
        if report is not None:
            Path(report).write_text(today.page(), encoding="utf-8")
        return today

    def plan(own: dict[str, Any]) -> tuple[list[list[str]], Loads, float]:
        day = _plan_day(items, own, iterations, seed)
        return day.routes, day.loads, day.driving_cost + own.get("stop_cost", 0) * len(day.loads)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RestockWarning)
        replay = replay_routes(items, replay_from, arguments, plan)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        warnings.warn(message, RestockWarning, stacklevel=2)
    return replay
