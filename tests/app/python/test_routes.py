"""The routing instance, against PyVRP itself and against every possible tour."""

import itertools
import math
from pathlib import Path
from xml.etree import ElementTree

import pandas
import pytest
import pyvrp

import restock

EXAMPLES = Path(__file__).parents[3] / "examples"
FLEET = EXAMPLES / "fleet12.csv"
TODAY = {
    "levels": EXAMPLES / "fleet12-levels.csv",
    "sites": EXAMPLES / "fleet12-sites.csv",
    "fixed_cost": 15,
    "lead_time": 1,
    "stop_cost": 5,
    "distance_cost": 0.8,
}


def test_pyvrp_reads_optional_sites_and_every_limit(tmp_path):
    plan = restock.dispatch(FLEET, routes=tmp_path / "a.vrp", visits=5, minutes=200, units=301, vans=2, **TODAY)
    data = pyvrp.read(tmp_path / "a.vrp", round_func="round")
    sites = [site for site in plan.sites if site.node]
    assert [client.prize for client in data.clients()] == [round(100 * (site.index - 5)) for site in sites]
    assert [client.delivery[2] for client in data.clients()] == [site.units for site in sites]
    assert not any(client.required for client in data.clients())
    assert sorted(van.capacity for van in data.vehicle_types()) == [[2, 100, 150], [3, 100, 151]]


def test_the_route_is_the_best_tour():
    found = restock.plan_routes(FLEET, visits=3, **TODAY)
    places = {row.site: (row.x, row.y) for row in pandas.read_csv(TODAY["sites"]).itertuples()}
    prizes = {site.site: site.index - 5 for site in found.plan.sites}

    def gain(tour):
        stops = [places[name] for name in ("depot", *tour, "depot")]
        return sum(map(prizes.get, tour)) - 0.8 * sum(map(math.dist, stops, stops[1:]))

    best = max(gain(tour) for length in range(4) for tour in itertools.permutations(prizes, length))
    (route,) = found.routes
    assert gain(route) == pytest.approx(best)
    assert found.prize - found.driving_cost == pytest.approx(best, abs=0.05)
    assert route[0] in [element.text for element in ElementTree.fromstring(found.map.svg)]


def test_no_prize_gives_no_route():
    assert restock.plan_routes(FLEET, **{**TODAY, "stop_cost": 1000}).routes == []
