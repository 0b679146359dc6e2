import json
import subprocess

import numpy as np
import pandas as pd
import pytest
import stardisc
from scipy import stats

FACTORS = {"load": stats.norm(10, 1), "area": (2, 4), "steel": ["mild", "hard"]}


def stress(runs):
    return runs.load / 4 + runs.area + (runs.steel == "hard")


def test_it_is_the_commands_analysis_and_predicts_and_draws(tmp_path, command):
    runs = stardisc.design(24, factors=FACTORS, rng=0).to_frame().assign(stress=stress)
    runs.loc[3, "stress"], seen = -1, []
    found = stardisc.analyse(runs, "stress", factors=FACTORS, above=6, below=[5], failed=-1, progress=seen.append)
    assert (found.used, found.failed, found.importance_kind, found.warnings) == (23, 1, "sobol", [])
    assert float(found.mean) == pytest.approx(6, abs=2e-3) and found.chances[0].above == 6 and max(seen, default=0) < 1
    assert found.percentiles[50].interval[0] < found.percentiles[50].value and "95th percentile" in str(found)
    assert found.to_frame().loc["steel: total", "value"] == pytest.approx(0.25 / (0.25 + 1 / 3 + 1 / 16), abs=2e-3)

    runs.to_csv(tmp_path / "runs.csv", index=False)
    (tmp_path / "f.txt").write_text("load = normal(10, 1)\narea = 2:4\nsteel = mild,hard\n")
    line = [command, "analyse", "runs.csv", "--factors", "f.txt", "--failed", "-1", "--json"]
    [theirs] = json.loads(subprocess.run(line, cwd=tmp_path, check=True, capture_output=True).stdout)["responses"]
    assert (theirs["mean"]["value"], theirs["mean"]["interval"]) == (found.mean.value, list(found.mean.interval))
    assert found.to_frame().plain["mean"] == theirs["mean"]["plain"] == pytest.approx(runs.stress.drop(3).mean())

    new = pd.DataFrame({"steel": ["hard", "mild"], "area": [3, 3], "load": [10, 15.5]}, index=["usual", "odd"])
    predicted = found.predict(new)
    assert predicted.far.to_dict() == {"usual": False, "odd": True}
    assert predicted.low["usual"] < 6.5 < predicted.high["usual"] < 6.52
    found.plot(tmp_path / "sheet.svg")
    assert "Which factors matter" in (tmp_path / "sheet.svg").read_text()


def test_a_result_or_an_array_needs_no_factors():
    design = stardisc.design(20, factors={"a": (0, 1), "b": (0, 1)}, where="a < b", rng=0)
    found = stardisc.analyze(design, design.table["a"])
    assert found.importance_kind == "shapley" and "a: Shapley effect" in found.to_frame().index
    points = stardisc.scrambled_sobol(20, 2, rng=0)
    found = stardisc.analyse(points, points.sum(1))
    assert found.predict(np.array([[0.2, 0.3]]))["predicted"] == pytest.approx([0.5], abs=1e-3)
    with pytest.warns(UserWarning, match="results are equal"):
        assert stardisc.analyse(points, np.ones(20)).mean == stardisc.Figure(1, None, plain=1)
    with pytest.raises(ValueError, match="strictly between"):
        stardisc.analyse(points, points[:, 0], percentiles=100)


def test_no_figure_leaves_what_is_possible():
    points = stardisc.scrambled_sobol(32, 3, rng=0)
    found = stardisc.analyse(points, np.maximum(0, points[:, 0] + points[:, 1] - 1.4), above=0, within=(None, 0.6))
    assert (found.outcomes.floor, found.outcomes.cap, found.percentiles[50].value) == (0, 0.6, 0)
    assert found.chances[0].interval[0] < 0.18 < found.chances[0].interval[1] < 0.35
    with pytest.raises(ValueError, match="declared to stay within"):
        stardisc.analyse(points, points[:, 0], within=(0, 0.5))


def test_an_interruption_gives_what_is_known():
    def interrupt(done):
        raise KeyboardInterrupt

    points = stardisc.scrambled_sobol(600, 12, rng=0)
    with pytest.raises(stardisc.Interrupted) as stop:
        stardisc.analyse(points, points.sum(1), progress=interrupt)
    assert stop.value.result.mean.value == pytest.approx(6, abs=0.02) and "cut short" in stop.value.result.warnings[-1]
