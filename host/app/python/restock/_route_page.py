"""A day's routes as a map, and as one page for the drivers."""

import html
from dataclasses import dataclass

from ._records import Plot

_MAP_SIZE = 720
_MAP_MARGIN = 60
_MOST_LABELS = 60
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_STYLE = (
    "body{font-family:sans-serif;max-width:46em;margin:auto}section{break-inside:avoid}svg{max-width:100%}"
    "table{border-collapse:collapse;width:100%}td,th{border-bottom:1px solid #ccc;padding:.3em;text-align:left}"
)

Point = tuple[float, float]


@dataclass(frozen=True)
class Van:
    """Its stops in order, and what it loads of each item. `minutes` is known if driving counts against a limit."""

    stops: list[str]
    load: dict[str, int]
    driving_cost: float
    minutes: float | None


def draw_map(points: list[Point], names: list[str], tours: list[list[int]]) -> Plot:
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


def _listed(load: dict[str, int]) -> str:
    return html.escape(", ".join(f"{units} {item}" for item, units in sorted(load.items())))


def draw_page(
    day: str | None, vans: list[Van], loads: dict[str, dict[str, int]], picture: Plot, warnings: list[str]
) -> str:
    title = f"Routes for {day}" if day else "Today's routes"
    parts = [f'<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>']
    parts += [f"<h1>{title}</h1>", picture.svg if vans else "<p>No visit would pay for its driving.</p>"]
    for number, van in enumerate(vans):
        time = "" if van.minutes is None else f" It is back after {van.minutes:.0f} minutes."
        rows = (f"<tr><td>{html.escape(site)}</td><td>{_listed(loads[site])}</td></tr>" for site in van.stops)
        parts += [
            f'<section><h2 style="color:{_COLOURS[number % len(_COLOURS)]}">Van {number + 1}</h2>',
            f"<p>Load {_listed(van.load) or 'nothing'}.{time}</p>",
            f"<table><tr><th>stop</th><th>put in</th></tr>{''.join(rows)}</table></section>",
        ]
    parts += [f"<p>Warning: {html.escape(warning)}.</p>" for warning in warnings]
    return "\n".join(parts) + "\n</html>\n"
