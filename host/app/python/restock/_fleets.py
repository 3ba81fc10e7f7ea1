"""Many sites, or many cases of one site, in one call."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypeVar

from . import _core
from ._calls import UsageError
from ._fleet_results import FleetEvaluation, FleetSolution
from ._records import RestockWarning
from ._site import Site
from ._tables import Table, to_columns

Fleet: TypeAlias = Table | Site | Sequence[Site]
_Method: TypeAlias = Literal["auto", "enumerate", "split", "lattice", "transform"]
_Backend: TypeAlias = Literal["auto", "cpu", "cuda"]
_Result = TypeVar("_Result", FleetSolution, FleetEvaluation)

_OF_SITE = ("fixed_cost", "lead_time", "floor", "review", "longest_cycle")
_BY_CASE = (*_OF_SITE, "demand_scale", "stockout_scale", "policy")
_PLAIN_COLUMNS = ("slots", "rate", "stockout_cost")


def _broadcast(arrays: Iterable[Any], what: str) -> Sequence[Any]:
    import numpy

    try:
        return numpy.broadcast_arrays(*map(numpy.asarray, arrays))
    except ValueError as error:
        raise _core.InputError(f"the arrays must have one shape, {what}: {error}") from None


def _plain_arrays(grids: Mapping[str, Any]) -> list[Any]:
    """The three arrays as the library takes them, or none if there is more to read or to check than that."""
    import numpy

    if set(grids) != set(_PLAIN_COLUMNS) or any(hasattr(grid, "mask") for grid in grids.values()):
        return []
    arrays = [numpy.asarray(grids[name]) for name in _PLAIN_COLUMNS]
    if any(array.dtype.kind not in "if" for array in arrays):
        return []
    if arrays[0].dtype.kind == "f" and not (arrays[0] == numpy.floor(arrays[0])).all():
        return []
    wide = [array.astype("int64" if array.dtype.kind == "i" else "float64", copy=False) for array in arrays]
    return list(_broadcast(wide, "sites by items"))


def _from_grids(grids: Mapping[str, Any]) -> tuple[Mapping[str, Any] | None, list[Any]]:
    """A table, or else arrays. Columns of one dimension are one site's table as they are."""
    import numpy

    arrays = _broadcast(grids.values(), "sites by items")
    if arrays[0].ndim < 2:
        return grids, []
    if arrays[0].ndim > 2:
        raise _core.InputError("give a site column, or arrays of two dimensions: sites by items")
    if plain := _plain_arrays(grids):
        return None, plain
    site, item = numpy.indices(arrays[0].shape).reshape(2, -1)
    return {"site": site, "item": item, **{name: array.ravel() for name, array in zip(grids, arrays, strict=True)}}, []


def _from_sites(sites: Sequence[Site]) -> dict[str, Any]:
    rows: list[dict[str, Any]] = []
    for number, site in enumerate(sites):
        columns = None if isinstance(site.items, (str, os.PathLike)) else to_columns(site.items, "items")
        if not isinstance(columns, dict):
            raise _core.InputError(f"the items of site {number} must be in memory, and not a file or a result")
        own = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
        rows += [{**row, "site": number} for row in own or [{}]]
    return {name: [row.get(name) for row in rows] for name in {name: None for row in rows for name in row}}


def _is_site_list(fleet: Any) -> bool:
    return isinstance(fleet, (list, tuple)) and len(fleet) > 0 and all(isinstance(site, Site) for site in fleet)


def _take_by_case(given: dict[str, Any]) -> tuple[dict[str, Any], tuple[int, ...]]:
    """Takes out the keywords that have a value for each case, and gives the shape of the results."""
    columns = {}
    for key in _BY_CASE:
        value = given.get(key)
        if getattr(value, "ndim", None) == 0:
            given[key] = given[key].item()
        elif isinstance(value, Iterable) and not isinstance(value, str):
            columns[key] = value if hasattr(value, "ndim") else list(value)
            del given[key]
    shape: tuple[int, ...] = (-1,)
    if any(getattr(column, "ndim", 1) > 1 for column in columns.values()):
        arrays = _broadcast(columns.values(), "or broadcast to one")
        shape = arrays[0].shape
        columns = {key: array.ravel() for key, array in zip(columns, arrays, strict=True)}
    return {key: _case_column(column) for key, column in columns.items()}, shape


def _case_column(column: Any) -> Any:
    """An array of finite numbers stays an array, and anything else becomes a list."""
    if type(column) is list:
        return column
    import numpy

    array = numpy.asarray(column)
    if array.dtype.kind in "iuf" and not hasattr(column, "mask") and numpy.isfinite(array).all():
        return array.astype("float64", copy=False)
    return column.tolist() if hasattr(column, "tolist") else list(column)


def _run(name: str, result_class: type[_Result], arguments: dict[str, Any]) -> _Result:
    fleet = arguments.pop("sites")
    given = {key: value for key, value in arguments.items() if value is not None and value is not False}
    arrays: list[Any] = []
    if isinstance(fleet, Site):
        given = {field: getattr(fleet, field) for field in _OF_SITE if getattr(fleet, field) is not None} | given
        fleet = fleet.items
    elif _is_site_list(fleet):
        for field in _OF_SITE:
            own = [getattr(site, field) for site in fleet]
            if len(own) > 1 or own[0] is not None:
                given.setdefault(field, own if len(own) > 1 else own[0])
        fleet = _from_sites(fleet)
    elif isinstance(fleet, Mapping) and not any(str(key).strip().lower() == "site" for key in fleet):
        for key in ("fixed_cost", "lead_time"):
            if key not in given and key not in fleet:
                raise UsageError(f"{key} is required")
        fleet, arrays = _from_grids(fleet)
    by_case, shape = _take_by_case(given)
    tables = {}
    if isinstance(fleet, (str, os.PathLike)):
        given["items"] = os.fspath(fleet)
    elif not arrays:
        tables["items"] = to_columns(fleet, "items")

    columns, notices = _core.run_many(name, given, tables, arrays, by_case)
    result = result_class(columns, shape)
    for field in ("error", "warnings"):
        if rows := columns.filled_rows(field):
            first = f"site {result.site[rows[0]] or rows[0]}: {result[field][rows[0]]}"
            notices.append(f"{len(rows)} of {len(result)} sites have an entry in {field}; {first}")
    for notice in notices:
        warnings.warn(notice, RestockWarning, stacklevel=3)
    return result


def solve_many(
    sites: Fleet,
    *,
    fixed_cost: float | Iterable[float] | None = None,
    lead_time: float | Iterable[float] | None = None,
    floor: int | Iterable[int | None] | None = None,
    review: float | Iterable[float | None] | None = None,
    longest_cycle: float | Iterable[float | None] | None = None,
    demand_scale: float | Iterable[float] | None = None,
    stockout_scale: float | Iterable[float] | None = None,
    method: _Method = "auto",
    tolerance: float | None = None,
    no_approximations: bool = False,
    decimal: Literal["auto", "point", "comma"] = "auto",
    encoding: str | None = None,
    backend: _Backend = "auto",
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
) -> FleetSolution:
    """`solve` for each site, or for many cases of one. A case's bad input is its entry in `error`, and stops no other.

    Args:
        sites: a dict with the arrays slots, rate and stockout_cost, each of sites by items or broadcast to that, where
            a rate of 0 pads a short site; or a table with a site column; or a list of `Site`; or one site, as a `Site`
            or any item table
        fixed_cost: one for all sites, or one for each, in their order; so are lead_time, floor, review,
            longest_cycle and the two scales. For one site they may be arrays of any length, whose cases share their
            work. Arrays of more dimensions are broadcast together, and the results' arrays take their shape.

    The other keywords are those of `solve`. The results need NumPy.
    """
    return _run("solve", FleetSolution, locals())


def evaluate_many(
    sites: Fleet,
    *,
    policy: str | Iterable[str],
    fixed_cost: float | Iterable[float] | None = None,
    lead_time: float | Iterable[float] | None = None,
    floor: int | Iterable[int | None] | None = None,
    review: float | Iterable[float | None] | None = None,
    longest_cycle: float | Iterable[float | None] | None = None,
    demand_scale: float | Iterable[float] | None = None,
    stockout_scale: float | Iterable[float] | None = None,
    method: _Method = "auto",
    tolerance: float | None = None,
    decimal: Literal["auto", "point", "comma"] = "auto",
    encoding: str | None = None,
    backend: _Backend = "auto",
    device: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
) -> FleetEvaluation:
    """`evaluate` for each site, on the terms of `solve_many`, with one policy for all or one for each."""
    return _run("evaluate", FleetEvaluation, locals())
