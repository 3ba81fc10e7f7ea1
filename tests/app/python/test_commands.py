import inspect
import json
import os
import pickle
import runpy
import shutil
import signal
import subprocess
import sys
import threading
import time
import typing
from pathlib import Path

import numpy
import pandas
import pytest

import restock
from restock._records import Record

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples"
PAPER = {"item": ["gloves", "drill bits"], "slots": [3, 4], "rate": [1, 2], "stockout_cost": [6, 6]}
VISIT = {"fixed_cost": 10, "lead_time": 1}
LOG = {"log": EXAMPLES / "synthetic-log.csv", "slots": 12}
ONE_ITEM = {"rate": 5, "lead_time": 1, "fixed_cost": 4, "holding": 1, "shortage": 9}
CALLS = [
    ("solve", {"items": EXAMPLES / "paper.csv", **VISIT}),
    ("evaluate", {"items": EXAMPLES / "paper.csv", "policy": "reorder:0,2", **VISIT}),
    ("simulate", {"items": EXAMPLES / "paper.csv", "policy": ["optimal", "cycle:2"], "seed": 5, **VISIT}),
    ("heatmap", {"items": EXAMPLES / "paper.csv", "x": "fixed-cost=5,10,15", "y": "lead-time=0.5,1"}),
    ("fit", LOG),
    ("replay", {**LOG, **VISIT}),
    ("decide", {"items": EXAMPLES / "paper.csv", "levels": EXAMPLES / "paper-levels.csv", **VISIT}),
    ("allocate", {"items": EXAMPLES / "slots3.csv", **VISIT}),
    ("trial", {"item_count": 3}),
    ("per", {"holding": "1:2", "shortage": "1:3"}),
    ("plan", {"rate": 3, "holding": 1, "shortage": 9}),
    ("periodic", {**ONE_ITEM, "replications": 100}),
    ("periodic", {**ONE_ITEM, "depot_holding": 0.5}),
    ("periodic", {"items": EXAMPLES / "joint3.csv", "fixed_cost": 20}),
    ("joint", {"items": EXAMPLES / "joint3.csv", "fixed_cost": 20, "replications": 32}),
    ("can_order", {"items": EXAMPLES / "family4.csv", "fixed_cost": 30, "minor_cost": 5}),
    ("game", {"history": EXAMPLES / "game-history.csv", "holding": 2, "runs": 3}),
]


def assert_typed(record, fields):
    """Every JSON field is a declared attribute, all the way down."""
    for name, value in fields.items():
        if name in ("schema", "command", "inputs"):
            continue
        attribute = getattr(record, name)
        if isinstance(value, dict):
            assert isinstance(attribute, Record), name
            assert_typed(attribute, value)
        elif value and isinstance(value, list) and isinstance(value[0], dict):
            assert isinstance(attribute[0], Record), name
            assert_typed(attribute[0], value[0])
        else:
            assert attribute == value


@pytest.mark.filterwarnings("ignore::restock.RestockWarning")
@pytest.mark.parametrize(("name", "arguments"), CALLS)
def test_a_function_gives_what_the_program_prints(name, arguments):
    function = getattr(restock, name)
    line = [shutil.which("restock", path=Path(sys.executable).parent), name.replace("_", "-")]
    for key, value in arguments.items():
        positional = inspect.signature(function).parameters[key].kind is inspect.Parameter.POSITIONAL_OR_KEYWORD
        for one in value if isinstance(value, list) else [value]:
            line += [str(one)] if positional else ["--" + key.replace("_", "-"), str(one)]
    result = function(**arguments)
    printed = json.loads(subprocess.run([*line, "--json"], capture_output=True, check=True).stdout)
    assert_typed(result, printed)
    assert result.to_dict() == printed
    assert repr(result) == subprocess.run(line, capture_output=True, check=True, text=True).stdout.rstrip()
    assert result.plot()._repr_svg_().startswith("<svg")
    assert len(result.to_frame()) >= 1
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    "table",
    [
        PAPER,
        str(EXAMPLES / "paper.csv"),
        {"slots": numpy.array([3, 4]), "rate": numpy.float32([1, 2]), "stockout_cost": 6},
        pandas.DataFrame(PAPER),
        pandas.DataFrame(PAPER).set_index("item"),
        pandas.DataFrame(PAPER).to_records(index=False),
        pandas.DataFrame(PAPER).to_dict("records"),
        numpy.array([[3, 1, 6], [4, 2, 6.0]]),
        {**PAPER, "item": ['a,"b"', "'=c"], "batch_sizes": [None, {1: 1.0}]},
    ],
)
def test_tables_go_in_as_people_hold_them(table):
    result = restock.solve(table, fixed_cost=numpy.int64(10), lead_time=numpy.float32(1))
    assert result.optimal.cost_rate == pytest.approx(7.383179437895, rel=1e-11)


@pytest.mark.parametrize(
    "levels",
    [[3, 2], numpy.array([3, 2]), {"drill bits": 2, "gloves": 3}, pandas.Series([2, 3], ["drill bits", "gloves"])],
)
def test_levels_go_in_by_order_or_by_name(levels):
    assert restock.decide(PAPER, levels=levels, **VISIT).ghat == pytest.approx(7.6097, abs=1e-4)


def test_a_frame_of_sales_is_fitted_and_the_fit_is_solved():
    sales = pandas.read_csv(LOG["log"], parse_dates=["timestamp"])
    with pytest.warns(restock.RestockWarning, match="left out 2 rows"):
        from_frame = restock.fit(sales, slots=numpy.int64(12), batch_window=7)
    with pytest.warns(restock.RestockWarning):
        assert from_frame.table == restock.fit(**LOG, batch_window=7).table
    assert restock.solve(from_frame, **VISIT).optimal == restock.solve(from_frame.to_frame(), **VISIT).optimal


def test_errors_are_value_errors_with_the_programs_message():
    with pytest.raises(ValueError, match=r"line 3, column 3 \(rate\): it must not be negative"):
        restock.solve({**PAPER, "rate": [1, -2]}, **VISIT)
    with pytest.raises(ValueError, match="the number is missing"):
        restock.solve({**PAPER, "rate": [1, numpy.nan]}, **VISIT)
    with pytest.raises(ValueError, match="differ in length"):
        restock.solve({**PAPER, "rate": [1]}, **VISIT)
    with pytest.raises(ValueError, match="nearest known one is 'floor'"):
        restock.solve(PAPER, flor=1, **VISIT)
    with pytest.raises(ValueError, match="3 levels for 2 items"):
        restock.decide(PAPER, levels=[1, 2, 3], **VISIT)
    with pytest.raises(TypeError):
        restock.solve(PAPER, 10, 1)


def test_sweeps_and_heatmaps_come_back_as_frames_and_arrays(tmp_path):
    result = restock.sweep(EXAMPLES / "studies" / "fleet.toml", out=tmp_path)
    assert_typed(result, result.to_dict())
    assert list(result.to_frame()["site"].unique()) == ["north", "south", "harbour"]
    costs = restock.merge(tmp_path).to_array("optimal.cost_rate")
    assert costs.shape == (3, 2)
    assert costs[0, 0] == result.to_frame()["optimal.cost_rate"][0] == restock.solve(PAPER, **VISIT).optimal.cost_rate
    assert restock.per(holding=range(1, 3), shortage=numpy.array([1, 5, 100]), method="exact").to_array()[
        1, 2
    ] == pytest.approx(0.2596124919871)
    assert restock.heatmap(**dict(CALLS)["heatmap"]).to_array().shape == (2, 3)
    assert_typed(restock.info(), restock.info().to_dict())


def test_a_long_call_releases_the_lock_and_stops_on_ctrl_c():
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])  # It can run only if the lock is free.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    start = time.monotonic()
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        restock.simulate(PAPER, replications=10**10, backend="cpu", **VISIT)
    signal.signal(signal.SIGINT, previous)
    assert time.monotonic() - start < 60


def test_a_silent_pipe_stops_on_ctrl_c(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        restock.solve(tmp_path / "pipe", **VISIT)
    signal.signal(signal.SIGINT, previous)


def test_signatures_have_the_programs_defaults_and_the_functions_are_current():
    assert inspect.signature(restock.solve).parameters["tolerance"].default == 1e-6
    source = runpy.run_path(str(ROOT / "scripts" / "write_python.py"))["source"]()
    assert Path(restock.commands.__file__).read_text(encoding="utf-8") == source
    assert typing.get_type_hints(restock.evaluate)["policy"] is str


def test_a_default_is_not_the_same_as_a_given_value():
    with pytest.raises(ValueError, match="estimator needs method='simulate'"):
        restock.solve(PAPER, estimator="conditional", **VISIT)
    assert restock.solve(PAPER, **{"fixed-cost": 10, "lead-time": 1}).inputs["estimator"] == "conditional"
    with pytest.raises(ValueError, match="policy is required"):
        restock.evaluate(PAPER, **VISIT)


def test_a_site_stands_for_its_table_and_its_visit():
    site = restock.Site([restock.Item("gloves", 3, 1, 6), restock.Item("drill bits", 4, 2, 6, {1: 1.0})], 10, 1)
    assert restock.solve(site).optimal.cost_rate == pytest.approx(7.383179437895, rel=1e-11)
    assert restock.solve(site, fixed_cost=12).optimal == restock.solve(PAPER, fixed_cost=12, lead_time=1).optimal
    assert restock.decide(restock.Site(EXAMPLES / "paper.csv", 10, 1, floor=2), levels=[2, 4]).items[0].at_floor
    cell = restock.heatmap(site, x="fixed-cost=10", y="demand-scale=1").cells[0]
    assert cell.policy_cost == pytest.approx(7.383179437895, rel=1e-6)


def test_remedies_name_keywords_and_limits_have_their_own_error():
    six = restock.Site(EXAMPLES / "study6x15.csv", 98.44, 1, floor=-2)
    with pytest.raises(restock.LimitError, match="use method='split' or method='lattice'$") as caught:
        restock.solve(six, method="enumerate", memory="5M")
    assert isinstance(caught.value, ValueError)
    with pytest.raises(restock.InputError, match="^lead_time must not be negative") as caught:
        restock.solve(six, lead_time=-1)
    assert not isinstance(caught.value, restock.LimitError)
    with pytest.warns(restock.RestockWarning) as warned:
        restock.fit(**LOG)
    assert not any("--" in str(warning.message) for warning in warned)
    assert warned[0].filename == __file__


def test_arrays_cross_as_arrays():
    rates = numpy.array([[1.125, 0], [0.1 + 0.2, 0]])[:, 0]
    table = {"slots": numpy.int32([3, 4]), "rate": rates, "stockout_cost": 6}
    assert numpy.shares_memory(restock._tables.to_columns(table, "items")["rate"], rates)
    # As text, 1.125 would be over a thousand.
    assert restock.solve(table, decimal="comma", **VISIT).optimal == restock.solve(table, **VISIT).optimal


def test_the_package_carries_the_notices_of_what_it_bundles():
    notices = Path(restock.__file__).parent / "share" / "doc" / "restock" / "notices"
    names = " ".join(path.name.lower() for path in notices.iterdir())
    assert all(name in names for name in ("tbb", "hwy", "fmt", "boost", "cli11", "json", "toml", "xxhash", "pybind11"))
    assert "missing" not in names


def test_the_package_brings_its_own_libraries():
    maps = Path("/proc/self/maps").read_text()
    loaded = {
        line.split()[-1] for line in maps.splitlines() if any(name in line for name in ("libtbb.", "libhwy", "libfmt"))
    }
    assert len(loaded) >= 3
    assert all(Path(restock.__file__).resolve().parent in Path(path).parents for path in loaded)


def test_the_python_examples_in_the_docs_run(tmp_path, monkeypatch):
    docs = runpy.run_path(str(ROOT / "tests" / "docs" / "run_examples.py"))
    examples = [block for page in docs["PAGES"] for block in docs["blocks"](page, "python")]
    assert examples
    (tmp_path / "examples").symlink_to(EXAMPLES)
    monkeypatch.chdir(tmp_path)
    for example in examples:
        exec(example, {})


def test_the_notebook_runs(tmp_path, monkeypatch):
    cells = json.loads((EXAMPLES / "study.ipynb").read_text(encoding="utf-8"))["cells"]
    monkeypatch.chdir(EXAMPLES)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    names = {}
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["savings"].shape == (6, 4)


def test_the_reference_has_every_public_name():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    names = [name for name, value in vars(restock).items() if callable(value) and not name.startswith("_")]
    assert "joint" in names
    assert [name for name in names if f"`{name}`" not in page] == []
