"""The designs that are compared: ours, and `count` of each kind in use today, from the seeds 0, 1, 2, …"""

import warnings

import numpy as np
from integrands import Array
from lab import measured
from scipy.spatial.distance import pdist, squareform  # type: ignore[import-untyped]
from scipy.stats import qmc  # type: ignore[import-untyped]


def made_by(line: str) -> list[Array]:
    return [np.array(measured(line)["points"])]


def scrambled_sobol(n: int, dim: int, count: int) -> list[Array]:
    with warnings.catch_warnings():
        # SciPy would like n to be a power of two.
        warnings.simplefilter("ignore", UserWarning)
        return [qmc.Sobol(dim, seed=seed).random(n) for seed in range(count)]


def optimised_latin(n: int, dim: int, count: int) -> list[Array]:
    return [qmc.LatinHypercube(dim, optimization="random-cd", seed=seed).random(n) for seed in range(count)]


def maximin_latin(n: int, dim: int, count: int) -> list[Array]:
    """Exchanges within columns that lower the sum of distances to the power -16, after Morris and Mitchell."""
    designs = []
    for seed in range(count):
        rng, points = np.random.default_rng(seed), qmc.LatinHypercube(dim, scramble=False, seed=seed).random(n)
        squares = squareform(pdist(points, "sqeuclidean")) + np.diag(np.full(n, np.inf))
        for _ in range(20 * n * dim):
            pair, axis = rng.choice(n, 2, replace=False), rng.integers(dim)
            along = np.square(points[pair, axis, None] - points[:, axis])
            along[:, pair] = 0
            moved = squares[pair] - along + along[::-1]
            if np.sum(moved**-8) < np.sum(squares[pair] ** -8):
                points[pair, axis] = points[pair[::-1], axis]
                squares[pair], squares[:, pair] = moved, moved.T
        designs.append(points)
    return designs
