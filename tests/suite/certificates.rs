//! A certificate verifies, and stops doing so for the right reason when it is damaged.

use std::fs;
use std::path::Path;

use crate::common::{Folder, number};
use crate::damaged::{Damaged, copy};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::{Value, json};

/// Four points in 3D, from two roots. Part 2 has conflicts, and is split.
fn sample() -> Damaged {
    Damaged::unpacked("tests/released/proof-v4")
}

#[test]
fn optima_and_gaps_are_certified_as_reported() {
    for size in [
        "-n 1",
        "-n 2",
        "-n 5",
        "-n 17",
        "-n 14 --parts 7 --bounder highs",
        "-n 2 -d 3",
        "-n 6 -d 3",
        "-n 100 --work 400",
        "-n 30 -d 3 --work 800",
    ] {
        let folder = Folder::new();
        let limit = if size.contains("--work") { "--threads 1" } else { "--work 200000" };
        let (solved, verified) =
            (folder.json(&format!("solve {size} {limit} --certificate proof")), folder.json("verify proof"));
        assert_eq!(solved["status"] == "optimal", !size.contains("--work"), "{size}");
        assert_eq!((&solved["n"], &solved["lower_bound"]), (&verified["n"], &verified["lower_bound"]));
        assert!((number(&solved, "discrepancy") - number(&verified, "discrepancy")).abs() < 1e-15);
        assert!(number(&verified, "lower_bound") * number(&verified, "n") > 0.6, "{size}");
    }
}

#[test]
fn no_split_loses_the_optimum() {
    // With no members, only the parts themselves can come upon the optimal set.
    for (n, dim, optimum) in [(2, 2, 0.3660254), (8, 2, 0.1328125), (13, 2, 0.0888965), (4, 3, 0.3038395)] {
        for parts in [3, 8, 21] {
            let folder = Folder::new();
            let settings = stardisc::Settings::default().work_budget(200_000).members([]).parts(parts);
            let problem = stardisc::Problem::new(n, dim).unwrap();
            stardisc::solve(&problem, &settings.certificate(folder.path("proof"))).unwrap();
            let verified = stardisc::verify(&folder.path("proof")).unwrap();
            assert!((optimum - 2e-6..optimum + 1e-7).contains(&verified.lower_bound), "n = {n} in {parts} parts");
        }
    }
}

#[test]
fn released_certificates_verify_and_resume() {
    for (version, parts, size, missing) in [
        (1, 2, "-n 3 -d 3", "1 of 2 parts are missing: 2"),
        (2, 3, "-n 20", "of 3 parts are missing: 1-0"),
        (3, 3, "-n 8", "of 3 parts are missing: 2"),
        (4, 4, "-n 4 -d 3", "of 4 parts are missing: 2-0"),
    ] {
        let whole = stardisc::verify(Path::new(&format!("tests/released/proof-v{version}"))).unwrap();
        assert!(whole.parts == parts && whole.discrepancy - whole.lower_bound < 1e-6);
        for role in ["--tolerance 1e-6", "--shard 2/2 --tolerance 1e-6", "", "--shard 2/2"] {
            let unfinished = Damaged::of(&format!("tests/released/unfinished-v{version}"));
            unfinished.is_rejected(missing);
            let stored = unfinished.path(if version < 3 { "part-1/proof.lrat" } else { "part-1.tar.gz" });
            let first = fs::read(&stored).unwrap();
            let line = format!("solve {size} --work 200000 --certificate proof {role}");
            assert_eq!(unfinished.0.json(&line)["status"], "optimal");
            let (verified, is_exact) = (unfinished.0.json("verify proof"), !role.contains("--tolerance"));
            assert!(number(&verified, "gap") < 1e-5 && verified["exact"].is_object() == is_exact, "{version} {role}");
            // A proof with a tolerance is finished, and then gives way to an exact one.
            assert!((is_exact && version < 4) || fs::read(&stored).unwrap() == first);
        }
    }
}

#[test]
fn a_damaged_claim_is_rejected() {
    let claim = |change: fn(&mut Value)| sample().json("claim.json", change);
    claim(|claim| claim["lower_bound"] = json!(0.30384)).is_rejected("is above the proven");
    claim(|claim| (claim["proof"], claim["exact"]) = (Value::Null, Value::Null)).is_rejected("is above the proven");
    claim(|claim| claim["points"][0][0] = json!(0.9)).is_rejected("the witness has discrepancy");
    claim(|claim| claim["points"][0][0] = json!(1.5)).is_rejected("outside [0, 1]");
    claim(|claim| claim["discrepancy"] = json!(0.1)).is_rejected("not the claimed 0.1");
    claim(|claim| claim["n"] = json!(10)).is_rejected("does not have 10 points");
    claim(|claim| claim["n"] = json!(u64::MAX)).is_rejected("within the limits");
    claim(|claim| claim["measure"] = json!("moments")).is_rejected("not about a worst box");
    claim(|claim| claim["proof"]["n"] = json!(10)).is_rejected("for another problem");
    claim(|claim| claim["proof"]["cells"] = json!(1 << 30)).is_rejected("past the limits");
    claim(|claim| claim["proof"]["parts"] = json!(1)).is_rejected("another split");
    claim(|claim| claim["format_version"] = json!(5)).is_rejected("format version 5");
    sample().text("claim.json", |text| text[..100].into()).is_rejected("claim.json is malformed");
    sample().text("claim.json", |_| " ".repeat(65 << 20)).is_rejected("past the limit of 64 MiB");
}

#[test]
fn a_damaged_part_is_rejected() {
    let part = |change: fn(&mut Value)| sample().json("part-2/part.json", change);
    part(|part| part["conflicts"][0][0]["weight"] = json!(u32::MAX))
        .is_rejected("weights of conflict 1 do not rule out");
    part(|part| part["conflicts"] = json!([])).is_rejected("does not follow from the definitions");
    part(|part| part["proof"]["n"] = json!(10)).is_rejected("another problem");
    part(|part| part["target"] = json!(1_u64 << 40)).is_rejected("another target");
    let variables = |change: fn(&mut Value)| {
        let damaged = sample();
        let part: Value = serde_json::from_slice(&fs::read(damaged.path("part-1/part.json")).unwrap()).unwrap();
        damaged.json(&format!("variables-{}.json", part["variables_key"]), |file| change(&mut file["variables"]))
    };
    variables(|blocks| blocks[0]["count"] = json!(1_u64 << 60)).is_rejected("variables are past the limits");
    variables(|blocks| *blocks = json!([])).is_rejected("a variable has no meaning");

    let formula = |change: fn(String) -> String| sample().text("part-1/formula.cnf", change);
    formula(|text| text.replacen('\n', "\n0\n", 1)).is_rejected("line 2: the clause does not follow");
    formula(|text| text.replacen('\n', "\n-4617 0\n", 1)).is_rejected("line 2: the clause does not follow");
    formula(|text| text.lines().take(5).collect::<Vec<_>>().join("\n")).is_rejected("number of clauses");
    let refutation = |change: fn(String) -> String| sample().text("part-1/proof.lrat", change);
    refutation(|text| text[..text.trim_end().rfind('\n').unwrap()].into()).is_rejected("ends before the empty clause");
    refutation(|text| text[..text.len() - 3].into()).is_rejected("cut short");
    refutation(|_| "999999 0 0\n".into()).is_rejected("without a false clause");
    refutation(|_| "999999 0 888888 0\n".into()).is_rejected("there is no clause 888888");
    refutation(|_| "1 ".repeat(1 << 24)).is_rejected("limit on its length");
}

#[test]
fn every_part_is_needed_and_none_can_stand_in_for_another() {
    let damaged = sample();
    fs::remove_dir_all(damaged.path("part-2")).unwrap();
    damaged.is_rejected("1 of 2 parts are missing: 2");
    copy(&damaged.path("part-1"), &damaged.path("part-2"));
    damaged.is_rejected("another split");
    damaged.0.refuses("solve -n 4 -d 3 --certificate proof", "another split");
    damaged.0.refuses("solve -n 8 --certificate proof", "another problem");
    damaged
        .json("part-2/part.json", |part| part["part"] = json!(2))
        .is_rejected("does not follow from the definitions");
}

#[test]
fn a_proof_cannot_be_relabelled_with_a_higher_target() {
    // Just past the optimum a clause of the relaxation gives way, and further up a conflict too.
    Damaged::unpacked("tests/released/tree-v4").raised(1 << 24).is_rejected("does not follow from the definitions");
    let raised = sample().raised(1 << 26);
    let with_conflicts: Value = serde_json::from_slice(&fs::read(raised.path("part-2/part.json")).unwrap()).unwrap();
    // Part 1 is checked first.
    raised
        .json("part-1/part.json", |part| part["conflicts"] = with_conflicts["conflicts"].clone())
        .is_rejected("do not rule out the target");
}

#[test]
fn no_changed_number_panics_or_proves_too_much() {
    let names = ["claim.json", "part-1/part.json", "part-1/formula.cnf", "part-1/proof.lrat"];
    change_numbers(&Damaged::of("tests/released/proof-v1"), names.into(), 10.0 / 81.0);
    let more = ["part-1/lemmas.txt", "part-1-0/part.json", "part-1-0/formula.cnf", "part-1-0/proof.lrat"];
    change_numbers(&Damaged::unpacked("tests/released/tree-v4"), [names, more].concat(), 0.057_954_752_702_369_6);
    change_numbers(&Damaged::unpacked("tests/released/extreme-v4"), [names, more].concat(), 0.394_576_1);
}

fn change_numbers(damaged: &Damaged, names: Vec<&'static str>, optimum: f64) {
    let names = prop::sample::select(names);
    let numbers = prop::sample::select(vec![
        "0",
        "1",
        "2",
        "9",
        "-1",
        "255",
        "4294967295",
        "9223372036854775807",
        "18446744073709551615",
    ]);
    let mut runner = TestRunner::new(Config {
        cases: 400,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..Config::default()
    });
    let outcome = runner.run(
        &(names, any::<prop::sample::Index>(), numbers, any::<bool>()),
        |(name, at, number, is_near_the_top)| {
            let text = fs::read_to_string(damaged.path(name)).unwrap();
            let words: Vec<&str> = text.split_inclusive(|mark: char| !mark.is_ascii_digit()).collect();
            let places: Vec<usize> = (0..words.len())
                .filter(|&at| words[at].len() > 1)
                .take(if is_near_the_top { 20 } else { usize::MAX })
                .collect();
            let at = *at.get(&places);
            fs::write(
                damaged.path(name),
                [&words[..at].concat(), number, &words[at][words[at].len() - 1..], &words[at + 1..].concat()].concat(),
            )
            .unwrap();
            let verified = stardisc::verify(&damaged.0.path("proof"));
            fs::write(damaged.path(name), &text).unwrap();
            prop_assert!(!verified.is_ok_and(|verified| verified.lower_bound > optimum));
            Ok(())
        },
    );
    outcome.unwrap();
}
