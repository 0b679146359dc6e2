import catalogue
import integration
import pytest
import scip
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
    function, integral = family([1.3, 2.1], [0.35, 0.6])
    nodes = [(index + 0.5) / 200 for index in range(200)]
    assert sum(function((x, y)) for x in nodes for y in nodes) / 200**2 == pytest.approx(integral, abs=1e-4)


def test_the_catalogue_takes_only_what_is_better():
    good, poor = measured("best -n 40"), measured("solve -n 40 --work 0")
    entry = catalogue.improved(None, "first", good)
    assert catalogue.improved(entry, "second", poor) == entry
    mixed = catalogue.improved(catalogue.improved(None, "second", poor), "first", good | {"lower_bound": 0.0})
    assert (mixed["points"], mixed["made_by"], mixed["bound_by"]) == (good["points"], "first", "second")
    with pytest.raises(SystemExit, match="false bound"):
        catalogue.improved(entry, "third", poor | {"lower_bound": poor["discrepancy"]})
