"""The instance that `dispatch` writes, solved by PyVRP."""

from dataclasses import dataclass, replace
from typing import Any

import numpy
import pyvrp
from pyvrp.stop import MaxIterations

from ._fills import Stop, share_out

# With partial fills the router chooses among these shares of a whole fill, and the van's units are shared out after.
_SHARES = (1.0, 0.7, 0.4)
_SECONDS_PER_MINUTE = 60
# The search takes about this many iterations times stops, within these iterations.
_EFFORT = 10_000
_LEAST_ITERATIONS, _MOST_ITERATIONS = 250, 600
# PyVRP accepts what beats its solution of so many iterations ago. Its default suits far longer searches.
_ITERATIONS_PER_MEMORY = 40
_MOST_STOPS_WITH_SHARES = 60


@dataclass(frozen=True)
class Tour:
    """`stops` count from 0, and `distance` is in the file's whole numbers. Vans of one kind have the same room."""

    stops: list[int]
    units: list[int]
    distance: int
    minutes: float | None
    kind: int
    room: int


class _Model:
    """Each stop is offered to the router with these shares of its fill, of which it takes at most one."""

    def __init__(self, instance: dict[str, Any], stops: list[Stop], scale: float, shares: tuple[float, ...]) -> None:
        self._stops, self._scale, self._shares = stops, scale, shares
        self._seconds = instance.get("driving_seconds")
        rooms = [tuple(room) for room in instance["capacity"].reshape(instance["vehicles"], -1).tolist()]
        self._rooms = sorted(set(rooms), reverse=True)
        self._clients: list[pyvrp.Client] = []
        self._groups: list[pyvrp.ClientGroup] = []
        for node, uses in enumerate(instance["demand"].reshape(len(stops) + 1, -1).tolist()[1:], 1):
            self._add_stop(node, uses, int(instance["prize"][node]))
        vans = [pyvrp.VehicleType(rooms.count(room), list(room)) for room in self._rooms]
        distances = numpy.rint(instance["edge_weight"]).astype(numpy.int64)
        durations = numpy.zeros_like(distances)
        if self._seconds is not None:
            durations = self._seconds.astype(numpy.int64)
            vans = [van.replace(shift_duration=_SECONDS_PER_MINUTE * van.capacity[1]) for van in vans]
        places = [pyvrp.Location(0, 0)] * len(distances)
        self._data = pyvrp.ProblemData(
            places, self._clients, [pyvrp.Depot(0)], vans, [distances], [durations], self._groups
        )

    def _add_stop(self, node: int, uses: list[int], prize: int) -> None:
        stop, is_due = self._stops[node - 1], prize == 0
        offers = {uses[-1]: prize}
        if stop.steps:
            fills = dict(stop.fill(share * min(stop.units[-1], self._rooms[0][-1])) for share in self._shares)
            least = min(0, stop.prizes[0]) if is_due else 0
            offers = {units: max(0, round(self._scale * (worth - least))) for units, worth in fills.items()}
            if is_due:
                offers[0] = 0  # It is visited even empty-handed.
        group = len(self._groups) if len(offers) > 1 else None
        if group is not None:
            first = len(self._clients)
            self._groups.append(pyvrp.ClientGroup(list(range(first, first + len(offers))), required=is_due))
        self._clients += [
            pyvrp.Client(
                node,
                delivery=[*uses[:-1], units],
                service_duration=0 if self._seconds is None else _SECONDS_PER_MINUTE * uses[1],
                prize=worth,
                required=is_due and group is None,
                group=group,
            )
            for units, worth in offers.items()
        ]

    def solve(self, iterations: int, seed: int, start: list[Tour] | None = None) -> list[Tour]:
        numbers = {(client.location - 1, client.delivery[-1]): i for i, client in enumerate(self._clients)}
        routes = [
            pyvrp.Route(self._data, [numbers[offer] for offer in zip(tour.stops, tour.units, strict=True)], tour.kind)
            for tour in start or []
        ]
        initial = pyvrp.Solution(self._data, routes) if routes else None
        search = pyvrp.IteratedLocalSearchParams(
            history_length=1 + iterations // _ITERATIONS_PER_MEMORY, exhaustive_on_best=False
        )
        settings = pyvrp.SolveParams(ils=search)
        best = pyvrp.solve(self._data, MaxIterations(iterations), seed, False, False, settings, initial).best
        if not best.is_feasible():
            raise RuntimeError("PyVRP found no routes that reach all the sites that are due; give higher limits")
        return [self._tour_of(route) for route in best.routes()]

    def _tour_of(self, route: pyvrp.Route) -> Tour:
        served = [self._clients[visit.idx] for visit in route if visit.is_client()]
        return Tour(
            [client.location - 1 for client in served],
            [client.delivery[-1] for client in served],
            route.distance(),
            None if self._seconds is None else route.duration() / _SECONDS_PER_MINUTE,
            route.vehicle_type(),
            self._rooms[route.vehicle_type()][-1],
        )


def solve_tours(
    instance: dict[str, Any], stops: list[Stop], scale: float, iterations: int | None, seed: int
) -> list[Tour]:
    """Whole fills come first, since the router finds its way badly among many offers with no good start."""
    if iterations is None:
        iterations = min(max(_EFFORT // len(stops), _LEAST_ITERATIONS), _MOST_ITERATIONS)
    tours = _Model(instance, stops, scale, _SHARES[:1]).solve(iterations, seed)
    if not any(stop.steps for stop in stops):
        return tours
    if len(stops) <= _MOST_STOPS_WITH_SHARES:
        tours = _Model(instance, stops, scale, _SHARES).solve(iterations, seed, tours)
    return [replace(tour, units=share_out([stops[i] for i in tour.stops], tour.units, tour.room)) for tour in tours]
