"""From factors to an answer: a design, and the average of its results."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _native, _spaces
from ._arguments import Seed
from ._results import Average, Observer, Result, finished, observing
from ._spaces import Factors, Sample, Space


def space_of(
    factors: Factors | None, where: str | Sequence[str], candidates: Any, columns: Sequence[str] | None
) -> Space | None:
    if isinstance(factors, Space):
        if where or candidates is not None or columns:
            raise TypeError("a Space has its own constraints or candidates")
        return factors
    is_given = factors is not None or candidates is not None or where or columns
    return Space(factors, where=where, candidates=candidates, columns=columns) if is_given else None


def native_space(space: Space | None, d: int | None, given: Sequence[Any], usual: int | None) -> _native.Space:
    """That of `space`, or else the cube whose dimension is `d`, that of any `given` set, or the `usual` one."""
    dim = None if d is None else _arguments.whole("d", d)
    if space is not None:
        if dim not in (None, space._native.dim()):
            raise ValueError(f"{space._native.dim()} factors vary, but the points have dimension {dim}")
        return space._native
    dim = dim or next((_arguments.points("a set", rows).shape[1] for rows in given if rows is not None), usual)
    if dim is None:
        raise TypeError("give factors, candidates or d")
    return _native.Space.cube(dim)


def design(
    n: int,
    d: int | None = None,
    *,
    factors: Factors | None = None,
    where: str | Sequence[str] = (),
    candidates: Any = None,
    columns: Sequence[str] | None = None,
    keep: Sample | None = None,
    replicates: int | None = None,
    time: float | None = None,
    workers: int = -1,
    rng: Seed = None,
    seed: Seed = None,
    progress: Observer = False,
) -> Result:
    """Plans n runs whose average stands for all values of the factors.

    Args:
        n: The number of runs, kept ones included.
        d: The number of factors, if they have no names. They then range from 0 to 1.
        factors, where, candidates, columns: As in `Space`. `factors` may be one, which can have correlations too.
        keep: Runs that are done already. They come first, exactly as they are.
        replicates: Makes so many designs of n runs, as one `table` whose column `replicate` numbers them.
        time: In seconds. By default the search stops when more would gain little, and a seed fixes the design.
        workers, rng, seed, progress: As in `solve`.

    Raises:
        Interrupted: On Ctrl-C, with the result so far.
    """
    space, number = space_of(factors, where, candidates, columns), _arguments.seed_from(rng, seed)
    options = {
        "time": None if time is None else float(time),
        "workers": _arguments.threads(workers),
        "seed": number,
        "keep": None if keep is None else _spaces.read("keep", keep, space),
        "replicates": None if replicates is None else _arguments.whole("replicates", replicates),
    }
    size = _arguments.whole("n", n), native_space(space, d, [keep], None)
    with observing(progress) as report:
        fields, tables, interruption = _native.design(*size, options | {"progress": report})
    table: dict[str, list[Any]] | None = None
    if space is not None or replicates is not None:
        parts = [space._columns(own) if space else _spaces.named_columns(own.points()) for own in tables]
        table = {name: [value for part in parts for value in part[name]] for name in parts[0]}
        if replicates is not None:
            table = {"replicate": [copy + 1 for copy in range(len(parts)) for _ in range(n)]} | table
    return finished(Result(**fields, seed=number, table=table, rows=tables[0].rows()), interruption)


def _numbers(name: str, column: Any) -> list[float]:
    def number(row: int, value: Any) -> float:
        if value is None or value is np.ma.masked or str(value).strip().lower() in ("", "na", "n/a", "<na>"):
            return np.nan
        try:
            return np.nan if str(value).startswith("#") and not str(value)[1:2].isdigit() else float(value)
        except (TypeError, ValueError):
            raise ValueError(f"row {row} of {name} holds {value!r}: give NaN or None for a run that failed") from None

    return [number(row, value) for row, value in enumerate(column)]


def average(
    runs: Sample | Result,
    response: str | ArrayLike,
    *,
    factors: Factors | None = None,
    where: str | Sequence[str] = (),
    candidates: Any = None,
    columns: Sequence[str] | None = None,
) -> Average:
    """The mean of a response over the space, with the best weights for the runs that gave a result.

    Args:
        runs: The design: a DataFrame or dict of columns, or points in the unit cube.
            A column `replicate` gives an error bar.
        response: The name of a column of `runs`, or the results themselves. NaN or None is a failed run.
        factors, where, candidates, columns: As in `design`. Without them, the factors are the columns x1, x2, ....
    """
    space = space_of(factors, where, candidates, columns)
    sample: Any = (runs.table or runs.points) if isinstance(runs, Result) else runs
    table: Mapping[str, Any] = _spaces.named_columns(sample) if _spaces.is_table(sample) else {}
    if isinstance(response, str) and response not in table:
        raise ValueError(f"there is no column {response!r} among {list(table)}")
    name = response if isinstance(response, str) else "response"
    if table and space is None:
        dim = next(axis for axis in range(len(table) + 1) if f"x{axis + 1}" not in table)
        if dim == 0:
            raise TypeError("give the factors, since no column is called x1")
        sample = np.column_stack([table[f"x{axis + 1}"] for axis in range(dim)])
    labels = next((list(column) for own, column in table.items() if own.lower() == "replicate"), None)
    if labels is not None and any(label is None or label != label for label in labels):
        raise ValueError("a row has no replicate")
    copies = None if labels is None else np.unique(list(map(str, labels)), return_inverse=True)[1].tolist()
    results = _numbers(name, table[response] if isinstance(response, str) else response)
    return Average(name=name, **_spaces.read("runs", sample, space).average(results, copies))
