"""Spaces, and tables of their rows. pandas is imported only when a frame is asked for."""

import importlib
import os
import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _files, _native, _specs
from ._arguments import Array
from ._specs import Level, Spec

Table: TypeAlias = dict[str, list[Level]]
Sample: TypeAlias = ArrayLike | Mapping[str, Sequence[Level]] | str | PathLike[str]
"""Points in the unit cube, or with factors a DataFrame, a dict of columns or the path of a table."""


class Space:
    """What a design stands for. It can be given wherever `factors` are taken.

    Args:
        factors: A dict from each name to its range, levels or distribution, or the path of a factors file.
        where: Constraints, such as "a + b <= 1".
        correlate: Rank correlations, such as {("a", "b"): -0.4}.
        candidates: In place of those three, a DataFrame, dict of columns, array or path, whose rows are the space.
        columns: The labels of the candidates' columns that are factors. Default: all that vary, but an index and notes.
        sheet, range, decimal: As in `read_table`, for a file of factors or candidates.
    """

    def __init__(
        self,
        factors: Mapping[str, Spec] | str | PathLike[str] | None = None,
        *,
        where: str | Sequence[str] = (),
        correlate: Mapping[tuple[str, str], float] | None = None,
        candidates: Any = None,
        columns: Sequence[Any] | None = None,
        sheet: str | None = None,
        range: str | None = None,
        decimal: Literal["point", "comma"] | None = None,
    ) -> None:
        rules = [where] if isinstance(where, str) else list(where)
        rules += [f"correlate `{a}`, `{b}` = {float(value)!r}" for (a, b), value in (correlate or {}).items()]
        self._objects: dict[str, dict[str, Any]] = {}
        self._candidates: dict[str, Any] | None = None
        self._file: str | None = None
        self._options = _files.options(sheet=sheet, range=range, decimal=decimal)
        columns = _labels(columns)
        if (factors is None) == (candidates is None) or (rules and factors is None) or (columns and candidates is None):
            raise TypeError("give factors, with any where and correlate, or else candidates, with any columns")
        if _files.is_path(candidates):
            self._file, self._options["columns"] = os.path.abspath(candidates), list(map(str, columns))
            self._native = self._read_candidates()
        elif factors is None:
            self._candidates = {name: _array(column) for name, column in named_columns(candidates).items()}
            self._options["columns"] = _positions(columns, list(self._candidates))
            self._native = self._read_candidates()
        elif isinstance(factors, Mapping):
            self._objects = {str(name).strip(): _specs.objects(value) for name, value in factors.items()}
            specs = [(str(name), _specs.spec(value)) for name, value in factors.items()]
            self._native = _native.Space.define(specs, None, rules, self._options)
        else:
            self._native = _native.Space.define([], factors, rules, self._options)
        for note in self._native.notes():
            warnings.warn(note, stacklevel=2)

    def __str__(self) -> str:
        """How each factor was understood. A distribution shows its mean and its central 95%."""
        return "\n".join(
            [*(f"{name}: {meaning}" for name, meaning in self._native.meanings()), *self._native.lines()[1]]
        )

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_native": None if self._candidates or self._file else self._native.lines()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._native = _native.Space.of_lines(*state["_native"]) if state["_native"] else self._read_candidates()

    def _read_candidates(self) -> _native.Space:
        return _native.Space.candidates(
            self._file or ("candidates", _files.cells(self._candidates or {})), self._options
        )

    def _read(self, name: str, sample: Any) -> _native.Table:
        """The rows of a table, or of points in the unit cube."""
        if not is_table(sample):
            return self._native.table(_arguments.points(name, sample))
        return read_runs(name, sample, self)[0].table()

    def _columns(self, table: _native.Table) -> Table:
        """A table's columns, by name."""
        fields, cells, rows = table.fields(), table.cells(), table.rows()

        def column(at: int, name: str) -> list[Level]:
            known, own = self._objects.get(name, {}), [_files.value(row[at]) for row in cells]
            if rows is None and any(isinstance(value, float) for value in own):
                own = list(map(float, own))
            own = [known.get(texts[at], value) for texts, value in zip(fields, own, strict=True)]
            if self._candidates is None or rows is None:
                return own
            given = list(self._candidates.values())[at]
            return [value if row is None else _item(given[row]) for value, row in zip(own, rows, strict=True)]

        return {name: column(at, name) for at, name in enumerate(table.header())}


Factors: TypeAlias = Mapping[str, Spec] | Space | str | PathLike[str]


def space_of(
    factors: Factors | None, where: str | Sequence[str] = (), candidates: Any = None, columns: Any = None
) -> Space | None:
    columns = _labels(columns) or None
    if isinstance(factors, Space):
        if where or candidates is not None or columns is not None:
            raise TypeError("a Space has its own constraints or candidates")
        return factors
    is_given = factors is not None or candidates is not None or where or columns is not None
    return Space(factors, where=where, candidates=candidates, columns=columns) if is_given else None


def native_space(space: Space | None, d: int | None, given: Sequence[Any], usual: int | None) -> _native.Space:
    """That of `space`, or else the cube whose dimension is `d`, that of any `given` set, or the `usual` one."""
    dim = None if d is None else _arguments.whole("d", d)
    if space is not None:
        if dim not in (None, space._native.dim()):
            raise ValueError(f"{space._native.dim()} factors vary, but the points have dimension {dim}")
        return space._native
    dim = dim or next((_cube_points("a set", rows).shape[1] for rows in given if rows is not None), usual)
    if dim is None:
        raise TypeError("give factors, candidates or d")
    return _native.Space.cube(dim)


def as_space(factors: Factors) -> Space:
    return factors if isinstance(factors, Space) else Space(factors)


def read_runs(name: str, sample: Any, space: Space | None, **options: Any) -> tuple[_native.Runs, Space | None]:
    """The runs in a file, a table or an array of points, and their space, which a file of ours may state."""
    given = sample
    if not _files.is_path(sample):
        columns = table_of(name, sample, space)
        for factor in set(space._objects if space else ()) & set(columns):
            # pandas turns None, and words such as NA, into NaN.
            blank = next((level for level in ("None", "nan") if space and level in space._objects[factor]), None)
            if blank is not None:
                columns[factor] = [blank if own is None or own != own else own for own in columns[factor]]
        given = name, _files.cells(columns)
    runs = _native.Runs.read(given, space._native if space else None, _files.options(**options))
    table, found = runs.table(), runs.space()
    for note in table.notes():
        warnings.warn(f"{name}: {note}", stacklevel=4)
    if strays := table.strays():
        message = f"{name}: rows {strays[:10]} lie between steps or outside the space, and are taken as they are"
        warnings.warn(message, stacklevel=4)
    if space is None and found is not None:
        space = Space.__new__(Space)
        vars(space).update(_objects={}, _candidates=None, _file=None, _native=_native.Space.of_lines(*found.lines()))
    return runs, space


def table_of(name: str, sample: Any, space: Space | None) -> dict[str, Any]:
    """The columns of a table, or of points in the unit cube."""
    return named_columns(sample) if is_table(sample) or space is None else space._columns(space._read(name, sample))


def loaded(sample: Any, space: Space | None, **options: Any) -> tuple[Any, Space | None]:
    """A sample, which is read if it is a path, and its space."""
    if not _files.is_path(sample):
        return sample, space
    runs, space = read_runs(os.fspath(sample), sample, space, **options)
    return _files.columns_of(runs), space


def read_table(
    path: str | PathLike[str],
    factors: Factors | None = None,
    *,
    sheet: str | int | None = None,
    range: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
) -> dict[str, list[Any]]:
    """The columns of a table of runs in a file, as the command reads it. A blank is None.

    Args:
        factors: Those that its header names. Default: those that a workbook of ours records, or else x1, x2, ....
        sheet: That of a workbook, by name or by number from 1. Default: the only one that could be meant.
        range: The cells of the table with its header, such as "A1:C21". Default: the table is looked for.
        decimal: The decimal mark, where the table does not show it.
    """
    columns: dict[str, list[Any]] = loaded(path, space_of(factors), sheet=sheet, range=range, decimal=decimal)[0]
    return columns


def unnamed_rows(sample: Any) -> Any:
    """The points of the unit cube in an array, or in the columns x1, x2, ... of a table."""
    if not is_table(sample):
        return sample
    table = named_columns(sample)
    dim = next(axis for axis in range(len(table) + 1) if f"x{axis + 1}" not in table)
    if dim == 0:
        raise TypeError("give the factors, since no column is called x1")
    return np.column_stack([table[f"x{axis + 1}"] for axis in range(dim)])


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


def _array(column: Any) -> Any:
    """NumPy would give the values of a list one type."""
    return np.asarray(column) if hasattr(column, "dtype") else list(column)


def _item(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) and value.dtype.kind not in "mM" else value


def _labels(columns: Any) -> list[Any]:
    return [] if columns is None else [columns] if isinstance(columns, str) else list(columns)


def _positions(labels: list[Any], names: list[str]) -> list[str]:
    """As the reader takes them, to which a number is a position from 1. A column's own label goes before that."""
    are_labels = any(name.isdigit() for name in names)
    if are_labels and (unknown := [label for label in labels if str(label) not in names]):
        raise ValueError(f"there is no column {unknown[0]!r} among {names}")
    return [str(names.index(str(label)) + 1) if are_labels else str(label) for label in labels]


def read(name: str, sample: Any, factors: Factors | None) -> _native.Table:
    """The rows of a sample, in the space of its factors or else in the unit cube."""
    sample, space = loaded(sample, None if factors is None else as_space(factors))
    return space._read(name, sample) if space else _native.Table.of_points(_cube_points(name, sample))


def _cube_points(name: str, sample: Any) -> Array:
    return _arguments.points(name, unnamed_rows(sample) if isinstance(sample, Mapping) else sample)


def points(name: str, sample: Any, factors: Factors | None) -> Array:
    """The points of a sample in the unit cube."""
    is_plain = not _files.is_path(sample) and (factors is None or not is_table(sample))
    return _cube_points(name, sample) if is_plain else read(name, sample, factors).points()


def to_table(sample: ArrayLike, factors: Factors) -> Table:
    """The columns of a design, by name, from its points in the unit cube."""
    space = as_space(factors)
    return space._columns(space._native.table(_arguments.points("sample", sample)))


def to_frame(sample: ArrayLike, factors: Factors) -> Any:
    """Like `to_table`, as a pandas DataFrame."""
    return frame(to_table(sample, factors))


def frame(table: Mapping[str, Any]) -> Any:
    pandas = importlib.import_module("pandas")
    # pandas would turn the level None into NaN, and the whole numbers beside it into fractions.
    held = {name: pandas.Series(own, dtype=object) for name, own in table.items() if any(x is None for x in own)}
    return pandas.DataFrame({**table, **held})
