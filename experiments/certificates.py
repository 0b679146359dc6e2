"""What certifying, verifying and sharding cost."""

import shutil
from collections.abc import Iterator
from functools import partial

from lab import SCRATCH, Lab, Report, Table, duration, measured, proof_time, stardisc

FOLDER = SCRATCH / "proof"


def _verified(lines: list[str]) -> Report:
    """Runs each line on one new certificate, and then verifies that."""
    shutil.rmtree(FOLDER, ignore_errors=True)
    reports = [measured(f"{line} --certificate {FOLDER.name}") for line in lines]
    checked = measured(f"verify {FOLDER.name}")
    size = sum(path.stat().st_size for path in FOLDER.rglob("*") if path.is_file())
    shutil.rmtree(FOLDER)
    times = [report["seconds"] for report in reports]
    return {**checked, "status": reports[-1]["status"], "seconds": sum(times), "longest": max(times), "bytes": size}


def sizes(lab: Lab) -> Iterator[Table]:
    planar, spatial = lab.pick(([21, 22], [8]), (list(range(21, 31)), [8, 9, 10]))
    cases = [(n, 2, lab.seconds(60, 1800)) for n in planar] + [(n, 3, lab.seconds(60, 1800)) for n in spatial]
    rows = []
    for n, dim, limit in [*cases, (100, 2, lab.seconds(2, 10))]:
        line = f"solve -n {n} -d {dim} --engine learning --time {limit}"
        plain, certified = lab.run(line), lab.once(f"certify and verify: {line}", partial(_verified, [line]))
        times = [proof_time(plain), proof_time(certified), duration(certified["wall_seconds"])]
        rows.append([dim, n, *times, certified["parts"], f"{certified['bytes'] / 1e6:,.1f} MB"])
    yield Table("certificates", ["d", "n", "Plain", "Certified", "Verified in", "Parts", "Size"], rows)


def shards(lab: Lab) -> Iterator[Table]:
    n = lab.pick(21, 30)
    stardisc(f"best -n {n} -o start.txt --json")
    reports = {}
    for count in (1, 8, 64):
        line = f"solve -n {n} --start start.txt --threads 1 --time 1h"
        lines = [f"{line} --shard {index + 1}/{count}" for index in range(count)]
        reports[count] = lab.once(f"{count} shards of: {line}", partial(_verified, lines))
    alone = reports[1]["seconds"]
    rows = [
        [count, duration(report["seconds"]), duration(report["longest"]), f"{alone / report['longest']:.1f}"]
        for count, report in reports.items()
    ]
    yield Table("shards", [f"Shards, n = {n}", "Total work", "Longest shard", "Speed-up with a core for each"], rows)
