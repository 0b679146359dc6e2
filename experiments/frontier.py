"""The exact optima, each with a certificate that was verified, and what larger ones should cost."""

import math
from collections.abc import Iterator
from functools import partial
from statistics import linear_regression

import catalogue
from certificates import verified
from lab import SCRATCH, Lab, Report, Table, duration, measured, write_lines

HEADER = ["n", "n·D", "Processor time", "Certificate", "To verify"]
FIRST_SHOWN = 50
LARGEST = 69


def _settle(n: int, dim: int, before: Report | None) -> Report:
    """Proves the exact optimum from the catalogue's set, unless that of the size `before` carries up."""
    start, entry = SCRATCH / f"frontier-{dim}.json", measured(f"best -n {n} -d {dim}")
    report = catalogue.carried_optimum(entry, before) if before else None
    if before and report:
        report["line"] = before["line"]
    else:
        write_lines(start, [entry])
        line = f"solve -n {n} -d {dim} --threads 2 --time 24h"
        report = verified(f"{line} --start {start.name}")
        report["line"] = f"{line} --certificate proof, from an earlier entry"
    if not report["exact"]:
        raise SystemExit(f"{report['line']} was not certified")
    catalogue.offer(report["line"], report)
    return report


def _runs(lab: Lab, dim: int, sizes: range) -> list[Report]:
    runs: list[Report] = []
    for n in sizes:
        runs.append(lab.once(f"frontier -n {n} -d {dim}", partial(_settle, n, dim, runs[-1] if runs else None)))
    return runs


def _rows(runs: list[Report]) -> Iterator[list[object]]:
    for run in (run for run in runs if "bytes" in run):
        size = f"{run['bytes'] / 1e6:,.0f} MB"
        costs = [duration(run["processor_seconds"]), size, duration(run["verify_processor_seconds"])]
        yield [run["n"], f"{run['n'] * run['discrepancy']:.5f}", *costs]


def planar(lab: Lab) -> Iterator[Table]:
    runs = _runs(lab, 2, lab.pick(range(26, 31), range(1, LARGEST + 1)))[lab.pick(0, FIRST_SHOWN - 1) :]
    yield Table("frontier", HEADER, list(_rows(runs)))

    # The cost is fitted to n·D, and the best known set's n·D stands in for the optimum's.
    proofs, rows = [run for run in runs if "bytes" in run], []
    heights = [run["n"] * run["discrepancy"] for run in proofs]
    fits = [
        linear_regression(heights, [math.log(run[cost]) for run in proofs]) for cost in ("processor_seconds", "bytes")
    ]
    for n in (72, 80, 100):
        height = n * measured(f"best -n {n}")["discrepancy"]
        seconds, size = (math.exp(fit.intercept + fit.slope * height) for fit in fits)
        rows.append([n, f"{height:.4f}", *(f"{float(f'{cost:.1g}'):,g}" for cost in (seconds / 3600, size / 1e9))])
    yield Table("forecast", ["n", "Best known n·D", "Estimated core-hours", "Estimated gigabytes"], rows)


def spatial(lab: Lab) -> Iterator[Table]:
    for dim in range(5, lab.pick(6, 11)):
        _runs(lab, dim, range(2, 3))
    _runs(lab, 4, range(1, lab.pick(3, 7)))
    yield Table("frontier-3", HEADER, list(_rows(_runs(lab, 3, range(1, lab.pick(7, 14)))[-1:])))
