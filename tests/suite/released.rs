//! `tests/released/` has a sample of each format, which every later release must go on reading.

use std::path::Path;
use std::process::Command;

use serde_json::Value;
use stardisc::Measure;
use stardisc::io::{Definition, Reader};

fn json(folder: &str, line: &str) -> Value {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stardisc"));
    let output = command.args(line.split(' ')).arg("--json").current_dir(folder).output().unwrap();
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn the_first_certificate_of_a_mean_square_verifies() {
    assert!(stardisc::verify(Path::new("tests/released/spectrum-v1")).unwrap().lower_bound > 0.33928);
}

#[test]
fn the_first_workbook_gives_its_runs_and_its_factors() {
    let table = Reader::default().read(Path::new("tests/released/workbook-v1.xlsx")).unwrap();
    assert_eq!(table.header(), ["heat", "gas", "load"]);
    let going_on = |_| std::ops::ControlFlow::Continue(());
    let (value, _) = table.evaluate(Measure::Moments, 1, std::time::Duration::MAX, going_on).unwrap();
    assert!((value.figure() - 0.037_292_94).abs() < 1e-6);
}

#[test]
fn a_released_report_still_opens() {
    let points = stardisc::io::read(Path::new("tests/released/report-v1.json")).unwrap();
    assert!((stardisc::evaluate(&points, stardisc::Measure::Star).unwrap().discrepancy - 0.15).abs() < 1e-9);
}

#[test]
fn a_stored_factors_file_its_table_and_its_report_agree() {
    let path = |name: &str| Path::new("tests/released/factors-v1").join(name);
    let report: Value = serde_json::from_slice(&std::fs::read(path("report.json")).unwrap()).unwrap();
    let factors = Definition::default().file(&path("factors.txt"), &Reader::default()).unwrap().space().unwrap();
    let mut reader = Reader::default();
    reader.factors = Some(factors.clone());
    let table = reader.read(&path("table.csv")).unwrap();
    assert_eq!(table, Reader::default().read(&path("report.json")).unwrap());
    assert_eq!(stardisc::evaluate(table.points(), Measure::Smooth).unwrap().discrepancy, report["discrepancy"]);
    assert_eq!(factors.levels(), [None, None, Some(8), Some(7), Some(4), Some(3)]);
    for (name, value) in table.to_json(&[]) {
        assert_eq!(value, report[&name], "{name}");
    }
}

#[test]
fn a_stored_space_its_table_and_its_report_agree() {
    let folder = Path::new("tests/released/factors-v2");
    let stored: Value = serde_json::from_slice(&std::fs::read(folder.join("report.json")).unwrap()).unwrap();
    for line in ["eval table.csv --factors factors.txt", "eval report.json"] {
        let found = json("tests/released/factors-v2", line);
        assert_eq!((&found["n"], &found["dim"]), (&stored["n"], &stored["dim"]));
        // The estimate rests on a sample of the space, which a later release may draw differently.
        let ratio = found["estimate"].as_f64().unwrap() / stored["estimate"].as_f64().unwrap();
        assert!((ratio - 1.0).abs() < 0.05, "{line}: {ratio}");
    }
}

#[test]
fn a_stored_certificate_of_version_3_verifies() {
    assert!(stardisc::verify(Path::new("tests/released/proof-v3")).unwrap().lower_bound > 0.13281);
}

/// Those replicates share an error, which is many times their spread.
#[test]
fn stored_replicates_are_read_and_get_an_interval_that_holds() {
    for table in ["designed.csv", "solved.csv"] {
        let found =
            json("tests/released/replicates-v1", &format!("average {table} --factors factors.txt"))["responses"][0]
                .take();
        let [low, high] = [0, 1].map(|end| found["interval"][end].as_f64().unwrap());
        assert!(
            (low..high).contains(&0.125_f64.exp())
                && found["warnings"].to_string().contains("cannot support an interval"),
            "{found}"
        );
    }
}
