"""Integration errors of the worst-box measures in the plane."""

import random
from collections.abc import Iterator
from functools import partial

import integrands as genz
import numpy as np
from lab import Lab, Report, Table
from rivals import made_by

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
