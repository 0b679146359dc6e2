"""Turns what a user gives for one factor into the SPEC of a factors file."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

Level: TypeAlias = str | float
Spec: TypeAlias = Level | Sequence[Level] | Mapping[Any, float] | Any
"""A tuple such as (300, 450), (1e-5, 0.1, "log"), (1, 8, "int") or (0, 10, "step=2.5"), a list of levels, a dict of
levels and their weights, a frozen `scipy.stats` distribution, a number that is constant, or a SPEC as text."""

# As `quantiles(...)` takes them: at equally spaced normal scores.
SCORES = np.linspace(-6, 6, 2049)
MOST_LEVELS = 100_000


def _quoted(level: object) -> str:
    return '"' + str(level).replace('"', '""') + '"'


def _weighted(pairs: Any) -> str:
    return "levels(" + ",".join(f"{_quoted(level)}:{float(weight)!r}" for level, weight in pairs) + ")"


def _frozen(law: Any) -> str:
    from scipy.stats import norm  # type: ignore[import-untyped, unused-ignore]

    if hasattr(law, "pmf"):
        low, high = law.ppf(1e-9), law.isf(1e-9)
        if not high - low < MOST_LEVELS:
            raise ValueError(f"a discrete distribution takes at most {MOST_LEVELS} values")
        values = getattr(law.dist, "xk", None)
        values = np.arange(int(low), int(high) + 1) if values is None else values - values[0] + law.support()[0]
        return _weighted(pair for pair in zip(values.tolist(), law.pmf(values), strict=True) if pair[1] > 1e-12)
    low, high = map(float, law.support())
    exact = {
        "uniform": lambda: f"{low!r}:{high!r}",
        "loguniform": lambda: f"{low!r}:{high!r}:log",
        "norm": lambda: f"normal({float(law.mean())!r}, {float(law.std())!r})",
    }
    name = getattr(getattr(law, "dist", None), "name", None)
    if name in exact and (name != "loguniform" or np.isclose(law.median() ** 2, low * high, rtol=1e-12, atol=0)):
        return exact[name]()
    values = np.where(SCORES < 0, law.ppf(norm.cdf(SCORES)), law.isf(norm.sf(SCORES)))
    if not np.isfinite(values).all():
        raise ValueError("a distribution must have finite quantiles")
    return f"quantiles({', '.join(map(repr, np.maximum.accumulate(values).tolist()))})"


def spec(value: Spec) -> str:
    if isinstance(value, str | Real | float):
        return str(value)
    if hasattr(value, "ppf"):
        if not hasattr(value, "dist"):
            raise TypeError("freeze a distribution by calling it, as in scipy.stats.norm(210, 10)")
        return _frozen(value)
    if isinstance(value, Mapping):
        return _weighted(value.items())
    if isinstance(value, tuple) and len(value) in (2, 3) and all(isinstance(end, Real) for end in value[:2]):
        return ":".join(map(str, value))
    levels = ",".join(map(_quoted, value))
    return levels if len(value) > 1 else f"levels({levels})"


def objects(value: Spec) -> dict[str, Any]:
    """Listed levels by their text, so that each can come back as the very object that was given."""
    is_listed = not isinstance(value, str | Real | float | tuple) and not hasattr(value, "ppf")
    return {str(level): level for level in value} if is_listed else {}  # type: ignore[union-attr, unused-ignore]
