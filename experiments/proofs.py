"""Optima, gaps, and what makes a proof fast."""

import math
from collections.abc import Iterator
from statistics import linear_regression

from lab import Lab, Table, duration, proof_time, read_lines, rounded_down
from reference import LATTICES, PAPER_GAPS, PAPER_OPTIMA, PAPER_SECONDS


def _families(lab: Lab) -> list[tuple[str, int, int, int]]:
    """Each measure and dimension, with the largest n that is proven and a time limit."""
    return [
        ("star", 2, lab.pick(24, 49), 3600),
        ("star", 3, lab.pick(8, 12), 600),
        ("star", 4, lab.pick(3, 6), 180),
        ("corner", 2, lab.pick(13, 25), 180),
        ("extreme", 2, lab.pick(5, 10), 300),
        ("periodic", 2, lab.pick(5, 9), 120),
    ]


def work(lab: Lab) -> Iterator[Table]:
    """Fits the constants in src/prove/ladder/work.rs to the upper half of the runs that `optima` stored."""
    stored, rows = read_lines(lab.path.with_stem("optima")), []
    for measure, dim, most, _ in _families(lab):
        runs = [run for run in stored if (run["measure"], run["dim"], run["status"]) == (measure, dim, "optimal")]
        times = {run["n"]: math.log(2 * run["seconds"]) for run in runs if 2 * run["n"] > most}
        if len(times) > 1:
            slope, intercept = linear_regression(list(times), list(times.values()))
            rows.append([measure, dim, f"{-intercept / slope:.1f}", f"{math.exp(slope):.2f}"])
    yield Table("work", ["Measure", "d", "n proven in a second of one core", "Factor for each further point"], rows)


def optima(lab: Lab) -> Iterator[Table]:
    for measure, dim, most, limit in _families(lab):
        values, seconds = PAPER_OPTIMA.get((measure, dim), {}), PAPER_SECONDS.get((measure, dim), {})
        rows = []
        for n in range(1, most + 1):
            report = lab.run(f"solve -n {n} -d {dim} --measure {measure} --time {lab.seconds(20, limit)}")
            theirs = duration(seconds[n]) if n in seconds else None
            rows.append([n, f"{report['discrepancy']:.7f}", proof_time(report), values.get(n), theirs])
        columns = 3 + bool(values) + bool(seconds)
        header = ["n", "Discrepancy", "Found and proven in", "Paper", "Paper's proof"]
        yield Table(f"optima-{measure}-{dim}", header[:columns], [row[:columns] for row in rows])


def engines(lab: Lab) -> Iterator[Table]:
    limit = lab.seconds(20, 120)
    sizes = lab.pick([15, 18], [15, 18, 21, 24])
    options = ["--engine column", "--engine learning", "--engine learning --bounder highs"]
    times = {line: [proof_time(lab.run(f"solve -n {n} {line} --time {limit}")) for n in sizes] for line in options}
    yield Table("engines", ["", *(f"n = {n}" for n in sizes)], [[f"`{line}`", *row] for line, row in times.items()])

    sizes = lab.pick([4, 5], [5, 6, 7])
    options = [f"--formulation {name}{more}" for name in ("classical", "assignment") for more in ("", " --strengthen")]
    times = {
        line: [proof_time(lab.run(f"solve -n {n} --engine model {line} --time {limit}")) for n in sizes]
        for line in options
    }
    yield Table("models", ["", *(f"n = {n}" for n in sizes)], [[f"`{line}`", *row] for line, row in times.items()])


def gaps(lab: Lab) -> Iterator[Table]:
    rows = []
    for n, (upper, lower) in PAPER_GAPS.items():
        report = lab.run(f"solve -n {n} --time {lab.seconds(3, 120)}")
        ours = [f"{report['discrepancy']:.7f}", rounded_down(report["lower_bound"]), f"{report['gap']:.1%}"]
        rows.append([n, *ours, duration(report["seconds"]), upper, lower, f"{1 - lower / upper:.0%}"])
    yield Table("gaps", ["n", "Best set", "Lower bound", "Gap", "Time", "Paper's set", "Its bound", "Its gap"], rows)


def bounds(lab: Lab) -> Iterator[Table]:
    rows = []
    for n, dim in lab.pick([(1000, 2)], [(1000, 2), (500, 3)]):
        report = lab.run(f"solve -n {n} -d {dim} --time {lab.seconds(3, 60)}")
        scaled = [f"{n * report['discrepancy']:.4f}", f"{math.floor(1e4 * n * report['lower_bound']) / 1e4:.4f}"]
        rows.append([f"({n}, {dim})", duration(report["seconds"]), *scaled])
    yield Table("bounds", ["(n, d)", "Time", "n·D", "n·bound"], rows)


def lattices(lab: Lab) -> Iterator[Table]:
    rows = []
    for n in [*LATTICES, 100]:
        row: list[object] = [n]
        for parameters, scanned in zip((1, 2), LATTICES.get(n, (None, None)), strict=True):
            if parameters == 2 and n not in LATTICES:
                row += [None] * 3
                continue
            report = lab.run(f"lattice -n {n} --parameters {parameters} --time {lab.seconds(5, 600)}")
            row += [f"{report['discrepancy']:.7f}", proof_time(report), scanned]
        rows.append(row)
    header = ["n", "One parameter", "Proven in", "Scan", "Two parameters", "Proven in", "Scan, r1 near 1/n"]
    yield Table("lattices", header, rows)
