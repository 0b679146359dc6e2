"""The error, the coverage and the time of `analyse` on responses that nothing was tuned on, and beside other tools."""

import importlib
import json
import time
import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from integrands import Array
from lab import SCRATCH, Lab, Report, Table, duration, measured, stardisc
from responses import RESPONSES, Response
from scipy import stats  # type: ignore[import-untyped]
from sklearn.gaussian_process import GaussianProcessRegressor, kernels  # type: ignore[import-untyped]

FIGURES = ["Mean", "Standard deviation", "5th percentile", "95th percentile"]
# A rival's model: its predictions in some rows, and draws of them in the first few unless it has none.
Predict = Callable[[Array], tuple[Array, Array | None]]
DRAWN_ROWS, DRAWS = 1024, 200


def _figures(results: Array) -> Array:
    return np.array([results.mean(0), results.std(0), *np.quantile(results, [0.05, 0.95], axis=0)])


@cache
def _truth(name: str) -> tuple[Array, Array]:
    """The figures, and the error of the plain figures of as many scrambled Sobol' points as there are runs."""
    response = RESPONSES[name]
    truth = _figures(response.results(response.sample(2**22, 1), 1))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        usual = [_figures(response.results(response.sample(response.runs, seed), seed)) for seed in range(10, 110)]
    return truth, np.maximum(np.sqrt(np.mean(np.square(usual - truth), 0)), 1e-3 * truth[1])


@cache
def _runs(name: str, seed: int) -> tuple[list[list[object]], Array, Array]:
    response = RESPONSES[name]
    SCRATCH.mkdir(parents=True, exist_ok=True)
    (SCRATCH / "space.txt").write_text(response.lines())
    line = f"design -n {response.runs} --factors space.txt --seed {seed} --time {0.15 if response.is_plain else 0.3}"
    written = json.loads(stardisc(f"{line} --json"))["points"]
    rows = np.array([[float(str(value).lstrip("w")) for value in row] for row in written])
    return written, rows, response.results(rows, 1000 + seed)


def _sobol_runs(name: str, seed: int) -> tuple[list[list[object]], Array, Array]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        rows = RESPONSES[name].sample(RESPONSES[name].runs, seed)
    return rows.tolist(), rows, RESPONSES[name].results(rows, 1000 + seed)


def _ours(name: str, seed: int, runs: Callable[[str, int], tuple[list[list[object]], Array, Array]] = _runs) -> Report:
    (written, _, results), response = runs(name, seed), RESPONSES[name]
    table: list[list[object]] = [
        [*response.names, "y"],
        *([*row, result] for row, result in zip(written, results, strict=True)),
    ]
    (SCRATCH / "space.txt").write_text(response.lines())
    (SCRATCH / "runs.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in table))
    report = measured("analyse runs.csv --factors space.txt --percentiles 5,95")
    found = report["responses"][0]
    figures = [found["mean"], found["standard_deviation"], *found["percentiles"].values()]
    return {
        "figures": [[own["value"], *(own["interval"] or [np.nan] * 2)] for own in figures],
        "warns": bool(found["warnings"]),
        "average": json.loads(stardisc("average runs.csv --factors space.txt --json"))["responses"][0]["mean"],
        "seconds": report["wall_seconds"],
    }


def _scikit(response: Response, rows: Array, results: Array) -> Predict:
    middle, width = rows.mean(0), rows.std(0)
    shape = kernels.Matern(np.full(rows.shape[1], 3.0), (1e-2, 1e3), nu=2.5)
    kernel = kernels.ConstantKernel() * shape + kernels.WhiteKernel(1e-4, (1e-10, 1))
    model = GaussianProcessRegressor(kernel, normalize_y=True, n_restarts_optimizer=2, random_state=0)
    model.fit((rows - middle) / width, results)

    def predict(cloud: Array) -> tuple[Array, Array]:
        mean, covariance = model.predict((cloud[:DRAWN_ROWS] - middle) / width, return_cov=True)
        draws = np.random.default_rng(0).multivariate_normal(mean, covariance, DRAWS, method="eigh")
        return model.predict((cloud - middle) / width), draws.T

    return predict


def _egobox(response: Response, rows: Array, results: Array) -> Predict:
    egobox = importlib.import_module("egobox")
    model = egobox.Gpx.builder(corr_spec=egobox.CorrelationSpec.ALL, seed=0).fit(rows, results)
    return lambda cloud: (model.predict(cloud).ravel(), model.sample(cloud[:DRAWN_ROWS], DRAWS))


def _chaos(response: Response, rows: Array, results: Array) -> Predict:
    """Sparse polynomials by least angle regression, of the degree that does best in cross-validation."""
    ot = importlib.import_module("openturns")
    ot.Log.Show(ot.Log.NONE)

    def law(spec: str) -> Any:
        name, _, numbers = spec.rstrip(")").rpartition("(")
        family = {"": ot.Uniform, "normal": ot.Normal, "lognormal": ot.LogNormal}[name]
        return family(*map(float, numbers.replace(":", ",").split(",")))

    laws = [law(factor[0]) for factor in response.factors]
    order = ot.HyperbolicAnisotropicEnumerateFunction(len(laws), 0.75)
    families = [ot.LegendreFactory() if own.getName() == "Uniform" else ot.HermiteFactory() for own in laws]
    basis, fits = ot.OrthogonalProductPolynomialFactory(families, order), []
    for degree in range(1, 9):
        if (size := order.getBasisSizeFromTotalDegree(degree)) < 1500:
            choice = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
            strategies = ot.FixedStrategy(basis, size), ot.LeastSquaresStrategy(choice)
            chaos = ot.FunctionalChaosAlgorithm(rows, results[:, None], ot.JointDistribution(laws), *strategies)
            chaos.run()
            fits.append((min(chaos.getResult().getErrorHistory()), chaos.getResult().getMetaModel()))
    return lambda cloud: (np.ravel(min(fits, key=lambda fit: fit[0])[1](cloud)), None)


RIVALS = {"scikit-learn": _scikit, "egobox": _egobox, "OpenTURNS": _chaos}


def _theirs(fit: Callable[[Response, Array, Array], Predict], name: str, seed: int) -> Report:
    (_, rows, results), cloud = _runs(name, seed), RESPONSES[name].sample(2**16, 3)
    began = time.perf_counter()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        means, draws = fit(RESPONSES[name], rows, results)(cloud)
    values, reach = _figures(means), np.full(4, np.nan)
    if draws is not None:
        values, reach = (
            values + np.median(_figures(draws), 1) - _figures(means[:DRAWN_ROWS]),
            2 * _figures(draws).std(1),
        )
    return {"figures": np.c_[values, values - reach, values + reach].tolist(), "seconds": time.perf_counter() - began}


def _scored(method: Callable[[str, int], Report], name: str, seeds: int) -> Report:
    (truth, usual), found = _truth(name), [method(name, 200 + seed) for seed in range(seeds)]
    value, low, high = np.array([own["figures"] for own in found]).transpose(2, 0, 1)
    held, warns = (low <= truth) & (truth <= high), np.array([own.get("warns", False) for own in found])
    error = np.maximum(np.sqrt(np.mean((value - truth) ** 2, 0)), 1e-4 * truth[1])
    average = np.sqrt(np.mean([(own.get("average", truth[0]) - truth[0]) ** 2 for own in found]))
    return {
        "error": (error / usual).tolist(),
        "average": average / usual[0],
        "held": held.mean(0).tolist(),
        "warns": warns.mean(),
        "seconds": np.mean([own["seconds"] for own in found]),
    }


def unseen(lab: Lab) -> Iterator[Table]:
    found = {name: lab.once(name, partial(_scored, _ours, name, lab.pick(1, 20))) for name in RESPONSES}
    kinds: dict[str, list[Report]] = {}
    for name, response in RESPONSES.items():
        kinds.setdefault(response.kind, []).append(found[name])
    rows = []
    for kind, group in (kinds | {"all": list(found.values())}).items():
        errors = [f"{own:.2g}" for own in stats.gmean([[one["average"], *one["error"]] for one in group])]
        held, warns = min(min(one["held"]) for one in group), np.mean([one["warns"] for one in group])
        shares = [f"{share:.0%}" for share in (held, warns)]
        rows.append([kind, len(group), *errors, *shares])
    header = ["Kind", "Responses", "`average`", *FIGURES, "Holds", "Warns"]
    yield Table("analyses", header, rows)


def rivals(lab: Lab) -> Iterator[Table]:
    names = [name for name, response in RESPONSES.items() if response.is_plain][: lab.pick(2, None)]
    methods: dict[str, Callable[[str, int], Report]] = {
        "`analyse`": _ours,
        "`analyse` on Sobol' points": partial(_ours, runs=_sobol_runs),
        **{label: partial(_theirs, fit) for label, fit in RIVALS.items()},
    }
    found = {
        label: [lab.once(f"{label}: {name}", partial(_scored, method, name, lab.pick(1, 3))) for name in names]
        for label, method in methods.items()
    }
    rows, ours = [], np.array([own["error"] for own in found["`analyse`"]])
    for label, all_found in found.items():
        errors, held = (np.array([own[key] for own in all_found]) for key in ("error", "held"))
        wins = f"{(stats.gmean(errors / ours, 1) < 0.9).sum()} of {len(names)}"
        seconds = duration(float(np.median([own["seconds"] for own in all_found])))
        holds = f"{held.mean():.0%}" if held.any() else "It has none"
        rows.append([label, *(f"{own:.2g}" for own in stats.gmean(errors)), holds, seconds, wins])
    yield Table("analysis-rivals", ["Tool", *FIGURES, "Intervals that hold", "Time", "Beats ours by a tenth on"], rows)


def _cost(n: int, dim: int, options: str) -> Report:
    x = stats.qmc.LatinHypercube(dim, seed=0).random(n)
    results = np.exp(x[:, 0] * x[:, 1]) * (2 + np.sin(x @ np.linspace(2, 0, dim) / np.sqrt(dim))) + abs(
        x[:, 2] - x[:, 3 % dim]
    )
    header = ",".join([*(f"x{axis + 1}" for axis in range(dim)), "y"])
    SCRATCH.mkdir(parents=True, exist_ok=True)
    np.savetxt(SCRATCH / "runs.csv", np.c_[x, results], delimiter=",", header=header, comments="")
    report = measured(f"analyse runs.csv {options}")
    return {"explained": report["responses"][0]["explained"]} | {
        key: report[key] for key in ("wall_seconds", "megabytes")
    }


def costs(lab: Lab) -> Iterator[Table]:
    rows, small = [], [(30, 3, ""), (100, 10, "")]
    for n, dim, options in lab.pick(small, [*small, (500, 20, ""), (2048, 50, "--time 10s"), (2048, 50, "")]):
        found = lab.once(f"{n} runs of {dim} {options}", partial(_cost, n, dim, options))
        costs = [duration(found["wall_seconds"]), f"{found['megabytes']:.0f} MB", f"{found['explained']:.1%}"]
        rows.append([n, dim, options and f"`{options}`", *costs])
    yield Table("analysis-costs", ["Runs", "Factors", "Limit", "Time", "Memory", "Explained"], rows)
