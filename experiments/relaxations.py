"""What the learning engine's choices for a rung are worth. Each rung is the pending proof of a new certificate."""

import shutil
from collections.abc import Iterator
from functools import partial

from certificates import FOLDER
from lab import Lab, Report, Table, duration, measured, write_lines

# The choice, the dimension and the target n·D, and the relaxation without and with it: its points, first cut and cells.
RUNGS = [
    ("160 points in place of 60", 2, 1.325, (60, 24, 16), (160, 112, 16)),
    ("The top 40 ranks in place of all", 2, 1.31, (100, 0, 16), (100, 60, 16)),
    ("128 cells in place of 16", 3, 1.58, (12, 0, 16), (12, 0, 128)),
]


def _refuted(dim: int, target: float, n: int, first: int, cells: int) -> Report:
    shutil.rmtree(FOLDER, ignore_errors=True)
    found = measured(f"solve -n {n} -d {dim} --engine none --work 300 --threads 1")
    pending = {"n": n, "dim": dim, "first": first, "cells": cells, "parts": 1, "target": int(target * 2**32)}
    claim = {name: found[name] for name in ("n", "dim", "measure", "discrepancy", "points")}
    write_lines(
        FOLDER / "claim.json", [claim | {"format_version": 3, "lower_bound": 0, "proof": None, "pending": pending}]
    )
    # With this tolerance the run ends when the rung does.
    options = f"--tolerance {found['discrepancy'] - target / n + 1e-8} --time 60 --threads 1 --members"
    report = measured(f"solve -n {n} -d {dim} --certificate {FOLDER.name} {options}")
    if not any(FOLDER.glob(f"proof-{pending['target']}-{first}/part-*")) or report["status"] != "optimal":
        raise SystemExit(f"the rung {pending} was not refuted")
    shutil.rmtree(FOLDER)
    return report


def choices(lab: Lab) -> Iterator[Table]:
    rows = []
    for name, dim, target, *relaxations in RUNGS[: lab.pick(1, len(RUNGS))]:
        runs = [lab.once(f"{target} in {dim}D by {own}", partial(_refuted, dim, target, *own)) for own in relaxations]
        rows.append([name, dim, target, *(duration(run["processor_seconds"]) for run in runs)])
    yield Table("relaxations", ["Choice", "d", "Target n·D", "Without", "With"], rows)
