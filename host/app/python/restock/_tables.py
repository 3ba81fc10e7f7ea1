"""Tables in memory, as the columns that the one reader takes. Neither NumPy nor pandas is imported."""

import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias, cast

from ._core import InputError


class _Frame(Protocol):
    def to_csv(self) -> Any: ...


class _ArrowTable(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


class _HasItemTable(Protocol):
    def item_table(self) -> str: ...


Table: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Iterable[Any] | _Frame | _ArrowTable | _HasItemTable

# The columns of an array that has no names.
_PLAIN_COLUMNS = {
    "items": ("slots", "rate", "stockout_cost"),
    "levels": ("level",),
    "history": ("demand", "major_cost", "minor_cost"),
    "demand_history": ("demand",),
    "forecast": ("rate",),
}
_VALUE_BY_ITEM = {"levels": "level", "slots": "slots"}


def _cell(value: object) -> object:
    """A number, a text, or None for a blank."""
    if value is None or type(value) in (int, float, str):
        return value
    if isinstance(value, Mapping):
        return " ".join(f"{key}:{probability}" for key, probability in value.items())
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    text = str(value)
    return None if text in ("NaT", "<NA>") and not isinstance(value, str) else text


def _is_scalar(value: object) -> bool:
    return isinstance(value, str) or not hasattr(value, "__len__")


def _from_frame(frame: Any, role: str) -> dict[str, Any]:
    columns = {str(name): frame[name] for name in frame.columns}
    if frame.index.name is not None or frame.index.nlevels > 1:
        for name in frame.index.names:
            columns.setdefault(str(name), frame.index.get_level_values(name))
    elif role in ("items", "levels", "slots") and frame.index.dtype.kind not in "iu" and not _has_names(columns):
        columns["item"] = frame.index
    return columns


def _from_rows(rows: list[Any], role: str) -> dict[str, Any]:
    if rows and hasattr(rows[0], "_cells"):
        rows = [row._cells() for row in rows]
    if rows and isinstance(rows[0], Mapping):
        return {name: [row.get(name) for row in rows] for name in {name: None for row in rows for name in row}}
    names = _PLAIN_COLUMNS.get(role)
    rows = [[row] if _is_scalar(row) else row for row in rows]
    if names is None or any(len(row) != len(names) for row in rows):
        raise InputError(f"{role} needs named columns" + (f", or exactly these: {', '.join(names)}" if names else ""))
    return {name: [row[i] for row in rows] for i, name in enumerate(names)}


def _columns(table: Any, role: str) -> Mapping[str, Any]:
    if hasattr(table, "columns"):
        return _from_frame(table, role)
    if role in _VALUE_BY_ITEM and hasattr(table, "to_dict") and table.index.dtype.kind not in "iu":
        return {"item": table.index, _VALUE_BY_ITEM[role]: table}
    if isinstance(table, Mapping):
        if role in _VALUE_BY_ITEM and all(map(_is_scalar, table.values())):
            return {"item": list(table), _VALUE_BY_ITEM[role]: list(table.values())}
        return table
    if getattr(getattr(table, "dtype", None), "names", None):
        return {name: table[name] for name in table.dtype.names}
    names = _PLAIN_COLUMNS.get(role, ())
    if getattr(table, "ndim", 0) == 1 and len(names) == 1:
        return {names[0]: table}
    if getattr(table, "ndim", 0) == 2 and table.shape[1] == len(names):
        return {name: table[:, i] for i, name in enumerate(names)}
    return _from_rows(list(table), role)


def _has_names(columns: Mapping[str, Any]) -> bool:
    return "item" in columns or any(name.strip().lower() == "item" for name in columns)


def _is_arrow_table(table: Any) -> bool:
    """A pandas frame has the method too, but needs pyarrow for it, and has an index. A lone column has a type."""
    return hasattr(table, "__arrow_c_stream__") and not any(hasattr(table, name) for name in ("iloc", "dtype", "type"))


def to_columns(table: Any, role: str) -> str | dict[str, Any] | _ArrowTable:
    """`role` is the parameter's name. A single value stands for a whole column."""
    if type(table) is not dict and hasattr(table, "item_table"):
        return str(table.item_table())
    if type(table) is not dict and _is_arrow_table(table):
        return cast(_ArrowTable, table)
    columns = table if type(table) is dict and role not in _VALUE_BY_ITEM else _columns(table, role)
    lengths = {len(column) for column in columns.values() if type(column) is list or not _is_scalar(column)}
    if len(lengths) > 1:
        raise InputError(f"the columns of {role} differ in length: {sorted(lengths)}")
    count = lengths.pop() if lengths else 1
    if role == "items" and not _has_names(columns):
        columns = {"item": [f"item-{i + 1}" for i in range(count)], **columns}
    return {name: _column(column, count) for name, column in columns.items()}


def _column(column: Any, count: int) -> Any:
    """Arrays of numbers stay arrays, and anything else becomes a list."""
    if type(column) is not list:
        if _is_scalar(column):
            return [_cell(column)] * count
        array = column.to_numpy() if hasattr(column, "to_numpy") else column
        kind = getattr(getattr(array, "dtype", None), "kind", "")
        if kind in ("i", "f") and not hasattr(array, "mask"):
            return array.astype("int64" if kind == "i" else "float64", copy=False)
    return [_cell(value) for value in column]
