"""Results as read-only objects over the program's JSON fields."""

from __future__ import annotations

import functools
import os
import typing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _core

if TYPE_CHECKING:
    import numpy
    import pandas
    from numpy.typing import NDArray


class RestockWarning(UserWarning):
    """What the program would print on standard error."""


def _record_class(hint: Any) -> type[Record] | None:
    if isinstance(hint, type) and typing.get_origin(hint) is None and issubclass(hint, Record):
        return hint
    return next(filter(None, map(_record_class, typing.get_args(hint))), None)


@functools.cache
def _field_classes(owner: type) -> dict[str, type[Record] | None]:
    return {name: _record_class(hint) for name, hint in typing.get_type_hints(owner).items() if name[0] != "_"}


class Record:
    """Its annotations name its fields. One that does not exist for a case is None."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            classes = _field_classes(type(self))
            if name not in classes:
                raise AttributeError(f"{type(self).__name__} has no field '{name}'")
            value = self._field(name)
            inner = classes[name]
            if inner is not None and value is not None:
                value = [inner(element) for element in value] if isinstance(value, list) else inner(value)
            self.__dict__[name] = value
            return value

    def _field(self, name: str) -> Any:
        return self._fields.get(name)

    def __dir__(self) -> list[str]:
        kind: type = type(self)
        return [*super().__dir__(), *_field_classes(kind)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and type(self) is type(other) and self.to_dict() == other.to_dict()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={getattr(self, name)!r}' for name in self._fields)})"

    def to_dict(self) -> dict[str, Any]:
        return self._fields


class Plot:
    """An SVG picture. It shows itself in a notebook."""

    def __init__(self, svg: str) -> None:
        self.svg = svg

    def _repr_svg_(self) -> str:
        return self.svg

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.svg, encoding="utf-8")


class Result(Record):
    """What a command gave. Its repr is the program's plain output, and `to_dict` is its JSON."""

    backend: str
    inputs: dict[str, Any]
    warnings: list[str]

    def __init__(self, call: _core.Call) -> None:
        self._call: _core.Call | None = call
        self._fields = {}
        self._rendered: dict[str, str | None] = {}
        self._rows = call.rows()

    def _field(self, name: str) -> Any:
        if not self._fields and self._call is not None:
            self._fields = self._call.result()
        return self._fields[name] if name in self._fields else self.to_dict().get(name)

    def to_dict(self) -> dict[str, Any]:
        if "schema" not in self._fields and self._call is not None:
            self._fields = self._call.document()
        return self._fields

    def _render(self, form: str) -> str:
        if form not in self._rendered and self._call is not None:
            self._rendered[form] = self._call.render(form)
        text = self._rendered.get(form)
        if text is None:
            raise ValueError(
                f"this {type(self).__name__} has no {form}" + ("" if self._call else " once it has been pickled")
            )
        return text

    def __repr__(self) -> str:
        return self._render("text").rstrip()

    def __getstate__(self) -> dict[str, Any]:
        """Lets a result come back from another process, with its fields and text."""
        self._render("text")
        return {"_call": None, "_fields": self.to_dict(), "_rendered": self._rendered, "_rows": self._rows}

    def plot(self) -> Plot:
        return Plot(self._render("plot"))

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The table that `out` writes, for `pyarrow.table`, `polars.DataFrame` and their like."""
        if self._call is None:
            raise ValueError(f"this {type(self).__name__} has no table once it has been pickled")
        return self._call.columns().stream()

    def to_frame(self, rows: str | None = None) -> pandas.DataFrame:
        """A row for each element of the list `rows`: by default the command's main one, or else a single row."""
        import pandas

        fields = self.to_dict()
        if rows or self._rows:
            return pandas.json_normalize(fields[rows or self._rows])
        return pandas.json_normalize({name: value for name, value in fields.items() if not isinstance(value, list)})


def grid_array(table: list[dict[str, Any]], axes: list[str], column: str) -> NDArray[numpy.float64]:
    """One dimension for each axis, with its values in order of first appearance. Gaps are NaN."""
    import numpy

    if table and column not in table[0]:
        raise ValueError(f"there is no column '{column}'; there are {', '.join(table[0])}")
    places = [{value: i for i, value in enumerate(dict.fromkeys(row[axis] for row in table))} for axis in axes]
    cells = {tuple(place[row[axis]] for place, axis in zip(places, axes, strict=True)): row[column] for row in table}
    if len(cells) < len(table):
        raise ValueError(f"several rows share their {', '.join(axes)}; name more axes")
    values = numpy.full([len(place) for place in places], numpy.nan)
    for index, value in cells.items():
        values[index] = numpy.nan if value in (None, "") else float({"true": 1, "false": 0}.get(value, value))
    return values
