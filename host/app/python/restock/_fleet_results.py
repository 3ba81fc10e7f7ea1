"""The results of many cases: the fields of one site's result, each as an array over the cases."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import _core

if TYPE_CHECKING:
    import numpy
    import pandas
    from numpy.typing import NDArray

    Numbers = NDArray[numpy.float64]
    Flags = NDArray[numpy.bool_]

_FLAGS = ("tolerance_met", "feasible")
_TEXTS = ("site", "error", "warnings", "backend", "method", "policy", "regime")


class _Columns:
    """A field that a site lacks is NaN, False or None there."""

    def __init__(self, columns: _core.Columns, shape: tuple[int, ...] = (-1,), prefix: str = "") -> None:
        self._columns = columns
        self._shape = shape
        self._prefix = prefix

    def __len__(self) -> int:
        return len(self._columns)

    def __getitem__(self, name: str) -> Any:
        """A field by its dotted name, as in a sweep's results.csv."""
        value: Any = self
        for part in name.split("."):
            value = getattr(value, part)
        return value

    def _column(self, name: str) -> Any:
        import numpy

        if name in _TEXTS:
            return self._columns.texts(self._prefix + name)
        numbers = numpy.frombuffer(self._columns.numbers(self._prefix + name)).reshape(self._shape)
        return numbers == 1 if name in _FLAGS else numbers

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            hints = {
                key: hint for kind in type(self).__mro__ for key, hint in getattr(kind, "__annotations__", {}).items()
            }
            if name not in hints:
                raise AttributeError(f"{type(self).__name__} has no field '{name}'")
            group = _GROUPS.get(hints[name])
            self.__dict__[name] = group(self._columns, self._shape, name + ".") if group else self._column(name)
            return self.__dict__[name]


class Rules(_Columns):
    threshold: Numbers
    cost_rate: Numbers
    lower: Numbers
    upper: Numbers
    cycle_length: Numbers
    std_error: Numbers


class OptimalRules(Rules):
    regime: list[str | None]
    continue_states: Numbers
    cycle_lower: Numbers
    cycle_upper: Numbers


class Cycles(_Columns):
    cycle_length: Numbers
    cost_rate: Numbers
    feasible: Flags


_GROUPS = {kind.__name__: kind for kind in (Rules, OptimalRules, Cycles)}


class _FleetResult(_Columns):
    site: list[str]
    error: list[str | None]
    warnings: list[str | None]
    backend: list[str | None]
    method: list[str | None]
    tolerance_met: Flags

    @property
    def ok(self) -> Flags:
        """Which sites have a result, and not an error."""
        import numpy

        flags = numpy.ones(len(self), dtype=bool)
        flags[self._columns.filled_rows("error")] = False
        return flags.reshape(self._shape)

    def to_frame(self) -> pandas.DataFrame:
        """A row for each case."""
        import pandas

        columns = {name: self[name] for name in self._columns.names()}
        return pandas.DataFrame(
            {name: cells if type(cells) is list else cells.ravel() for name, cells in columns.items()}
        )

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The same for `pyarrow.table`, `polars.DataFrame` and their like, with null for what a case lacks."""
        return self._columns.stream()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({len(self)} sites, {len(self._columns.filled_rows('error'))} with errors)"


class FleetSolution(_FleetResult):
    """As `SolveResult`: `result.optimal.cost_rate[i]` is the optimal cost of site i."""

    optimal: OptimalRules
    alpha_G: Rules
    alpha_ghat: Rules
    fixed_cycle: Cycles
    drivable_cycle: Cycles
    integer_cycle: Cycles
    a_min: Numbers
    a_max: Numbers


class FleetEvaluation(_FleetResult):
    """As `EvaluateResult`: `result.cost_rate[i]` is the cost of site i."""

    policy: list[str | None]
    cost_rate: Numbers
    lower: Numbers
    upper: Numbers
    cycle_length: Numbers
    cycle_lower: Numbers
    cycle_upper: Numbers
    feasible: Flags
