"""A fleet's results: the fields of one site's result, each as an array over the sites."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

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

    def __init__(self, columns: dict[str, bytes | list[str | None]], prefix: str = "") -> None:
        self._columns = columns
        self._prefix = prefix

    def __len__(self) -> int:
        return len(self._columns["site"])

    def __getitem__(self, name: str) -> Any:
        """A field by its dotted name, as in a sweep's results.csv."""
        value: Any = self
        for part in name.split("."):
            value = getattr(value, part)
        return value

    def _column(self, name: str) -> Any:
        import numpy

        cells = self._columns.get(self._prefix + name)
        if name in _TEXTS:
            return cells or [None] * len(self)
        numbers = numpy.frombuffer(cells) if isinstance(cells, bytes) else numpy.full(len(self), numpy.nan)
        return numbers == 1 if name in _FLAGS else numbers

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            hints = {
                key: hint for kind in type(self).__mro__ for key, hint in getattr(kind, "__annotations__", {}).items()
            }
            if name not in hints:
                raise AttributeError(f"{type(self).__name__} has no field '{name}'")
            group = _GROUPS.get(hints[name])
            self.__dict__[name] = group(self._columns, name + ".") if group else self._column(name)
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

        return numpy.array([error is None for error in self.error])

    def to_frame(self) -> pandas.DataFrame:
        """A row for each site."""
        import pandas

        names = [*(name for name in self._columns if name not in ("warnings", "error")), "warnings", "error"]
        return pandas.DataFrame({name: self[name] for name in names})

    def __repr__(self) -> str:
        return f"{type(self).__name__}({len(self)} sites, {len(self) - self.error.count(None)} with errors)"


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
