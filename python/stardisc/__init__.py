"""The most uniform point sets for a given n, with proofs of how close to optimal they are.

Sets are arrays of shape (n, d) in the unit cube; `scipy.stats.qmc.scale` maps them to other ranges.
Long calls release the GIL and answer Ctrl-C.
"""

from os import PathLike

from . import _arguments, _native
from ._analyses import Analysis, Chance, Figure, Importance, Outcomes, analyse
from ._arguments import Array, Seed
from ._arguments import Engine as Engine
from ._arguments import Measure as Measure
from ._arguments import Member as Member
from ._designs import average, design
from ._native import CertificateError
from ._results import (
    Average,
    Bracket,
    Exact,
    Interrupted,
    Progress,
    ProofProgress,
    Result,
    Verified,
    WorstBox,
    exact_of,
)
from ._searches import best, lattice, place, solve
from ._sets import bracket, discrepancy, plot, replicates, rivals, worst_box
from ._spaces import Space, read_table, to_frame, to_table

__all__ = [
    "Analysis",
    "Average",
    "Bracket",
    "CertificateError",
    "Chance",
    "Exact",
    "Figure",
    "Importance",
    "Interrupted",
    "Outcomes",
    "Progress",
    "ProofProgress",
    "Result",
    "Space",
    "Verified",
    "WorstBox",
    "analyse",
    "analyze",
    "average",
    "best",
    "bracket",
    "design",
    "discrepancy",
    "fibonacci",
    "halton",
    "hammersley",
    "latin_hypercube",
    "lattice",
    "place",
    "plot",
    "proof_progress",
    "random",
    "read_table",
    "replicates",
    "rivals",
    "scrambled_sobol",
    "sobol",
    "solve",
    "to_frame",
    "to_table",
    "verify",
    "worst_box",
]

analyze = analyse


def verify(certificate: str | PathLike[str], *, workers: int = -1) -> Verified:
    """Checks a certificate's folder, with no solver. Raises CertificateError with the reason if it fails."""
    found = _native.verify(certificate, _arguments.threads(workers))
    return Verified(*found[:-1], exact_of(found[-1]))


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
