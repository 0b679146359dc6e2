"""The pictures in the docs."""

import shutil
from collections.abc import Iterator

from lab import ROOT, SCRATCH, Lab, Table, stardisc


def _rivals(*sizes: int) -> str:
    """Writes Fibonacci's, Sobol's and our set for each size, and gives their names."""
    makers = {"Fibonacci": "generate fibonacci", "Sobol'": "generate sobol", "optimal": "best"}
    for n in sizes:
        (SCRATCH / str(n)).mkdir(parents=True, exist_ok=True)
        for name, maker in makers.items():
            stardisc(f"{maker} -n {n} -o {n}/{name} --json")
    return " ".join(f"{n}/{name}" for n in sizes for name in makers)


def draw(lab: Lab) -> Iterator[Table]:
    for measure in ("star", "corner"):
        stardisc(f"best -n 16 --measure {measure} -o {measure}-optimal --json")
    blend = ["water = 0.1:0.6", "oil = 0:1", "wax = 0:0.3", "where water + oil + wax = 1", "where oil >= 2 * wax"]
    (SCRATCH / "blend.txt").write_text("\n".join(blend))
    stardisc("design -n 20 --factors blend.txt -o blend.csv --json")
    lines = {
        "blend.png": "plot blend.csv --factors blend.txt -o",
        "rivals-21.png": f"plot {_rivals(21)} -o",
        "rivals-6-12-18.png": f"plot {_rivals(6, 12, 18)} -o",
        "truncated-21.png": f"plot {_rivals(21)} --truncated -o",
        "star-16.png": "plot star-optimal corner-optimal --measure star -o",
        "corner-16.png": "plot star-optimal corner-optimal --measure corner -o",
        "sizes-2.svg": "best --plot",
        "sizes-3.svg": "best -d 3 --plot",
    }
    folder = lab.pick(SCRATCH / "quick", ROOT / "docs" / "figures")
    folder.mkdir(parents=True, exist_ok=True)
    for name, line in lines.items():
        stardisc(f"{line} {name}")
        shutil.move(SCRATCH / name, folder / name)
    yield Table("figures", ["File"], [[(folder / name).relative_to(ROOT)] for name in lines])
