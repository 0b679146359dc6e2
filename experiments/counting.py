"""`analyse` beside the plain figures of the same runs, where a smooth model does not fit: awkward and real results."""

import importlib
import json
from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
from integrands import Array
from lab import SCRATCH, Lab, Report, Table, stardisc
from scipy import stats  # type: ignore[import-untyped]

FIGURES = ["Mean", "Standard deviation", "5th percentile", "Median", "95th percentile", "Chance"]
RUNS = 40
# Each has a function of four factors and a generator, and the limit of its chance.
AWKWARD: dict[str, tuple[Callable[..., Array], float]] = {
    "A step on one axis": (lambda a, b, c, d, rng: 2 * a * b + d + 6 * (c < 0.25), 4.5),
    "A curved border": (lambda a, b, c, d, rng: np.where(a * a + b > 0.9, 8 - d, a + c * c), 4),
    "A floor": (lambda a, b, c, d, rng: np.maximum(0, np.sin(2 * a) + b * d - 0.8), 0),
    "Mostly at a floor": (lambda a, b, c, d, rng: np.maximum(0, a + b + c / 2 - 1.7), 0),
    "A cap": (lambda a, b, c, d, rng: np.minimum(100, 20 * np.exp(1.5 * a + b * c)), 99.9),
    "Pass or fail": (lambda a, b, c, d, rng: 1.0 * (a + np.sqrt(b * d) > 1.2), 0),
    "A count": (lambda a, b, c, d, rng: np.ceil(6 * a / (1 + 2 * b) + d), 4),
    "A rounded reading": (lambda a, b, c, d, rng: np.round(2 * (18 + 3 * a + 2 * b * c)) / 2, 21),
    "A random count": (lambda a, b, c, d, rng: 1.0 * rng.binomial(12, 0.05 + 0.5 * a * b), 2),
    "Noise as large as the signal": (lambda a, b, c, d, rng: 2 * a - b * b + 0.65 * rng.standard_normal(len(a)), 1.5),
    "Nothing but noise": (lambda a, b, c, d, rng: rng.gamma(4, 1, len(a)), 6),
}
# Each has the package that ships it, its name there, the factors, and the response.
REAL = {
    "Progress of diabetes": ("sklearn", "diabetes", ["age", "bmi", "bp", "s3", "s5"], "target"),
    "Alcohol in wine": ("sklearn", "wine", ["proline", "color_intensity", "ash", "hue"], "alcohol"),
    "Visits to a doctor": ("statsmodels", "randhie", ["lncoins", "lpi", "fmde", "disea"], "mdvis"),
    "Party identification": ("statsmodels", "anes96", ["selfLR", "age", "educ", "income"], "PID"),
    "Spending on food": ("statsmodels", "engel", ["income"], "foodexp"),
}


def _plain(results: Array, limit: float) -> Array:
    percentiles = np.quantile(results, [0.05, 0.5, 0.95], method="hazen")
    return np.array([results.mean(), results.std(), *percentiles, (results > limit).mean()])


def _write(name: str, header: list[str], rows: Array) -> None:
    SCRATCH.mkdir(parents=True, exist_ok=True)
    np.savetxt(SCRATCH / name, rows, delimiter=",", header=",".join(header), comments="")


def _scored(studies: Iterator[Array], space: str, every: Array, limit: float) -> Report:
    """Each study is in `runs.csv` while its results are given. `every` has the results of the whole space."""
    truth, found, plain, means = _plain(every, limit), [], [], []
    for results in studies:
        answer = json.loads(stardisc(f"analyse runs.csv {space} --above {limit} --json"))["responses"][0]
        figures = [answer["mean"], answer["standard_deviation"], *answer["percentiles"].values(), *answer["chances"]]
        found.append([[figure["value"], *(figure["interval"] or [np.nan] * 2)] for figure in figures])
        means.append(json.loads(stardisc(f"average runs.csv {space} --json"))["responses"][0]["mean"])
        plain.append(_plain(results, limit))
    (values, low, high), unit = np.array(found).transpose(2, 0, 1), np.array([*[truth[1]] * 5, 1])

    def error(estimates: Array) -> Array:
        return np.array(np.sqrt(np.mean((estimates - truth) ** 2, 0)) + 0.02 * unit)

    usual = error(np.array(plain))
    return {
        "average": (error(np.array(means)[:, None]) / usual)[0],
        "error": (error(values) / usual).tolist(),
        "held": ((low - 1e-3 * unit <= truth) & (truth <= high + 1e-3 * unit)).mean(0).tolist(),
    }


@cache
def _design(seed: int) -> Array:
    return np.array(json.loads(stardisc(f"design -n {RUNS} -d 4 --seed {seed} --time 0.15 --json"))["points"])


def _awkward(name: str, seeds: int) -> Report:
    (function, limit), rng = AWKWARD[name], np.random.default_rng(0)

    def study(seed: int) -> Array:
        results = function(*_design(seed).T, rng)
        _write("runs.csv", ["x1", "x2", "x3", "x4", "y"], np.c_[_design(seed), results])
        return results

    every = function(*stats.qmc.Sobol(4, seed=0).random(2**19).T, rng)
    return _scored(map(study, range(300, 300 + seeds)), "-d 4", every, limit)


def _real(name: str, seeds: int) -> Report:
    package, source, factors, response = REAL[name]
    if package == "sklearn":
        frame = getattr(importlib.import_module("sklearn.datasets"), f"load_{source}")(as_frame=True).frame
    else:
        frame = importlib.import_module(f"statsmodels.datasets.{source}").load_pandas().data
    whole = frame[[*factors, response]].to_numpy(float)
    _write("whole.csv", factors, whole[:, :-1])

    def study(seed: int) -> Array:
        rows = np.random.default_rng(seed).choice(whole, RUNS, replace=False)
        _write("runs.csv", [*factors, response], rows)
        return np.array(rows[:, -1])

    limit = float(np.quantile(whole[:, -1], 0.8, method="lower"))
    return _scored(map(study, range(seeds)), "--candidates whole.csv", whole[:, -1], limit)


def _table(lab: Lab, names: list[str], measure: Callable[[str, int], Report]) -> Iterator[Table]:
    rows = []
    for name in names:
        found = lab.once(name, partial(measure, name, lab.pick(2, 20)))
        errors = [f"{error:.2g}" for error in [found["average"], *found["error"]]]
        rows.append([name, *errors, f"{min(found['held']):.0%}"])
    yield Table(lab.name, ["Response", "`average`", *FIGURES, "Holds"], rows)


def awkward(lab: Lab) -> Iterator[Table]:
    return _table(lab, list(AWKWARD), _awkward)


def real(lab: Lab) -> Iterator[Table]:
    return _table(lab, list(REAL), _real)
