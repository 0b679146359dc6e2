"""Every Python name and argument that the second release added. These must pass unchanged."""

import stardisc
from stardisc.qmc import UniformDesign

FACTORS = {"a": (0, 2), "b": (1, 100, "log"), "c": "1:3:int", "d": ["x", "y"], "e": 9.81}


def test_every_name_and_argument_is_there(tmp_path):
    seen = []
    options = {"factors": FACTORS, "latin": True, "members": ["kernel"], "work": 20, "progress": seen.append}
    result = stardisc.solve(6, measure="smooth", **options)
    assert (result.at_least, result.forced, result.crowded_axes) == (result.at_most, False, ())
    assert list(result.table) == list(result.to_frame()) == list(FACTORS)
    assert isinstance(seen[0], stardisc.Progress) and seen[0].lower_bound == 0 <= seen[0].seconds
    assert stardisc.solve(8, measure="centered", keep=result.table, **options).table["a"][:6] == result.table["a"]
    assert stardisc.to_table(sample=result.points, factors=FACTORS) == result.table
    frame = stardisc.to_frame(sample=result.points, factors=FACTORS)
    found = stardisc.bracket(sample=frame, measure="star", time=9.0, workers=1, factors=FACTORS, progress=False)
    assert found == stardisc.Bracket(found.at_least, found.at_most)
    assert found.exact == stardisc.discrepancy(frame, factors=FACTORS, progress=False)
    assert stardisc.replicates(sample=frame, count=2, factors=FACTORS, rng=1).shape == (2, 6, 4)
    for make in (stardisc.scrambled_sobol, stardisc.latin_hypercube):
        assert (make(n=3, d=2, rng=1) == make(3, 2, seed=1)).all()

    stardisc.solve(8, work=90000, certificate=tmp_path)
    progress = stardisc.proof_progress(certificate=tmp_path)
    assert isinstance(progress, stardisc.ProofProgress) and progress.target > 0 < progress.parts_done
    assert (progress.n, progress.d, progress.parts_open, progress.parts_running, progress.workers) == (8, 2, 0, 0, 0)
    assert progress.work_done > progress.estimated_work_left == 0

    engine = UniformDesign(d=2, measure="smooth", work=5, latin=True, unbiased=False, rng=1)
    assert (engine.measure, engine.work, engine.latin, engine.unbiased) == ("smooth", 5, True, False)
    assert (engine.random(4) == engine.reset().random(4)).all()
