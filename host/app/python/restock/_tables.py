"""Tables in memory, as the CSV that the one reader takes. Neither NumPy nor pandas is imported."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias


class _Frame(Protocol):
    def to_csv(self) -> Any: ...


Table: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Iterable[Any] | _Frame

# The columns of an array that has no names.
_PLAIN_COLUMNS = {
    "items": ("slots", "rate", "stockout_cost"),
    "levels": ("level",),
    "history": ("demand", "major_cost", "minor_cost"),
    "demand_history": ("demand",),
    "forecast": ("rate",),
}
_VALUE_BY_ITEM = {"levels": "level", "slots": "slots"}


def _cell(value: object) -> str:
    kind = type(value)
    if kind is int or (kind is float and value == value):
        return repr(value)
    if isinstance(value, Mapping):
        value = " ".join(f"{key}:{probability}" for key, probability in value.items())
    text = str(value)
    if value is None or (text in ("nan", "NaT", "<NA>") and not isinstance(value, str)):
        return '""'
    guard = "'" if text.startswith("'") and text.lstrip("'").startswith(tuple("=+-@")) else ""
    return '"' + guard + text.replace('"', '""') + '"'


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
    if rows and isinstance(rows[0], Mapping):
        return {name: [row.get(name) for row in rows] for name in {name: None for row in rows for name in row}}
    names = _PLAIN_COLUMNS.get(role)
    rows = [[row] if _is_scalar(row) else row for row in rows]
    if names is None or any(len(row) != len(names) for row in rows):
        raise ValueError(f"{role} needs named columns" + (f", or exactly these: {', '.join(names)}" if names else ""))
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
    return _from_rows(list(table), role)


def _has_names(columns: Mapping[str, Any]) -> bool:
    return "item" in columns or any(name.strip().lower() == "item" for name in columns)


def to_csv(table: Any, role: str) -> str:
    """`role` is the parameter's name. A single value stands for a whole column."""
    if type(table) is not dict and hasattr(table, "item_table"):
        return str(table.item_table())
    columns = table if type(table) is dict and role not in _VALUE_BY_ITEM else _columns(table, role)
    lengths = {len(column) for column in columns.values() if type(column) is list or not _is_scalar(column)}
    if len(lengths) > 1:
        raise ValueError(f"the columns of {role} differ in length: {sorted(lengths)}")
    count = lengths.pop() if lengths else 1
    if role == "items" and not _has_names(columns):
        columns = {"item": [f"item-{i + 1}" for i in range(count)], **columns}
    cells = [map(_cell, column if type(column) is list else _as_list(column, count)) for column in columns.values()]
    header = '"' + '","'.join([name.replace('"', '""') for name in columns]) + '"\n'
    return header + "\n".join(map(",".join, zip(*cells, strict=True)))


def _as_list(column: Any, count: int) -> list[Any]:
    if _is_scalar(column):
        return [column] * count
    # Python's own numbers are quicker to write, but a NumPy date would turn into a count of nanoseconds.
    return list(column.tolist() if getattr(getattr(column, "dtype", None), "kind", "") in ("i", "u", "f") else column)
