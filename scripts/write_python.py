"""Print the Python package's commands.py, from the definitions that the program and sweeps use too.

Run it with the installed package, after a change to a command. A test checks that the stored file is current.
"""

import json
import textwrap
from typing import Any

from restock import _core

Definition = dict[str, Any]

_TYPES = {
    "flag": "bool",
    "integer": "int",
    "number": "float",
    "texts": "str | Sequence[str]",
    "text": "str",
    "values": "float | Iterable[float] | str",
    "columns": "str | Sequence[str]",
    "number or auto": 'float | Literal["auto"]',
    "size": "int | str",
    "date": "datetime.date | str",
    "folder": "_Path",
    "input": "Table",
    "output": "_Path",
}
_OTHER_INPUTS = {"slots": "int | Table", "study": "_Path"}
_HEADER = '''"""One function for each command of the program. scripts/write_python.py writes this file."""

import datetime
import os
from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias

from . import results
from ._calls import command, default, run
from ._site import Site
from ._tables import Table

_Path: TypeAlias = str | os.PathLike[str]
'''


def _takes_site(definition: Definition) -> bool:
    return {"items", "floor"} <= {parameter["name"] for parameter in definition["parameters"]}


def _type_of(parameter: Definition, definition: Definition) -> str:
    if parameter["choices"]:
        return f"Literal{json.dumps(parameter['choices'])}"
    if parameter["name"] == "items" and _takes_site(definition):
        return "Site | Table"
    return _OTHER_INPUTS.get(parameter["name"], _TYPES[parameter["type"]])


def _declaration(parameter: Definition, definition: Definition) -> str:
    declared = f"{parameter['name']}: {_type_of(parameter, definition)}"
    from_site = _takes_site(definition) and parameter["name"] in ("fixed_cost", "lead_time")
    if parameter["required"] and not from_site:
        return declared
    if parameter["type"] == "flag":
        return f"{declared} = False"
    value = parameter["default"]
    if value is None:
        return f"{declared} | None = None"
    if isinstance(value, list):
        (value,) = value
    return f"{declared} = default({json.dumps(value)})"


def _function(definition: Definition) -> list[str]:
    name = definition["name"]
    result = "results." + name.title().replace("-", "") + "Result"
    parameters = [parameter for parameter in definition["parameters"] if parameter["name"] != "json"]
    declarations = [f"    {_declaration(parameter, definition)}," for parameter in parameters]
    declarations.insert(sum(parameter["positional"] for parameter in parameters), "    *,")
    lines = ["", "", "@command", f"def {name.replace('-', '_')}(", *declarations, f") -> {result}:"]
    lines += [f'    """{definition["summary"]}.', "", "    Args:"]
    for parameter in parameters:
        entry = f"{parameter['name']}: {parameter['help']}"
        lines += textwrap.wrap(entry, 120, initial_indent=" " * 8, subsequent_indent=" " * 12)
    return [*lines, '    """', f'    return {result}(run("{name}", locals()))']


def source() -> str:
    definitions = _core.definitions()
    names = sorted(definition["name"].replace("-", "_") for definition in definitions)
    lines = [_HEADER, "__all__ = [", *[f'    "{name}",' for name in names], "]"]
    for definition in definitions:
        lines += _function(definition)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(source(), end="")
