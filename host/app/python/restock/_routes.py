"""Today's routes, by PyVRP."""

import html
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._records import Plot
from ._tables import Table
from .commands import dispatch
from .results import DispatchResult

_HUNDREDTHS = 100
_MAP_SIZE = 720
_MAP_MARGIN = 60
_MOST_LABELS = 60
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")

_Point = tuple[float, float]


@dataclass(frozen=True)
class Routes:
    """`plan` has each site's index and units; its own choice of visits knows nothing of the driving."""

    routes: list[list[str]]
    prize: float
    driving_cost: float
    map: Plot
    plan: DispatchResult


def _draw_map(points: list[_Point], names: list[str], tours: list[list[int]]) -> Plot:
    west, south = (min(point[axis] for point in points) for axis in (0, 1))
    extent = max(max(x - west, y - south) for x, y in points) or 1.0
    scale = (_MAP_SIZE - 2 * _MAP_MARGIN) / extent
    places = [(_MAP_MARGIN + scale * (x - west), _MAP_SIZE - _MAP_MARGIN - scale * (y - south)) for x, y in points]
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_MAP_SIZE}" height="{_MAP_SIZE}" font-family="sans-serif"',
        ' font-size="12"><rect width="100%" height="100%" fill="white"/>',
    ]
    for van, tour in enumerate(tours):
        corners = " ".join("{:.1f},{:.1f}".format(*places[node]) for node in (0, *tour))
        parts.append(f'<polygon points="{corners}" fill="none" stroke="{_COLOURS[van % len(_COLOURS)]}"/>')
    visited = {0}.union(*tours)
    for node, (x, y) in enumerate(places):
        name = html.escape(names[node])
        colour = "#222" if node in visited else "#bbb"
        parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" fill="{colour}"><title>{name}</title></circle>')
        if node == 0 or (node in visited and len(visited) <= _MOST_LABELS):
            parts.append(f'<text x="{x:.1f}" y="{y - 8:.1f}" text-anchor="middle">{name}</text>')
    return Plot("".join(parts) + "</svg>\n")


def plan_routes(items: Table, *, iterations: int = 2000, seed: int = 1, **arguments: Any) -> Routes:
    """Solve the instance that `dispatch` writes. The other arguments are those of `dispatch`."""
    try:
        import pyvrp
        from pyvrp.stop import MaxIterations
    except ImportError as error:
        raise ImportError("routes need PyVRP; install restock[routes]") from error

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "today.vrp"
        plan = dispatch(items, routes=path, **arguments)
        names = ["depot", *(site.site for site in plan.sites if site.node is not None)]
        if len(names) == 1:
            return Routes([], 0.0, 0.0, _draw_map([(0.0, 0.0)], names, []), plan)
        data = pyvrp.read(path, round_func="round")
    best = pyvrp.solve(data, MaxIterations(iterations), seed=seed, display=False).best
    if not best.is_feasible():
        raise RuntimeError("PyVRP found no routes within the limits; give more iterations")
    tours = [[1 + stop.idx for stop in route if stop.is_client()] for route in best.routes()]
    points = [(place.x, place.y) for place in data.locations()]
    routes = [[names[node] for node in tour] for tour in tours]
    return Routes(
        routes, best.prizes() / _HUNDREDTHS, best.distance() / _HUNDREDTHS, _draw_map(points, names, tours), plan
    )
