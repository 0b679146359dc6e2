"""Star and corner discrepancy in many dimensions: the sets, their cost, and their evaluation."""

from collections.abc import Iterator
from functools import partial

from lab import Lab, Report, Table, duration, measured, stardisc
from reference import PUBLISHED_FILES

SIZES = [(1000, 3), (100, 4), (256, 4), (100, 5), (128, 5), (500, 5), (64, 6), (100, 6), (40, 7), (32, 8), (80, 8)]
SIZES += [(20, 10), (50, 10), (100, 10)]


def _value(report: Report) -> str:
    if report["discrepancy"] is None:
        return f"[{report['at_least']:.4f}, {report['at_most']:.4f}]"
    return f"{report['discrepancy']:.5f}"


def quality(lab: Lab) -> Iterator[Table]:
    rows, limit = [], lab.seconds(1, 10)
    cases = [("star", *size) for size in SIZES] + [("corner", 50, 4), ("corner", 64, 6)]
    for measure, n, dim in lab.pick(cases[6::4], cases):
        report = lab.run(f"solve -n {n} -d {dim} --measure {measure} --time {limit}")
        sobol = f"generate sobol -n {n} -d {dim} -o sobol.npy"
        theirs = lab.once(f"{measure} of: {sobol}", partial(_evaluated, sobol, f"sobol.npy --measure {measure}"))
        scaled = [f"{n * report[name]:.2f}" for name in ("at_most", "lower_bound")]
        rows.append([f"`{measure}`", f"({n}, {dim})", _value(report), *scaled, _value(theirs)])
    yield Table("quality-many", ["Measure", "(n, d)", f"In {limit} s", "n·D", "n·bound", "Sobol'"], rows)


def _evaluated(line: str, options: str) -> Report:
    stardisc(f"{line} --json")
    return measured(f"eval {options}")


def published(lab: Lab) -> Iterator[Table]:
    """A set whose value stays an interval is searched for its worst box for as long again."""
    rows, limit = [], lab.seconds(0.5, 2)
    for n, values in PUBLISHED_FILES.items():
        row: list[object] = [n]
        for dim, theirs in values.items():
            line = f"solve -n {n} -d {dim} --time {limit} -o found.npy"
            report = lab.once(line, partial(_evaluated, line, f"found.npy --time {2 * float(limit):g}"))
            row.append(f"{'≥ ' if report['discrepancy'] is None else ''}{report['at_least']:.4f} ({theirs})")
        rows.append(row)
    yield Table("published", ["n", *(f"d = {dim}" for dim in values)], rows)


def growth(lab: Lab) -> Iterator[Table]:
    rows, limit = [], lab.seconds(1, 5)
    for n, dim in lab.pick([(1000, 10)], [(1000, 10), (200, 20), (2000, 20), (500, 50), (2048, 50)]):
        report = lab.run(f"solve -n {n} -d {dim} --time {limit}")
        sobol = f"generate scrambled-sobol -n {n} -d {dim} -o sobol.npy"
        theirs = lab.once(sobol, partial(_evaluated, sobol, "sobol.npy --time 1"))
        costs = [f"{report['wall_seconds']:.1f} s", f"{report['megabytes']:.0f} MB"]
        rows.append([f"({n}, {dim})", _value(report), _value(theirs), *costs])
    yield Table("growth", ["(n, d)", f"In {limit} s", "Scrambled Sobol'", "Wall time", "Memory"], rows)


def evaluation(lab: Lab) -> Iterator[Table]:
    """Optimised sets are the hardest to evaluate."""
    rows = []
    for n, dim in lab.pick([(100, 10)], [(100, 6), (500, 5), (100, 10), (200, 10), (100, 15), (100, 20), (50, 30)]):
        line = f"solve -n {n} -d {dim} --time 1 -o found.npy"
        report = lab.once(f"eval of: {line}", partial(_evaluated, line, "found.npy --threads 1"))
        rows.append([f"({n}, {dim})", _value(report), duration(report["seconds"])])
    yield Table("evaluation-many", ["(n, d)", "Discrepancy", "Exact in"], rows)
