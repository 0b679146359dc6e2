"""How well a Gaussian process, fitted to each design, predicts standard test functions."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from integrands import Array
from lab import Lab, Report, Table
from rivals import made_by, maximin_latin, optimised_latin, scrambled_sobol
from sklearn.gaussian_process import GaussianProcessRegressor, kernels  # type: ignore[import-untyped]

# Each design is also tried with its axes exchanged and mirrored at random, this many times in all.
FITS = 12


def _scaled(x: Array, ranges: list[tuple[float, float]]) -> list[Array]:
    return [low + (high - low) * line for line, (low, high) in zip(x.T, ranges, strict=True)]


def friedman(x: Array) -> Array:
    a, b, c, d, e = _scaled(x, [(0, 1)] * 5)
    return np.asarray(10 * np.sin(np.pi * a * b) + 20 * (c - 0.5) ** 2 + 10 * d + 5 * e)


def circuit(x: Array) -> Array:
    """The midpoint voltage of an output transformerless push-pull circuit."""
    b1, b2, f, c1, c2, gain = _scaled(x, [(50, 150), (25, 70), (0.5, 3), (1.2, 2.5), (0.25, 1.2), (50, 300)])
    load = gain * (c2 + 9)
    return ((12 * b2 / (b1 + b2) + 0.74) * load + 11.35 * f + 0.74 * f * load / c1) / (load + f)


def borehole(x: Array) -> Array:
    ranges = [(0.05, 0.15), (100, 5e4), (63070, 115600), (990, 1110), (63.1, 116), (700, 820), (1120, 1680)]
    well, reach, upper, high, lower, low, length, flow = _scaled(x, [*ranges, (9855, 12045)])
    spread = np.log(reach / well)
    return 2 * np.pi * upper * (high - low) / (spread * (1 + upper / lower) + 2 * length * upper / (well**2 * flow))


def wing_weight(x: Array) -> Array:
    ranges = [(150, 200), (220, 300), (6, 10), (-10, 10), (16, 45), (0.5, 1), (0.08, 0.18), (2.5, 6), (1700, 2500)]
    area, fuel, aspect, sweep, pressure, taper, chord, load, gross, paint = _scaled(x, [*ranges, (0.025, 0.08)])
    cosine = np.cos(np.radians(sweep))
    shape = (aspect / cosine**2) ** 0.6 * taper**0.04 * (100 * chord / cosine) ** -0.3
    return np.asarray(
        0.036 * area**0.758 * fuel**0.0035 * pressure**0.006 * shape * (load * gross) ** 0.49 + area * paint
    )


FUNCTIONS = {friedman: 5, circuit: 6, borehole: 8, wing_weight: 10}


def _error(function: Callable[[Array], Array], make: Callable[[], list[Array]]) -> Report:
    """The median over the fits of the root mean square error, as a share of the function's standard deviation."""
    designs, rng, errors = make(), np.random.default_rng(0), []
    dim = designs[0].shape[1]
    held_out = rng.random((2000, dim))
    truth = function(held_out)
    for fit in range(FITS):
        points = np.abs(rng.integers(2, size=dim) - designs[fit % len(designs)][:, rng.permutation(dim)])
        kernel = kernels.ConstantKernel(10, (1e-2, 1e6)) * kernels.Matern(np.full(dim, 3.0), (0.1, 1e3), nu=2.5)
        with warnings.catch_warnings():
            # A factor with next to no effect takes its length to the limit.
            warnings.simplefilter("ignore")
            model = GaussianProcessRegressor(kernel, alpha=1e-8, normalize_y=True).fit(points, function(points))
        errors.append(np.sqrt(np.mean((model.predict(held_out) - truth) ** 2)) / truth.std())
    return {"error": float(np.median(errors))}


def predictions(lab: Lab) -> Iterator[Table]:
    rows = []
    for function, dim in list(FUNCTIONS.items())[: lab.pick(1, 4)]:
        n, name = 10 * dim, function.__name__.replace("_", " ")
        line = f"solve -n {n} -d {dim} --latin --work {lab.pick(500, 1500)} --threads 1 --measure"
        makers: dict[str, Callable[[], list[Array]]] = {
            "`design`": partial(made_by, f"design -n {n} -d {dim}"),
            **{f"`{ours}`": partial(made_by, f"{line} {ours}") for ours in ("smooth", "mixture", "centered", "star")},
            "Maximin Latin": partial(maximin_latin, n, dim, 2),
            "SciPy `random-cd`": partial(optimised_latin, n, dim, 2),
            "Scrambled Sobol'": partial(scrambled_sobol, n, dim, FITS),
        }
        found = [lab.once(f"{name}: {key}", partial(_error, function, make))["error"] for key, make in makers.items()]
        cells = [f"**{100 * error:.2f}**" if error == min(found) else f"{100 * error:.2f}" for error in found]
        rows.append([name, f"({n}, {dim})", *cells])
    yield Table("surrogates", ["Function", "(n, d)", *makers], rows)
