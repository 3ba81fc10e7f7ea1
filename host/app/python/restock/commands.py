"""One function for each command, made from the program's own definitions. commands.pyi has their types."""

import inspect
import os
import warnings
from collections.abc import Callable, Iterable
from typing import Any

from . import _core, results
from ._records import RestockWarning, Result
from ._tables import to_csv


def _parameters(definition: dict[str, Any]) -> list[dict[str, Any]]:
    return [parameter for parameter in definition["parameters"] if parameter["name"] != "json"]


def _result_class(name: str) -> type[Result]:
    found: type[Result] = getattr(results, name.title().replace("-", "") + "Result")
    return found


def _signature(definition: dict[str, Any]) -> inspect.Signature:
    def describe(parameter: dict[str, Any]) -> inspect.Parameter:
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD if parameter["positional"] else inspect.Parameter.KEYWORD_ONLY
        default = False if parameter["type"] == "flag" else parameter["default"]
        return inspect.Parameter(
            parameter["name"], kind, default=inspect.Parameter.empty if parameter["required"] else default
        )

    return inspect.Signature([describe(parameter) for parameter in _parameters(definition)])


def _make_function(definition: dict[str, Any]) -> Callable[..., Result]:
    name = definition["name"]
    types = {parameter["name"]: parameter["type"] for parameter in _parameters(definition)}
    signature = _signature(definition)
    positional = [parameter["name"] for parameter in _parameters(definition) if parameter["positional"]]
    result_class = _result_class(name)

    def function(*args: object, **given: object) -> Result:
        if len(args) > len(positional) or (args and positional[0] in given):
            signature.bind_partial(*args, **given)  # Raises Python's usual TypeError.
        if args:
            given[positional[0]] = args[0]
        values: dict[str, object] = {}
        tables: dict[str, str] = {}
        for key, value in given.items():
            if isinstance(value, (float, int, str)):
                values[key] = value
            elif isinstance(value, os.PathLike):
                values[key] = os.fspath(value)
            elif value is None:
                continue
            elif types.get(key) == "input" and not hasattr(value, "denominator"):
                tables[key] = to_csv(value, key)
            else:
                values[key] = list(value) if isinstance(value, Iterable) else value
        call = _core.Call(name, values, tables)
        for message in call.warnings():
            warnings.warn(message, RestockWarning, stacklevel=2)
        return result_class(call)

    function.__name__ = function.__qualname__ = name.replace("-", "_")
    function.__doc__ = (
        definition["summary"] + ".\n\n" + "\n".join(f"{p['name']}: {p['help']}" for p in _parameters(definition))
    )
    function.__dict__["__signature__"] = signature
    return function


_functions = {function.__name__: function for function in map(_make_function, _core.definitions())}
globals().update(_functions)
__all__ = list(_functions)
