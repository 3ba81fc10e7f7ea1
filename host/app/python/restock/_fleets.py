"""Many sites in one call."""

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

Fleet: TypeAlias = Table | Sequence[Site]
_Method: TypeAlias = Literal["auto", "enumerate", "split", "lattice", "transform"]
_Backend: TypeAlias = Literal["auto", "cpu", "cuda"]
_Result = TypeVar("_Result", FleetSolution, FleetEvaluation)

_BY_SITE = ("fixed_cost", "lead_time", "floor", "review", "policy")


def _from_grids(grids: Mapping[str, Any]) -> dict[str, Any]:
    import numpy

    try:
        arrays = numpy.broadcast_arrays(*map(numpy.asarray, grids.values()))
    except ValueError as error:
        raise _core.InputError(f"the arrays must have one shape, sites by items: {error}") from None
    if arrays[0].ndim != 2:
        raise _core.InputError("give a site column, or arrays of two dimensions: sites by items")
    site, item = numpy.indices(arrays[0].shape).reshape(2, -1)
    return {"site": site, "item": item, **{name: array.ravel() for name, array in zip(grids, arrays, strict=True)}}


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


def _run(name: str, result_class: type[_Result], arguments: dict[str, Any]) -> _Result:
    fleet = arguments.pop("sites")
    given = {key: value for key, value in arguments.items() if value is not None and value is not False}
    if _is_site_list(fleet):
        for field in ("fixed_cost", "lead_time", "floor", "review"):
            given.setdefault(field, [getattr(site, field) for site in fleet])
        fleet = _from_sites(fleet)
    elif isinstance(fleet, Mapping) and not any(str(key).strip().lower() == "site" for key in fleet):
        fleet = _from_grids(fleet)
    for key in ("fixed_cost", "lead_time"):
        if key not in given:
            raise UsageError(f"{key} is required")

    by_site = {}
    for key in _BY_SITE:
        value = given.get(key)
        value = value.tolist() if value is not None and hasattr(value, "tolist") else value
        if isinstance(value, Iterable) and not isinstance(value, str):
            by_site[key] = list(value)
            del given[key]
    tables = {}
    if isinstance(fleet, (str, os.PathLike)):
        given["items"] = os.fspath(fleet)
    else:
        tables["items"] = to_columns(fleet, "items")

    result = result_class(_core.run_many(name, given, tables, by_site))
    for field, messages in (("error", result.error), ("warnings", result.warnings)):
        found = [(site, message) for site, message in zip(result.site, messages, strict=True) if message]
        if found:
            summary = f"{len(found)} of {len(result)} sites have an entry in {field}; site {found[0][0]}: {found[0][1]}"
            warnings.warn(summary, RestockWarning, stacklevel=3)
    return result


def solve_many(
    sites: Fleet,
    *,
    fixed_cost: float | Iterable[float] | None = None,
    lead_time: float | Iterable[float] | None = None,
    floor: int | Iterable[int | None] | None = None,
    review: float | Iterable[float | None] | None = None,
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
    """`solve` for each site, in batches. A site's bad input is its entry in `error`, and stops no other.

    Args:
        sites: a dict with the arrays slots, rate and stockout_cost, each of sites by items or broadcast to that, where
            a rate of 0 pads a short site; or a table with a site column; or a list of `Site`
        fixed_cost: one for all sites, or one for each, in their order; so are lead_time and floor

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
