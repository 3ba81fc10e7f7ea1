"""What every function in `commands` does with its arguments."""

import difflib
import functools
import inspect
import os
import warnings
from collections.abc import Callable, Iterable
from typing import Any, ParamSpec, TypeVar, cast

from . import _core
from ._records import RestockWarning
from ._site import Site
from ._tables import to_columns

_Value = TypeVar("_Value")
_Result = TypeVar("_Result")
_Arguments = ParamSpec("_Arguments")


class _DefaultInt(int):
    pass


class _DefaultFloat(float):
    pass


class _DefaultStr(str):
    pass


_DEFAULT_TYPES: dict[type, type] = {int: _DefaultInt, float: _DefaultFloat, str: _DefaultStr}
_NOT_GIVEN = frozenset([type(None), *_DEFAULT_TYPES.values()])
_TABLES = {
    command["name"]: {parameter["name"] for parameter in command["parameters"] if parameter["type"] == "input"}
    for command in _core.definitions()
}


def default(value: _Value) -> _Value:
    """The value, marked as not given. A seed that is given overrides a study's, and the default does not."""
    return cast(_Value, _DEFAULT_TYPES[type(value)](value))


class UsageError(TypeError, _core.InputError):
    """A keyword is unknown or missing. That is a `TypeError` to Python, and a `ValueError` like all other bad input."""


def command(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Lets keywords be spelt as in a study, with dashes, and names the nearest to one that is unknown."""
    known = inspect.signature(function).parameters
    required = [name for name, parameter in known.items() if parameter.default is parameter.empty]

    def respell(keywords: dict[str, Any]) -> None:
        for given in [name for name in keywords if name not in known]:
            name = given.replace("-", "_")
            value = keywords.pop(given)
            if name in known:
                keywords[name] = value
            elif name != "json":  # Every result has its JSON.
                nearest = difflib.get_close_matches(name, known, n=1, cutoff=0)[0]
                raise UsageError(f"unknown key '{given}'; the nearest known one is '{nearest}'")

    @functools.wraps(function)
    def checked(*positional: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        if not keywords.keys() <= known.keys():
            respell(keywords)
        for name in required[len(positional) :]:
            if name not in keywords:
                raise UsageError(f"{name} is required")
        return function(*positional, **keywords)

    return checked


def _unpack_site(name: str, given: dict[str, Any]) -> None:
    site = given["items"]
    given["items"] = site.items
    on_axes = [str(given.get(axis, "")).split("=")[0].strip().lower().replace("-", "_") for axis in ("x", "y")]
    for field in ("fixed_cost", "lead_time", "floor", "review", "longest_cycle"):
        if getattr(site, field) is not None and not (name == "heatmap" and field in on_axes):
            given.setdefault(field, getattr(site, field))


def run(name: str, arguments: dict[str, Any]) -> _core.Call:
    given = {key: value for key, value in arguments.items() if type(value) not in _NOT_GIVEN}
    if isinstance(given.get("items"), Site):
        _unpack_site(name, given)
    values: dict[str, object] = {}
    tables: dict[str, Any] = {}
    for key, value in given.items():
        if isinstance(value, (float, int, str)):
            values[key] = value
        elif isinstance(value, os.PathLike):
            values[key] = os.fspath(value)
        elif key in _TABLES[name] and not hasattr(value, "denominator"):
            tables[key] = to_columns(value, key)
        else:
            values[key] = list(value) if isinstance(value, Iterable) else value
    call = _core.Call(name, values, tables)
    for message in call.warnings():
        warnings.warn(message, RestockWarning, stacklevel=4)
    return call
