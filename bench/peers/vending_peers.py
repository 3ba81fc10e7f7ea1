"""The vending optimum by other tools. Usage: vending_peers.py NAME ITEMS; it prints the cost and the seconds."""

import csv
import math
import sys
import time
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

import numpy
from numpy.typing import NDArray
from scipy import sparse, special, stats

Array = NDArray[Any]
FLOOR = -2
LEAD_TIME = 1.0
EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@dataclass
class Site:
    slots: list[int]
    rate: list[float]
    stockout_cost: list[float]
    fixed_cost: float

    @property
    def shape(self) -> list[int]:
        """Demands from none down to the floor."""
        return [slots - FLOOR + 1 for slots in self.slots]

    def tables(self) -> tuple[list[Array], list[Array]]:
        """Each item's term in G and in ĝ, by demand."""
        costs, fees = [], []
        for slots, rate, cost in zip(self.slots, self.rate, self.stockout_cost, strict=True):
            level = slots - numpy.arange(slots - FLOOR + 1)
            mean = rate * LEAD_TIME
            costs.append(cost * (mean * stats.poisson.sf(level - 1, mean) - level * stats.poisson.sf(level, mean)))
            fees.append(cost * rate * stats.poisson.sf(level - 1, mean))
        return costs, fees


def site_of(items: int) -> Site:
    """The first items of study6x15.csv, over again if there are more than six, with its visit cost in proportion."""
    with (EXAMPLES / "study6x15.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    rows = [rows[i % 6] for i in range(items)]
    rates, costs = ([float(row[name]) for row in rows] for name in ("rate", "stockout_cost"))
    return Site([int(row["slots"]) for row in rows], rates, costs, 98.44 * items / 6)


def outer_sum(tables: list[Array]) -> Array:
    return numpy.ravel(reduce(numpy.add.outer, tables))


def numpy_algorithm_1(site: Site) -> float:
    costs, fees = site.tables()
    total_rate = sum(site.rate)
    demands = [numpy.arange(size - 1, dtype=numpy.int16) for size in site.shape]
    weights = [
        k * numpy.float64(math.log(rate / total_rate)) - special.gammaln(k + 1.0)
        for k, rate in zip(demands, site.rate, strict=True)
    ]
    ghat = outer_sum([fee[:-1] for fee in fees])
    order = numpy.argsort(ghat)
    log_factorial = special.gammaln(numpy.arange(sum(site.shape)) + 1.0)
    stay = numpy.exp(outer_sum(weights) + log_factorial[outer_sum(demands)])[order] / total_rate
    full_cost = site.fixed_cost + sum(cost[0] for cost in costs)
    return float(numpy.min((full_cost + numpy.cumsum(ghat[order] * stay)) / (LEAD_TIME + numpy.cumsum(stay))))


def highs_linear_program(site: Site) -> float:
    """Eq. 5, with the flows scaled up so that the solver's absolute tolerances do no harm."""
    import highspy

    states, total_rate, flow = math.prod(site.shape), sum(site.rate), 1e4
    waiting = numpy.flatnonzero(outer_sum([numpy.arange(size) // (size - 1) for size in site.shape]) == 0)
    every, columns = numpy.arange(states), states + numpy.arange(len(waiting))
    entries = [(every, every, 1.0), (0 * every, every, -1.0), (0 * every + states, every, LEAD_TIME * total_rate)]
    entries += [(waiting, columns, 1.0), (0 * waiting + states, columns, 1.0)]
    entries += [
        (waiting + math.prod(site.shape[j + 1 :]), columns, -rate / total_rate) for j, rate in enumerate(site.rate)
    ]
    values = numpy.concatenate([numpy.full(len(row), value) for row, _, value in entries])
    matrix = sparse.csc_array(
        (values, (numpy.concatenate([e[0] for e in entries]), numpy.concatenate([e[1] for e in entries])))
    )
    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = matrix.shape
    program.col_cost_ = numpy.append(site.fixed_cost + outer_sum(site.tables()[0]), numpy.zeros(len(waiting)))
    program.col_lower_, program.col_upper_ = numpy.zeros(matrix.shape[1]), numpy.full(matrix.shape[1], numpy.inf)
    program.row_lower_ = program.row_upper_ = numpy.append(numpy.zeros(states), flow)
    program.a_matrix_.start_, program.a_matrix_.index_, program.a_matrix_.value_ = (
        matrix.indptr,
        matrix.indices,
        matrix.data,
    )
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.passModel(program)
    solver.run()
    return float(solver.getInfo().objective_function_value) * total_rate / flow


def mdpax_value_iteration(site: Site) -> float:
    """Schweitzer's transformation makes the decisions evenly spaced in time. The last event is that nothing happens."""
    import jax.numpy as jnp
    from mdpax.core.problem import Problem
    from mdpax.solvers.relative_value_iteration import RelativeValueIteration

    items, states = len(site.rate), math.prod(site.shape)
    step = 0.95 / max(sum(site.rate), 1 / LEAD_TIME)
    stopping = jnp.array(site.fixed_cost + outer_sum(site.tables()[0]))
    forced = jnp.array(outer_sum([numpy.arange(size) // (size - 1) for size in site.shape]) > 0)
    strides = jnp.array([math.prod(site.shape[j + 1 :]) for j in range(items)] + [0])
    chances = step * numpy.array([[*site.rate, 0], [1 / LEAD_TIME] + [0] * items])
    chances[:, -1] = 1 - chances.sum(axis=1)
    table = jnp.array(chances)

    class Vending(Problem):  # type: ignore[misc]
        name = "vending"

        def _construct_state_space(self) -> Any:
            return jnp.arange(states, dtype=jnp.int32).reshape(-1, 1)

        def _construct_action_space(self) -> Any:
            return jnp.array([[0], [1]], dtype=jnp.int32)

        def _construct_random_event_space(self) -> Any:
            return jnp.arange(items + 1, dtype=jnp.int32).reshape(-1, 1)

        def state_to_index(self, state: Any) -> Any:
            return state[0]

        def random_event_probability(self, state: Any, action: Any, event: Any) -> Any:
            return table[jnp.where(forced[state[0]], 1, action[0]), event[0]]

        def transition(self, state: Any, action: Any, event: Any) -> tuple[Any, Any]:
            stops = forced[state[0]] | (action[0] == 1)
            after = jnp.where(stops, jnp.where(event[0] == 0, 0, state[0]), state[0] + strides[event[0]])
            return jnp.array([after], dtype=jnp.int32), jnp.where(stops, -stopping[state[0]] / LEAD_TIME, 0.0)

    solver = RelativeValueIteration(Vending(), epsilon=1e-5, max_batch_size=65536, verbose=0)
    return -float(solver.solve(max_iterations=100_000).info.gain)


PEERS = {"NumPy": numpy_algorithm_1, "HiGHS": highs_linear_program, "mdpax": mdpax_value_iteration}


def main(name: str, items: int) -> None:
    if name == "mdpax":
        import jax

        jax.config.update("jax_enable_x64", True)
    PEERS[name](site_of(1))  # Imports and first-call costs are not the solver's time.
    start = time.perf_counter()
    cost = PEERS[name](site_of(items))
    print(cost, time.perf_counter() - start)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
