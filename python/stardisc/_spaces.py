"""Spaces, and tables of their rows. pandas is imported only when a frame is asked for."""

import csv
import importlib
import io
import json
import warnings
from collections.abc import Mapping, Sequence
from numbers import Real
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _native, _specs
from ._arguments import Array
from ._specs import Level, Spec

Table: TypeAlias = dict[str, list[Level]]
Sample: TypeAlias = ArrayLike | Mapping[str, Sequence[Level]]
"""Points in the unit cube, or with factors a DataFrame or a dict of columns, which are matched by name."""


class Space:
    """What a design stands for. It can be given wherever `factors` are taken.

    Args:
        factors: A dict from each name to its range, levels or distribution, or the path of a factors file.
        where: Constraints, such as "a + b <= 1".
        correlate: Rank correlations, such as {("a", "b"): -0.4}.
        candidates: In place of those three, a DataFrame, dict of columns or array, whose rows are the only points.
        columns: The columns of the candidates that are factors. Default: all that vary, but an index, notes and labels.
    """

    def __init__(
        self,
        factors: Mapping[str, Spec] | str | PathLike[str] | None = None,
        *,
        where: str | Sequence[str] = (),
        correlate: Mapping[tuple[str, str], float] | None = None,
        candidates: Any = None,
        columns: Sequence[str] | None = None,
    ) -> None:
        rules = [where] if isinstance(where, str) else list(where)
        rules += [f"correlate `{a}`, `{b}` = {float(value)!r}" for (a, b), value in (correlate or {}).items()]
        self._objects: dict[str, dict[str, Any]] = {}
        self._candidates: dict[str, Any] | None = None
        if (factors is None) == (candidates is None) or (rules and factors is None) or (columns and candidates is None):
            raise TypeError("give factors, with any where and correlate, or else candidates, with any columns")
        if factors is None:
            self._candidates = {name: np.asarray(column) for name, column in named_columns(candidates).items()}
            text = io.StringIO()
            writer = csv.writer(text)
            writer.writerow(self._candidates)
            writer.writerows(zip(*(column.tolist() for column in self._candidates.values()), strict=True))
            self._native = _native.Space.candidates(text.getvalue(), [str(name) for name in columns or ()])
        elif isinstance(factors, Mapping):
            self._objects = {str(name).strip(): _specs.objects(value) for name, value in factors.items()}
            specs = [(str(name), _specs.spec(value)) for name, value in factors.items()]
            self._native = _native.Space.define(specs, None, rules)
        else:
            self._native = _native.Space.define([], factors, rules)

    def _read(self, name: str, sample: Any) -> _native.Table:
        """The rows of a table, or of points in the unit cube."""
        if not is_table(sample):
            return self._native.table(_arguments.points(name, sample))
        columns = named_columns(sample)
        rows = [[_plain(value) for value in row] for row in zip(*columns.values(), strict=True)]
        table = self._native.read(json.dumps({"columns": list(columns), "points": rows}), name)
        if strays := table.strays():
            message = f"{name}: rows {strays[:10]} lie between steps or outside the space, and are taken as they are"
            warnings.warn(message, stacklevel=3)
        return table

    def _columns(self, table: _native.Table) -> Table:
        """A table's columns, by name."""
        fields, are_numbers, rows = table.fields(), dict(self._native.columns()), table.rows()

        def column(at: int, name: str) -> list[Level]:
            texts, known = [row[at] for row in fields], self._objects.get(name, {})
            is_whole = all(text.lstrip("+-").isdigit() for text in texts)
            kind = (int if is_whole else float) if are_numbers.get(name) else str
            own = [known.get(text, kind(text) if text else np.nan) for text in texts]
            if self._candidates is None or rows is None:
                return own
            given = list(self._candidates.values())[at]
            return [value if row is None else _item(given[row]) for value, row in zip(own, rows, strict=True)]

        return {name: column(at, name) for at, name in enumerate(table.header())}


Factors: TypeAlias = Mapping[str, Spec] | Space | str | PathLike[str]


def as_space(factors: Factors) -> Space:
    return factors if isinstance(factors, Space) else Space(factors)


def is_table(sample: object) -> bool:
    return isinstance(sample, Mapping) or hasattr(sample, "columns")


def named_columns(table: Any) -> dict[str, Any]:
    """The columns of a DataFrame or a dict, or those of an array as x1, x2, ...."""
    if not is_table(table):
        return {f"x{at + 1}": column for at, column in enumerate(_arguments.points("the table", table).T)}
    names = list(getattr(table, "columns", table))
    if len({str(name) for name in names}) < len(names):
        raise ValueError("two columns of the table have the same name")
    return {str(name): table[name] for name in names}


def _item(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) and value.dtype.kind not in "mM" else value


def _plain(value: object) -> Level:
    value = _item(value)
    is_number = isinstance(value, Real) and not isinstance(value, bool) and np.isfinite(float(value))
    return value if is_number and isinstance(value, int | float) else str(value)


def read(name: str, sample: Any, factors: Factors | None) -> _native.Table:
    """The rows of a sample, in the space of its factors or else in the unit cube."""
    if factors is not None:
        return as_space(factors)._read(name, sample)
    array = _arguments.points(name, sample)
    return _native.Space.cube(array.shape[1]).table(array)


def points(name: str, sample: Any, factors: Factors | None) -> Array:
    """The points of a sample in the unit cube."""
    is_plain = factors is None or not is_table(sample)
    return _arguments.points(name, sample) if is_plain else read(name, sample, factors).points()


def to_table(sample: ArrayLike, factors: Factors) -> Table:
    """The columns of a design, by name, from its points in the unit cube."""
    space = as_space(factors)
    return space._columns(space._native.table(_arguments.points("sample", sample)))


def to_frame(sample: ArrayLike, factors: Factors) -> Any:
    """Like `to_table`, as a pandas DataFrame."""
    return frame(to_table(sample, factors))


def frame(table: Mapping[str, object]) -> Any:
    return importlib.import_module("pandas").DataFrame(table)
