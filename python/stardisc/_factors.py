"""Named factors, and tables of their values. pandas is imported only when a frame is asked for."""

import importlib
import json
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _native
from ._arguments import Array

Level: TypeAlias = str | float
Factors: TypeAlias = Mapping[str, Level | Sequence[Level]]
"""For each name: a tuple such as (300, 450), (1e-5, 0.1, "log"), (1, 8, "int") or (0, 10, "step=2.5"), a list of
levels, a number that is constant, or the command line's SPEC as text."""
Table: TypeAlias = dict[str, list[Level]]
Sample: TypeAlias = ArrayLike | Mapping[str, Sequence[Level]]
"""Points in the unit cube, or with factors a DataFrame or a dict of columns, which are matched by name."""


def specs(factors: Factors) -> list[tuple[str, str]]:
    def spec(value: Level | Sequence[Level]) -> str:
        if isinstance(value, str | Real | float):
            return str(value)
        if isinstance(value, tuple) and len(value) in (2, 3) and all(isinstance(end, Real) for end in value[:2]):
            return ":".join(map(str, value))
        return ",".join('"' + str(level).replace('"', '""') + '"' for level in value)

    return [(str(name), spec(value)) for name, value in factors.items()]


def levels(factors: Factors) -> list[int | None]:
    return _native.levels(specs(factors))


def _is_table(sample: object) -> bool:
    return isinstance(sample, Mapping) or hasattr(sample, "columns")


def _plain(value: object) -> Level:
    value = value.item() if isinstance(value, np.generic) else value
    is_number = isinstance(value, Real) and not isinstance(value, bool) and np.isfinite(float(value))
    return value if is_number and isinstance(value, int | float) else str(value)


def points(name: str, sample: Any, factors: Factors | None) -> Array:
    """The points of a sample in the unit cube."""
    if factors is None or not _is_table(sample):
        return _arguments.points(name, sample)
    columns = [column for column in sample if str(column) in factors]
    rows = [[_plain(value) for value in row] for row in zip(*(sample[column] for column in columns), strict=True)]
    return _native.from_table(specs(factors), json.dumps({"columns": list(map(str, columns)), "points": rows}), name)


def to_table(sample: ArrayLike, factors: Factors) -> Table:
    """The columns of a design, by name, from its points in the unit cube."""
    rows, are_numbers = _native.to_table(specs(factors), _arguments.points("sample", sample))

    def column(at: int, given: Level | Sequence[Level]) -> list[Level]:
        # A listed level comes back as the very object that was given.
        known = {} if isinstance(given, str | Real | float | tuple) else {str(level): level for level in given}
        is_whole = all(row[at].lstrip("+-").isdigit() for row in rows)
        return [
            known.get(row[at], (int if is_whole else float)(row[at]) if are_numbers[at] else row[at]) for row in rows
        ]

    return {str(name): column(at, given) for at, (name, given) in enumerate(factors.items())}


def starting_with(table: Table, kept: Any) -> Table:
    """`table` with the values of `kept` in its first rows, since mapping them there and back would round them."""
    if _is_table(kept):
        for name in (column for column in kept if str(column) in table):
            values = [value.item() if isinstance(value, np.generic) else value for value in kept[name]]
            table[str(name)][: len(values)] = values
    return table


def to_frame(sample: ArrayLike, factors: Factors) -> Any:
    """Like `to_table`, as a pandas DataFrame."""
    return frame(to_table(sample, factors))


def frame(table: Mapping[str, object]) -> Any:
    return importlib.import_module("pandas").DataFrame(table)
