"""Genz's families of test functions on the unit cube, which have closed-form integrals.

A family takes rates `a` and a place `u`, with one number for each axis.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# A function of the rows of an array, and its integral.
Integrand = tuple[Callable[[Array], Array], float]
Family = Callable[[Array, Array], Integrand]


def oscillatory(a: Array, u: Array) -> Integrand:
    phase = 2 * math.pi * u[0]
    integral = np.exp(1j * phase) * np.prod(np.expm1(1j * a) / (1j * a))
    return lambda x: np.cos(phase + x @ a), float(integral.real)


def product_peak(a: Array, u: Array) -> Integrand:
    integral = math.prod((math.atan(r * (1 - c)) + math.atan(r * c)) / r for r, c in zip(a, u, strict=True))
    return lambda x: 1 / np.prod(1 + np.square(a * (x - u)), axis=-1), integral


def corner_peak(a: Array, _: Array) -> Integrand:
    """In two dimensions only."""
    integral = (1 - 1 / (1 + a[0]) - 1 / (1 + a[1]) + 1 / (1 + a[0] + a[1])) / (2 * a[0] * a[1])
    return lambda x: (1 + x @ a) ** -3, integral


def gaussian(a: Array, u: Array) -> Integrand:
    sides = ((math.erf(r * (1 - c)) + math.erf(r * c)) / r for r, c in zip(a, u, strict=True))
    return lambda x: np.exp(-np.square(x - u) @ np.square(a)), math.prod(sides) * (math.pi / 4) ** (len(a) / 2)


def kinked(a: Array, u: Array) -> Integrand:
    return lambda x: np.exp(-np.abs(x - u) @ a), float(np.prod(-(np.expm1(-a * u) + np.expm1(-a * (1 - u))) / a))


def discontinuous(a: Array, u: Array) -> Integrand:
    return lambda x: np.exp(x @ a) * np.all(x <= u, axis=-1), float(np.prod(np.expm1(a * u) / a))


def error(family: Family, rates: Array, places: Array, sets: list[Array]) -> float:
    """The root mean square error of the plain average over the family's members, which take the sets in turn."""
    squares = []
    for draw, (a, u) in enumerate(zip(rates, places, strict=True)):
        function, integral = family(a, u)
        squares.append((function(sets[draw % len(sets)]).mean() - integral) ** 2)
    return math.sqrt(np.mean(squares))
