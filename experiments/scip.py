"""SCIP on the exported models, against `solve` on the same machine. Needs pyscipopt."""

import importlib
from collections.abc import Iterator
from functools import partial
from typing import Any

from lab import SCRATCH, Lab, Report, Table, proof_time, stardisc


def loaded(options: str) -> Any:
    """The model that `stardisc model` writes with these options."""
    stardisc(f"model {options} -o model.lp")
    model = importlib.import_module("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(SCRATCH / "model.lp"))
    return model


def solved(options: str, limit: float) -> Report:
    model = loaded(options)
    model.setParam("limits/time", limit)
    model.setParam("limits/absgap", 1e-6)
    model.optimize()
    return {
        "status": "optimal" if model.getStatus() in ("optimal", "gaplimit") else "time_limit",
        "discrepancy": model.getPrimalbound(),
        "lower_bound": model.getDualbound(),
        "seconds": model.getSolvingTime(),
        "version": model.version(),
    }


def side_by_side(lab: Lab) -> Iterator[Table]:
    planar = [
        (f"{name}{more}", f"-n {n}")
        for n in lab.pick([5], [6, 8])
        for name in ("classical", "assignment")
        for more in ("", " --strengthen")
    ]
    others = ["-n 3 -d 3", "-n 4 --measure corner", "-n 3 --measure extreme", "-n 3 --measure periodic"]
    rows, limit = [], lab.seconds(10, 60)
    for model, size in planar + [("assignment", size) for size in others]:
        theirs = lab.once(f"SCIP for {limit} s: {model} {size}", partial(solved, f"{model} {size}", float(limit)))
        ours = lab.run(f"solve {size} --threads 1 --time {limit}")
        results = [cell for report in (theirs, ours) for cell in (f"{report['discrepancy']:.5f}", proof_time(report))]
        rows.append([f"`{model} {size}`", *results])
    yield Table("scip", ["Model", f"SCIP {theirs['version']}", "Proven in", "`solve`", "Proven in"], rows)
