"""The most uniform point sets for a given n, with proofs of how close to optimal they are.

Sets are arrays of shape (n, d) in the unit cube; `scipy.stats.qmc.scale` maps them to other ranges.
Long calls release the GIL and answer Ctrl-C.
"""

from dataclasses import dataclass
from os import PathLike

from numpy.typing import ArrayLike

from . import _arguments, _native
from ._arguments import Array, Engine, Measure, Seed
from ._native import CertificateError

__all__ = [
    "CertificateError",
    "Interrupted",
    "Result",
    "Verified",
    "best",
    "discrepancy",
    "fibonacci",
    "halton",
    "hammersley",
    "random",
    "sobol",
    "solve",
    "verify",
]


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A set, its exact discrepancy, and a bound that no set of its size is below."""

    points: Array
    discrepancy: float
    lower_bound: float
    status: str
    """One of "optimal", "time_limit", "work_limit", "interrupted", or from the catalogue "best_known"."""
    seconds: float = 0.0
    seed: int | None = None
    rigorous: bool = True
    """False if the bound comes from the model engine, which relies on floating-point tolerances."""

    @property
    def gap(self) -> float:
        return (self.discrepancy - self.lower_bound) / self.discrepancy


@dataclass(frozen=True)
class Verified:
    """What a certificate has been checked to prove about star discrepancy."""

    n: int
    d: int
    discrepancy: float
    lower_bound: float
    parts: int
    pending_parts: list[int]
    """The parts that an unfinished proof of a higher bound still lacks."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. `result` holds the best set and bound so far."""

    def __init__(self, result: Result) -> None:
        super().__init__("the best set so far is in this exception's `result`")
        self.result = result


def solve(
    n: int,
    d: int | None = None,
    *,
    measure: Measure = "star",
    time: float = 10.0,
    work: int | None = None,
    workers: int = -1,
    rng: Seed = None,
    seed: Seed = None,
    tolerance: float = 1e-6,
    start: ArrayLike | None = None,
    keep: ArrayLike | None = None,
    engine: Engine = "auto",
    certificate: str | PathLike[str] | None = None,
) -> Result:
    """Finds the best set it can in `time` seconds, and proves how close to optimal it is.

    Args:
        n: The number of points, kept ones included.
        d: The dimension. Default: that of `keep` or `start`, or else 2.
        work: A budget of about a millisecond a unit, in place of `time`. With one worker and a seed, runs repeat.
        workers: The number of threads, or -1 for one on each core.
        rng: A seed or a NumPy generator. `seed` is another name for it. Default: fresh entropy.
        tolerance: A set is optimal once it is within this of the lower bound.
        start: A set to improve on.
        keep: Points that come first in the result, exactly as they are.
        certificate: A folder to record the proof in, for `verify`, or to carry on from.

    Raises:
        Interrupted: On Ctrl-C, with the result so far.
    """
    sets = {
        name: _arguments.points(name, rows) for name, rows in [("keep", keep), ("start", start)] if rows is not None
    }
    dim = next((rows.shape[1] for rows in sets.values()), 2) if d is None else _arguments.whole("d", d)
    number = _arguments.seed_from(rng, seed)
    options = {
        "time": float(time),
        "work": None if work is None else _arguments.whole("work", work, least=0),
        "workers": _arguments.threads(workers),
        "seed": number,
        "tolerance": float(tolerance),
        "start": sets.get("start"),
        "keep": sets.get("keep"),
        "engine": engine,
        "certificate": certificate,
    }
    fields, interruption = _native.solve(_arguments.whole("n", n), dim, measure, options)
    result = Result(**fields, seed=number)
    if interruption is not None:
        raise Interrupted(result) if isinstance(interruption, KeyboardInterrupt) else interruption
    return result


def best(n: int, d: int = 2, *, measure: Measure = "star") -> Result:
    """The best stored set, at once. Raises LookupError if there is none of this size."""
    return Result(**_native.best(_arguments.whole("n", n), _arguments.whole("d", d), measure))


def discrepancy(
    sample: ArrayLike, *, method: Measure | None = None, measure: Measure | None = None, workers: int = -1
) -> float:
    """The exact L-infinity discrepancy. `method`, SciPy's name, or `measure` chooses it. Default: "star"."""
    if method is not None and measure is not None:
        raise TypeError("give method or measure, not both")
    chosen = method or measure or "star"
    return _native.discrepancy(_arguments.points("sample", sample), chosen, _arguments.threads(workers))


def verify(certificate: str | PathLike[str]) -> Verified:
    """Checks a certificate's folder, with no solver. Raises CertificateError with the reason if it fails."""
    return Verified(*_native.verify(certificate))


def fibonacci(n: int, d: int = 2) -> Array:
    """The points (i/n, {i·φ}) with φ the golden ratio; in more dimensions, the powers of its generalisation."""
    return _generate("fibonacci", n, d)


def sobol(n: int, d: int = 2) -> Array:
    """The first points of the unscrambled Sobol' sequence, from the origin."""
    return _generate("sobol", n, d)


def halton(n: int, d: int = 2) -> Array:
    """The first points of the unscrambled Halton sequence, from the origin."""
    return _generate("halton", n, d)


def hammersley(n: int, d: int = 2) -> Array:
    """i/n, then the Halton sequence."""
    return _generate("hammersley", n, d)


def random(n: int, d: int = 2, *, rng: Seed = None, seed: Seed = None) -> Array:
    """Independent uniform points."""
    return _generate("random", n, d, _arguments.seed_from(rng, seed))


def _generate(baseline: str, n: int, d: int, seed: int = 0) -> Array:
    return _native.generate(baseline, _arguments.whole("n", n), _arguments.whole("d", d), seed)
