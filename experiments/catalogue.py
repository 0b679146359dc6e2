#!/usr/bin/env python3
"""Improves data/catalogue.jsonl. A set is replaced only by a better one, and a bound only by a higher one."""

import argparse
import fcntl
import os
import random
from functools import cache

from lab import ROOT, SCRATCH, Report, measured, read_lines, stardisc, write_lines

PATH = ROOT / "data" / "catalogue.jsonl"
MEASURES = ["star", "corner", "extreme", "periodic"]
SIZES = {
    ("star", 2): [*range(1, 129), 150, 200, 250, 256, 280, 300, 400, 420, 500, 512, *range(600, 1001, 100), 1020, 1024],
    ("star", 3): [*range(1, 33), 50, 64, 100],
    **{(measure, 2): list(range(1, 21)) for measure in MEASURES[1:]},
}
TOLERANCE = 1e-6


def _key(entry: Report) -> tuple[int, int, int]:
    return MEASURES.index(entry["measure"]), entry["dim"], entry["n"]


@cache
def _version() -> str:
    return stardisc("--version").strip()


def improved(entry: Report | None, line: str, report: Report) -> Report:
    """`entry`, with whatever is better in the `report` of the run `line`."""
    merged = dict(entry or {"format_version": 1, **{name: report[name] for name in ("measure", "dim", "n")}})
    if entry is None or report["lower_bound"] > entry["lower_bound"]:
        merged |= {"lower_bound": report["lower_bound"], "bound_by": line}
    if entry is None or report["discrepancy"] < entry["discrepancy"] - 1e-9:
        merged |= {"discrepancy": report["discrepancy"], "made_by": line, "points": report["points"]}
    if merged["lower_bound"] > merged["discrepancy"] + 1e-12:
        raise SystemExit(f"{line} contradicts the catalogue: one of the two holds a false bound")
    return merged | {"lower_bound": min(merged["lower_bound"], merged["discrepancy"])}


def offer(line: str, report: Report) -> None:
    """Takes what is better from one run. Several processes may do this at once."""
    if report["n"] not in SIZES.get((report["measure"], report["dim"]), []):
        return
    with open(SCRATCH / "catalogue.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        entries = {_key(entry): entry for entry in read_lines(PATH)}
        entries[_key(report)] = improved(entries.get(_key(report)), f"{_version()} {line}", report)
        write_lines(PATH, [entries[key] for key in sorted(entries)])


def improve(measure: str, dim: int, n: int, options: str) -> None:
    entry = next((entry for entry in read_lines(PATH) if _key(entry) == (MEASURES.index(measure), dim, n)), None)
    if entry and entry["discrepancy"] - entry["lower_bound"] <= TOLERANCE:
        return
    line, start = f"solve -n {n} -d {dim} --measure {measure} {options}", SCRATCH / f"start-{os.getpid()}.json"
    if entry:
        write_lines(start, [entry])
    report = measured(f"{line} --start {start.name}" if entry else line)
    offer(f"{line}, from an earlier entry" if entry else line, report)
    print(f"{line}: {report['discrepancy']:.7f}, bound {report['lower_bound']:.7f}, {report['status']}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, metavar="N", help="only these n")
    parser.add_argument("-d", "--dim", type=int, help="only this dimension")
    parser.add_argument("--measure", choices=MEASURES, help="only this measure")
    parser.add_argument("--work", type=int, default=20_000, help="for each entry that is not optimal, in about ms")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--seed", type=int, default=random.randrange(10**6), help="[default: a new one]")
    arguments = parser.parse_args()
    options = f"--work {arguments.work} --threads {arguments.threads} --seed {arguments.seed}"
    for (measure, dim), sizes in SIZES.items():
        if arguments.measure in (None, measure) and arguments.dim in (None, dim):
            for n in sizes:
                if not arguments.sizes or n in arguments.sizes:
                    improve(measure, dim, n, options)


if __name__ == "__main__":
    main()
