"""How well designs for a box average: whole, with failed runs, and as replicates with an error bar."""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
from integrands import Array
from lab import SCRATCH, Lab, Report, Table, measured, stardisc
from rivals import made_by, optimised_latin, scrambled_sobol
from scipy.stats import qmc, t  # type: ignore[import-untyped]
from trial import GENZ, HELD_OUT, TUNED, Trial, ratio

FAMILIES = TUNED | HELD_OUT
COPIES = 5


@cache
def _trial(dim: int) -> Trial:
    return Trial(scrambled_sobol(2**16, dim, 1)[0], FAMILIES)


def weights(points: Array) -> Array:
    """Those that `stardisc average` gives the rows."""
    header = ",".join([*(f"x{axis + 1}" for axis in range(points.shape[1])), "y"])
    np.savetxt(SCRATCH / "runs.csv", np.column_stack([points, points[:, 0]]), delimiter=",", header=header, comments="")
    (SCRATCH / "weights.csv").unlink(missing_ok=True)
    stardisc(f"average runs.csv -d {points.shape[1]} -o weights.csv --json")
    return np.loadtxt(SCRATCH / "weights.csv", delimiter=",", skiprows=1)[:, -1]


@cache
def _ours(line: str) -> list[Array]:
    return [points for seed in range(3) for points in made_by(f"{line} --seed {seed}")]


def _methods(n: int, dim: int) -> dict[str, tuple[Callable[[], list[Array]], bool]]:
    """Each makes some designs, and says whether they are weighted."""
    size = f"-n {n} -d {dim}"
    return {
        "`design`": (partial(_ours, f"design {size}"), False),
        "`smooth`": (partial(_ours, f"solve {size} --measure smooth --latin --time 1"), False),
        "SciPy's optimised Latin hypercube": (partial(optimised_latin, n, dim, 3), False),
        "SciPy's Latin hypercube": (lambda: [qmc.LatinHypercube(dim, seed=s).random(n) for s in range(20)], False),
        "Sobol' with our weights": (partial(scrambled_sobol, n, dim, 10), True),
    }


def _errors(dim: int, make: Callable[[], list[Array]], is_weighted: bool, lost: int = 0) -> Report:
    rng, designs = np.random.default_rng(0), make()
    if lost:
        designs = [rng.permutation(designs[turn % len(designs)])[lost:] for turn in range(20)]
    return _trial(dim).errors(designs, weights if is_weighted else None)


def accuracy(lab: Lab) -> Iterator[Table]:
    sizes, found, usual = lab.pick([(50, 5)], [(50, 5), (64, 6), (100, 10), (200, 20)]), {}, {}
    for n, dim in sizes:
        sobol = partial(_errors, dim, partial(scrambled_sobol, n, dim, 30), False)
        usual[n] = lab.once(f"scrambled Sobol' ({n}, {dim})", sobol)
        for name, method in _methods(n, dim).items():
            found[n, name] = lab.once(f"{name} ({n}, {dim})", partial(_errors, dim, *method))
    names, rows = list(_methods(1, 1)), []
    for label, families in {"Models": ["models"], "Genz": list(GENZ)}.items():
        for n, dim in sizes:
            rows.append([label, n, dim, *(ratio(found[n, name], usual[n], families) for name in names)])
    yield Table("averages", ["Responses", "Runs", "Factors", *names], rows)

    n, dim = lab.pick((50, 5), (100, 10))
    rows = [[family, *(ratio(found[n, name], usual[n], [family]) for name in names)] for family in FAMILIES]
    yield Table("families", ["Family", *names], rows)

    rows = []
    plain = partial(scrambled_sobol, n, dim, 20)
    makers: dict[str, Callable[[], list[Array]]] = {"`design`": _methods(n, dim)["`design`"][0], "Sobol'": plain}
    for name, make in makers.items():
        for lost in (1, 5, 20):
            runs = [
                lab.once(f"{name} less {lost}, weighted: {is_weighted}", partial(_errors, dim, make, is_weighted, lost))
                for is_weighted in (False, True)
            ]
            rows.append([name, lost, *(ratio(run, usual[n], ["models"]) for run in runs)])
    yield Table("failures", ["Design", "Failed runs", "Plain mean", "`average`"], rows)


def _intervals(line: str, dim: int, sets: int) -> Report:
    """For each family: the error of one replicate, how often an interval holds the mean, and the bias."""
    copies = [np.array(copy) for seed in range(sets) for copy in measured(f"{line} --seed {seed}")["replicates"]]
    weighted, report = [(points, weights(points)) for points in copies], {}
    for name in FAMILIES:
        misses = np.array([_trial(dim).misses(name, *design) for design in weighted])
        grouped = misses.reshape(sets, COPIES, -1)
        reach = t.ppf(0.975, COPIES - 1) * grouped.std(axis=1, ddof=1) / np.sqrt(COPIES)
        bias = np.mean(np.square(misses.mean(axis=0)) - misses.var(axis=0, ddof=1) / len(misses))
        report[name] = float(np.sqrt(np.mean(np.square(misses))))
        report[f"{name}: covered"] = float(np.mean(np.abs(grouped.mean(axis=1)) <= reach))
        report[f"{name}: bias"] = float(np.sqrt(max(bias, 0)))
    return report


def replicates(lab: Lab) -> Iterator[Table]:
    rows = []
    for n, dim in lab.pick([(50, 5)], [(20, 5), (50, 5), (100, 10)]):
        sobol = partial(_errors, dim, partial(scrambled_sobol, n, dim, 30), False)
        usual = lab.once(f"scrambled Sobol' ({n}, {dim})", sobol)
        for name, command in {"`design`": "design", "`solve`": "solve --measure wraparound --latin --time 0.2"}.items():
            line = f"{command} -n {n} -d {dim} --replicates {COPIES}"
            found = lab.once(line, partial(_intervals, line, dim, lab.pick(2, 8)))
            covered, worst = min((found[f"{family}: covered"], family) for family in FAMILIES)
            bias = max(found[f"{family}: bias"] / found[family] for family in FAMILIES)
            errors = [ratio(found, usual, families) for families in (["models"], list(GENZ))]
            rows.append([name, n, dim, *errors, f"{covered:.0%} ({worst})", f"{bias:.2f}"])
    header = ["Replicates from", "Runs", "Factors", "Models", "Genz", "Lowest coverage", "Largest bias"]
    yield Table("replicates", header, rows)
