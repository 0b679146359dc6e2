//! What the third release stores: a factors file with constraints and distributions, and certificates of version 3.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

#[test]
fn a_stored_space_its_table_and_its_report_agree() {
    let folder = Path::new("tests/released/factors-v2");
    let stored: Value = serde_json::from_slice(&std::fs::read(folder.join("report.json")).unwrap()).unwrap();
    for line in ["eval table.csv --factors factors.txt --json", "eval report.json --json"] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stardisc"));
        let output = command.args(line.split(' ')).current_dir(folder).output().unwrap();
        let found: Value = serde_json::from_slice(&output.stdout).unwrap();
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
