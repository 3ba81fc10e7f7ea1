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
PLACES = {row.site: (row.x, row.y) for row in pandas.read_csv(TODAY["sites"]).itertuples()}


def test_pyvrp_reads_optional_sites_and_every_limit(tmp_path):
    with pytest.warns(restock.RestockWarning, match="time of driving"):
        plan = restock.dispatch(FLEET, routes=tmp_path / "a.vrp", visits=5, minutes=200, units=301, vans=2, **TODAY)
    data = pyvrp.read(tmp_path / "a.vrp", round_func="round")
    sites = [site for site in plan.sites if site.node]
    assert [client.prize for client in data.clients()] == [round(100 * site.route_prize) for site in sites]
    assert [client.delivery[2] for client in data.clients()] == [site.units for site in sites]
    assert not any(client.required for client in data.clients())
    assert sorted(van.capacity for van in data.vehicle_types()) == [[2, 100, 150], [3, 100, 151]]


def test_the_route_is_the_best_tour():
    found = restock.plan_routes(FLEET, visits=3, **TODAY)
    prizes = {site.site: site.route_prize for site in found.plan.sites}

    def gain(tour):
        stops = [PLACES[name] for name in ("depot", *tour, "depot")]
        return sum(map(prizes.get, tour)) - 0.8 * sum(map(math.dist, stops, stops[1:]))

    best = max(gain(tour) for length in range(4) for tour in itertools.permutations(prizes, length))
    (route,) = found.routes
    assert gain(route) == pytest.approx(best)
    assert found.prize - found.driving_cost == pytest.approx(best, abs=0.05)
    assert route[0] in [element.text for element in ElementTree.fromstring(found.map.svg)]


def test_no_prize_gives_no_route():
    assert restock.plan_routes(FLEET, **{**TODAY, "stop_cost": 1000}).routes == []


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("money", [1e-4, 150, 1e6])
def test_no_answer_depends_on_the_unit_of_money(money, partial):
    limits = {"visits": 4, "units": 150, "partial_fills": partial}
    usual = restock.plan_routes(FLEET, **limits, **TODAY)
    costs = {name: money * TODAY[name] for name in ("fixed_cost", "stop_cost", "distance_cost")}
    other = restock.plan_routes(FLEET, stockout_scale=money, **limits, **{**TODAY, **costs})
    assert usual.loads and other.loads == usual.loads
    assert other.driving_cost == pytest.approx(money * usual.driving_cost, rel=1e-3)


def test_vans_too_small_for_a_whole_fill_are_named_or_fill_in_part(tmp_path):
    near = {**TODAY, "distance_cost": 0.01, "stop_cost": 0}
    with pytest.warns(restock.RestockWarning) as caught:
        assert restock.plan_routes(FLEET, units=30, vans=3, **near).routes == []
    assert any("van's share" in str(warning.message) for warning in caught)
    found = restock.plan_routes(FLEET, units=30, vans=3, partial_fills=True, report=tmp_path / "day.html", **near)
    assert [sum(van.load.values()) for van in found.vans] == [10, 10, 10]
    assert sum(sum(load.values()) for load in found.loads.values()) == 30
    page = (tmp_path / "day.html").read_text()
    assert "<svg" in page and "Van 3" in page and all(site in page for site in found.loads)


def test_roads_as_pairs_or_as_a_matrix_and_driving_against_the_minutes():
    names = list(PLACES)
    road = {(a, b): math.dist(PLACES[a], PLACES[b]) * (1.5 if a < b else 1) for a in names for b in names}
    pairs = {"from": [a for a, _ in road], "to": [b for _, b in road], "distance": list(road.values())}
    matrix = {"site": names, **{b: [road[a, b] for a in names] for b in names}}
    limits = {"minutes": 150, "visit_minutes": 10, **TODAY, "sites": None}
    by_pairs = restock.plan_routes(FLEET, distances={**pairs, "minutes": [2 * way for way in road.values()]}, **limits)
    (van,) = by_pairs.vans
    length = sum(road[leg] for leg in itertools.pairwise(["depot", *van.stops, "depot"]))
    assert by_pairs.driving_cost == pytest.approx(0.8 * length, rel=1e-3)
    assert van.minutes == pytest.approx(2 * length + 10 * len(van.stops), abs=0.5)
    assert van.minutes <= 150
    assert restock.plan_routes(FLEET, distances=matrix, speed=30, **limits).routes == by_pairs.routes
    assert len(restock.plan_routes(FLEET, distances=matrix, speed=3000, **limits).routes[0]) > len(van.stops)
    with pytest.raises(restock.InputError, match="no way between"):
        restock.plan_routes(FLEET, distances={name: column[:20] for name, column in pairs.items()}, **limits)


def test_machines_in_one_building_share_the_way_and_are_visited_together():
    sites = {"site": ["depot", *"abcd"], "x": [0, 20, 20, 20, 20], "y": [0] * 5}
    names = {"site": list("abcd"), "item": ["cola"] * 4}
    fleet = {**names, "slots": [20] * 4, "rate": [2] * 4, "stockout_cost": [3] * 4}

    def plan(levels):
        return restock.plan_routes(fleet, levels={**names, "level": levels}, sites=sites, lead_time=1)

    assert [site.visit_cost for site in plan([20] * 4).plan.sites] == pytest.approx([10] * 4, rel=0.1)
    assert plan([14] * 4).routes == []
    assert plan([0, 2, 5, 9]).loads.keys() == set("abcd")


@pytest.mark.filterwarnings("ignore::restock.RestockWarning")
def test_a_replay_accounts_for_every_unit_of_the_log():
    log = EXAMPLES / "fleet12-log.csv"
    arguments = {"slots": 10, "site_column": "site", "sites": TODAY["sites"], "lead_time": 1, "iterations": 50}
    sold = pandas.DataFrame(restock.fit(log, slots=10, site_column="site", daily=True).to_dict()["daily"])
    assert sold.units.sum() == restock.fit(log, slots=10, site_column="site").units
    start = sorted(set(sold.day))[-21]
    routed = restock.plan_routes(log, replay_from=start, distance_cost=0.3, **arguments)
    never = restock.plan_routes(log, replay_from=start, distance_cost=1e4, fixed_cost=15, **arguments)
    demands = sold[sold.day >= start].groupby(["site", "item"]).units.sum()
    assert len(never.days) == 21
    assert sum(day.lost_units for day in never.days) == (demands - 10).clip(lower=0).sum()
    assert routed.cost < 0.7 * never.cost


def test_the_file_says_when_its_scale_would_mislead_a_router(tmp_path):
    yen = {**TODAY, "stockout_scale": 150, "routes": tmp_path / "a.vrp"}
    with pytest.warns(restock.RestockWarning, match="route_scale"):
        restock.dispatch(FLEET, **yen)
    assert restock.dispatch(FLEET, route_scale=2, **yen).route_scale == 2
