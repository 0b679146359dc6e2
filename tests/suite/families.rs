//! Certificates under corner, extreme and periodic discrepancy.

use std::fs;

use serde_json::{Value, json};
use stardisc::{Measure, Problem, Settings, best, solve, verify};

use crate::common::Folder;
use crate::damaged::Damaged;

/// Four points. The first exclusion of its part 1-11 splits regions, and drops some by rows.
const SAMPLE: &str = "tests/released/extreme-v4";

#[test]
fn each_optimum_is_certified_from_nothing() {
    for (measure, most) in [(Measure::Corner, 11), (Measure::Extreme, 6), (Measure::Periodic, 6)] {
        for n in 1..=most {
            let (problem, folder) = (Problem::new(n, 2).unwrap().with_measure(measure).unwrap(), Folder::new());
            let settings = Settings::default().work_budget(200_000).parts(1 + n % 3).certificate(folder.path("proof"));
            // With no members, only the parts themselves can come upon the optimal set.
            let outcome = solve(&problem, &if n < 6 { settings.members([]) } else { settings }).unwrap();
            let (checked, optimum) = (verify(&folder.path("proof")).unwrap(), best(&problem).unwrap().discrepancy);
            assert!((optimum - 1e-6..optimum).contains(&checked.lower_bound), "{measure}, n = {n}");
            assert!((checked.discrepancy - outcome.discrepancy()).abs() < 1e-14 && checked.measure == measure.name());
        }
    }
}

#[test]
fn a_flat_optimum_is_certified_by_areas() {
    let folder = Folder::new();
    folder.run("best -n 8 --measure extreme -o start.csv");
    folder.run(
        "solve -n 8 --measure extreme --start start.csv --shard 1/1 --threads 1 --work 200000 --certificate proof",
    );
    assert!(verify(&folder.path("proof")).unwrap().lower_bound > 0.249_999);
    let damaged = Damaged::unpacked(folder.path("proof").to_str().unwrap());
    assert!(damaged.parts().iter().any(|part| fs::read_to_string(damaged.path(part)).unwrap().contains("areas")));
}

#[test]
fn a_gap_is_certified_from_the_star_boxes() {
    let folder = Folder::new();
    let solved = folder.json("solve -n 30 --measure extreme --work 300 --threads 1 --certificate proof");
    assert_eq!(folder.json("verify proof")["lower_bound"], solved["lower_bound"]);
    assert!(solved["lower_bound"].as_f64().unwrap() * 30.0 > 1.05);
}

#[test]
fn a_proof_holds_for_its_own_measure_only() {
    for measure in ["star", "corner"] {
        let relabel = |claim: &mut Value| (claim["measure"], claim["discrepancy"]) = (json!(measure), Value::Null);
        Damaged::of(SAMPLE).json("claim.json", relabel).is_rejected("is for another problem");
    }
    Damaged::of(SAMPLE)
        .json("claim.json", |claim| claim["points"][0][0] = json!(0.9))
        .is_rejected("the witness has discrepancy");
    let mut damaged = Damaged::unpacked(SAMPLE).json("claim.json", |claim| {
        (claim["measure"], claim["proof"]["family"], claim["discrepancy"]) =
            (json!("corner"), json!("corner"), Value::Null);
    });
    for part in damaged.parts() {
        damaged = damaged.json(&part, |part| part["proof"]["family"] = json!("corner"));
    }
    damaged.is_rejected("is outside the relaxation");
}

#[test]
fn a_forged_exclusion_is_refused() {
    let forged = |change: &dyn Fn(&mut Value)| {
        Damaged::unpacked(SAMPLE).json("part-1-11/part.json", |part| change(&mut part["exclusions"]))
    };
    let refuses = |change: &dyn Fn(&mut Value)| {
        forged(&|all| change(&mut all[0])).is_rejected("the steps of exclusion 1 do not rule out")
    };
    let step = |exclusion: &Value, kind: &str| {
        exclusion["steps"].as_array().unwrap().iter().position(|step| step.get(kind).is_some()).unwrap()
    };
    forged(&|all| *all = json!([])).is_rejected("does not follow from the definitions");
    refuses(&|exclusion| _ = exclusion["steps"].as_array_mut().unwrap().pop());
    refuses(&|exclusion| exclusion["steps"] = json!([{"empty": 0}]));
    refuses(&|exclusion| exclusion["steps"] = json!([{"rows": []}]));
    refuses(&|exclusion| exclusion["steps"] = json!([{"areas": [[0, 1.0]]}]));
    refuses(&|exclusion| exclusion["steps"] = json!([{"rows": [{"difference": [0, 1, 2, -1.0]}]}]));
    refuses(&|exclusion| exclusion["rows"] = json!([0, 0, 1, 2]));
    // No box of this measure wraps.
    refuses(&|exclusion| exclusion["boxes"][0][1][0] = json!([3, 1, true]));
    refuses(&|exclusion| {
        let at = step(exclusion, "rows");
        exclusion["steps"][at]["rows"].as_array_mut().unwrap().truncate(1);
    });
    refuses(&|exclusion| {
        let at = step(exclusion, "split");
        exclusion["steps"].as_array_mut().unwrap().remove(at);
    });
}

#[test]
fn a_proof_cannot_be_relabelled_past_the_optimum() {
    let damaged = Damaged::unpacked(SAMPLE).raised(1 << 16);
    damaged.is_rejected("do not rule out the target");
    fs::remove_dir_all(damaged.0.proof_folder()).unwrap();
    damaged.is_rejected("parts are missing");
}
