"""The whole answer from one design: the spread of a response, its percentiles, what matters, and how sure that is."""

import json
import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _native, _spaces
from ._designs import read_results
from ._results import Interrupted, Result, warn
from ._spaces import Factors, Sample, Space, space_of


@dataclass(frozen=True)
class Figure:
    """An estimate, and its 95% interval. That is None where the runs support none, and a warning then says why."""

    value: float
    interval: tuple[float, float] | None
    plain: float | None = field(default=None, kw_only=True)
    """The figure of the results themselves. Importances have none."""
    with_failed: tuple[float, float] | None = field(default=None, kw_only=True)
    """Where runs failed: the least and the greatest estimate if their results were too low, or too high."""

    def __float__(self) -> float:
        return self.value


@dataclass(frozen=True)
class Chance(Figure):
    """How likely a result is to be above one limit, or below it."""

    above: float | None = None
    below: float | None = None


@dataclass(frozen=True)
class Importance:
    """One factor's shares of the variance. `total` is Sobol's total index, or else the Shapley effect."""

    factor: str
    alone: Figure
    total: Figure


@dataclass(frozen=True)
class Outcomes:
    """What the results were taken for. `step` is 1 for a count, and `jumps` has the results on both sides of each."""

    floor: float | None
    cap: float | None
    step: float | None
    jumps: list[list[float]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis:
    """All that the runs say of one response. Printing it gives the command's text."""

    name: str
    unit: str | None = None
    """As in `Average`."""
    used: int
    failed: int
    outcomes: Outcomes
    mean: Figure
    standard_deviation: Figure
    """It includes any noise, as the percentiles and the chances do."""
    percentiles: dict[float, Figure]
    chances: list[Chance]
    importance: list[Importance]
    importance_kind: str
    """ "sobol" for independent factors, and "shapley" under rules or correlations and among candidates."""
    explained: float
    """The share of the variance that the model predicts in runs that it has not seen."""
    noise: float
    """The standard deviation of what the model takes for noise."""
    warnings: list[str]
    space: Space | None = field(repr=False)
    _model: _native.Analysis = field(repr=False)

    def __str__(self) -> str:
        return self._model.text() + "".join(f"warning: {sentence}\n" for sentence in self.warnings)

    def predict(self, rows: Sample | Result) -> Any:
        """The columns `predicted`, `low`, `high` and `far` for new rows, which are given as the runs were.

        A DataFrame gives a DataFrame with the same index, and anything else a dict of arrays. `far` marks the rows that
        lie outside the space or far from every run.
        """
        sample: Any = (rows.table or rows.points) if isinstance(rows, Result) else rows
        table = _spaces.read("rows", sample if self.space else _spaces.unnamed_rows(sample), self.space)
        found = self._model.predict(table)
        numbers = np.array([[value, *(interval or [math.nan] * 2)] for value, interval, _ in found])
        columns = dict(zip(["predicted", "low", "high"], numbers.T, strict=True))
        columns["far"] = np.array([own[2] for own in found])
        if not hasattr(sample, "iloc"):
            return columns
        return _spaces.frame(columns).set_index(sample.index[table.lines() or slice(None)])

    def to_frame(self) -> Any:
        """Every figure as a row of a pandas DataFrame, with the columns `value`, `low`, `high` and `plain`."""
        named = {"mean": self.mean, "standard deviation": self.standard_deviation}
        named |= {f"percentile {percentage:.15g}": figure for percentage, figure in self.percentiles.items()}
        for own in self.chances:
            named[f"chance below {own.below:.15g}" if own.above is None else f"chance above {own.above:.15g}"] = own
        total = "Shapley effect" if self.importance_kind == "shapley" else "total"
        for part in self.importance:
            named |= {f"{part.factor}: alone": part.alone, f"{part.factor}: {total}": part.total}
        rows = [(figure.value, *(figure.interval or [None] * 2), figure.plain) for figure in named.values()]
        columns = dict(zip(["value", "low", "high", "plain"], np.array(rows, dtype=float).T, strict=True))
        return _spaces.frame({"figure": list(named), **columns}).set_index("figure")

    def save(self, path: str | PathLike[str], *, force: bool = False) -> None:
        """Writes its figures as .xlsx, .csv, .tsv or text, with one in each row. `force` is as in `Result.save`."""
        self._model.save(path, force)

    def plot(self, path: str | PathLike[str], *, force: bool = False) -> None:
        """Draws its sheet, as PNG or SVG. `force` is as in `Result.save`."""
        self._model.plot(path, force)


def _parsed(fields: dict[str, Any]) -> object:
    if "value" in fields:
        own: dict[str, Any] = {key: tuple(own) if isinstance(own, list) else own for key, own in fields.items()}
        return Chance(**own) if "above" in own or "below" in own else Figure(**own)
    if "jumps" in fields:
        return Outcomes(**fields)
    return Importance(**fields) if "factor" in fields else fields


def _draw_progress(done: float) -> None:
    print(f"\ranalysing: {done:.0%}", end="", file=sys.stderr, flush=True)


def analyse(
    runs: Sample | Result,
    response: str | ArrayLike,
    *,
    factors: Factors | None = None,
    where: str | Sequence[str] = (),
    candidates: Any = None,
    columns: Sequence[str] | None = None,
    percentiles: ArrayLike = (5, 50, 95),
    above: ArrayLike = (),
    below: ArrayLike = (),
    within: tuple[float | None, float | None] | None = None,
    failed: Any = (),
    sheet: str | int | None = None,
    time: float | None = None,
    workers: int = -1,
    progress: Callable[[float], object] | bool = False,
) -> Analysis:
    """Fits a model to the results of any design, and gives the response's figures over the whole space.

    Args:
        runs, response, factors, where, candidates, columns, failed, sheet: As in `average`.
        percentiles: Each strictly between 0 and 100.
        above, below: One limit or several, for each of which the chance of passing it is given.
        within: A range that the response cannot leave, such as (0, 1). Either end may be None.
        time: In seconds. By default the effort goes by the size, and the same runs give the same answers.
        workers: The number of threads, or -1 for one on each core.
        progress: A function that is given the share that is done, or True for a line on standard error.

    Raises:
        Interrupted: On Ctrl-C, with the analysis so far as its `result`.
    """
    space = space_of(factors, where, candidates, columns)
    read, space = read_results(runs, response, space, failed, sheet)
    lists = {"percentiles": percentiles, "above": above, "below": below}
    options: dict[str, Any] = {key: np.asarray(own, dtype=float).ravel().tolist() for key, own in lists.items()}
    options |= {"time": None if time is None else float(time), "workers": _arguments.threads(workers)}
    low, high = (None, None) if within is None else within
    options["within"] = [-math.inf if low is None else float(low), math.inf if high is None else float(high)]
    options["progress"] = _draw_progress if progress is True else progress or None
    model, interruption = _native.analyse(read, options)
    if progress is True:
        print(file=sys.stderr)
    fields = json.loads(model.json(), object_hook=_parsed)
    fields["percentiles"] = {float(percentage): figure for percentage, figure in fields["percentiles"].items()}
    found = Analysis(**fields, space=space, _model=model)
    if interruption is not None:
        raise Interrupted(found) if isinstance(interruption, KeyboardInterrupt) else interruption
    warn(found.warnings)
    return found
