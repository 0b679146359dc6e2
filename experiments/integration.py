"""Integration errors on Genz's six families of test functions in two dimensions, which have closed forms."""

import cmath
import math
import random
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from lab import Lab, Report, Table, measured

Pair = Sequence[float]
# A function on the unit square, and its integral.
Integrand = tuple[Callable[[Pair], float], float]
DRAWS = 400


def _separable(a: Pair, u: Pair, factor: Callable[..., float], integral: Callable[..., float]) -> Integrand:
    return lambda x: math.prod(map(factor, a, u, x)), math.prod(map(integral, a, u))


def oscillatory(a: Pair, u: Pair) -> Integrand:
    phase = 2 * math.pi * u[0]
    integral = cmath.exp(1j * phase) * math.prod((cmath.exp(1j * rate) - 1) / (1j * rate) for rate in a)
    return lambda x: math.cos(phase + a[0] * x[0] + a[1] * x[1]), integral.real


def product_peak(a: Pair, u: Pair) -> Integrand:
    return _separable(
        a,
        u,
        lambda a, u, x: 1 / (1 + (a * (x - u)) ** 2),
        lambda a, u: (math.atan(a * (1 - u)) + math.atan(a * u)) / a,
    )


def corner_peak(a: Pair, _: Pair) -> Integrand:
    integral = (1 - 1 / (1 + a[0]) - 1 / (1 + a[1]) + 1 / (1 + a[0] + a[1])) / (2 * a[0] * a[1])
    return lambda x: (1 + a[0] * x[0] + a[1] * x[1]) ** -3, integral


def gaussian(a: Pair, u: Pair) -> Integrand:
    return _separable(
        a,
        u,
        lambda a, u, x: math.exp(-((a * (x - u)) ** 2)),
        lambda a, u: math.sqrt(math.pi) * (math.erf(a * (1 - u)) + math.erf(a * u)) / (2 * a),
    )


def kinked(a: Pair, u: Pair) -> Integrand:
    return _separable(
        a,
        u,
        lambda a, u, x: math.exp(-a * abs(x - u)),
        lambda a, u: (2 - math.exp(-a * u) - math.exp(-a * (1 - u))) / a,
    )


def discontinuous(a: Pair, u: Pair) -> Integrand:
    return _separable(a, u, lambda a, u, x: math.exp(a * x) * (x <= u), lambda a, u: math.expm1(a * u) / a)


# Each with the sum of its rates, which sets how hard it is.
FAMILIES = {oscillatory: 9.0, product_peak: 7.25, corner_peak: 1.85, gaussian: 7.03, kinked: 8.0, discontinuous: 2.0}


def _centred(points: list[Pair]) -> list[Pair]:
    """The same set, moved so that it has equal margins at both ends of each axis."""
    shifts = [(1 - min(axis) - max(axis)) / 2 for axis in zip(*points, strict=True)]
    return [[x + shift for x, shift in zip(point, shifts, strict=True)] for point in points]


def _errors(lines: list[str], centre: bool) -> Report:
    """The root mean square error over random members of each family, taking the sets in turn."""
    sets, report = [measured(line)["points"] for line in lines], {}
    if centre:
        sets = [_centred(points) for points in sets]
    for family, difficulty in FAMILIES.items():
        draws, squares = random.Random(0), 0.0
        for draw in range(DRAWS):
            share, points = draws.uniform(0.2, 0.8), sets[draw % len(sets)]
            function, integral = family(
                [difficulty * share, difficulty * (1 - share)], [draws.random(), draws.random()]
            )
            squares += (sum(map(function, points)) / len(points) - integral) ** 2
        report[family.__name__] = math.sqrt(squares / DRAWS)
    return report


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
            reports.append(lab.once(run, partial(_errors, lines, centre)))
        for family in FAMILIES:
            found = [report[family.__name__] for report in reports]
            cells = [f"**{1000 * error:.2f}**" if error == min(found) else f"{1000 * error:.2f}" for error in found]
            rows.append([n, family.__name__.replace("_", " "), *cells])
    yield Table("integration", ["n", "Family", *makers], rows)
