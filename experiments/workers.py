"""How a proof scales over threads and shards, measured on a machine with fewer cores than workers."""

import heapq
import io
import json
import os
import shutil
import subprocess
import tarfile
from collections.abc import Iterator
from functools import partial
from statistics import median

from certificates import FOLDER, size
from lab import BINARY, SCRATCH, Lab, Report, Table, duration, measured, stardisc


def threads(lab: Lab) -> Iterator[Table]:
    rows = []
    for n in lab.pick([30], [36, 40]):
        stardisc(f"best -n {n} -o start.txt --json")
        for name, start in {"cold": "", "from the optimal set": " --start start.txt"}.items():
            lines = [f"solve -n {n} --threads {count}{start} --time 120" for count in (1, 2)]
            # They alternate, since the machine's speed drifts.
            times = [[lab.run(f"{line} --seed {seed}")["seconds"] for line in lines] for seed in range(5)]
            one, two = map(median, zip(*times, strict=True))
            rows.append([f"n = {n}, {name}", duration(one), duration(two), f"{one / two:.2f}"])
    yield Table("threads", ["", "One thread", "Two threads", "Speed-up"], rows)


def _replayed(cores: int) -> float:
    """The share of all work that passes while ideal cores do the stored parts.

    A part is ready once the one that it lies in and all that it cites are done, and the oldest ready part goes first.
    """
    paths = sorted(FOLDER.glob("proof-*/part-*.tar.gz"), key=lambda path: path.stat().st_mtime_ns)
    work, needs = {}, {}
    for path in paths:
        with tarfile.open(path) as archive:
            part = json.load(archive.extractfile(archive.next() or "") or io.BytesIO())
        name = "".join(path.name.removesuffix(".tar.gz").split("-")[2:])
        work[name] = part["work"]
        needs[name] = {cited["part"]["answers"] for cited in part["cites"]} | ({name[:-1]} if name else set())
    running: list[tuple[int, str]] = []
    now, done = 0, set[str]()
    while needs or running:
        for name in [name for name, needed in needs.items() if needed <= done][: cores - len(running)]:
            heapq.heappush(running, (now + work[name], name))
            del needs[name]
        now, finished = heapq.heappop(running)
        done.add(finished)
    return float(now / sum(work.values()))


def _shared(n: int, count: int) -> Report:
    """Starts all shards at once, and verifies what they leave."""
    shutil.rmtree(FOLDER, ignore_errors=True)
    stardisc(f"best -n {n} -o start.txt --json")
    line = f"solve -n {n} --start start.txt --threads 1 --time 24h --certificate {FOLDER.name} --json --shard"
    start = partial(subprocess.Popen, cwd=SCRATCH, stdout=subprocess.DEVNULL)
    workers = [start([str(BINARY), *line.split(), f"{index + 1}/{count}"]) for index in range(count)]
    seconds = [usage.ru_utime + usage.ru_stime for usage in (os.wait4(worker.pid, 0)[2] for worker in workers)]
    times = {"total": sum(seconds), "busiest": max(seconds), "replayed": sum(seconds) * _replayed(count)}
    report = {**measured(f"verify {FOLDER.name}"), **times, "bytes": size(FOLDER)}
    shutil.rmtree(FOLDER)
    return report


def shards(lab: Lab) -> Iterator[Table]:
    rows = []
    for n, counts in lab.pick({30: [1, 4]}, {37: [1, 32], 52: [1, 8, 32]}).items():
        reports = [lab.once(f"{count} shards of n = {n}", partial(_shared, n, count)) for count in counts]
        alone = reports[0]["total"]
        for count, report in zip(counts, reports, strict=True):
            total, busiest, replayed, parts, stored = (
                report[name] for name in ("total", "busiest", "replayed", "parts", "bytes")
            )
            times, speed_up = map(duration, (total, busiest, replayed)), alone / max(busiest, replayed)
            rows.append([n, count, *times, f"{speed_up:.1f}", f"{parts:,}", f"{stored / 1e6:,.0f} MB"])
    yield Table("shards", ["n", "Workers", "Total work", "Busiest", "Replayed", "Speed-up", "Parts", "Size"], rows)
