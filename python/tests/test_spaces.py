import io
import subprocess

import mpmath
import numpy as np
import pandas as pd
import pytest
import stardisc
from scipy import stats

LAWS = {
    "normal(210, 10)": stats.norm(210, 10),
    "normal(0, 1):-1:": stats.truncnorm(-1, np.inf),
    "lognormal(-0.8, 0.4)": stats.lognorm(0.4, scale=np.exp(-0.8)),
    "weibull(2.5, 8)": stats.weibull_min(2.5, scale=8),
    "triangular(1, 2, 5)": stats.triang(0.25, 1, 4),
    "beta(0.5, 3)": stats.beta(0.5, 3),
    "gamma(0.7, 3)": stats.gamma(0.7, scale=3),
    "exponential(4):0:6": stats.truncexpon(1.5, scale=4),
    "uniform(2, 3)": stats.uniform(2, 1),
}


@pytest.mark.parametrize(("spec", "law"), LAWS.items())
def test_distributions_are_scipys(spec, law):
    shares = np.array([1e-6, 0.01, 0.3, 0.5, 0.9, 1 - 1e-6])
    for given, tolerance in [(spec, 1e-7), (law, 1e-3)]:
        values = stardisc.to_table(shares[:, None], {"x": given})["x"]
        np.testing.assert_allclose(values, law.ppf(shares), rtol=tolerance, atol=1e-9)
        column = stardisc.design(16, factors={"x": given, "y": (0, 1)}, time=0.05).table["x"]
        assert sorted((law.cdf(column) * 16).astype(int)) == list(range(16))


def test_discrete_distributions_and_weights_get_their_shares():
    table = stardisc.design(16, factors={"k": stats.binom(2, 0.5), "g": {"a": 3, "b": 1}}, time=0.05).to_frame()
    assert table.k.value_counts().to_dict() == {0: 4, 1: 8, 2: 4} and (table.g == "b").sum() == 4


@pytest.mark.parametrize(("n", "d"), [(1, 1), (12, 2), (20, 12)])
def test_moments_is_its_definition_in_high_precision(n, d):
    mpmath.mp.dps = 30
    height = min(mpmath.mpf("0.3"), mpmath.mpf(2) / d)

    def kernel(t):
        return 1 - height + height / (1 + mpmath.mpf("1.2") * t * t) - height / 1000 * abs(t)

    result = stardisc.design(n, d, time=0.1)
    points = [[mpmath.mpf(x) for x in point] for point in result.points.tolist()]
    total = mpmath.quad(lambda t: 2 * (1 - t) * kernel(t), [0, 1]) ** d
    means = sum(mpmath.fprod(mpmath.quad(kernel, [-x, 0, 1 - x]) for x in point) for point in points)
    pairs = sum(mpmath.fprod(kernel(x - y) for x, y in zip(a, b, strict=True)) for a in points for b in points)
    assert result.discrepancy == pytest.approx(float(mpmath.sqrt(total - 2 * means / n + pairs / n**2)), rel=1e-7)
    assert result.discrepancy == stardisc.discrepancy(result.points, measure="moments")


def test_a_mixture_goes_from_factors_to_an_answer():
    space = stardisc.Space({"a": (0, 1), "b": (0, 1), "c": (0, 1)}, where="a + b + c = 1")
    result = stardisc.design(20, factors=space, replicates=3, rng=1)
    runs = result.to_frame().assign(y=lambda runs: runs.a * runs.b)
    runs.loc[[3, 30], "y"] = np.nan
    found = stardisc.average(runs, "y", factors=space)
    assert (found.used, found.failed, found.weights[3]) == (58, 2, 0) and abs(found.mean * 12 - 1) < 5e-3
    assert found.interval[0] < found.mean < found.interval[1] and np.isnan(result.discrepancy)
    assert result.estimate == stardisc.discrepancy(runs[:20], factors=space)
    with pytest.raises(ValueError, match="need the measure moments"):
        stardisc.solve(9, factors=space, measure="star")
    with pytest.raises(ValueError, match='row 0: "broke" under "y"'):
        stardisc.average(runs.assign(y="broke"), "y", factors=space)
    with pytest.warns(UserWarning, match="outside the space"):
        assert stardisc.design(3, factors=space, keep={"A": [0.9], "b": [0.9], "c": [0]}).table["a"][0] == 0.9


def test_candidates_are_rows_of_the_frame():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"x": rng.random(300), "k": rng.integers(9, size=300), "name": [f"a,\n{i}" for i in range(300)]}
    )
    result = stardisc.design(12, candidates=table, time=0.2)
    pd.testing.assert_frame_equal(result.to_frame(), table.iloc[result.rows].reset_index(drop=True))
    assert abs(stardisc.average(result, table.x[result.rows], candidates=table).mean - table.x.mean()) < 5e-3


@pytest.mark.parametrize(
    "options",
    [{}, {"index": False, "sep": ";", "decimal": ","}, {"float_format": "%.4f"}, {"float_format": "{:,.2f}".format}],
)
def test_a_design_survives_pandas(options, tmp_path, command):
    (tmp_path / "f.txt").write_text("% rpm=0:3141.59265\nstir=true,false\nlang=C,C#\ndose=0.1,0.2,0.3\n")
    line = [command, "design", "--factors", "f.txt", "--time", "0.05", "-o"]
    subprocess.run([*line, "first.csv", "-n", "12"], cwd=tmp_path, check=True)
    first = pd.read_csv(tmp_path / "first.csv").rename(columns=str.upper)
    first.assign(DOSE=first.DOSE + 0.1 - 0.1, note='a "b",\n# c').to_csv(tmp_path / "paid.csv", **options)
    subprocess.run([*line, "both.csv", "-n", "24", "--keep", "paid.csv"], cwd=tmp_path, check=True)
    both = pd.read_csv(io.StringIO((tmp_path / "both.csv").read_text())).rename(columns=str.upper)
    pd.testing.assert_frame_equal(both[:12], first, atol=0.005)
