"""Every Python name and argument of the first release. These must pass unchanged."""

import numpy as np
import stardisc


def test_every_name_and_argument_is_there(tmp_path):
    start = stardisc.random(n=4, d=2, rng=1)
    np.testing.assert_array_equal(start, stardisc.random(4, 2, seed=1))
    for make in (stardisc.fibonacci, stardisc.sobol, stardisc.halton, stardisc.hammersley):
        assert make(3).shape == make(n=3, d=2).shape == (3, 2)
    options = {"measure": "star", "time": 9.0, "work": 9000, "workers": 1, "tolerance": 1e-6, "engine": "auto"}
    result = stardisc.solve(n=4, d=2, rng=1, start=start, certificate=tmp_path, **options)
    assert isinstance(result, stardisc.Result)
    assert (result.status, result.seed, result.rigorous, result.points.shape) == ("optimal", 1, True, (4, 2))
    assert all(type(value) is float for value in (result.discrepancy, result.lower_bound, result.gap, result.seconds))
    assert stardisc.solve(5, 2, seed=1, keep=start, work=10).points.shape == (5, 2)
    assert stardisc.best(n=4, d=2, measure="star").status == "optimal"
    value = stardisc.discrepancy(sample=start, method="corner", workers=1)
    assert type(value) is float and value == stardisc.discrepancy(start, measure="corner")

    found = stardisc.verify(certificate=tmp_path)
    assert found == stardisc.Verified(4, 2, found.discrepancy, found.lower_bound, found.parts, found.pending_parts)
    made = stardisc.Result(points=start, discrepancy=0.5, lower_bound=0.25, status="best_known")
    assert (made.gap, made.seconds, made.seed, stardisc.Interrupted(made).result) == (0.5, 0.0, None, made)
    assert issubclass(stardisc.Interrupted, KeyboardInterrupt) and issubclass(stardisc.CertificateError, ValueError)
