"""What pandas, SciPy and pickle hand over, and what the command has too."""

import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import stardisc
from scipy import stats
from stardisc.qmc import UniformDesign


def test_none_is_a_level():
    factors = {"depth": [None, 3, 5], "x": (0, 1)}
    runs = stardisc.design(6, factors=factors, rng=0).to_frame()
    assert sorted(map(repr, runs.depth)) == ["3", "3", "5", "5", "None", "None"]
    for table in [runs, runs.astype(float)]:
        assert stardisc.average(table, runs.x, factors=factors).mean == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("shift", [0, 0.1, 7])
def test_listed_values_of_a_distribution_all_come(shift):
    law = stats.rv_discrete(values=([0.2, 0.5, 0.9], [0.2, 0.3, 0.5]))(loc=shift)
    values, counts = np.unique(stardisc.design(10, factors={"k": law}, rng=0).table["k"], return_counts=True)
    assert values - shift == pytest.approx([0.2, 0.5, 0.9]) and counts.tolist() == [2, 3, 5]


def test_columns_go_by_their_labels():
    frame = pd.DataFrame(np.random.default_rng(0).random((40, 3)) * [1, 10, 100])
    for columns, wanted in [([1, 2], ["1", "2"]), (frame.columns, ["0", "1", "2"]), (np.array([2, 0]), ["2", "0"])]:
        assert [name for name, _ in stardisc.Space(candidates=frame, columns=columns)._native.columns()] == wanted
    assert len(stardisc.design(4, candidates=frame, columns=frame.columns).rows) == 4
    with pytest.raises(ValueError, match="no column 3"):
        stardisc.Space(candidates=frame, columns=[3])


@pytest.mark.parametrize("days", [40, 2])
@pytest.mark.parametrize("zone", [None, "UTC"])
def test_dates_among_candidates_are_labels_or_levels_and_durations_are_numbers(days, zone):
    rng = np.random.default_rng(0)
    dates = pd.date_range("2024-01-01", periods=days, tz=zone)[np.arange(40) % days]
    frame = pd.DataFrame({"day": dates, "took": dates - dates[0], "x": rng.random(40), "y": rng.random(40)})
    result = stardisc.design(8, candidates=frame, time=0.2, rng=0)
    assert result.points.shape == (8, 3 if days == 40 else 4)
    pd.testing.assert_frame_equal(result.to_frame(), frame.iloc[result.rows].reset_index(drop=True))
    assert stardisc.average(result.to_frame(), "x", candidates=frame).mean == pytest.approx(frame.x.mean(), abs=0.03)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="this SciPy has no random variables")
def test_scipys_newer_random_variables():
    for law in [stats.Normal(), stats.Normal(mu=5, sigma=2), stats.Uniform(a=1, b=3), stats.exp(stats.Normal())]:
        column = stardisc.design(8, factors={"x": law}, rng=0).table["x"]
        assert sorted((law.cdf(column) * 8).astype(int)) == list(range(8))
    assert sorted(stardisc.design(4, factors={"k": stats.Binomial(n=2, p=0.5)}).table["k"]) == [0, 1, 1, 2]
    drawn = stats.Normal().sample(4, rng=UniformDesign(1))
    assert sorted((stats.norm.cdf(drawn) * 4).astype(int)) == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("factor", "advice"),
    [(stats.zipf(2), "give a dict"), (stats.norm, "freeze"), (stats.norm([0, 1]), "one valid"), (object(), "a tuple")],
)
def test_what_is_no_factor_says_what_to_do(factor, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        stardisc.Space({"x": factor})


def test_spaces_and_results_survive_pickling():
    factors = {"a <": (0, 1), "b": stats.gamma(2), "g": [None, "x"], "c": 3}
    spaces = [
        stardisc.Space(factors, where="b < 3", correlate={("a <", "b"): 0.3}),
        stardisc.Space(candidates=np.random.default_rng(0).random((30, 2))),
    ]
    for space in spaces:
        first, second = (stardisc.design(5, factors=own, rng=1) for own in [space, pickle.loads(pickle.dumps(space))])
        assert first.table == second.table
        assert stardisc.discrepancy(pickle.loads(pickle.dumps(first))) == first.estimate


def test_a_result_knows_its_space():
    seen = []
    result = stardisc.design(12, factors={"a": (0, 4), "b": (0, 4)}, where="a < b", rng=0, progress=seen.append)
    assert seen[-1].estimate > 0 and min(stardisc.rivals(result).values()) > result.estimate
    assert stardisc.average(result, result.table["a"]).mean == pytest.approx(4 / 3, abs=0.01)
    with pytest.warns(UserWarning, match="outside the space in a"):
        stardisc.average({"a": [5, 6, 7]}, [1, 2, 3], factors={"a": (0, 1)})


def test_lattices_worst_boxes_rivals_and_pictures(tmp_path):
    result = stardisc.lattice(13, factors={"a": (0, 2), "b": (0, 8)})
    assert len(result.parameters) == 1 and result.status == "optimal" and max(result.table["b"]) > 7
    box = stardisc.worst_box(result)
    assert abs(box.count / 13 - box.volume) == pytest.approx(result.discrepancy)
    assert stardisc.rivals(result)["Sobol'"] == stardisc.discrepancy(stardisc.sobol(13))
    stardisc.plot({"ours": stardisc.best(13), "theirs": stardisc.sobol(13)}, tmp_path / "both.svg")
    assert "theirs" in (tmp_path / "both.svg").read_text()


def test_the_readme_prints_the_factors_own_values(capsys):
    exec(re.search(r"```python\n(.*?)```", (Path(__file__).parents[1] / "README.md").read_text(), re.DOTALL)[1])
    assert all(300 <= heat <= 450 for heat in eval(capsys.readouterr().out)["heat"])
