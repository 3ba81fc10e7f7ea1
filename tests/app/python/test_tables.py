"""Arrow tables in and out, Parquet, and a design from SALib."""

import csv
import datetime
import decimal
import pickle
import runpy
import shutil
from pathlib import Path

import numpy
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest

import restock

ROOT = Path(__file__).resolve().parents[3]
PAPER = {
    "item": ["gloves", "drill bits, of the long kind"],
    "slots": [3, 4],
    "rate": [1.0, 2.0],
    "stockout_cost": [6, 6],
}
OPTIMUM = pytest.approx(7.383179437895, rel=1e-11)


class OnlyAStream:
    def __init__(self, table):
        self.__arrow_c_stream__ = table.__arrow_c_stream__


def awkward_table():
    """In two chunks, of which the first starts within its buffers."""
    columns = {
        "item": pyarrow.array(["other", *PAPER["item"]]).dictionary_encode(),
        "slots": pyarrow.array([9, 3, 4], pyarrow.uint8()),
        "rate": pyarrow.array([9, 1, 2], pyarrow.float32()),
        "stockout_cost": pyarrow.array([decimal.Decimal("6.00")] * 3),
        "tags": pyarrow.array([[1], [2], None]),
    }
    table = pyarrow.table(columns)
    return pyarrow.concat_tables([table.slice(1, 1), table.slice(2)])


@pytest.mark.parametrize(
    "table",
    [pyarrow.table(PAPER), polars.DataFrame(PAPER), polars.DataFrame(PAPER).drop("item"), OnlyAStream(awkward_table())],
)
def test_any_arrow_table_goes_in(table):
    assert restock.solve(table, fixed_cost=10, lead_time=1).optimal.cost_rate == OPTIMUM


def test_a_null_is_a_blank_cell_and_no_digit_is_lost():
    with pytest.raises(restock.InputError, match=r"line 3, column 3 \(rate\): the number is missing"):
        restock.solve(pyarrow.table({**PAPER, "rate": [1.0, None]}), fixed_cost=10, lead_time=1)
    columns = {**PAPER, "rate": [1 / 3, 1.25e3 / 7e2]}
    results = [restock.solve(make(columns), fixed_cost=10, lead_time=1) for make in (dict, polars.DataFrame)]
    assert results[0].optimal == results[1].optimal


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns", "date"])
def test_a_log_keeps_its_times(unit):
    times = [datetime.datetime(2024, 2, 27, 23, 59, 59) + datetime.timedelta(hours=7 * i) for i in range(40)]
    column = pyarrow.array(times, pyarrow.timestamp("s" if unit == "date" else unit))
    log = {"time": column.cast(pyarrow.date32()) if unit == "date" else column, "item": ["a"] * 40, "price": [2] * 40}
    fitted = restock.fit(pyarrow.table(log), slots=10)
    assert (fitted.days, fitted.units) == ((times[-1].date() - times[0].date()).days + 1, 40)


def test_results_come_out_with_their_types():
    fleet = polars.DataFrame({"site": ["a", "a", "b"], "item": ["x", "y", "x"], "slots": [3, 4, 3], "rate": [1, 2, -1]})
    with pytest.warns(restock.RestockWarning, match="1 of 2 sites"):
        result = restock.solve_many(fleet.with_columns(stockout_cost=6), fixed_cost=10, lead_time=1, floor=-2)
    table = pyarrow.table(pickle.loads(pickle.dumps(result)))
    table.validate(full=True)
    assert table["optimal.cost_rate"].to_pylist() == [OPTIMUM, None]
    assert table["tolerance_met"].to_pylist() == [True, None]
    assert table["optimal.continue_states"].type == pyarrow.int64()
    assert polars.DataFrame(result)["error"].is_null().to_list() == [True, False]

    cells = restock.heatmap(PAPER, x="fixed-cost=5:15:5", y="lead-time=1,2")
    assert polars.DataFrame(cells)["ratio"].to_list() == [cell.ratio for cell in cells.cells]
    assert pyarrow.table(restock.solve(PAPER, fixed_cost=10, lead_time=1))["optimal.regime"][0].as_py() == "trigger"


def test_a_sweep_goes_from_parquet_to_parquet(tmp_path):
    pyarrow.parquet.write_table(pyarrow.table({**PAPER, "site": ["007", "007"]}), tmp_path / "items.parquet")
    design = {"fixed_cost": [10.0, -1.0, 1e3], "lead_time": [1, 1, 1], "floor": [None, -2, None]}
    polars.DataFrame(design).write_parquet(tmp_path / "design.parquet")
    (tmp_path / "study.toml").write_text("command = 'solve'\nitems = 'items.parquet'\nscenarios = 'design.parquet'")
    with pytest.warns(restock.RestockWarning, match="1 of 3 scenarios failed"):
        swept = restock.sweep(tmp_path / "study.toml", out=tmp_path / "out", format="parquet")
        as_csv = restock.merge(tmp_path / "out").to_frame()
    table = pyarrow.parquet.read_table(tmp_path / "out/results.parquet")
    assert table.equals(pyarrow.table(swept))
    assert table.column_names == list(as_csv.columns)
    types = {name: str(table[name].type) for name in ("scenario", "site", "floor", "tolerance_met", "a_max")}
    assert list(types.values()) == ["int64", "string", "int64", "bool", "double"]
    assert table["site"].to_pylist() == ["007"] * 3
    assert table["optimal.cost_rate"].to_pylist() == [OPTIMUM, None, 18]
    assert table["optimal.cycle_length"].is_null().to_pylist() == [False, True, True]
    assert table["error"].is_null().to_pylist() == [True, False, True]
    pandas.testing.assert_series_equal(swept.to_frame()["a_min"], as_csv["a_min"], check_exact=True)
    assert swept.to_array("optimal.cost_rate", axes=["scenario"])[2] == 18


def test_parquet_has_the_same_bytes_on_any_threads_and_shards(tmp_path):
    study = tmp_path / "study.toml"
    grid = "fixed-cost = { from = 5, to = 15, count = 300 }\nlead-time = { from = 0.5, to = 1, count = 100 }"
    study.write_text(f"command = 'solve'\nitems = '{ROOT}/examples/paper.csv'\n[grid]\n{grid}")
    restock.sweep(study, out=tmp_path / "one", format="parquet", threads=1)
    for shard in ("1/7", "0/2", "1/2"):
        restock.sweep(study, out=tmp_path / "many", format="parquet", shard=shard)
    assert (tmp_path / "one/results.parquet").read_bytes() == (tmp_path / "many/results.parquet").read_bytes()


def test_a_folder_of_format_1_becomes_parquet(tmp_path):
    shutil.copytree(ROOT / "tests/app/sweep/format-1", tmp_path / "old")
    with pytest.warns(restock.RestockWarning):
        frame = restock.merge(tmp_path / "old/folder", format="parquet").to_frame()
    with open(tmp_path / "old/expected.csv", newline="") as file:
        wanted = list(csv.DictReader(file))
    costs = [float(row["cost_rate"] or "nan") for row in wanted]
    numpy.testing.assert_array_equal(frame["cost_rate"], costs)
    assert list(frame["error"].isna()) == [not row["error"] for row in wanted]


def test_the_sobol_example_finds_the_indices_of_a_fine_grid(tmp_path):
    example = runpy.run_path(str(ROOT / "examples/sobol.py"))
    items = ROOT / "examples/plant316.csv"
    indices = example["sobol_indices"](items, tmp_path, 256)

    # The same variances by Gauss's rule, on single solves.
    nodes, weights = numpy.polynomial.legendre.leggauss(3)
    axes = [low + (high - low) * (nodes + 1) / 2 for low, high in example["RANGES"].values()]
    costs = numpy.empty((3, 3, 3, 3))
    for place in numpy.ndindex(costs.shape):
        values = {name: axis[i] for name, axis, i in zip(example["RANGES"], axes, place, strict=True)}
        costs[place] = restock.solve(items, **values, tolerance=1e-3, no_approximations=True).optimal.cost_rate
    masses = numpy.einsum("a,b,c,d->abcd", *[weights / 2] * 4)
    excess = costs - (masses * costs).sum()
    for i in range(4):
        means = (masses * excess).sum(axis=tuple({0, 1, 2, 3} - {i})) / (weights / 2)
        first_order = (weights / 2 * means**2).sum() / (masses * excess**2).sum()
        assert indices["S1"][i] == pytest.approx(first_order, abs=0.02)


@pytest.mark.parametrize("zone", [None, "UTC"])
def test_a_log_in_parquet_is_fitted_as_its_csv_is(tmp_path, zone):
    log = polars.read_csv(ROOT / "examples/synthetic-log.csv", try_parse_dates=True)
    log = log.with_columns(
        polars.col("timestamp").dt.replace_time_zone(zone), polars.col("product").cast(polars.Categorical)
    )
    log.write_parquet(tmp_path / "log.parquet")
    with pytest.warns(UserWarning):
        fits = [restock.fit(path, slots=12) for path in (tmp_path / "log.parquet", ROOT / "examples/synthetic-log.csv")]
    assert fits[0].units > 1000
    assert fits[0].table == fits[1].table
