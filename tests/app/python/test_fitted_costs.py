"""How well a cost is known that comes from a fitted log, as the planner's guide states it."""

import warnings
from pathlib import Path

import numpy
import pandas

import restock

LOG = Path(__file__).parents[3] / "examples" / "synthetic-log.csv"
VISIT = {"fixed_cost": 40, "lead_time": 1}
DAYS = 182


def fitted(log):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", restock.RestockWarning)
        return restock.fit(log, slots=12, batch_window="auto", fixed_cost=40)


def another_log(items, draws):
    parts = []
    for item in items.itertuples():
        days = draws.integers(0, DAYS, draws.poisson(DAYS * item.rate / item.batch_mean))
        units = draws.geometric(1 / item.batch_mean, len(days))
        dates = (numpy.datetime64("2024-01-01") + days.repeat(units)).astype(str)
        parts.append(pandas.DataFrame({"date": dates, "item": item.item, "price": item.stockout_cost}))
    return pandas.concat(parts)


def test_other_logs_of_the_same_demand_move_the_cost_but_hardly_the_rule():
    truth = fitted(LOG)
    best = restock.solve(truth, **VISIT).optimal.cost_rate
    draws = numpy.random.default_rng(1)
    costs = numpy.array(
        [restock.solve(fitted(another_log(truth.to_frame(), draws)), **VISIT).optimal.cost_rate for _ in range(200)]
    )
    policies = [f"trigger:{cost}" for cost in costs]
    excess = restock.evaluate_many(truth, policy=policies, **VISIT).cost_rate / best - 1
    assert 0.85 < costs.std() < 1.15
    assert abs(costs.mean() - best) < 0.5
    assert 0 < excess.mean() < 0.005 and excess.max() < 0.03
