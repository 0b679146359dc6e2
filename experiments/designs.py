"""Latin designs under the mean-square measures, beside SciPy and the stored designs of UniDOE."""

import time
from collections.abc import Iterator
from functools import partial

from lab import Lab, Report, Table, duration
from reference import UNIDOE
from rivals import optimised_latin
from scipy.stats import qmc  # type: ignore[import-untyped]
from sets import with_milestone


def _scipy(n: int, dim: int) -> Report:
    began = time.perf_counter()
    [points] = optimised_latin(n, dim, 1)
    return {"seconds": time.perf_counter() - began, "squared": qmc.discrepancy(points)}


def mean_squares(lab: Lab) -> Iterator[Table]:
    rows, limit = [], lab.seconds(0.5, 3)
    for (measure, n, dim), stored in UNIDOE.items():
        line = f"solve -n {n} -d {dim} --measure {measure} --latin"
        row = [f"`{measure}`", f"({n}, {dim})", f"{lab.run(f'{line} --time {limit}')['squared']:.6f}", stored]
        race: list[object] = [None] * 4
        if measure == "centered":
            theirs = lab.once(f"random-cd ({n}, {dim})", partial(_scipy, n, dim))
            run = partial(with_milestone, f"{line} --time {theirs['seconds']:.3f}", theirs["squared"] ** 0.5)
            ours = lab.once(f"in SciPy's time: {line}", run)
            passed = "not reached" if ours["milestone"] is None else duration(ours["milestone"])
            race = [f"{theirs['squared']:.6f}", duration(theirs["seconds"]), f"{ours['squared']:.6f}", passed]
        rows.append([*row, *race])
    header = ["Measure", "(n, d)", f"In {limit} s", "UniDOE", "SciPy", "Its time", "Ours in that time", "Passed after"]
    yield Table("mean-squares", header, rows)
