"""From factors to an answer: a design, and the average of its results."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from . import _arguments, _files, _native, _spaces
from ._arguments import Seed
from ._results import Average, Observer, Result, finished, observing, warn
from ._spaces import Factors, Sample, Space, native_space, space_of


def design(
    n: int,
    d: int | None = None,
    *,
    factors: Factors | None = None,
    where: str | Sequence[str] = (),
    candidates: Any = None,
    columns: Sequence[str] | None = None,
    keep: Sample | None = None,
    carry: bool = False,
    response: str | Sequence[str] = (),
    failed: Any = (),
    was: Mapping[str, Any] | None = None,
    sheet: str | int | None = None,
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
        carry: Whether their other columns come along in the result's `table`, with None in the new rows.
        response: Columns of theirs. A run with no result there stays in the table, and new runs fill its hole.
        failed: Results that mark a failed run, such as -1.
        was: For each factor that is new to the study, the value that it had in all kept runs.
        sheet: As in `read_table`, if `keep` is the path of a workbook.
        replicates: Makes so many designs of n runs, as one `table` whose column `replicate` numbers them. If the kept
            runs have such a column, their replicates are the first.
        time: In seconds. By default the search stops when more would gain little, and a seed fixes the design.
        workers, rng, seed, progress: As in `solve`.

    Raises:
        Interrupted: On Ctrl-C, with the result so far.
    """
    space, number = space_of(factors, where, candidates, columns), _arguments.seed_from(rng, seed)
    if keep is None and (carry or response or was):
        raise TypeError("carry, response and was are about the runs in `keep`")
    names, kept = [response] if isinstance(response, str) else response, None
    if keep is not None:
        kept, space = _spaces.read_runs("keep", keep, space, responses=names, failed=failed, was=was, sheet=sheet)
    options = {
        "time": None if time is None else float(time),
        "workers": _arguments.threads(workers),
        "seed": number,
        "keep": kept,
        "replicates": None if replicates is None else _arguments.whole("replicates", replicates),
    }
    size = _arguments.whole("n", n), native_space(space, d, [kept and kept.table().points()], None)
    carried = _kept_columns(keep, kept) if carry and kept else None
    with observing(progress) as report:
        result = finished(_native.design(*size, options | {"progress": report}), space, number, replicates is not None)
    warn(result.warnings)
    return replace(result, table=_carried(carried, result)) if carried else result


def _carried(kept: Mapping[str, Any], result: Result) -> _spaces.Table:
    """The result's table in the order of the `kept` columns, with those that it lacks."""
    table = result.table or {name: line.tolist() for name, line in _spaces.named_columns(result.points).items()}
    own, count = {name.lower(): name for name in table}, len(next(iter(table.values())))
    carried: _spaces.Table = {}
    for name, column in kept.items():
        known = name if name in table else own.get(name.lower())
        carried[known or name] = table[known] if known else [*column, *[None] * (count - len(column))]  # type: ignore[list-item, unused-ignore]
    return carried | table


def _kept_columns(keep: Any, kept: _native.Runs) -> Mapping[str, Any]:
    """Those of a table are the very objects that it holds."""
    if _files.is_path(keep) or not _spaces.is_table(keep):
        return _files.columns_of(kept)
    columns, lines = {name: list(column) for name, column in _spaces.named_columns(keep).items()}, kept.table().lines()
    return {name: [column[line] for line in lines] for name, column in columns.items()}


def read_results(
    runs: Sample | Result, response: str | ArrayLike, space: Space | None, failed: Any, sheet: str | int | None
) -> tuple[_native.Runs, Space | None]:
    """The runs with their one response, and their space."""
    if space is None and isinstance(runs, Result):
        space = runs.space
    sample: Any = (runs.table or runs.points) if isinstance(runs, Result) else runs
    if not isinstance(response, str):
        sample, space = _spaces.loaded(sample, space, sheet=sheet)
        columns, name = _spaces.table_of("runs", sample, space), "response"
        while name in map(str.lower, columns):
            name += "_"
        sample, response = columns | {name: response}, name
    return _spaces.read_runs("runs", sample, space, responses=[response], failed=failed, sheet=sheet)


def average(
    runs: Sample | Result,
    response: str | ArrayLike,
    *,
    factors: Factors | None = None,
    where: str | Sequence[str] = (),
    candidates: Any = None,
    columns: Sequence[str] | None = None,
    failed: Any = (),
    sheet: str | int | None = None,
) -> Average:
    """The mean of a response over the space, with the best weights for the runs that gave a result.

    Args:
        runs: The design: a DataFrame, a dict of columns, the path of a table, or points in the unit cube.
            A column `replicate` gives an error bar.
        response: The name of a column of `runs`, or the results themselves. NaN or None is a failed run.
        factors, where, candidates, columns: As in `design`. Without them, the factors are those of a `Result`, or
            else the columns x1, x2, ....
        failed, sheet: As in `design`.
    """
    space = space_of(factors, where, candidates, columns)
    found = Average(**read_results(runs, response, space, failed, sheet)[0].average())
    warn(found.warnings)
    return found
