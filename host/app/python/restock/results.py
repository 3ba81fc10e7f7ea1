"""The result of each command. The fields are those of its JSON."""

from __future__ import annotations

import csv
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _core
from ._records import Plot as Plot
from ._records import Record, Result, grid_array

if TYPE_CHECKING:
    import numpy
    import pandas
    from numpy.typing import NDArray


class Interval(Record):
    std_error: float
    lower: float
    upper: float


class Estimate(Interval):
    value: float


class SimulatedCost(Interval):
    cost_rate: float


class TriggerRule(Record):
    threshold: float
    cost_rate: float
    lower: float
    upper: float
    cycle_length: float | None
    std_error: float | None


class OptimalRule(TriggerRule):
    regime: str
    continue_states: int | None
    cycle_lower: float | None
    cycle_upper: float | None


class FixedCycle(Record):
    cycle_length: float | None
    cost_rate: float
    feasible: bool


class _WithPage(Result):
    def report(self) -> str:
        """One self-contained HTML page."""
        return self._render("page")


class _WithItemTable(Result):
    def item_table(self) -> str:
        """As CSV. The result itself can be given wherever an item table is wanted."""
        return self._render("table")


class SolveResult(_WithPage):
    method: str
    tolerance_met: bool
    optimal: OptimalRule
    alpha_G: TriggerRule  # With no_approximations, these two are None.
    alpha_ghat: TriggerRule
    fixed_cycle: FixedCycle
    drivable_cycle: FixedCycle
    integer_cycle: FixedCycle
    a_min: float
    a_max: float | None


class EvaluateResult(Result):
    policy: str
    cost_rate: float
    lower: float
    upper: float
    cycle_length: float | None
    feasible: bool
    method: str
    tolerance_met: bool
    cycle_lower: float | None
    cycle_upper: float | None


class FillRate(Record):
    item: str
    fill_rate: float | None


class SimulatedPolicy(SimulatedCost):
    policy: str
    rule: str
    cycle_length: float
    visit_cost_rate: float
    stockout_cost_rate: float
    events: int
    items: list[FillRate] | None


class Comparison(Record):
    first: str
    second: str
    difference: Estimate
    ratio: Estimate | None


class SimulateResult(Result, SimulatedPolicy):
    """The first policy's fields, and all policies."""

    replications: int
    precision_met: bool
    intervals_hold: bool
    policies: list[SimulatedPolicy]
    comparisons: list[Comparison]


class HeatmapCell(Record):
    fixed_cost: float | None
    lead_time: float | None
    demand_scale: float | None
    stockout_scale: float | None
    ratio: float | None
    std_error: float | None
    policy_cost: float
    baseline_cost: float
    feasible: bool


class HeatmapResult(Result):
    cells: list[HeatmapCell]

    def to_array(self, column: str = "ratio") -> NDArray[numpy.float64]:
        """Indexed by y, then x."""
        cells = self.to_dict()["cells"]
        x, y = list(cells[0])[:2]
        return grid_array(cells, [y, x], column)


class LogColumns(Record):
    time: str
    item: str
    quantity: str | None
    price: str | None


class LeftOutRow(Record):
    line: int
    reason: str
    detail: str


class ColumnUse(Record):
    column: str
    use: str


class _FromLog(Result):
    items: int
    days: int
    first_day: str
    columns: LogColumns
    batch_window: float | None
    rows: int
    totals: str | None
    rows_left_out: int
    units_left_out: float
    left_out: list[LeftOutRow]
    column_uses: list[ColumnUse] | None


class FittedItem(Record):
    site: str | None
    first_sale: str | None
    last_sale: str | None
    item: str
    slots: int
    rate: float
    stockout_cost: float
    batch_mean: float
    batch_cv2: float


class DailyUnits(Record):
    day: str
    site: str
    item: str
    units: float


class FitResult(_FromLog, _WithItemTable):
    daily: list[DailyUnits] | None
    sites: int
    units: int
    table: list[FittedItem]


class ReplayedPolicy(Record):
    fair_cost: float | None
    saving: float | None
    saving_lower: float | None
    saving_upper: float | None
    visit_times: list[float]
    policy: str
    rule: str
    visits: int
    lost_units: int
    visit_cost: float
    stockout_cost: float
    total_cost: float
    forecast_cost: float
    feasible: bool
    forecast_lower: float | None
    forecast_upper: float | None


class ReplayedSite(Record):
    site: str
    days: int
    first_day: str
    policies: list[ReplayedPolicy]


class ReplayResult(_FromLog, _WithPage):
    reference: str
    recommended: str | None
    sites: list[ReplayedSite]
    policies: list[ReplayedPolicy]
    fitted_days: int


class ItemStatus(Record):
    item: str
    level: int
    slots: int
    refill: int
    refill_on_arrival: float
    fee: float
    sales_to_call: int | None
    at_floor: bool
    load: int


class DecideResult(Result):
    restock: bool
    ghat: float
    threshold: float
    share_of_threshold: float | None
    next_visit: float | None
    items: list[ItemStatus]
    today: str | None
    last_heard: str | None
    is_due: bool
    may_call: bool


class DispatchedSite(Record):
    site: str
    ghat: float | None
    threshold: float | None
    index: float | None
    prize: float | None
    visit: bool | None
    cost_of_waiting: float | None
    units: int | None
    index_lower: float | None
    index_upper: float | None
    node: int | None
    cost_rate: float | None
    visit_rate: float | None
    is_due: bool | None
    may_call: bool | None
    last_heard: str | None
    visit_cost: float | None
    route_prize: float | None


class ItemLoad(Record):
    item: str
    load: int


class PickList(Record):
    site: str
    items: list[ItemLoad]


class FillStep(Record):
    item: str
    pack: int
    packs: int
    worth: float


class RouteStop(PickList):
    steps: list[FillStep]


class Relaxation(Interval):
    more: float
    saving: float


class BoundPrices(Record):
    visit: float
    minute: float
    unit: float


class FleetCost(SimulatedCost):
    visit_rate: float


class DispatchResult(Result):
    sites: list[DispatchedSite]
    visits: int | None
    prize: float | None
    most_prize: float | None
    pick_lists: list[PickList] | None
    van_load: list[ItemLoad] | None
    simulated: FleetCost | None
    fixed_cycles: FleetCost | None
    emptiest_first: FleetCost | None
    lower_bound: float | None
    unlimited_cost_rate: float | None
    visit_price: float | None
    minute_price: float | None
    unit_price: float | None
    more_visits: Relaxation | None
    more_minutes: Relaxation | None
    more_units: Relaxation | None
    bound_prices: BoundPrices | None
    stops: list[RouteStop] | None
    route_scale: float | None
    today: str | None


class AllocatedItem(Record):
    item: str
    slots: int
    slots_before: int
    fixed_cycle_slots: int


class AllocateResult(_WithItemTable):
    cost_rate: float
    cost_rate_before: float
    rule: str
    proven_optimal: bool
    total_slots: int
    fixed_cycle: FixedCycle
    items: list[AllocatedItem]


class Excesses(Record):
    alpha_ghat: float
    alpha_G: float
    fixed_cycle: float


class TrialResult(_WithItemTable):
    fixed_cost: float
    method: str
    tolerance_met: bool
    cost_rate: float
    percent_over_optimum: Excesses


class PerCell(Record):
    holding: float
    shortage: float
    per: float | None
    std_error: float | None
    plan_cost: float | None
    baseline_cost: float | None


class PerResult(Result):
    cells: list[PerCell]

    def to_array(self, column: str = "per") -> NDArray[numpy.float64]:
        """Indexed by holding cost, then shortage cost."""
        return grid_array(self.to_dict()["cells"], ["holding", "shortage"], column)


class PlannedPeriod(Record):
    period: int
    rate: float
    arrival: int
    order_period: int | None
    supply: int
    expected_stock: float
    expected_backlog: float


class PlanResult(Result):
    expected_cost: float
    periods: list[PlannedPeriod]


class PeriodicPolicy(Record):
    R: float
    T: float
    cost_rate: float
    service_level: float
    fill_rate: float


class QrPolicy(Record):
    r: float
    Q: float
    cost_rate: float


class DepotPolicy(Record):
    R: int
    T: float
    multiple: int


class JointItem(PeriodicPolicy):
    item: str
    multiple: int
    joint_cost_share: float


class PeriodicResult(Result):
    R: float | None
    T: float
    cost_rate: float
    service_level: float | None
    fill_rate: float | None
    deterministic: PeriodicPolicy | None
    qr: QrPolicy | None
    depot: DepotPolicy | None
    lower_bound: float | None
    items: list[JointItem] | None
    simulated: SimulatedCost | None


class JointCost(Interval):
    policy: str
    cost_rate: float | None
    total_cost: float | None
    threshold: float | None
    interval: float | None
    quantity: int | None


class JointRival(JointCost):
    excess: Estimate


class JointOmission(Record):
    policy: str
    reason: str


class JointLevels(Record):
    item: str
    S: int
    c: int
    s: int | None
    base_level: int | None
    order: int | None


class JointResult(Result, JointCost):
    replications: int
    lower_bound: float
    split_bound: float
    cheaper_policy: str | None
    order: bool | None
    risk: float | None
    comparison: list[JointRival]
    not_compared: list[JointOmission]
    levels_cost: Estimate | None
    fixed_cost_includes_minor_cost: bool
    items: list[JointLevels]


class IndependentRule(Record):
    S: int
    s: int
    cost_rate: float
    fill_rate: float


class SimulatedItem(Record):
    cost_rate: Estimate
    fill_rate: Estimate
    raised_by: int


class CanOrderItem(IndependentRule):
    item: str
    c: int
    trigger_rate: float
    opportunity_rate: float
    penalty: float
    simulated: SimulatedItem | None
    independent: IndependentRule


class CanOrderResult(Result):
    fixed_cost_includes_minor_cost: bool
    items: list[CanOrderItem]
    cost_rate: float
    independent_cost_rate: float
    converged: bool
    simulated: SimulatedCost | None


class Coefficients(Record):
    major_cost: float
    minor_cost: float
    intercept: float | None


class GameLevels(Record):
    S: int
    c: int
    s: int
    cost_rate: float


class GamePeriod(GameLevels):
    period: int
    rate: float
    major_cost: float
    minor_cost: float
    beta: Coefficients
    worst_eta: float
    max_min: float
    c_lower: int | None
    c_upper: int | None


class GameResult(Result, GameLevels):
    """The levels for the period after the history, and all periods."""

    periods: list[GamePeriod]


class MergeResult(Result):
    scenarios: int
    done: int | None
    complete: bool | None
    errors: int | None
    results: str | None

    def _path(self) -> Path:
        if self.results is None:
            raise ValueError("there are no results until every scenario is done")
        return Path(self.results)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The results with their types, straight from the folder's part files and a piece at a time."""
        return _core.sweep_stream(str(self._path().parent))

    def to_frame(self, rows: str | None = None) -> pandas.DataFrame:
        """The results' file. Names stay text, and numbers keep every digit."""
        import pandas

        if rows is not None:
            raise ValueError("a sweep's rows are chosen by the study's `rows` key")
        if self._path().suffix == ".parquet":
            return pandas.read_parquet(self._path())
        names = dict.fromkeys(["site", "items.item", "table.item"], str)
        rounds_digits = tuple(map(int, pandas.__version__.split(".")[:2])) < (3, 1)
        options: dict[str, Any] = {"float_precision": "round_trip"} if rounds_digits else {}
        frame: pandas.DataFrame = pandas.read_csv(
            self._path(), keep_default_na=False, na_values=[""], dtype=names, iterator=False, chunksize=None, **options
        )
        return frame

    def to_array(self, column: str, axes: list[str] | None = None) -> NDArray[numpy.float64]:
        """One dimension for each of `axes`: by default the study's grid keys, then its draws."""
        if axes is None:
            varying = json.loads(self._path().with_name("manifest.json").read_text(encoding="utf-8"))["varying"]
            axes = varying[: varying.index("draw") + 1] if "draw" in varying else varying
        if self._path().suffix == ".parquet":
            import pyarrow.parquet

            return grid_array(pyarrow.parquet.read_table(self._path()).to_pylist(), axes, column)
        with self._path().open(newline="", encoding="utf-8") as file:
            return grid_array(list(csv.DictReader(file)), axes, column)


class SweepResult(MergeResult):
    computed: int | None
    devices: list[int] | None
    scenarios_in_shard: int | None
    sampled: int | None
    estimated_seconds: float | None
    estimated_memory_bytes: float | None
    estimated_disk_bytes: float | None


class Device(Record):
    name: str
    free_bytes: int


class Build(Record):
    compiler: str
    type: str
    cuda: str | None
    mpi: bool
    clp: bool
    parquet: bool


class InfoResult(Result):
    version: str
    instruction_set: str
    threads: int
    memory_budget_bytes: int
    devices: list[Device]
    build: Build
