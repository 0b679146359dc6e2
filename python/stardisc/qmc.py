"""A stand-in for `scipy.stats.qmc.LatinHypercube`. Only this module needs SciPy."""

from typing import Any

import numpy as np
from scipy.stats import qmc  # type: ignore[import-untyped, unused-ignore]

from . import _arguments, solve
from ._arguments import Array, Measure

# The most points that are optimised together.
MOST_POINTS = 2048


class UniformDesign(qmc.QMCEngine):  # type: ignore[misc, unused-ignore]
    """Optimised Latin hypercubes. Each call of `random` extends the points drawn so far, in blocks of up to 2,048.

    Args:
        d: The dimension.
        measure: What is minimised.
        work: The budget of each call, in about milliseconds. A seed fixes the points, unless `workers` is above 1.
        latin: Whether each slice of every axis gets one point.
        unbiased: Whether the points are randomised, so that averages are unbiased. That costs some uniformity.
            With True, each batch is a design of its own. By default it also fills what the earlier ones have left.
        rng: A seed or a NumPy generator, as in SciPy. `seed` is its older name.
    """

    def __init__(
        self,
        d: int,
        *,
        measure: Measure = "wraparound",
        work: int = 1000,
        latin: bool = True,
        unbiased: bool | None = None,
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
        self._forget()
        # `qmc_quad` makes the engines of its later estimates from these.
        self._init_quad = {"d": d, "measure": measure, "work": work, "latin": latin, "unbiased": True}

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
        options: dict[str, Any] = {"measure": self.measure, "work": self.work, "latin": self.latin, "engine": "none"}
        keep = self._drawn if before else None
        if self.unbiased is False:
            self._drawn = solve(total, self.d, keep=keep, workers=workers, rng=seed, **options).points
            return self._drawn[before:].copy()
        # The search sees the earlier points shifted round by a random number of slices, and its new ones are shifted
        # back. So each of those is as likely to be in one slice as in any other, whatever the search prefers.
        shift = self.rng.integers(total, size=self.d)
        seen = None if keep is None else (keep + shift / total) % 1
        new = solve(total, self.d, keep=seen, workers=workers, rng=seed, **options).points[before:]
        slices = (np.floor(new * total).astype(int) - shift) % total
        if before == 0:
            # Folding takes away the jump that the shift would put into a smooth function.
            ranks = (new.argsort(0).argsort(0) - shift) % total
            slices = np.where(2 * ranks < total, 2 * ranks, 2 * (total - ranks) - 1)
        batch: Array = (slices + self.rng.uniform(1e-9, 1 - 1e-9, new.shape)) / total
        self._drawn = np.vstack([self._drawn, batch])
        return batch

    def reset(self) -> "UniformDesign":
        """Forgets the points drawn, and returns to the seed."""
        super().reset()
        self._forget()
        return self
