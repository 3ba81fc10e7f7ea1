"""solve_many and evaluate_many."""

import numpy
import pandas
import pytest

import restock

RANDOM = numpy.random.default_rng(1)
GRIDS = {
    "slots": RANDOM.integers(6, 16, (30, 25)),
    "rate": 0.4 * RANDOM.lognormal(0, 0.7, (30, 25)),
    "stockout_cost": RANDOM.uniform(1, 5, 25),
}


def one_site(index):
    return {name: numpy.broadcast_to(grid, (30, 25))[index] for name, grid in GRIDS.items()}


def test_arrays_give_what_single_calls_give():
    costs = numpy.linspace(10, 50, 30)
    fleet = restock.solve_many(GRIDS, fixed_cost=costs, lead_time=1, tolerance=1e-4)
    assert len(fleet) == 30
    assert fleet.ok.all()
    assert fleet.tolerance_met.all()
    for index in (0, 17, 29):
        alone = restock.solve(one_site(index), fixed_cost=costs[index], lead_time=1, tolerance=1e-4)
        assert fleet.optimal.cost_rate[index] == alone.optimal.cost_rate
        assert fleet.alpha_G.threshold[index] == alone.alpha_G.threshold
        assert fleet["fixed_cycle.cycle_length"][index] == alone.fixed_cycle.cycle_length
        assert fleet.optimal.regime[index] == "trigger"


def test_a_bad_site_fails_alone():
    rates = GRIDS["rate"].copy()
    rates[4, 2] = -1
    with pytest.warns(restock.RestockWarning, match="1 of 30 sites"):
        fleet = restock.solve_many({**GRIDS, "rate": rates}, fixed_cost=40, lead_time=1, no_approximations=True)
    assert "negative" in fleet.error[4]
    assert list(numpy.isnan(fleet.optimal.cost_rate).nonzero()[0]) == [4]
    assert numpy.isnan(fleet.alpha_G.cost_rate).all()
    assert fleet.to_frame()["error"].notna().sum() == 1


def test_tables_and_lists_of_sites_take_a_policy_for_each():
    items = [restock.Item("a", 3, 1, 6), restock.Item("b", 4, 2, 6)]
    sites = [restock.Site(items, 10, 1), restock.Site(items[:1], 5, 0.5, floor=-2)]
    policies = ["alpha-g", "cycle:2"]
    listed = restock.evaluate_many(sites, policy=policies)
    alone = [restock.evaluate(site, policy=policy).cost_rate for site, policy in zip(sites, policies, strict=True)]
    assert list(listed.cost_rate) == alone
    frame = pandas.DataFrame(
        {"site": ["x", "y", "x"], "item": ["a", "a", "b"], "slots": [3, 3, 4], "rate": [1, 1, 2], "stockout_cost": 6}
    )
    tabled = restock.evaluate_many(frame, policy=policies, fixed_cost=[10, 5], lead_time=[1, 0.5], floor=[None, -2])
    assert tabled.site == ["x", "y"]
    assert list(tabled.cost_rate) == alone


def test_what_concerns_all_sites_is_raised():
    with pytest.raises(restock.InputError, match="2 values, for 30 sites"):
        restock.solve_many(GRIDS, fixed_cost=[1, 2], lead_time=1)
    with pytest.raises(restock.InputError, match="tolerance"):
        restock.solve_many(GRIDS, fixed_cost=1, lead_time=1, tolerance=-1)
    with pytest.raises(restock.InputError, match="one shape"):
        restock.solve_many({**GRIDS, "stockout_cost": [1, 2]}, fixed_cost=1, lead_time=1)


def test_one_site_takes_arrays_of_its_parameters():
    costs, lead_times = numpy.linspace(10, 50, 20), numpy.array([0.5, 1, 2])
    grid = restock.solve_many(
        one_site(0),
        fixed_cost=costs[:, None],
        lead_time=lead_times,
        demand_scale=1 / lead_times,
        stockout_scale=2,
        tolerance=1e-4,
    )
    assert grid.ok.all()
    assert grid.optimal.cost_rate.shape == (20, 3)
    assert len(grid.to_frame()) == 60
    alone = restock.solve(one_site(0), fixed_cost=costs[7], lead_time=2, demand_scale=0.5, stockout_scale=2)
    assert grid.optimal.lower[7, 2] < alone.optimal.cost_rate < grid.optimal.upper[7, 2]
    assert grid.alpha_G.threshold[7, 2] == pytest.approx(alone.alpha_G.threshold, rel=1e-9)

    site = restock.Site([restock.Item("a", 3, 1, 6), restock.Item("b", 4, 2, 6)], 10, 1)
    with pytest.warns(restock.RestockWarning, match="fixed_cost must be a finite number"):
        listed = restock.solve_many(site, fixed_cost=[10, float("nan"), 12])
    assert list(listed.ok) == [True, False, True]
    assert listed.optimal.cost_rate[0] == pytest.approx(7.383179437895, rel=1e-11)
    with pytest.raises(restock.InputError, match="lead_time has 3 values, for 2 cases"):
        restock.solve_many(site, fixed_cost=[1, 2], lead_time=[1, 2, 3])


def test_a_table_gives_each_site_its_visit():
    table = {
        "site": ["x", "x", "y"],
        "item": ["a", "b", "a"],
        "slots": [3, 4, 3],
        "rate": [1, 2, 1],
        "stockout_cost": 6,
    }
    own = restock.solve_many({**table, "fixed_cost": [10, 10, 5], "lead_time": [1, 1, 0.5]})
    given = restock.solve_many(table, fixed_cost=[10, 5], lead_time=[1, 0.5])
    assert list(own.optimal.cost_rate) == list(given.optimal.cost_rate)
    with pytest.raises(restock.InputError, match="fixed_cost is required"):
        restock.solve_many(table, lead_time=1)


def test_a_message_spells_keywords_and_leaves_the_users_text_alone():
    table = {"site": ["x"], "item": ["a"], "slots": [3], "rate": ["--lead-time"], "stockout_cost": 6}
    with pytest.warns(restock.RestockWarning, match="'--lead-time' is not a finite number"):
        restock.solve_many(table, fixed_cost=1, lead_time=1)
    with pytest.raises(restock.InputError, match="lead_time must not be negative"):
        restock.solve(one_site(0), fixed_cost=1, lead_time=-1)
