"""Tables as the native module takes and gives them."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from os import PathLike
from typing import Any

import numpy as np

from . import _native


def is_path(value: object) -> bool:
    return isinstance(value, str | PathLike)


def value(cell: Any) -> Any:
    """A date that Python cannot hold stays text."""
    if not isinstance(cell, tuple):
        return cell
    if cell[0] == "duration":
        return timedelta(seconds=cell[1])
    whole, _, fraction = cell[1].partition(".")
    try:
        return (datetime if "-" in whole else time).fromisoformat(f"{whole}.{fraction:0<6}" if fraction else whole)
    except ValueError:
        return cell[1]


def _cell(given: Any) -> Any:
    if given is None or type(given) in (float, int, str, bool):
        return given
    if given is np.ma.masked or str(given) in ("<NA>", "NaT"):
        return None
    if getattr(given, "tzinfo", None) is not None:
        return given.isoformat()
    if isinstance(given, np.datetime64 | date):
        text = str(np.datetime_as_string(np.datetime64(getattr(given, "asm8", given)), unit="auto"))
        return "date", text + ":00" if text.count(":") == 1 else text
    if isinstance(given, time):
        return "date", given.isoformat()
    if isinstance(given, np.timedelta64 | timedelta):
        return "duration", float(np.timedelta64(getattr(given, "asm8", given)) / np.timedelta64(1, "s"))
    if isinstance(given, np.bool_):
        return bool(given)
    return (
        int(given) if isinstance(given, Integral) else float(given) if isinstance(given, Real | Decimal) else str(given)
    )


def cells(columns: Mapping[str, Any]) -> list[list[Any]]:
    """Each column, after its name."""

    def listed(column: Any) -> list[Any]:
        is_numeric = isinstance(getattr(column, "dtype", None), np.dtype) and column.dtype.kind in "biuf"
        return list(column.tolist()) if is_numeric else list(map(_cell, column))

    found = [[name, *listed(column)] for name, column in columns.items()]
    if len({len(column) for column in found}) > 1:
        raise ValueError(f"the columns {list(columns)} must have one value for each row")
    return found


def options(**given: Any) -> dict[str, Any]:
    """Those of reading a table, as the command has them."""
    texts = {name: None if given.get(name) is None else str(given[name]) for name in ("sheet", "range", "decimal")}
    marks = [_cell(mark) for mark in np.asarray(given.get("failed", ()), dtype=object).ravel()]
    lists = {"columns": given.get("columns", []), "responses": given.get("responses", []), "failed": map(str, marks)}
    was = [(name, str(own)) for name, own in (given.get("was") or {}).items()]
    return texts | {name: list(own) for name, own in lists.items()} | {"was": was}


def columns_of(runs: _native.Runs) -> dict[str, list[Any]]:
    """A name that is taken gets a `_` after it."""
    header, *rows = runs.rows()
    columns: dict[str, list[Any]] = {}
    for name, column in zip((name or "" for name in header), zip(*rows, strict=True), strict=True):
        while name in columns:
            name += "_"
        if name.strip("_") or any(cell is not None for cell in column):
            columns[name] = [value(cell) for cell in column]
    return columns


def write(
    path: str | PathLike[str], force: bool, columns: Mapping[str, Sequence[Any]], space: _native.Space | None
) -> None:
    """Runs in a space, or with none figures."""
    _native.write_table(path, force, cells(columns), space)
