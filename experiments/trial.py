"""Families of responses, and the errors of a design's average of them. The true means come from a large sample."""

from collections.abc import Callable, Sequence
from statistics import geometric_mean

import numpy as np
import surrogates
from integrands import Array

Response = Callable[[Array], Array]
# From positive shares that sum to 1, and a place in the unit cube.
Family = Callable[[Array, Array], Response]
MEMBERS = 100


def _model(share: Array, place: Array) -> Response:
    """One of the engineering models, on columns that are chosen and mirrored at random."""
    fitting = [item for item in surrogates.FUNCTIONS.items() if item[1] <= len(share)]
    function, dim = fitting[int(1e6 * place[0]) % len(fitting)]
    columns = np.argsort(share)[:dim]
    return lambda x: function(np.abs(place.round() - x)[:, columns])


GENZ: dict[str, Family] = {
    "oscillatory": lambda a, u: lambda x: np.cos(2 * np.pi * u[0] + 9 * x @ a),
    "product peak": lambda a, u: lambda x: 1 / np.prod(1 + np.square(7.25 * a * (x - u)), axis=1),
    "Gaussian": lambda a, u: lambda x: np.exp(-np.square(x - u) @ np.square(7.03 * a)),
    "kinked": lambda a, u: lambda x: np.exp(-7 * np.abs(x - u) @ a),
}
TUNED: dict[str, Family] = {"models": _model, **GENZ}
# These played no part in the choice of the kernel's constants.
HELD_OUT: dict[str, Family] = {
    "growth": lambda a, u: lambda x: np.exp(3 * np.abs(u.round() - x) @ a),
    "saturation": lambda a, u: lambda x: np.tanh(8 * (x - 0.5) @ (a * np.sign(u - 0.5)) + u[0]),
    "weakest link": lambda a, u: lambda x: np.min(np.abs(u.round() - x) + 0.3 * u, axis=1),
    "ripples": lambda a, u: lambda x: np.sin(25 * x + 2 * np.pi * u) @ a,
    "jumps along axes": lambda a, u: lambda x: (x > u) @ a,
    "slanted jump": lambda a, u: lambda x: 1.0 * ((x - 0.5) @ (a * np.sign(u - 0.5)) > 0.1 * u[0]),
}


class Trial:
    """Random members of some families, over the space that `sample` stands for."""

    def __init__(self, sample: Array, families: dict[str, Family]) -> None:
        rng = np.random.default_rng(0)
        weights, places = rng.uniform(1e-3, 1, (2, MEMBERS, sample.shape[1]))
        shares = weights / weights.sum(axis=1, keepdims=True)
        self.members = {name: list(map(family, shares, places)) for name, family in families.items()}
        self.truth = {
            name: np.array([(values.mean(), values.std()) for values in (member(sample) for member in members)]).T
            for name, members in self.members.items()
        }

    def misses(self, name: str, points: Array, weights: Array | None = None) -> Array:
        """The error for each member of one family, in its standard deviations."""
        means, spreads = self.truth[name]
        found = np.array([np.average(member(points), weights=weights) for member in self.members[name]])
        return np.asarray((found - means) / np.maximum(spreads, 1e-12))

    def errors(self, designs: Sequence[Array], weigh: Callable[[Array], Array] | None = None) -> dict[str, float]:
        """For each family, the root mean square over its members and the `designs`."""
        weighted = [(points, weigh(points) if weigh else None) for points in designs]
        return {
            name: float(np.sqrt(np.mean([np.square(self.misses(name, *design)) for design in weighted])))
            for name in self.members
        }


def ratio(found: dict[str, float], usual: dict[str, float], names: Sequence[str]) -> str:
    """The geometric mean of the ratios for these families."""
    return f"{geometric_mean(found[name] / usual[name] for name in names):#.2g}".rstrip(".")
