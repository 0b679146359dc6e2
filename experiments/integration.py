"""Integration errors: of the worst-box measures in the plane, of designs in more dimensions, and of replicates."""

import random
from collections.abc import Callable, Iterator
from functools import partial

import integrands as genz
import numpy as np
from integrands import Array
from lab import Lab, Report, Table, measured
from rivals import made_by, optimised_latin, scrambled_sobol

DRAWS = 400
# Each with the sum of its rates, which sets how hard it is.
FAMILIES = {
    genz.oscillatory: 9.0,
    genz.product_peak: 7.25,
    genz.corner_peak: 1.85,
    genz.gaussian: 7.03,
    genz.kinked: 8.0,
    genz.discontinuous: 2.0,
}
CONTINUOUS = {genz.oscillatory: 9.0, genz.product_peak: 7.25, genz.gaussian: 7.03, genz.kinked: 7.0}
NAMES = [family.__name__ for family in CONTINUOUS]


def _planar_errors(lines: list[str], centre: bool) -> Report:
    """`centre` moves each set so that it has equal margins at both ends of each axis."""
    sets = [points for line in lines for points in made_by(line)]
    if centre:
        sets = [points + (1 - points.min(axis=0) - points.max(axis=0)) / 2 for points in sets]
    source = random.Random(0)
    draws = np.array([[source.uniform(0.2, 0.8), source.random(), source.random()] for _ in range(DRAWS)])
    shares = np.column_stack([draws[:, 0], 1 - draws[:, 0]])
    return {
        family.__name__: genz.error(family, total * shares, draws[:, 1:], sets) for family, total in FAMILIES.items()
    }


def errors(lab: Lab) -> Iterator[Table]:
    rows: list[list[object]] = []
    for n in lab.pick([20], [20, 64, 100]):
        makers = {
            "star": [f"best -n {n}"],
            "corner": [f"solve -n {n} --measure corner --engine none --time {lab.seconds(1, 5)}"],
            "periodic": [f"solve -n {n} --measure periodic --engine none --time {lab.seconds(1, 5)}"],
            "Sobol'": [f"generate sobol -n {n}"],
            "Sobol', centred": [f"generate sobol -n {n}"],
            "Fibonacci": [f"generate fibonacci -n {n}"],
            "Fibonacci, centred": [f"generate fibonacci -n {n}"],
            "random": [f"generate random -n {n} --seed {seed}" for seed in range(50)],
        }
        reports = []
        for name, lines in makers.items():
            centre = name.endswith("centred")
            run = f"{'centre and ' if centre else ''}integrate with: {lines[0]}"
            reports.append(lab.once(run, partial(_planar_errors, lines, centre)))
        for family in FAMILIES:
            found = [report[family.__name__] for report in reports]
            cells = [f"**{1000 * error:.2f}**" if error == min(found) else f"{1000 * error:.2f}" for error in found]
            rows.append([n, family.__name__.replace("_", " "), *cells])
    yield Table("integration", ["n", "Family", *makers], rows)


def _errors(make: Callable[[], list[Array]]) -> Report:
    sets = make()
    rng, dim = np.random.default_rng(0), sets[0].shape[1]
    weights, places = rng.uniform(1e-3, 1, (2, 5 * DRAWS, dim))
    shares = weights / weights.sum(axis=1, keepdims=True)
    return {family.__name__: genz.error(family, total * shares, places, sets) for family, total in CONTINUOUS.items()}


def _ratios(lab: Lab, n: int, dim: int, run: str, make: Callable[[], list[Array]]) -> str:
    sobol = lab.once(f"scrambled Sobol' ({n}, {dim})", partial(_errors, partial(scrambled_sobol, n, dim, 50)))
    found = lab.once(run, partial(_errors, make))
    return " ".join(f"{found[name] / sobol[name]:.2f}" for name in NAMES)


def many_dimensions(lab: Lab) -> Iterator[Table]:
    measures, rows = ["smooth", "mixture --latin", "centered --latin", "star"], []
    for n, dim in lab.pick([(50, 5)], [(50, 5), (64, 6), (100, 10), (200, 20)]):
        lines = [
            f"solve -n {n} -d {dim} --measure {name} --time {lab.seconds(1, 5 if name == 'smooth' else 2)}"
            for name in measures
        ]
        cells = [_ratios(lab, n, dim, f"integrate with: {line}", partial(made_by, line)) for line in lines]
        rival = _ratios(lab, n, dim, f"random-cd ({n}, {dim})", partial(optimised_latin, n, dim, 3))
        rows.append([f"({n}, {dim})", *cells, rival])
    yield Table("averages", ["(n, d)", *(f"`{name}`" for name in measures), "SciPy `random-cd`"], rows)


def _randomised(how: str, line: str) -> list[Array]:
    """100 copies of the design that `line` makes."""
    if how == "shifted and folded":
        return list(np.array(measured(f"{line} --replicates 100")["replicates"]))
    [points], rng = made_by(line), np.random.default_rng(0)
    if how == "shifted":
        return [(points + rng.random(points.shape[1])) % 1 for _ in range(100)]
    digits = (points * 2**52).astype(np.int64)
    return [(digits ^ rng.integers(2**52, size=points.shape[1])) / 2**52 for _ in range(100)]


def replicates(lab: Lab) -> Iterator[Table]:
    cases = [("smooth", "shifted and folded"), ("wraparound", "shifted and folded"), ("wraparound", "shifted")]
    cases += [("smooth", "shifted"), ("smooth", "digitally shifted")]
    sizes, rows = lab.pick([(32, 4)], [(64, 6), (100, 10)]), []
    for measure, how in cases:
        row = [f"`{measure}`, {how}"]
        for n, dim in sizes:
            line = f"solve -n {n} -d {dim} --measure {measure} --latin --time {lab.seconds(0.3, 1)}"
            row.append(_ratios(lab, n, dim, f"{how}: {line}", partial(_randomised, how, line)))
        rows.append(row)
    yield Table("replicates", ["Copies of", *(f"({n}, {dim})" for n, dim in sizes)], rows)
