"""A stand-in for `scipy.stats.qmc.LatinHypercube`. Only this module needs SciPy."""

from typing import Any

import numpy as np
from scipy.stats import qmc  # type: ignore[import-untyped, unused-ignore]

from . import _arguments, _native, solve
from ._arguments import Array, Measure

# The most points that are optimised together.
MOST_POINTS = 2048


class UniformDesign(qmc.QMCEngine):  # type: ignore[misc, unused-ignore]
    """Optimised Latin hypercubes. Each call of `random` extends the points drawn so far, in blocks of up to 2,048.

    Args:
        d: The dimension.
        measure: What is minimised.
        weights: Those of the measure "torus".
        work: The budget of each call, in about milliseconds. A seed fixes the points, unless `workers` is above 1.
        latin: Whether each slice of every axis gets one point.
        unbiased: Whether the points are randomised, so that averages are unbiased. That costs some uniformity.
            With True, each batch is a design of its own. By default it also fills what the earlier ones have left.
        rng: A seed or a NumPy generator, as in SciPy. `seed` is its older name.
        scramble, optimization: SciPy passes these when it copies an engine. `scramble=False` is `unbiased=False`.
    """

    def __init__(
        self,
        d: int,
        *,
        measure: Measure = "wraparound",
        weights: Any = None,
        work: int = 1000,
        latin: bool = True,
        unbiased: bool | None = None,
        rng: Any = None,
        seed: Any = None,
        scramble: bool = True,
        optimization: None = None,
    ) -> None:
        if optimization is not None:
            raise ValueError("the points are optimised already: choose how with `measure` and `work`")
        unbiased = unbiased if scramble else False
        if rng is not None and seed is not None:
            raise TypeError("give rng or seed, not both")
        source = seed if rng is None else rng
        if isinstance(source, np.random.RandomState):
            source = source.randint(2**31, size=4)
        # `seed` is the name that every version of SciPy takes.
        super().__init__(d=d, seed=np.random.default_rng(source))
        self.measure, self.work, self.latin, self.unbiased = measure, work, latin, unbiased
        self.weights = weights
        self.scramble = unbiased is not False
        self._forget()
        # `qmc_quad` makes the engines of its later estimates from these.
        self._init_quad = {"d": d, "measure": measure, "work": work, "latin": latin, "unbiased": True}
        self._init_quad["weights"] = weights

    def _forget(self) -> None:
        self._drawn: Array = np.empty((0, self.d))

    def _random(self, n: int = 1, *, workers: int = 1) -> Array:
        count = _arguments.whole("n", n, least=0)
        if count == 0 or self.d == 0:
            return np.empty((count, self.d))
        blocks = np.array_split(np.arange(count), -(-count // MOST_POINTS))
        return np.vstack([self._block(len(block), workers) for block in blocks])

    def _block(self, count: int, workers: int) -> Array:
        before = len(self._drawn)
        is_line = self.d == 1 and self.measure in ("star", "corner", "extreme", "periodic")
        if self.unbiased or is_line or before + count > MOST_POINTS:
            self._forget()
            before = 0
        total, seed = before + count, int(self.rng.integers(2**63))
        keep = self._drawn if before else None
        if self.unbiased is False:
            shared: dict[str, Any] = {"measure": self.measure, "work": self.work, "latin": self.latin, "engine": "none"}
            self._drawn = solve(
                total, self.d, keep=keep, workers=workers, rng=seed, weights=self.weights, **shared
            ).points
            return self._drawn[before:].copy()
        unset = dict.fromkeys(["start", "parts", "shard", "members", "certificate", "pool", "progress"])
        options = unset | {
            "time": 0.0,
            "work": self.work,
            "tolerance": None,
            "digits": None,
            "engine": "none",
            "latin": self.latin,
        }
        kept = None if keep is None else _native.Table.of_points(keep)
        own = {"workers": _arguments.threads(workers), "seed": seed, "keep": kept}
        measure = _arguments.weighted(self.measure, self.weights)
        batch = _native.unbiased_points(total, _native.Space.cube(self.d), measure, options | own)
        self._drawn = np.vstack([self._drawn, batch])
        return batch

    def reset(self) -> "UniformDesign":
        """Forgets the points drawn, and returns to the seed."""
        super().reset()
        self._forget()
        return self
