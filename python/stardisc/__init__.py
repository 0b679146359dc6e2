"""The most uniform point sets for a given n, with proofs of how close to optimal they are.

Sets are arrays of shape (n, d) in the unit cube; `scipy.stats.qmc.scale` maps them to other ranges.
Long calls release the GIL and answer Ctrl-C.
"""

import math
from collections.abc import Sequence
from os import PathLike
from typing import Any

import numpy as np

from . import _arguments, _native, _spaces
from ._arguments import Array, Engine, Measure, Member, Seed
from ._designs import average, design, native_space, space_of
from ._native import CertificateError
from ._results import (
    Average,
    Bracket,
    Interrupted,
    Observer,
    Progress,
    ProofProgress,
    Result,
    Verified,
    finished,
    observing,
)
from ._spaces import Factors, Sample, Space, to_frame, to_table

__all__ = [
    "Average",
    "Bracket",
    "CertificateError",
    "Interrupted",
    "Progress",
    "ProofProgress",
    "Result",
    "Space",
    "Verified",
    "average",
    "best",
    "bracket",
    "design",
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
    measure: Measure | None = None,
    time: float = 10.0,
    work: int | None = None,
    workers: int = -1,
    rng: Seed = None,
    seed: Seed = None,
    tolerance: float = 1e-6,
    start: Sample | None = None,
    keep: Sample | None = None,
    factors: Factors | None = None,
    where: str | Sequence[str] = (),
    candidates: Any = None,
    columns: Sequence[str] | None = None,
    latin: bool = False,
    members: Sequence[Member] | None = None,
    engine: Engine = "auto",
    certificate: str | PathLike[str] | None = None,
    parts: int | None = None,
    shard: tuple[int, int] | None = None,
    progress: Observer = False,
) -> Result:
    """Finds the best set it can in `time` seconds, and proves how close to optimal it is.

    Args:
        n: The number of points, kept ones included.
        d: The dimension. Default: that of `factors`, `keep` or `start`, or else 2.
        measure: What is minimised. Default: "star", or "moments" for a space with rules or candidates.
        work: A budget of about a millisecond a unit, in place of `time`. With one worker and a seed, runs repeat.
        workers: The number of threads, or -1 for one on each core.
        rng: A seed or a NumPy generator. `seed` is another name for it. Default: fresh entropy.
        tolerance: A set is optimal once it is within this of the lower bound.
        start: A set to improve on.
        keep: Points that come first in the result, exactly as they are.
        factors: Named factors, whose values the result's `table` holds. `start` and `keep` may then be DataFrames.
        where, candidates, columns: As in `Space`, which `factors` may also be.
        latin: Whether each of the n slices of every axis gets one point.
        members: The members that search. Default: all.
        progress: A function that is given a `Progress` many times a second, or True for a line on standard error.
        certificate: A folder to record the proof in, for `verify`, or to carry on from.
        parts: The number of parts that each new proof starts from.
        shard: (i, k) makes this run number i, from 1, of k that share the proof through its folder.

    Raises:
        Interrupted: On Ctrl-C, with the result so far.
    """
    space = space_of(factors, where, candidates, columns)
    size = _arguments.whole("n", n), native_space(space, d, [keep, start], 2)
    number = _arguments.seed_from(rng, seed)
    options = {
        "time": float(time),
        "work": None if work is None else _arguments.whole("work", work, least=0),
        "workers": _arguments.threads(workers),
        "seed": number,
        "tolerance": float(tolerance),
        "start": None if start is None else _spaces.points("start", start, space),
        "keep": None if keep is None else _spaces.read("keep", keep, space),
        "latin": bool(latin),
        "parts": None if parts is None else _arguments.whole("parts", parts),
        "shard": None if shard is None else tuple(_arguments.whole("shard", number) for number in shard),
        "members": None if members is None else list(members),
        "engine": engine,
        "certificate": certificate,
    }
    chosen = measure or ("star" if size[1].is_independent() else "moments")
    with observing(progress) as report:
        fields, rows, interruption = _native.solve(*size, chosen, options | {"progress": report})
    table = None if space is None else space._columns(rows)
    return finished(Result(**fields, seed=number, table=table, rows=rows.rows()), interruption)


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
    """The exact value, or a mean square's root. `method`, SciPy's name, or `measure` chooses it.

    The default is as in `solve`. Under "moments" it is an estimate for distributions, rules or candidates.
    """
    if method is not None and measure is not None:
        raise TypeError("give method or measure, not both")
    space = None if factors is None else _spaces.as_space(factors)
    chosen = method or measure or ("star" if space is None or space._native.is_independent() else "moments")
    if chosen == "moments":
        return _spaces.read("sample", sample, space).moments()[0]
    return bracket(sample, measure=chosen, time=math.inf, workers=workers, factors=space, progress=progress).at_most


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
    if measure == "moments":
        value, is_exact = _spaces.read("sample", sample, factors).moments()
        return Bracket(value, value) if is_exact else Bracket(0.0, math.inf)
    points = _spaces.points("sample", sample, _independent(factors, f"{measure} discrepancy is", 'use "moments"'))
    with observing(progress) as report:
        return Bracket(*_native.bracket(points, measure, _arguments.threads(workers), float(time), report))


def replicates(
    sample: Sample, count: int, *, factors: Factors | None = None, rng: Seed = None, seed: Seed = None
) -> Array:
    """Randomised copies of a design, of shape (count, n, d), whose averages are independent and unbiased."""
    space = _independent(factors, "randomised copies are", "use design(replicates=...)")
    points, levels = _spaces.points("sample", sample, space), [] if space is None else space._native.levels()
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


def _independent(factors: Factors | None, what: str, advice: str) -> Space | None:
    space = None if factors is None else _spaces.as_space(factors)
    if space is not None and not space._native.is_independent():
        raise ValueError(f"{what} for independent factors: with rules or candidates, {advice}")
    return space
