"""One function for each command of the program. scripts/write_python.py writes this file."""

import datetime
import os
from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias

from . import results
from ._calls import command, default, run
from ._site import Site
from ._tables import Table

_Path: TypeAlias = str | os.PathLike[str]

__all__ = [
    "allocate",
    "can_order",
    "decide",
    "dispatch",
    "evaluate",
    "fit",
    "game",
    "heatmap",
    "info",
    "joint",
    "merge",
    "per",
    "periodic",
    "plan",
    "replay",
    "simulate",
    "solve",
    "sweep",
    "trial",
]


@command
def solve(
    items: Site | Table,
    *,
    fixed_cost: float | None = None,
    lead_time: float | None = None,
    floor: int | None = None,
    review: float | None = None,
    longest_cycle: float | None = None,
    site: str | None = None,
    demand_scale: float = default(1.0),
    stockout_scale: float = default(1.0),
    decimal: Literal["auto", "point", "comma"] = default("auto"),
    encoding: str | None = None,
    sheet: str | None = None,
    method: Literal["auto", "enumerate", "split", "lattice", "transform", "lp", "simulate"] = default("auto"),
    tolerance: float = default(1e-06),
    replications: int | None = None,
    precision: float | None = None,
    estimator: Literal["plain", "conditional"] = default("conditional"),
    no_approximations: bool = False,
    states: _Path | None = None,
    report: _Path | None = None,
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.SolveResult:
    """Find when to call the van, what that costs, and what it saves against a fixed cycle.

    Args:
        items: table with columns item, slots, rate and stockout_cost
        fixed_cost: what one visit costs
        lead_time: time from the call to the refill
        floor: always call when a level is at or below N; -2 means two sales lost
        review: look at the site only this often, such as 1 for daily (default: all the time)
        longest_cycle: the most time from one refill to the next
        site: the site to take, if the table has a site column
        demand_scale: multiply every rate
        stockout_scale: multiply every stockout cost
        decimal: the tables' decimal mark, for numbers such as 1,250
        encoding: the tables' encoding (default: UTF-8, UTF-16 or Windows-1252, detected)
        sheet: the sheet of a workbook, by name or number (default: the first)
        method: auto takes the cheapest exact method that meets the tolerance
        tolerance: relative width wanted between the cost's lower and upper bound
        replications: cycles to simulate (default: 100000); with precision, the most to simulate
        precision: simulate until the standard error is this share of the cost
        estimator: plain counts lost units; conditional is faster and gives no fill rates
        no_approximations: skip alpha-g and alpha-ghat, which take most of the time at 1e-3
        states: write the stock levels at which to wait, ranked by risk
        report: write one self-contained page for people
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.SolveResult(run("solve", locals()))


@command
def evaluate(
    items: Site | Table,
    *,
    fixed_cost: float | None = None,
    lead_time: float | None = None,
    floor: int | None = None,
    review: float | None = None,
    longest_cycle: float | None = None,
    site: str | None = None,
    demand_scale: float = default(1.0),
    stockout_scale: float = default(1.0),
    decimal: Literal["auto", "point", "comma"] = default("auto"),
    encoding: str | None = None,
    sheet: str | None = None,
    policy: str,
    method: Literal["auto", "enumerate", "split", "lattice", "transform"] = default("auto"),
    tolerance: float = default(1e-06),
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.EvaluateResult:
    """Work out the exact cost of a given policy.

    Args:
        items: table with columns item, slots, rate and stockout_cost
        fixed_cost: what one visit costs
        lead_time: time from the call to the refill
        floor: always call when a level is at or below N; -2 means two sales lost
        review: look at the site only this often, such as 1 for daily (default: all the time)
        longest_cycle: the most time from one refill to the next
        site: the site to take, if the table has a site column
        demand_scale: multiply every rate
        stockout_scale: multiply every stockout cost
        decimal: the tables' decimal mark, for numbers such as 1,250
        encoding: the tables' encoding (default: UTF-8, UTF-16 or Windows-1252, detected)
        sheet: the sheet of a workbook, by name or number (default: the first)
        policy: optimal, alpha-g, alpha-ghat, trigger:THRESHOLD, cycle:LENGTH, cycle:optimal, cycle:integer,
            reorder:S1,S2,... or reorder:optimal
        method: auto takes the cheapest exact method that meets the tolerance
        tolerance: relative width wanted between the cost's lower and upper bound
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.EvaluateResult(run("evaluate", locals()))


@command
def simulate(
    items: Site | Table,
    *,
    fixed_cost: float | None = None,
    lead_time: float | None = None,
    floor: int | None = None,
    review: float | None = None,
    longest_cycle: float | None = None,
    site: str | None = None,
    demand_scale: float = default(1.0),
    stockout_scale: float = default(1.0),
    decimal: Literal["auto", "point", "comma"] = default("auto"),
    encoding: str | None = None,
    sheet: str | None = None,
    policy: str | Sequence[str] = default("optimal"),
    replications: int | None = None,
    precision: float | None = None,
    estimator: Literal["plain", "conditional"] = default("plain"),
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.SimulateResult:
    """Estimate and compare policies by replication, with each item's fill rate.

    Args:
        items: table with columns item, slots, rate and stockout_cost
        fixed_cost: what one visit costs
        lead_time: time from the call to the refill
        floor: always call when a level is at or below N; -2 means two sales lost
        review: look at the site only this often, such as 1 for daily (default: all the time)
        longest_cycle: the most time from one refill to the next
        site: the site to take, if the table has a site column
        demand_scale: multiply every rate
        stockout_scale: multiply every stockout cost
        decimal: the tables' decimal mark, for numbers such as 1,250
        encoding: the tables' encoding (default: UTF-8, UTF-16 or Windows-1252, detected)
        sheet: the sheet of a workbook, by name or number (default: the first)
        policy: optimal, alpha-g, alpha-ghat, trigger:THRESHOLD, cycle:LENGTH, cycle:optimal, cycle:integer,
            reorder:S1,S2,... or reorder:optimal; repeat it to compare
        replications: cycles to simulate (default: 100000); with precision, the most to simulate
        precision: simulate until the standard error is this share of the cost
        estimator: plain counts lost units; conditional is faster and gives no fill rates
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.SimulateResult(run("simulate", locals()))


@command
def heatmap(
    items: Site | Table,
    *,
    fixed_cost: float | None = None,
    lead_time: float | None = None,
    floor: int | None = None,
    review: float | None = None,
    longest_cycle: float | None = None,
    site: str | None = None,
    demand_scale: float = default(1.0),
    stockout_scale: float = default(1.0),
    decimal: Literal["auto", "point", "comma"] = default("auto"),
    encoding: str | None = None,
    sheet: str | None = None,
    x: str,
    y: str,
    policy: str = default("optimal"),
    baseline: str = default("cycle:optimal"),
    method: Literal["auto", "enumerate", "split", "lattice", "transform", "simulate"] = default("auto"),
    tolerance: float = default(1e-06),
    replications: int | None = None,
    precision: float | None = None,
    estimator: Literal["plain", "conditional"] = default("plain"),
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.HeatmapResult:
    """Map one policy's cost over another's as two parameters of a site vary.

    Args:
        items: table with columns item, slots, rate and stockout_cost
        fixed_cost: what one visit costs, unless it is on an axis
        lead_time: time from the call to the refill, unless it is on an axis
        floor: always call when a level is at or below N; -2 means two sales lost
        review: look at the site only this often, such as 1 for daily (default: all the time)
        longest_cycle: the most time from one refill to the next
        site: the site to take, if the table has a site column
        demand_scale: multiply every rate
        stockout_scale: multiply every stockout cost
        decimal: the tables' decimal mark, for numbers such as 1,250
        encoding: the tables' encoding (default: UTF-8, UTF-16 or Windows-1252, detected)
        sheet: the sheet of a workbook, by name or number (default: the first)
        x: fixed-cost, lead-time, demand-scale or stockout-scale, with one value, a list 1,2,5 or a range FROM:TO[:STEP]
        y: a second parameter, likewise
        policy: optimal, alpha-g, alpha-ghat, trigger:THRESHOLD, cycle:LENGTH, cycle:optimal, cycle:integer,
            reorder:S1,S2,... or reorder:optimal
        baseline: the policy to divide by
        method: auto takes the cheapest exact method that meets the tolerance
        tolerance: relative width wanted between the cost's lower and upper bound
        replications: cycles to simulate (default: 100000); with precision, the most to simulate
        precision: simulate until the standard error is this share of the cost
        estimator: plain counts lost units; conditional is faster and gives no fill rates
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.HeatmapResult(run("heatmap", locals()))


@command
def fit(
    log: Table,
    *,
    slots: int | Table,
    time: str | Sequence[str] | None = None,
    item: str | Sequence[str] | None = None,
    quantity: str | None = None,
    price: str | None = None,
    unit_cost: str | None = None,
    site_column: str | None = None,
    where: str | Sequence[str] | None = None,
    totals: Literal["auto", "none", "day", "week", "month"] = default("auto"),
    stockout_cost: float | None = None,
    batch_window: float | Literal["auto"] | None = None,
    train_until: datetime.date | str | None = None,
    keep_oversize: bool = False,
    explain: bool = False,
    left_out: _Path | None = None,
    date_order: Literal["auto", "dmy", "mdy", "ymd"] = default("auto"),
    decimal: Literal["auto", "point", "comma"] = default("auto"),
    encoding: str | None = None,
    sheet: str | None = None,
    fixed_cost: float | None = None,
    learned: bool = False,
    daily: bool = False,
    today: datetime.date | str | None = None,
    refills: Table | None = None,
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.FitResult:
    """Make an item table from a transaction log.

    Args:
        log: the machines' export, a row for each sale or total; CSV or .xlsx
        slots: each item's capacity: one number, or a table with item and slots
        time: the date; a date and a time; or a year and a month (default: guessed)
        item: what names an item, such as Machine,Coil (default: guessed)
        quantity: units sold, or none for one a row (default: guessed)
        price: the latest price is the stockout cost; or none (default: guessed)
        unit_cost: what a unit cost to buy; the stockout cost is then the price less that
        site_column: names the sites of a fleet, each of which is taken by itself
        where: keep only such rows; COLUMN!=VALUE leaves them out. It can be repeated
        totals: whether a dated row is one sale, or the total of a period
        stockout_cost: the cost of a lost sale where there is no price (default: 1)
        batch_window: allow for bursts, judged over windows about one cycle long
        train_until: fit only the rows before this date
        keep_oversize: keep rows whose quantity is above the item's capacity
        explain: list every column of the log with its role, or why it has none
        left_out: write every row that was left out, with its reason
        date_order: how to read dates such as 01/02/22
        decimal: the tables' decimal mark, for numbers such as 1,250
        encoding: the tables' encoding (default: UTF-8, UTF-16 or Windows-1252, detected)
        sheet: the sheet of a workbook, by name or number (default: the first)
        fixed_cost: what a visit costs, to size batch_window='auto'
        learned: give the rates and batches that hold at the log's end, and not their means
        daily: add each item's units on each day to the JSON
        today: the day at whose start to decide (default: the one after the log's last)
        refills: with a log: table of past refills, with columns time and, for a fleet, site
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.FitResult(run("fit", locals()))


@command
def replay(
    log: Table,
    *,
    slots: int | Table,
    time: str | Sequence[str] | None = None,
    item: str | Sequence[str] | None = None,
    quantity: str | None = None,
    price: str | None = None,
    unit_cost: str | None = None,
    site_column: str | None = None,
    where: str | Sequence[str] | None = None,
    totals: Literal["auto", "none", "day", "week", "month"] = default("auto"),
    stockout_cost: float | None = None,
    batch_window: float | Literal["auto"] | None = None,
    train_until: datetime.date | str | None = None,
    keep_oversize: bool = False,
    explain: bool = False,
    left_out: _Path | None = None,
    date_order: Literal["auto", "dmy", "mdy", "ymd"] = default("auto"),
    decimal: Literal["auto", "point", "comma"] = default("auto"),
    encoding: str | None = None,
    sheet: str | None = None,
    fixed_cost: float,
    lead_time: float,
    floor: int | None = None,
    review: float | None = None,
    longest_cycle: float | None = None,
    policy: str | Sequence[str] | None = None,
    visit_days: str | None = None,
    report: _Path | None = None,
    sites: Table | None = None,
    visits: int | None = None,
    minutes: float | None = None,
    units: float | None = None,
    visit_minutes: float | None = None,
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.ReplayResult:
    """Run policies over a transaction log, beside the model's forecast.

    Args:
        log: the machines' export, a row for each sale or total; CSV or .xlsx
        slots: each item's capacity: one number, or a table with item and slots
        time: the date; a date and a time; or a year and a month (default: guessed)
        item: what names an item, such as Machine,Coil (default: guessed)
        quantity: units sold, or none for one a row (default: guessed)
        price: the latest price is the stockout cost; or none (default: guessed)
        unit_cost: what a unit cost to buy; the stockout cost is then the price less that
        site_column: names the sites of a fleet, each of which is taken by itself
        where: keep only such rows; COLUMN!=VALUE leaves them out. It can be repeated
        totals: whether a dated row is one sale, or the total of a period
        stockout_cost: the cost of a lost sale where there is no price (default: 1)
        batch_window: allow for bursts, judged over windows about one cycle long
        train_until: fit only the rows before this date
        keep_oversize: keep rows whose quantity is above the item's capacity
        explain: list every column of the log with its role, or why it has none
        left_out: write every row that was left out, with its reason
        date_order: how to read dates such as 01/02/22
        decimal: the tables' decimal mark, for numbers such as 1,250
        encoding: the tables' encoding (default: UTF-8, UTF-16 or Windows-1252, detected)
        sheet: the sheet of a workbook, by name or number (default: the first)
        fixed_cost: what one visit costs
        lead_time: time from the call to the refill
        floor: always call when a level is at or below N; -2 means two sales lost
        review: look at the site only this often, such as 1 for daily (default: all the time)
        longest_cycle: the most time from one refill to the next
        policy: optimal, alpha-g, alpha-ghat, trigger:THRESHOLD, cycle:LENGTH, cycle:optimal, cycle:integer,
            reorder:S1,S2,... or reorder:optimal; or learning, cycle:hindsight or foresight. Repeat it (default: the
            usual ones)
        visit_days: with a log: the weekdays on which a van that is called can come, such as mon-fri
        report: write one self-contained page for people
        sites: table with a column site, and any of fixed_cost, lead_time, longest_cycle, minutes, last_refill or
            since_refill, and x and y or latitude and longitude
        visits: the most visits in one plan
        minutes: the most minutes in one plan
        units: the most units loaded in one plan
        visit_minutes: what one visit takes, where the table of sites does not say
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.ReplayResult(run("replay", locals()))


@command
def decide(
    items: Site | Table,
    *,
    fixed_cost: float | None = None,
    lead_time: float | None = None,
    floor: int | None = None,
    review: float | None = None,
    longest_cycle: float | None = None,
    site: str | None = None,
    demand_scale: float = default(1.0),
    stockout_scale: float = default(1.0),
    decimal: Literal["auto", "point", "comma"] = default("auto"),
    encoding: str | None = None,
    sheet: str | None = None,
    levels: Table | None = None,
    last_refill: datetime.date | str | None = None,
    since_refill: float | None = None,
    visit_days: str | None = None,
    van_due: float | None = None,
    threshold: float | None = None,
    today: datetime.date | str | None = None,
    refills: Table | None = None,
    slots: int | Table | None = None,
    time: str | Sequence[str] | None = None,
    item: str | Sequence[str] | None = None,
    quantity: str | None = None,
    price: str | None = None,
    unit_cost: str | None = None,
    site_column: str | None = None,
    where: str | Sequence[str] | None = None,
    totals: Literal["auto", "none", "day", "week", "month"] = default("auto"),
    stockout_cost: float | None = None,
    train_until: datetime.date | str | None = None,
    keep_oversize: bool = False,
    explain: bool = False,
    left_out: _Path | None = None,
    date_order: Literal["auto", "dmy", "mdy", "ymd"] = default("auto"),
    method: Literal["auto", "enumerate", "split", "lattice", "transform"] = default("auto"),
    tolerance: float = default(1e-06),
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.DecideResult:
    """Say from today's levels or a log whether to send the van, and what to load.

    Args:
        items: table with columns item, slots, rate and stockout_cost; or with slots, a log
        fixed_cost: what one visit costs, unless threshold is given
        lead_time: time from the call to the refill
        floor: always call when a level is at or below N; -2 means two sales lost
        review: look at the site only this often, such as 1 for daily (default: all the time)
        longest_cycle: the most time from one refill to the next
        site: the site to take, if the table has a site column
        demand_scale: multiply every rate
        stockout_scale: multiply every stockout cost
        decimal: the tables' decimal mark, for numbers such as 1,250
        encoding: the tables' encoding (default: UTF-8, UTF-16 or Windows-1252, detected)
        sheet: the sheet of a workbook, by name or number (default: the first)
        levels: table with columns item and level
        last_refill: with a log: when the site was last filled
        since_refill: with an item table and a longest cycle: the time since the site was filled
        visit_days: with a log: the weekdays on which a van that is called can come, such as mon-fri
        van_due: a van is already on its way, and comes after this time
        threshold: use this threshold instead of solving for the best
        today: the day at whose start to decide (default: the one after the log's last)
        refills: with a log: table of past refills, with columns time and, for a fleet, site
        slots: each item's capacity: one number, or a table with item and slots
        time: the date; a date and a time; or a year and a month (default: guessed)
        item: what names an item, such as Machine,Coil (default: guessed)
        quantity: units sold, or none for one a row (default: guessed)
        price: the latest price is the stockout cost; or none (default: guessed)
        unit_cost: what a unit cost to buy; the stockout cost is then the price less that
        site_column: names the sites of a fleet, each of which is taken by itself
        where: keep only such rows; COLUMN!=VALUE leaves them out. It can be repeated
        totals: whether a dated row is one sale, or the total of a period
        stockout_cost: the cost of a lost sale where there is no price (default: 1)
        train_until: fit only the rows before this date
        keep_oversize: keep rows whose quantity is above the item's capacity
        explain: list every column of the log with its role, or why it has none
        left_out: write every row that was left out, with its reason
        date_order: how to read dates such as 01/02/22
        method: auto takes the cheapest exact method that meets the tolerance
        tolerance: relative width wanted between the cost's lower and upper bound
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.DecideResult(run("decide", locals()))


@command
def dispatch(
    items: Table,
    *,
    fixed_cost: float | None = None,
    lead_time: float | None = None,
    review: float = default(1.0),
    longest_cycle: float | None = None,
    levels: Table | None = None,
    last_refill: datetime.date | str | None = None,
    partial_fills: bool = False,
    visit_days: str | None = None,
    today: datetime.date | str | None = None,
    refills: Table | None = None,
    sites: Table | None = None,
    visits: int | None = None,
    minutes: float | None = None,
    units: float | None = None,
    visit_minutes: float | None = None,
    demand_scale: float = default(1.0),
    stockout_scale: float = default(1.0),
    decimal: Literal["auto", "point", "comma"] = default("auto"),
    encoding: str | None = None,
    sheet: str | None = None,
    slots: int | Table | None = None,
    time: str | Sequence[str] | None = None,
    item: str | Sequence[str] | None = None,
    quantity: str | None = None,
    price: str | None = None,
    unit_cost: str | None = None,
    site_column: str | None = None,
    where: str | Sequence[str] | None = None,
    totals: Literal["auto", "none", "day", "week", "month"] = default("auto"),
    stockout_cost: float | None = None,
    train_until: datetime.date | str | None = None,
    keep_oversize: bool = False,
    explain: bool = False,
    left_out: _Path | None = None,
    date_order: Literal["auto", "dmy", "mdy", "ymd"] = default("auto"),
    days: float | None = None,
    tolerance: float = default(0.001),
    report: _Path | None = None,
    routes: _Path | None = None,
    vans: int = default(1),
    stop_cost: float = default(0.0),
    distance_cost: float = default(1.0),
    distances: Table | None = None,
    speed: float | None = None,
    route_scale: float | Literal["auto"] | None = None,
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.DispatchResult:
    """Choose the sites of a fleet to visit today, or price a limit on the vans.

    Args:
        items: item table with a site column; or with slots, a log
        fixed_cost: what one visit costs, where the table of sites does not say (default for routes: its share of the
            driving)
        lead_time: time from the call to the refill, likewise
        review: the time between two plans
        longest_cycle: the most time from one refill to the next, where the table of sites does not say
        levels: table with columns site, item and level
        last_refill: with a log: when the sites were last filled, where their table does not say
        partial_fills: where units are limited, a visit may load less than all
        visit_days: with a log: the weekdays on which a van that is called can come, such as mon-fri
        today: the day at whose start to decide (default: the one after the log's last)
        refills: with a log: table of past refills, with columns time and, for a fleet, site
        sites: table with a column site, and any of fixed_cost, lead_time, longest_cycle, minutes, last_refill or
            since_refill, and x and y or latitude and longitude
        visits: the most visits in one plan
        minutes: the most minutes in one plan
        units: the most units loaded in one plan
        visit_minutes: what one visit takes, where the table of sites does not say
        demand_scale: multiply every rate
        stockout_scale: multiply every stockout cost
        decimal: the tables' decimal mark, for numbers such as 1,250
        encoding: the tables' encoding (default: UTF-8, UTF-16 or Windows-1252, detected)
        sheet: the sheet of a workbook, by name or number (default: the first)
        slots: each item's capacity: one number, or a table with item and slots
        time: the date; a date and a time; or a year and a month (default: guessed)
        item: what names an item, such as Machine,Coil (default: guessed)
        quantity: units sold, or none for one a row (default: guessed)
        price: the latest price is the stockout cost; or none (default: guessed)
        unit_cost: what a unit cost to buy; the stockout cost is then the price less that
        site_column: names the sites of a fleet, each of which is taken by itself
        where: keep only such rows; COLUMN!=VALUE leaves them out. It can be repeated
        totals: whether a dated row is one sale, or the total of a period
        stockout_cost: the cost of a lost sale where there is no price (default: 1)
        train_until: fit only the rows before this date
        keep_oversize: keep rows whose quantity is above the item's capacity
        explain: list every column of the log with its role, or why it has none
        left_out: write every row that was left out, with its reason
        date_order: how to read dates such as 01/02/22
        days: simulate the fleet for this long
        tolerance: relative width wanted of each threshold and index
        report: write one self-contained page for people
        routes: write today's prizes for a routing engine
        vans: for routes: the vans, which share the limits evenly
        stop_cost: for routes: what a visit costs apart from driving
        distance_cost: for routes: the cost of driving one unit of distance; or one minute, where only minutes are known
        distances: for routes: distances or minutes by road, as a matrix or as pairs
        speed: for routes: the distance driven in an hour, where minutes are not known
        route_scale: for routes: the file's whole numbers to one unit of money; auto suits PyVRP (default: 100)
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.DispatchResult(run("dispatch", locals()))


@command
def allocate(
    items: Site | Table,
    *,
    fixed_cost: float | None = None,
    lead_time: float | None = None,
    floor: int | None = None,
    review: float | None = None,
    longest_cycle: float | None = None,
    site: str | None = None,
    demand_scale: float = default(1.0),
    stockout_scale: float = default(1.0),
    decimal: Literal["auto", "point", "comma"] = default("auto"),
    encoding: str | None = None,
    sheet: str | None = None,
    total_slots: int | None = None,
    min_slots: int = default(1),
    max_slots: int = default(1000000),
    policy: Literal["optimal", "cycle:optimal"] = default("optimal"),
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.AllocateResult:
    """Share a site's slots out among its items at the least cost.

    Args:
        items: table with columns item, slots, rate and stockout_cost
        fixed_cost: what one visit costs
        lead_time: time from the call to the refill
        floor: always call when a level is at or below N; -2 means two sales lost
        review: look at the site only this often, such as 1 for daily (default: all the time)
        longest_cycle: the most time from one refill to the next
        site: the site to take, if the table has a site column
        demand_scale: multiply every rate
        stockout_scale: multiply every stockout cost
        decimal: the tables' decimal mark, for numbers such as 1,250
        encoding: the tables' encoding (default: UTF-8, UTF-16 or Windows-1252, detected)
        sheet: the sheet of a workbook, by name or number (default: the first)
        total_slots: slots to share out (default: as many as there are now)
        min_slots: least slots of an item with no min_slots cell
        max_slots: most slots of an item with no max_slots cell
        policy: how the site will be served
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.AllocateResult(run("allocate", locals()))


@command
def trial(
    *,
    item_count: int,
    no_floor: bool = False,
    method: Literal["auto", "enumerate", "split", "lattice", "transform", "lp"] = default("auto"),
    tolerance: float = default(1e-06),
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.TrialResult:
    """Draw a synthetic site as the vending paper's study does, and compare the policies on it.

    Args:
        item_count: items on the site
        no_floor: let items run dry without limit, instead of the paper's floor of -2
        method: auto takes the cheapest exact method that meets the tolerance
        tolerance: relative width wanted between the cost's lower and upper bound
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.TrialResult(run("trial", locals()))


@command
def per(
    *,
    holding: float | Iterable[float] | str = default("1:20"),
    shortage: float | Iterable[float] | str = default("1:100"),
    rate: float = default(3.0),
    stock: int = default(37),
    lead_time: int = default(6),
    horizon: int = default(52),
    discount: float = default(1.0),
    history: int = default(248),
    baseline: Literal["constant", "mean", "reactive"] = default("constant"),
    reserve: float = default(0.0),
    method: Literal["simulate", "exact", "approximate"] = default("simulate"),
    replications: int = default(5000),
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.PerResult:
    """Map the cost of a quantile order plan over a simple plan's (the policy efficiency ratio).

    Args:
        holding: cost of a unit in stock for a period: one value, a list 1,2,5 or a range FROM:TO[:STEP]
        shortage: cost of a unit backlogged for a period, likewise
        rate: mean demand in a period
        stock: units in stock at the start; below 0, a backlog
        lead_time: periods until an order arrives
        horizon: periods to plan
        discount: a period's costs count D times as much as the one before
        history: periods from which the rate is estimated; 0 if it is known
        baseline: the simple plan
        reserve: units that the mean baseline adds
        method: how to find the costs
        replications: demand paths to simulate
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.PerResult(run("per", locals()))


@command
def plan(
    *,
    holding: float | None = None,
    shortage: float | None = None,
    rate: float | None = None,
    demand_history: Table | None = None,
    forecast: Table | None = None,
    stock: int = default(0),
    lead_time: int = default(0),
    horizon: int = default(52),
    discount: float = default(1.0),
    decimal: Literal["auto", "point", "comma"] = default("auto"),
    encoding: str | None = None,
    sheet: str | None = None,
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.PlanResult:
    """Make the quantile order plan from a rate, a demand history or a forecast.

    Args:
        holding: cost of a unit in stock for a period
        shortage: cost of a unit backlogged for a period
        rate: mean demand in a period
        demand_history: or: a table with a demand column, a row for each past period
        forecast: or: a table with a rate column, and optionally period, holding and shortage
        stock: units in stock at the start; below 0, a backlog
        lead_time: periods until an order arrives
        horizon: periods to plan
        discount: a period's costs count D times as much as the one before
        decimal: the tables' decimal mark, for numbers such as 1,250
        encoding: the tables' encoding (default: UTF-8, UTF-16 or Windows-1252, detected)
        sheet: the sheet of a workbook, by name or number (default: the first)
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.PlanResult(run("plan", locals()))


@command
def joint(
    items: Table,
    *,
    fixed_cost: float,
    periods: bool = False,
    discount: float | None = None,
    policy: Literal["trigger", "periodic", "quantity", "can-order", "optimal"] = default("trigger"),
    minor_cost: float = default(0.0),
    lead_time: float | None = None,
    threshold: float | None = None,
    interval: float | None = None,
    quantity: int | None = None,
    new_levels: bool = False,
    positions: Table | None = None,
    replications: int | None = None,
    no_comparison: bool = False,
    decimal: Literal["auto", "point", "comma"] = default("auto"),
    encoding: str | None = None,
    sheet: str | None = None,
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.JointResult:
    """Find when to order, and how much, for items that share an order cost.

    Args:
        items: item, rate, holding, and shortage or penalty
        fixed_cost: cost of an order, before its items' minor costs
        periods: time is whole periods: order, then demand, then costs on the closing level
        discount: for one unit of time; the cost is then the total from no stock
        policy: the kind of rule
        minor_cost: for items with no minor_cost cell
        lead_time: for items with no lead_time cell (default: 0, if there is no such column)
        threshold: of a trigger, to keep as it is
        interval: between periodic reviews, to keep as it is
        quantity: customers between reviews, or with periods=True units, to keep as it is
        new_levels: optimise the levels, though the table has an order_up_to column
        positions: today's item and position (stock and orders, less backlog): says what to order
        replications: long runs (default: enough for a standard error of 0.07%)
        no_comparison: leave out the other policies
        decimal: the tables' decimal mark, for numbers such as 1,250
        encoding: the tables' encoding (default: UTF-8, UTF-16 or Windows-1252, detected)
        sheet: the sheet of a workbook, by name or number (default: the first)
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.JointResult(run("joint", locals()))


@command
def periodic(
    items: Table | None = None,
    *,
    fixed_cost: float,
    rate: float | None = None,
    lead_time: float | None = None,
    holding: float | None = None,
    shortage: float | None = None,
    service_level: float | None = None,
    fill_rate: float | None = None,
    batch_sizes: str | None = None,
    batch_mean: float = default(1.0),
    batch_cv2: float = default(0.0),
    sigma: float | None = None,
    order_up_to: float | None = None,
    interval: float | None = None,
    minor_cost: float = default(0.0),
    depot_holding: float | None = None,
    depot_lead_time: float = default(0.0),
    depot_fixed_cost: float = default(0.0),
    depot_up_to: int | None = None,
    multiple: int | None = None,
    replications: int = default(0),
    decimal: Literal["auto", "point", "comma"] = default("auto"),
    encoding: str | None = None,
    sheet: str | None = None,
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.PeriodicResult:
    """Find the best order-up-to level and review interval: for one item, a table of them, or a depot and a store.

    Args:
        items: for a joint plan: item, rate, lead_time, holding, shortage
        fixed_cost: cost of an order; with a table, of a visit
        rate: mean units demanded per unit of time
        lead_time: time from an order to its delivery
        holding: cost of a unit in stock per unit of time
        shortage: cost of a unit backlogged per unit of time
        service_level: or a target: the share of time with no backlog
        fill_rate: or a target: the share of demand served at once
        batch_sizes: units a customer takes, such as '1:0.5 2:0.5'
        batch_mean: or their mean
        batch_cv2: with their variance over the mean squared
        sigma: Brownian demand, with this deviation in one unit of time
        order_up_to: use this level instead of the best
        interval: use this interval instead of the best
        minor_cost: with a table: what each item adds to a visit, unless it has a minor_cost cell
        depot_holding: two stages: the depot's holding cost, to which holding adds at the store
        depot_lead_time: the depot's lead time
        depot_fixed_cost: cost of the depot's order
        depot_up_to: use this level for depot and store together
        multiple: the depot orders every N intervals
        replications: also simulate this many cycles
        decimal: the tables' decimal mark, for numbers such as 1,250
        encoding: the tables' encoding (default: UTF-8, UTF-16 or Windows-1252, detected)
        sheet: the sheet of a workbook, by name or number (default: the first)
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.PeriodicResult(run("periodic", locals()))


@command
def can_order(
    items: Table,
    *,
    fixed_cost: float,
    minor_cost: float,
    lead_time: float | None = None,
    opportunity_rate: float = default(0.0),
    replications: int = default(200),
    verify: bool = False,
    decimal: Literal["auto", "point", "comma"] = default("auto"),
    encoding: str | None = None,
    sheet: str | None = None,
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.CanOrderResult:
    """Find (S, c, s) rules for items that can share an order, and check them by simulation.

    Args:
        items: item, rate, lead_time, holding, and shortage, penalty or fill_rate
        fixed_cost: whole cost of an order for one item
        minor_cost: what each further item adds to it
        lead_time: for items with no lead_time cell
        opportunity_rate: orders from outside the table that its items may join, per unit of time
        replications: long runs of the true system; 0 for none
        verify: raise levels until every simulated fill rate meets its target
        decimal: the tables' decimal mark, for numbers such as 1,250
        encoding: the tables' encoding (default: UTF-8, UTF-16 or Windows-1252, detected)
        sheet: the sheet of a workbook, by name or number (default: the first)
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.CanOrderResult(run("can-order", locals()))


@command
def game(
    history: Table,
    *,
    holding: float,
    eta: float | Iterable[float] | str = default("5:15"),
    players: int = default(4),
    shortage: float = default(0.0),
    lead_time: float = default(0.0),
    safety_factor: float = default(3.0),
    smoothing: float = default(0.2),
    first_major_cost: float | None = None,
    first_minor_cost: float | None = None,
    intercept: bool = False,
    first_term_only: bool = False,
    others_can_order: int | None = None,
    warm_up: int = default(12),
    runs: int = default(100),
    cost_spread: float = default(1.0),
    decimal: Literal["auto", "point", "comma"] = default("auto"),
    encoding: str | None = None,
    sheet: str | None = None,
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.GameResult:
    """Forecast demand from a history, and find the can-order level that is safest against unknown partners.

    Args:
        history: a row for each period: demand, major_cost and minor_cost
        holding: cost of a unit in stock for a period
        eta: the mean demands that each other player may have: one value, a list 1,2,5 or a range FROM:TO[:STEP]
        players: players who share orders, this one included
        shortage: cost of a unit backlogged for a period
        lead_time: periods from an order to its delivery
        safety_factor: deviations of demand that s and S allow for
        smoothing: weight of the newest period in the cost forecasts
        first_major_cost: where that forecast starts (default: the first period's)
        first_minor_cost: likewise
        intercept: give the demand regression an intercept
        first_term_only: count only the others' own orders as opportunities
        others_can_order: hold the others' can-order level here (default: the same as ours)
        warm_up: periods seen before the first decision
        runs: histories to draw around this one, for the band; 0 for none
        cost_spread: deviation of the drawn costs
        decimal: the tables' decimal mark, for numbers such as 1,250
        encoding: the tables' encoding (default: UTF-8, UTF-16 or Windows-1252, detected)
        sheet: the sheet of a workbook, by name or number (default: the first)
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.GameResult(run("game", locals()))


@command
def sweep(
    study: _Path,
    *,
    out: _Path | None = None,
    shard: str | None = None,
    dry_run: bool = False,
    format: Literal["csv", "parquet"] = default("csv"),
    plot_column: str | None = None,
    plot_x: str | None = None,
    plot_y: str | None = None,
    plot_lines: bool = False,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.SweepResult:
    """Run a command over a grid, random draws or a fleet of sites; it resumes after any stop.

    Args:
        study: the command and its scenarios
        out: where the results go
        shard: run only part I, from 0, of N (default: this task of a Slurm array, or everything)
        dry_run: only count the scenarios, and estimate time and memory
        format: of the results' file
        plot_column: the result that plot draws (default: the first cost rate)
        plot_x: its horizontal axis (default: the first key that varies)
        plot_y: its second axis (default: the next such key)
        plot_lines: draw a line for each value of the second axis, instead of a heatmap
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.SweepResult(run("sweep", locals()))


@command
def merge(
    folder: _Path,
    *,
    format: Literal["csv", "parquet"] = default("csv"),
    plot_column: str | None = None,
    plot_x: str | None = None,
    plot_y: str | None = None,
    plot_lines: bool = False,
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.MergeResult:
    """Write a sweep's results from its shards, or name the scenarios that are missing.

    Args:
        folder: the sweep's folder
        format: of the results' file
        plot_column: the result that plot draws (default: the first cost rate)
        plot_x: its horizontal axis (default: the first key that varies)
        plot_y: its second axis (default: the next such key)
        plot_lines: draw a line for each value of the second axis, instead of a heatmap
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.MergeResult(run("merge", locals()))


@command
def info(
    *,
    out: _Path | None = None,
    plot: _Path | None = None,
    backend: Literal["auto", "cpu", "cuda"] = default("auto"),
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    seed: int = default(1),
    stream: int = default(0),
) -> results.InfoResult:
    """Show the version, instruction set, threads, GPUs and build options.

    Args:
        out: write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result
        plot: draw the result
        backend: where to compute; auto takes a GPU for large jobs
        device: the one GPU to use, from 0 (default: 0, and all for many sites)
        threads: CPU threads (default: all that this process may use)
        memory: memory budget, such as 2G (default: 80% of what this process may use)
        seed: seed of the random numbers
        stream: one of the seed's independent streams
    """
    return results.InfoResult(run("info", locals()))
