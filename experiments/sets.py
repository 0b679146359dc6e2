"""How good the sets are, who finds them, and what that costs."""

import json
from collections.abc import Iterator
from functools import partial
from statistics import median

from lab import SCRATCH, Lab, Report, Table, duration, measured, stardisc
from reference import BEST_PUBLISHED, EVALUATION

MEMBERS = ["lattice", "insertion", "anneal", "repair"]


def baseline(lab: Lab, name: str, n: int, dim: int) -> float:
    return float(lab.run(f"generate {name} -n {n} -d {dim}")["discrepancy"])


def quality(lab: Lab) -> Iterator[Table]:
    rows, limit = [], lab.seconds(1, 10)
    for n, published in BEST_PUBLISHED[2].items():
        brief = lab.run(f"solve -n {n} --seed 0 --time 1")["discrepancy"]
        values = [lab.run(f"solve -n {n} --seed 0 --time {limit}")["discrepancy"], brief, published]
        values += [baseline(lab, name, n, 2) for name in ("fibonacci", "sobol")]
        rows.append([n, *(f"{value:.6f}" for value in values)])
    yield Table("quality-2", ["n", f"In {limit} s", "In 1 s", "Best we could find", "Kronecker", "Sobol'"], rows)

    rows = []
    for n, published in BEST_PUBLISHED[3].items():
        ours = lab.run(f"solve -n {n} -d 3 --time {limit}")["discrepancy"]
        rows.append([n, *(f"{value:.6f}" for value in (ours, published, baseline(lab, "sobol", n, 3)))])
    yield Table("quality-3", ["n", f"In {limit} s", "Best we could find", "Sobol'"], rows)


def _teams(
    lab: Lab, table: str, teams: dict[str, list[str]], sizes: list[tuple[int, int]], limit: str, digits: int
) -> Table:
    rows = []
    for name, team in teams.items():
        lines = [f"solve -n {n} -d {dim} --engine none --members {','.join(team)} --time {limit}" for n, dim in sizes]
        rows.append([name, *(f"{report['n'] * report['at_most']:.{digits}f}" for report in map(lab.run, lines))])
    return Table(table, [f"n·D after {limit} s", *(f"n = {n}, d = {dim}" for n, dim in sizes)], rows)


def ablation(lab: Lab) -> Iterator[Table]:
    sizes, limit = lab.pick([(100, 2), (30, 3)], [(47, 2), (60, 2), (100, 2), (280, 2), (30, 3)]), lab.seconds(0.5, 2)
    teams = {"all four": MEMBERS}
    teams |= {f"without {name}": [other for other in MEMBERS if other != name] for name in MEMBERS}
    teams |= {f"{name} alone": [name] for name in MEMBERS[:3]}
    yield _teams(lab, "ablation", teams, sizes, limit, digits=4)

    sizes = lab.pick([(64, 6)], [(1000, 2), (500, 3), (64, 6), (20, 10)])
    teams = {"all": [*MEMBERS, "kernel", "descent"], "without kernel and descent": MEMBERS}
    teams |= {"kernel and descent": ["kernel", "descent"], "kernel alone": ["kernel"], "descent alone": ["descent"]}
    yield _teams(lab, "ablation-many", teams, sizes, limit, digits=2)


def misses(lab: Lab) -> Iterator[Table]:
    """How far the search alone stays above the proven optimum."""
    sizes, limit, excess = lab.pick(range(41, 44), range(41, 61)), lab.seconds(1, 10), []
    for n in sizes:
        found = lab.run(f"solve -n {n} --engine none --time {limit}")["discrepancy"]
        excess.append(max(found / measured(f"best -n {n}")["discrepancy"] - 1, 0))
    row = [f"{sizes[0]} to {sizes[-1]}", f"{limit} s", f"{sum(share < 2e-5 for share in excess)} of {len(sizes)}"]
    row += [f"{sum(excess) / len(excess):.3%}", f"{max(excess):.2%}"]
    yield Table("misses", ["n", "Time", "Optima found", "Above the optimum on average", "At most"], [row])


def with_milestone(line: str, goal: float) -> Report:
    """A run, and when it first reached `goal`."""
    report = measured(f"{line} --history history.json")
    steps = json.loads((SCRATCH / "history.json").read_text())["history"]
    return {
        **report,
        "milestone": next((step["seconds"] for step in steps if (step["discrepancy"] or 1) <= goal), None),
    }


def scaling(lab: Lab) -> Iterator[Table]:
    rows = []
    for n in lab.pick([100, 300, 1000], [100, 200, 500, 1000, 4096]):
        line, fibonacci = (
            f"solve -n {n} --time {lab.seconds(1, 30 if n > 1000 else 5)}",
            baseline(lab, "fibonacci", n, 2),
        )
        report = lab.once(line, partial(with_milestone, line, 0.75 * fibonacci))
        milestone = "not reached" if report["milestone"] is None else duration(report["milestone"])
        scaled = [f"{n * value:.3f}" for value in (report["discrepancy"], report["lower_bound"], fibonacci)]
        rows.append([n, duration(report["seconds"]), *scaled, milestone, f"{report['megabytes']:.0f} MB"])
    yield Table("scaling", ["n", "Time", "n·D", "n·bound", "Kronecker", "A quarter below it after", "Memory"], rows)


def _evaluation_time(n: int, dim: int) -> Report:
    times = []
    for seed in range(5):
        stardisc(f"generate random -n {n} -d {dim} --seed {seed} -o random.npy")
        times.append(measured("eval random.npy --threads 1")["seconds"])
    return {"seconds": median(times)}


def evaluation(lab: Lab) -> Iterator[Table]:
    rows = []
    for (n, dim), theirs in EVALUATION.items():
        ours = lab.once(f"eval of {n} random points in dimension {dim}", partial(_evaluation_time, n, dim))["seconds"]
        rows.append([n, dim, f"{1000 * ours:.2f} ms", f"{1000 * theirs:g} ms"])
    yield Table("evaluation", ["n", "d", "stardisc", "Wahlström's C code"], rows)
