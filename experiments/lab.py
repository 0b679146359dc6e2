"""Runs stardisc, and keeps each result so that no finished run is repeated."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parent.parent
SCRATCH = ROOT / "target" / "experiments"
BINARY = Path(os.environ.get("STARDISC", ROOT / "target" / "release" / "stardisc")).resolve()

# A process's peak memory starts at that of its parent, so the parent has to be small.
LAUNCHER = """
import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print("", status, time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss, sep=chr(0))
"""

Report = dict[str, Any]
T = TypeVar("T")


def stardisc(line: str) -> str:
    """Runs one command in the scratch folder, and gives its standard output."""
    return _run(line)[0]


def measured(line: str) -> Report:
    """The JSON report of one command, with its wall time, processor time and peak memory."""
    output, costs = _run(f"{line} --json")
    return {**json.loads(output), **costs}


def _run(line: str) -> tuple[str, Report]:
    SCRATCH.mkdir(parents=True, exist_ok=True)
    # Nothing in the scratch folder is worth keeping.
    words = [*line.split(), *(["--force"] if "-o" in line.split() else [])]
    command = [sys.executable, "-IS", "-c", LAUNCHER, str(BINARY), *words]
    result = subprocess.run(command, cwd=SCRATCH, stdout=subprocess.PIPE, text=True, check=True)
    output, status, seconds, processor, memory = result.stdout.rsplit("\0", 4)
    if status != "0":
        sys.exit(f"stardisc {line} failed")
    megabytes = int(memory) / (1e6 if sys.platform == "darwin" else 1e3)
    return output, {"wall_seconds": float(seconds), "processor_seconds": float(processor), "megabytes": megabytes}


def write_lines(path: Path, records: Sequence[Report]) -> None:
    """Replaces a file of one JSON object a line, in one step."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.getpid()}.draft")
    draft.write_text("".join(json.dumps(record, separators=(",", ":")) + "\n" for record in records))
    draft.replace(path)


def read_lines(path: Path) -> list[Report]:
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


@dataclass
class Table:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def markdown(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        return "".join("| " + " | ".join("" if cell is None else str(cell) for cell in line) + " |\n" for line in lines)


@dataclass
class Lab:
    """One experiment in one mode."""

    name: str
    full: bool
    stretch: float
    harvest: Callable[[str, Report], None] | None
    results: dict[str, Report] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)

    @property
    def path(self) -> Path:
        return (ROOT / "experiments" / "results" if self.full else SCRATCH / "quick") / f"{self.name}.jsonl"

    def load(self, fresh: bool) -> None:
        self.results = {} if fresh else {record["run"]: record for record in read_lines(self.path)}

    def prune(self) -> None:
        """Drops the results of runs that the finished experiment no longer has."""
        if self.results:
            write_lines(self.path, [record for run, record in self.results.items() if run in self.used])

    def pick(self, quick: T, full: T) -> T:
        return full if self.full else quick

    def seconds(self, quick: float, full: float) -> str:
        return f"{self.stretch * self.pick(quick, full):g}"

    def once(self, run: str, measure: Callable[[], Report]) -> Report:
        self.used.add(run)
        if run not in self.results:
            print(run, file=sys.stderr, flush=True)
            report = measure()
            if self.harvest and run.startswith("solve") and report.get("rigorous") and "--start" not in run:
                self.harvest(run, report)
            self.results[run] = {"run": run, **{key: value for key, value in report.items() if key != "points"}}
            write_lines(self.path, list(self.results.values()))
        return self.results[run]

    def run(self, line: str) -> Report:
        return self.once(line, lambda: measured(line))


def duration(seconds: float) -> str:
    return f"{seconds:,.0f} s" if seconds >= 10 else f"{max(seconds, 0.001):.2g} s"


def rounded_down(bound: float) -> str:
    return f"{int(bound * 1e7) / 1e7:.7f}"


def proof_time(report: Report) -> str:
    """How long a proof took, or how far it got."""
    taken = duration(report["seconds"])
    return taken if report["status"] == "optimal" else f"open after {taken}, ≥ {rounded_down(report['lower_bound'])}"
