"""What a stop is worth with less than a whole fill, and how a van's units are shared among its stops."""

import bisect
import itertools
from typing import Any


class Stop:
    """A site that the router may visit. `steps` are those of the JSON, and none means a whole fill or nothing."""

    def __init__(self, fields: dict[str, Any], whole_prize: float) -> None:
        self.site: str = fields["site"]
        self.steps: list[dict[str, Any]] = fields["steps"]
        self._whole_load = {load["item"]: load["load"] for load in fields["items"]}
        self.units = [0, *itertools.accumulate(step["pack"] * step["packs"] for step in self.steps)]
        worths = [step["worth"] for step in self.steps]
        self.prizes = list(itertools.accumulate(worths, initial=whole_prize - sum(worths)))

    def fill(self, most_units: float) -> tuple[int, float]:
        """The units and the prize of the greatest load within so many units."""
        done = bisect.bisect_right(self.units, most_units) - 1
        if done == len(self.steps):
            return self.units[done], self.prizes[done]
        step = self.steps[done]
        packs = int(most_units - self.units[done]) // step["pack"]
        return self.units[done] + packs * step["pack"], self.prizes[done] + step["worth"] * packs / step["packs"]

    def load(self, units: int) -> dict[str, int]:
        if not self.steps:
            return self._whole_load
        load: dict[str, int] = {}
        for step, before, after in zip(self.steps, self.units, self.units[1:], strict=False):
            if before < units:
                load[step["item"]] = load.get(step["item"], 0) + min(units, after) - before
        return load

    def stretches(self) -> list[tuple[float, int]]:
        """The slope and the end of each stretch of the least concave curve above its prizes."""

        def slope(start: int, end: int) -> float:
            return (self.prizes[end] - self.prizes[start]) / (self.units[end] - self.units[start])

        corners = [0]
        for end in range(1, len(self.units)):
            while len(corners) > 1 and slope(*corners[-2:]) <= slope(corners[-1], end):
                corners.pop()
            corners.append(end)
        return [(slope(start, end), self.units[end]) for start, end in itertools.pairwise(corners)]


def share_out(stops: list[Stop], offered: list[int], room: int) -> list[int]:
    """Each stop's units, the most needed first. `offered` is what the router counted on, and is kept if better."""
    stretches = [(slope, i, end) for i, stop in enumerate(stops) for slope, end in stop.stretches()]
    stretches.sort(key=lambda stretch: -stretch[0])

    def topped_up(loads: list[int]) -> list[int]:
        left = room - sum(loads)
        for _, i, end in stretches:
            more = max(0, stops[i].fill(min(end, loads[i] + left))[0] - loads[i])
            loads[i] += more
            left -= more
        return loads

    def prize(loads: list[int]) -> float:
        return sum(stop.fill(units)[1] for stop, units in zip(stops, loads, strict=True))

    return max(topped_up(list(offered)), topped_up([0] * len(stops)), key=prize)
