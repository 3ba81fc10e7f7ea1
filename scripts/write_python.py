"""Print commands.pyi from the installed package's definitions. A test checks that the stored one is current."""

from typing import Any

from restock import _core, commands

_TYPES = {"flag": "bool", "integer": "int", "number": "float", "texts": "str | Sequence[str]", "output": "_Path"}
_SPECIAL = {"slots": "int | Table", "study": "_Path", "folder": "_Path", "out": "_Path", "memory": "str | int"}
_HEADER = """# Written by scripts/write_stubs.py.
import os
from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias

from . import results
from ._tables import Table

_Path: TypeAlias = str | os.PathLike[str]
"""


def _annotation(parameter: dict[str, Any]) -> str:
    if parameter["choices"]:
        kind = "Literal[" + ", ".join(f'"{choice}"' for choice in parameter["choices"]) + "]"
    elif parameter["type"] == "text":
        kind = _SPECIAL.get(parameter["name"], "str | float | Iterable[str | float]")
    else:
        kind = _SPECIAL.get(parameter["name"], _TYPES.get(parameter["type"], "Table"))
    if parameter["required"]:
        return kind
    default = False if parameter["type"] == "flag" else parameter["default"]
    return (
        kind
        + (" | None" if default is None else "")
        + " = "
        + ("..." if isinstance(default, list) else repr(default).replace("'", '"'))
    )


def stubs() -> str:
    lines = [_HEADER]
    for definition in _core.definitions():
        lines.append(f"def {definition['name'].replace('-', '_')}(")
        parameters = vars(commands)["_parameters"](definition)
        entries = [f"    {parameter['name']}: {_annotation(parameter)}," for parameter in parameters]
        entries.insert(sum(parameter["positional"] for parameter in parameters), "    *,")
        lines += [*entries, f") -> results.{vars(commands)['_result_class'](definition['name']).__name__}: ..."]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(stubs(), end="")
