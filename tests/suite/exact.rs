//! Optima with no tolerance: they agree with enumeration, come from every kind of run, and cannot be forged.

use std::ops::ControlFlow;

use serde_json::{Value, json};
use stardisc::{Engine, Exact, PointSet, Problem, Settings, Space, best, solve, verify};

use crate::common::{Folder, number};
use crate::damaged::Damaged;

/// The optimum for 21 points, with ties in its part 1.
const SAMPLE: &str = "tests/released/tree-v4";

fn patient() -> Settings {
    Settings::default().work_budget(200_000)
}

/// The exact value of the ordering of `points`, which the checker has proven from both sides.
fn ordering_value(points: &PointSet) -> Exact {
    let table = Space::cube(points.dim(), None).unwrap().table(points).unwrap();
    table.placed(|| ControlFlow::Continue(())).unwrap().1.unwrap()
}

#[test]
fn every_engine_ends_with_the_known_values() {
    let known: [(usize, usize, &[&str]); 10] = [
        (7, 1, &["2", "-1"]),
        (2, 2, &["1", "2", "-2"]),
        (5, 2, &["1", "-1"]),
        (10, 2, &["9", "-10"]),
        (13, 2, &["1", "9", "369", "-440"]),
        (21, 2, &["14", "-51", "1402", "-1656"]),
        (27, 2, &["4", "-5"]),
        (3, 3, &["1", "4", "-3", "49", "-53"]),
        (2, 4, &["1", "0", "0", "8", "-8"]),
        (2, 12, &["1", "0", "0", "0", "0", "0", "0", "0", "0", "0", "0", "2048", "-2048"]),
    ];
    for (n, dim, polynomial) in known {
        let engines =
            [Engine::Auto, Engine::Learning].into_iter().chain((dim == 2 && n < 22).then_some(Engine::Column));
        for (engine, threads) in engines.zip([1, 2, 3]) {
            let outcome = solve(&Problem::new(n, dim).unwrap(), &patient().engine(engine).threads(threads)).unwrap();
            assert_eq!(outcome.exact_optimum().unwrap().polynomial, polynomial, "({n}, {dim}) by {engine:?}");
            assert!(outcome.discrepancy() - outcome.lower_bound() < 2e-7);
            assert!(outcome.points().coordinates().iter().all(|&value| 0.0 < value as f32 && (value as f32) < 1.0));
        }
    }
}

#[test]
fn a_start_that_is_worse_by_less_than_any_rounding_gives_the_same_theorem() {
    for (n, dim) in [(11, 2), (18, 2), (23, 2), (5, 3)] {
        let (problem, folder) = (Problem::new(n, dim).unwrap(), Folder::new());
        let entry = best(&problem).unwrap();
        for (index, error) in [1e-15, 1e-12, 1e-9, 3e-8, 2e-7].into_iter().enumerate() {
            let lowered = Vec::from_iter(entry.points().coordinates().iter().map(|value| value - error));
            let path = folder.path(&index.to_string());
            let settings = patient().members([]).start(PointSet::new(dim, lowered).unwrap());
            assert_eq!(solve(&problem, &settings).unwrap().exact_optimum(), entry.exact.as_ref(), "n = {n}, {error}");
            solve(&problem, &settings.certificate(&path)).unwrap();
            assert_eq!(verify(&path).unwrap().exact, entry.exact, "n = {n}, {error}");
        }
    }
}

#[test]
fn nothing_exact_is_said_that_is_not_proven() {
    let folder = Folder::new();
    for options in [
        "-n 12 --tolerance 1e-6",
        "-n 45 --work 300",
        "-n 12 --engine none --work 100",
        "-n 3 --engine model",
        "-n 6 --latin --work 100",
        "-n 6 --measure corner",
        "-n 40 --work 300 --certificate proof",
    ] {
        assert_eq!(folder.json(&format!("solve {options}")).get("exact"), Some(&Value::Null), "{options}");
    }
    assert_eq!(folder.json("verify proof").get("exact"), Some(&Value::Null));
    assert_eq!(folder.json("best -n 100").get("exact"), Some(&Value::Null));
    assert_eq!(folder.json("best -n 8 --factor a=1:4:int --factor b=0:1").get("exact"), Some(&Value::Null));
}

#[test]
fn the_summary_can_be_quoted() {
    let folder = Folder::new();
    assert!(folder.run("solve -n 18 --work 200000 --certificate proof").1.contains("the optimum is exactly 1/15\n"));
    assert!(folder.run("verify proof").0.contains("the optimum is exactly 1/15\n"));
    let root = "exactly F/21, where F is the root of 14F³ − 51F² + 1402F − 1656 near 1.2170498067";
    assert!(folder.run("best -n 21").1.contains(root));
    folder.run("best --list -d 2 --measure star -o optima.csv");
    let table = folder.read("optima.csv");
    assert!(table.lines().nth(50).unwrap().contains("2/75") && table.starts_with("measure,dim,n,"), "{table}");
}

#[test]
fn a_proof_with_a_tolerance_gives_way_to_the_exact_one() {
    for (first, then) in [("", ""), ("", "--shard 1/2"), ("--shard 1/1", "--shard 2/2"), ("--parts 3", "--threads 1")] {
        let (folder, line) = (Folder::new(), "solve -n 22 --work 200000 --certificate proof");
        folder.run(&format!("{line} --tolerance 1e-7 {first}"));
        assert_eq!(folder.json("verify proof")["exact"], Value::Null);
        assert_eq!(folder.json(&format!("{line} {then}"))["exact"]["polynomial"], json!(["22", "-27"]));
        // A later run that would settle for less takes nothing away.
        folder.run(&format!("{line} --tolerance 1e-3 {first}"));
        assert_eq!(folder.json("verify proof")["exact"]["polynomial"], json!(["22", "-27"]));
    }
}

#[test]
fn an_exact_proof_that_was_finished_with_a_tolerance_is_done_again() {
    let unfinished = Damaged::of("tests/released/unfinished-v4");
    let line = "solve -n 4 -d 3 --work 200000 --certificate proof";
    unfinished.0.run(&format!("{line} --tolerance 1e-4"));
    assert_eq!(unfinished.0.json("verify proof")["exact"], Value::Null);
    let exact = unfinished.0.json(line)["exact"].take();
    assert!(exact.is_object() && exact == unfinished.0.json("verify proof")["exact"]);
}

#[test]
fn the_catalogue_has_each_optimum_and_a_set_with_that_ordering() {
    let is_promised = |entry: &stardisc::Entry| entry.n <= [69, 13, 6].get(entry.dim - 2).copied().unwrap_or(0);
    for entry in stardisc::catalogue().filter(|entry| entry.measure == stardisc::Measure::Star && is_promised(entry)) {
        assert_eq!(entry.exact, Some(ordering_value(&entry.points())), "({}, {})", entry.n, entry.dim);
    }
}

fn forged(change: impl FnOnce(&mut Value)) -> Damaged {
    Damaged::unpacked(SAMPLE).json("claim.json", |claim| change(&mut claim["exact"]))
}

/// It claims the fraction with this numerator over 10¹⁵, which shares no factor with it.
fn claiming(numerator: i64) -> Damaged {
    forged(|exact| {
        (exact["polynomial"], exact["between"]) =
            (json!(["1000000000000000", format!("-{numerator}")]), json!(["1", "2"]))
    })
}

#[test]
fn a_neighbouring_root_is_refused() {
    claiming(1_217_049_806_749_763).is_rejected("a tie of the proof has a lower root");
    claiming(1_217_049_806_749_757).is_rejected("its witness has a box that is worse than that");
    claiming(1_217_059_806_749_763).is_rejected("it is above the target of the proof");
    // The same root, in a polynomial that has another one beside it.
    let times_f_less_two = json!(["14", "-79", "1504", "-4460", "3312"]);
    forged(|exact| exact["polynomial"] = times_f_less_two.clone()).is_rejected("its polynomial is not the least one");
    forged(|exact| exact["polynomial"] = json!(["28", "-102", "2804", "-3312"])).is_rejected("have a common factor");
    forged(|exact| (exact["polynomial"], exact["between"][1]) = (times_f_less_two, json!("3")))
        .is_rejected("does not isolate");
}

#[test]
fn a_wrong_interval_is_refused() {
    for between in [["6/5", "121/100"], ["122/100", "2"], ["2", "1"], ["-1", "2"]] {
        forged(|exact| exact["between"] = json!(between)).is_rejected("does not isolate one positive root");
    }
    forged(|exact| exact["between"][0] = json!("1/0")).is_rejected("is no fraction");
}

#[test]
fn a_wrong_witness_is_refused() {
    let swap = |list: &mut Value| list.as_array_mut().unwrap().swap(3, 11);
    forged(|exact| swap(&mut exact["ranks"][1])).is_rejected("its witness has a box that is worse than that");
    forged(|exact| swap(&mut exact["coordinates"][0])).is_rejected("are not sorted up to 1");
    forged(|exact| exact["ranks"][1][0] = json!(21)).is_rejected("does not have 21 points");
    forged(|exact| exact["coordinates"][0][0] = json!([[1, -1, 1]])).is_rejected("a term that is not positive");
}

#[test]
fn a_missing_or_changed_tie_is_refused() {
    let part =
        |change: fn(&mut Value)| Damaged::unpacked(SAMPLE).json("part-1/part.json", |part| change(&mut part["ties"]));
    part(|ties| *ties = json!([])).is_rejected("does not follow from the definitions");
    part(|ties| ties[0]["boxes"][0]["weight"] = json!(0)).is_rejected("a tie of the proof has a lower root");
    part(|ties| ties[0]["boxes"][0]["cut"] = json!([22, 3])).is_rejected("outside the relaxation");
    // A tie that names no box would justify any clause.
    part(|ties| ties[0]["boxes"] = json!([])).is_rejected("a tie of the proof has a lower root");
    // Without the optimum, the ties still keep the bound below the target.
    let bare = |claim: &mut Value| (claim["exact"], claim["lower_bound"]) = (Value::Null, json!(0.057_954_753));
    Damaged::unpacked(SAMPLE).json("claim.json", bare).is_rejected("is above the proven");
    forged(|_| {}).json("claim.json", |claim| claim["proof"] = Value::Null).is_rejected("peeling does not give it");
    forged(|exact| exact["root"] = json!(2)).0.refuses("solve -n 21 --certificate proof", "claim.json is damaged");
}

#[test]
fn placing_keeps_the_rows_in_order_and_never_makes_a_set_worse() {
    let folder = Folder::new();
    for (n, dim) in [(9, 1), (21, 2), (300, 2), (10, 3)] {
        let given = folder.json(&format!("generate random -n {n} -d {dim} -o given.csv --force"));
        let placed = folder.json("place given.csv -o placed.csv --force");
        assert!(number(&placed, "discrepancy") < number(&placed, "before"));
        assert_eq!(placed["discrepancy"], folder.json("eval placed.csv")["discrepancy"]);
        assert_eq!(placed["ordering_value"].is_object(), n < 300);
        for (a, b, axis) in (0..n * n * dim).map(|at| (at % n, at / n % n, at / n / n)) {
            let [old, new] = [&given, &placed].map(|set| [a, b].map(|row| set["points"][row][axis].as_f64().unwrap()));
            assert!(old[0] >= old[1] || new[0] <= new[1]);
        }
        assert!(number(&folder.json("place placed.csv"), "discrepancy") <= number(&placed, "discrepancy"));
    }
    folder.write("wall.csv", "0.25,0.5\n0.5,1\n");
    folder.refuses("place wall.csv --bounds 0:2 --digits 3", "digits are for the unit cube");
}

#[test]
fn digits_are_never_worse_than_plain_rounding() {
    let folder = Folder::new();
    for size in ["-n 4", "-n 21", "-n 46", "-n 7 -d 3", "-n 6 --measure extreme", "-n 8 --measure l2star"] {
        let stored = folder.json(&format!("best {size}"));
        let (dim, measure) = (number(&stored, "dim") as usize, stored["measure"].as_str().unwrap().parse().unwrap());
        let coordinates =
            |report: &Value| serde_json::from_value::<Vec<Vec<f64>>>(report["points"].clone()).unwrap().concat();
        let value_of =
            |coordinates| stardisc::evaluate(&PointSet::new(dim, coordinates).unwrap(), measure).unwrap().discrepancy;
        for digits in [1, 3, 9] {
            let (found, scale) = (folder.json(&format!("best {size} --digits {digits}")), 10_f64.powi(digits));
            let rounded =
                |report| Vec::from_iter(coordinates(report).iter().map(|value| (value * scale).round() / scale));
            assert_eq!(coordinates(&found), rounded(&found));
            assert_eq!(number(&found, "discrepancy"), value_of(coordinates(&found)));
            assert!(number(&found, "discrepancy") <= value_of(rounded(&stored)), "{size}, {digits} digits");
        }
    }
    // Plain rounding loses over twice as much.
    let found = folder.json("solve -n 21 --work 200000 --digits 9");
    assert!(number(&found, "discrepancy") - number(&found, "lower_bound") < 1e-10 && found["warnings"] == json!([]));
    folder.refuses("solve -n 9 --digits 16", "from 1 to 15");
    folder.refuses("solve -n 9 --digits 4 --latin", "digits are for the unit cube");
}
