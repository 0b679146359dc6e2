import catalogue
import integration
import numpy as np
import pytest
import rivals
import scip
import surrogates
from lab import SCRATCH, measured, stardisc


@pytest.mark.parametrize("strengthen", ["", "--strengthen"])
@pytest.mark.parametrize(
    ("model", "size", "optimum"),
    [
        ("classical", "-n 3", 0.2847007),
        ("classical", "-n 5", 0.2),
        ("assignment", "-n 4", 0.25),
        ("assignment", "-n 2 -d 3", 0.423854),
        ("assignment", "-n 3 --measure corner", 1 / 3),
        ("assignment", "-n 2 --measure extreme", 0.618034),
        ("assignment", "-n 3 --measure periodic", 2 / 3),
    ],
)
def test_scip_finds_the_known_optimum_of_an_exported_model_and_accepts_its_start(model, size, optimum, strengthen):
    report = scip.solved(f"{model} {size} {strengthen}", limit=120)
    assert report["status"] == "optimal"
    assert report["discrepancy"] == pytest.approx(optimum, abs=2e-5)

    stardisc(f"best {size} -o start.txt")
    loaded = scip.loaded(f"{model} {size} {strengthen} --start start.txt")
    assert loaded.checkSol(loaded.readSolFile(str(SCRATCH / "model.sol")), original=True)


@pytest.mark.parametrize("family", integration.FAMILIES)
def test_closed_forms_agree_with_the_midpoint_rule(family):
    function, integral = family(np.array([1.3, 2.1]), np.array([0.35, 0.6]))
    nodes = (np.indices((200, 200)).reshape(2, -1).T + 0.5) / 200
    assert function(nodes).mean() == pytest.approx(integral, abs=1e-4)


def test_the_borehole_gives_its_known_flow_at_the_centre():
    assert surrogates.borehole(np.full((1, 8), 0.5))[0] == pytest.approx(70.873, abs=1e-3)


def test_a_maximin_design_is_latin_and_further_apart_than_one_of_low_discrepancy():
    [maximin], [other] = rivals.maximin_latin(20, 3, 1), rivals.optimised_latin(20, 3, 1)
    assert (np.arange(20) == np.sort(maximin * 20, axis=0).astype(int).T).all()
    assert rivals.pdist(maximin).min() > rivals.pdist(other).min()


@pytest.mark.parametrize(("n", "dim"), [(5, 2), (37, 2), (100, 2), (12, 3)])
def test_a_set_carries_down_with_no_larger_scaled_discrepancy(n, dim):
    larger = measured(f"best -n {n} -d {dim}")
    np.savetxt(SCRATCH / "shrunk.txt", catalogue.shrunk(larger["points"]))
    smaller = measured("eval shrunk.txt")
    assert smaller["n"] == n - 1
    assert (n - 1) * smaller["discrepancy"] <= n * larger["discrepancy"] + 1e-12


def test_the_catalogue_takes_only_what_is_better():
    good, poor = measured("best -n 40"), measured("solve -n 40 --work 0")
    entry = catalogue.improved(None, "first", good)
    assert catalogue.improved(entry, "second", poor) == entry
    mixed = catalogue.improved(catalogue.improved(None, "second", poor), "first", good | {"lower_bound": 0.0})
    assert (mixed["points"], mixed["made_by"], mixed["bound_by"]) == (good["points"], "first", "second")
    with pytest.raises(SystemExit, match="false bound"):
        catalogue.improved(entry, "third", poor | {"lower_bound": poor["discrepancy"]})
