"""A stand-in for `scipy.stats.qmc.LatinHypercube`. Only this module needs SciPy."""

from typing import Any

import numpy as np
from scipy.stats import qmc  # type: ignore[import-untyped, unused-ignore]

from . import _arguments, replicates, solve
from ._arguments import Array, Measure


class UniformDesign(qmc.QMCEngine):  # type: ignore[misc, unused-ignore]
    """Optimised Latin hypercubes. Each call of `random` extends the points drawn so far, up to 2,048 in all.

    Args:
        d: The dimension.
        measure: What is minimised.
        work: The budget of each call, in about milliseconds. A seed fixes the points, unless `workers` is above 1.
        latin: Whether each slice of every axis gets one point.
        unbiased: Whether each batch is randomised on its own, which costs some uniformity and makes averages unbiased.
            `scipy.integrate.qmc_quad` asks for this in all its estimates but the first.
        rng: A seed or a NumPy generator, as in SciPy. `seed` is its older name.
    """

    def __init__(
        self,
        d: int,
        *,
        measure: Measure = "centered",
        work: int = 1000,
        latin: bool = True,
        unbiased: bool = False,
        rng: Any = None,
        seed: Any = None,
    ) -> None:
        if rng is not None and seed is not None:
            raise TypeError("give rng or seed, not both")
        source = seed if rng is None else rng
        if isinstance(source, np.random.RandomState):
            source = source.randint(2**31, size=4)
        # `seed` is the name that every version of SciPy takes.
        super().__init__(d=d, seed=np.random.default_rng(source))
        self.measure, self.work, self.latin, self.unbiased = measure, work, latin, unbiased
        self._drawn: Array = np.empty((0, d))
        # `qmc_quad` makes the engines of its later estimates from these.
        self._init_quad = {"d": d, "measure": measure, "work": work, "latin": latin, "unbiased": True}

    def _random(self, n: int = 1, *, workers: int = 1) -> Array:
        count, seed = _arguments.whole("n", n, least=0), int(self.rng.integers(2**63))
        if count == 0 or self.d == 0:
            return np.empty((count, self.d))
        # Points cannot be kept in one dimension, where each batch is even by itself.
        before = 0 if self.unbiased or self.d == 1 else len(self._drawn)
        keep = self._drawn if before else None
        design = solve(
            before + count,
            self.d,
            measure=self.measure,
            work=self.work,
            latin=self.latin,
            keep=keep,
            workers=workers,
            rng=seed,
            engine="none",
        ).points
        if self.unbiased:
            return np.asarray(replicates(design, 1, rng=seed)[0])
        self._drawn = design
        return design[before:].copy()

    def reset(self) -> "UniformDesign":
        """Forgets the points drawn, and returns to the seed."""
        super().reset()
        self._drawn = np.empty((0, self.d))
        return self
