"""The most uniform point sets for a given n, with proofs of how close to optimal they are.

Sets are arrays of shape (n, d) in the unit cube; `scipy.stats.qmc.scale` maps them to other ranges.
Long calls release the GIL and answer Ctrl-C.
"""

import math
from collections.abc import Sequence
from os import PathLike

import numpy as np

from . import _arguments, _factors, _native
from ._arguments import Array, Engine, Measure, Member, Seed
from ._factors import Factors, Sample, to_frame, to_table
from ._native import CertificateError
from ._results import Bracket, Interrupted, Observer, Progress, ProofProgress, Result, Verified, observing

__all__ = [
    "Bracket",
    "CertificateError",
    "Interrupted",
    "Progress",
    "ProofProgress",
    "Result",
    "Verified",
    "best",
    "bracket",
    "discrepancy",
    "fibonacci",
    "halton",
    "hammersley",
    "latin_hypercube",
    "proof_progress",
    "random",
    "replicates",
    "scrambled_sobol",
    "sobol",
    "solve",
    "to_frame",
    "to_table",
    "verify",
]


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
    start: Sample | None = None,
    keep: Sample | None = None,
    factors: Factors | None = None,
    latin: bool = False,
    members: Sequence[Member] | None = None,
    engine: Engine = "auto",
    certificate: str | PathLike[str] | None = None,
    progress: Observer = False,
) -> Result:
    """Finds the best set it can in `time` seconds, and proves how close to optimal it is.

    Args:
        n: The number of points, kept ones included.
        d: The dimension. Default: that of `factors`, `keep` or `start`, or else 2.
        work: A budget of about a millisecond a unit, in place of `time`. With one worker and a seed, runs repeat.
        workers: The number of threads, or -1 for one on each core.
        rng: A seed or a NumPy generator. `seed` is another name for it. Default: fresh entropy.
        tolerance: A set is optimal once it is within this of the lower bound.
        start: A set to improve on.
        keep: Points that come first in the result, exactly as they are.
        factors: Named factors, whose values the result's `table` holds. `start` and `keep` may then be DataFrames.
        latin: Whether each of the n slices of every axis gets one point.
        members: The members that search. Default: all.
        progress: A function that is given a `Progress` many times a second, or True for a line on standard error.
        certificate: A folder to record the proof in, for `verify`, or to carry on from.

    Raises:
        Interrupted: On Ctrl-C, with the result so far.
    """
    sets = {
        name: _factors.points(name, rows, factors)
        for name, rows in [("keep", keep), ("start", start)]
        if rows is not None
    }
    levels = None if factors is None else _factors.levels(factors)
    implied = next((rows.shape[1] for rows in sets.values()), 2) if levels is None else len(levels)
    dim = implied if d is None else _arguments.whole("d", d)
    number = _arguments.seed_from(rng, seed)
    options = {
        "time": float(time),
        "work": None if work is None else _arguments.whole("work", work, least=0),
        "workers": _arguments.threads(workers),
        "seed": number,
        "tolerance": float(tolerance),
        "start": sets.get("start"),
        "keep": sets.get("keep"),
        "latin": bool(latin),
        "levels": levels,
        "members": None if members is None else list(members),
        "engine": engine,
        "certificate": certificate,
    }
    with observing(progress) as report:
        fields, interruption = _native.solve(_arguments.whole("n", n), dim, measure, options | {"progress": report})
    table = None if factors is None else _factors.starting_with(to_table(fields["points"], factors), keep)
    result = Result(**fields, seed=number, table=table)
    if interruption is not None:
        raise Interrupted(result) if isinstance(interruption, KeyboardInterrupt) else interruption
    return result


def best(n: int, d: int = 2, *, measure: Measure = "star") -> Result:
    """The best stored set, at once. Raises LookupError if there is none of this size."""
    return Result(**_native.best(_arguments.whole("n", n), _arguments.whole("d", d), measure))


def discrepancy(
    sample: Sample,
    *,
    method: Measure | None = None,
    measure: Measure | None = None,
    workers: int = -1,
    factors: Factors | None = None,
    progress: Observer = False,
) -> float:
    """The exact value, or a mean square's root. `method`, SciPy's name, or `measure` chooses it. Default: "star"."""
    if method is not None and measure is not None:
        raise TypeError("give method or measure, not both")
    chosen = method or measure or "star"
    return bracket(sample, measure=chosen, time=math.inf, workers=workers, factors=factors, progress=progress).at_most


def bracket(
    sample: Sample,
    *,
    measure: Measure = "star",
    time: float = 10.0,
    workers: int = -1,
    factors: Factors | None = None,
    progress: Observer = False,
) -> Bracket:
    """A proven interval for the discrepancy, which narrows until it closes or `time` seconds are up."""
    points = _factors.points("sample", sample, factors)
    with observing(progress) as report:
        return Bracket(*_native.bracket(points, measure, _arguments.threads(workers), float(time), report))


def replicates(
    sample: Sample, count: int, *, factors: Factors | None = None, rng: Seed = None, seed: Seed = None
) -> Array:
    """Randomised copies of a design, of shape (count, n, d), whose averages are independent and unbiased."""
    points, levels = _factors.points("sample", sample, factors), [] if factors is None else _factors.levels(factors)
    return np.stack(
        _native.replicates(points, levels, _arguments.whole("count", count), _arguments.seed_from(rng, seed))
    )


def verify(certificate: str | PathLike[str]) -> Verified:
    """Checks a certificate's folder, with no solver. Raises CertificateError with the reason if it fails."""
    return Verified(*_native.verify(certificate))


def proof_progress(certificate: str | PathLike[str]) -> ProofProgress:
    """Looks at a certificate's folder, which runs may be working on. Only `verify` checks what it holds."""
    return ProofProgress(*_native.proof_progress(certificate))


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


def scrambled_sobol(n: int, d: int = 2, *, rng: Seed = None, seed: Seed = None) -> Array:
    """The first points of the Sobol' sequence under Owen's nested scrambling."""
    return _generate("scrambledsobol", n, d, _arguments.seed_from(rng, seed))


def latin_hypercube(n: int, d: int = 2, *, rng: Seed = None, seed: Seed = None) -> Array:
    """One point in each slice of every axis, paired at random."""
    return _generate("latin", n, d, _arguments.seed_from(rng, seed))


def _generate(baseline: str, n: int, d: int, seed: int = 0) -> Array:
    return _native.generate(baseline, _arguments.whole("n", n), _arguments.whole("d", d), seed)
