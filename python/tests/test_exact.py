"""Exact optima, placement and digits."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
import stardisc


def test_the_optimum_is_a_fraction_or_a_root(tmp_path):
    result = stardisc.solve(8, work=100_000, certificate=tmp_path / "proof")
    assert result.exact.fraction == Fraction(17, 128) and str(result.exact) == "17/128"
    assert stardisc.verify(tmp_path / "proof").exact == result.exact == stardisc.best(8).exact
    root = stardisc.best(21).exact
    assert root.polynomial == (14, -51, 1402, -1656) and root.fraction is None
    low, high = (sum(factor * end**power for power, factor in enumerate(root.polynomial[::-1])) for end in root.between)
    assert low < 0 < high
    assert stardisc.solve(8, work=100_000, tolerance=1e-6).exact is None


@pytest.mark.parametrize("measure", ["star", "corner"])
def test_an_executor_carries_on_from_a_proof_with_a_wider_tolerance(tmp_path, measure):
    options = {"measure": measure, "certificate": tmp_path / "proof", "time": 200}
    stardisc.solve(14, tolerance=1e-3, **options)
    with ThreadPoolExecutor(2) as pool:
        result = stardisc.solve(14, executor=pool, **options)
    checked = stardisc.verify(tmp_path / "proof")
    assert checked.exact == result.exact == stardisc.best(14, measure=measure).exact
    assert checked.discrepancy - checked.lower_bound <= 1e-6


def test_placing_and_rounding_report_the_value_of_their_points():
    given = stardisc.fibonacci(13)[::-1]
    placed = stardisc.place(given)
    assert placed.discrepancy == stardisc.discrepancy(placed.points) < stardisc.discrepancy(given)
    assert placed.discrepancy == pytest.approx(float(placed.ordering_value.between[0]) / 13, abs=1e-7)
    assert (np.diff(placed.points[:, 0]) <= 0).all() and placed.exact is None
    for result in stardisc.place(given, digits=4), stardisc.best(13, digits=4), stardisc.solve(9, work=9999, digits=4):
        assert (result.points == result.points.round(4)).all()
        assert result.discrepancy == stardisc.discrepancy(result.points)
    with pytest.raises(ValueError, match="unit cube"):
        stardisc.solve(9, latin=True, digits=4)
