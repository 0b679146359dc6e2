//! Every flag and JSON field of the first release. These must pass unchanged.

use std::process::Command;

use serde_json::Value;

const READING: &str = "--bounds 0:1,0:1 --columns 1,2 --decimal point --header false --set 1";
const COMMON: &str = "format_version n dim measure discrepancy";

#[test]
fn every_flag_is_taken_and_every_field_is_given() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stardisc"));
        let output = command.args(line.split_whitespace()).current_dir(folder.path()).output().unwrap();
        assert!(output.status.success(), "`{line}`: {}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    };
    let has = |report: &Value, fields: &str| {
        for field in fields.split(' ') {
            let is_as_released = match field {
                "format_version" => report[field] == 1,
                "measure" | "status" | "made_by" | "bound_by" => report[field].is_string(),
                "rigorous" | "closed" => report[field].is_boolean(),
                "points" | "bounds" | "parameters" | "pending_parts" | "lower" | "upper" => report[field].is_array(),
                _ => report[field].is_number(),
            };
            assert!(is_as_released, "{field} in {report}");
        }
    };
    let json = |line: &str, fields: &str| {
        let report = serde_json::from_slice(&run(&format!("{line} --json"))).unwrap();
        has(&report, &format!("{COMMON} {fields}"));
        report
    };
    json("generate random -n 4 --dim 2 --seed 1 --bounds 0:1 --output four.csv", "points bounds");
    for name in ["fibonacci", "sobol", "halton", "hammersley"] {
        json(&format!("generate {name} -n 3 -d 2 -o three.txt"), "points");
    }
    for measure in ["star", "corner", "extreme", "periodic"] {
        let report = json(&format!("eval four.csv --measure {measure} --threads 1 {READING}"), "seconds");
        has(&report["worst_box"], "lower upper closed count volume");
    }
    let solved = "lower_bound gap rigorous status seconds seed points";
    for options in [
        &format!("--start four.csv --keep three.txt --time 1s {READING}"),
        "--dim 2 --measure star --work 9000 --threads 1 --seed 2 --tolerance 1e-5 --history h.json --history h.csv",
        "--work 9000 --certificate proof --parts 2 --shard 1/1 --engine learning --bounder highs --output out.npy",
        "--work 50 --engine model --formulation classical --strengthen --members",
        "--work 50 -d 2 --engine column --bounder auto --formulation assignment -o out.json",
        "--work 50 --engine none --members lattice,insertion,anneal",
        "--work 50 --engine auto",
    ] {
        json(&format!("solve -n 4 {options}"), solved);
    }
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let history: Value = serde_json::from_str(&read("h.json")).unwrap();
    has(&history, "format_version n dim measure");
    has(&history["history"][0], "seconds discrepancy lower_bound");
    assert!(read("h.csv").starts_with("seconds,discrepancy,lower_bound\n"));
    json("verify proof", "lower_bound gap parts pending_parts");
    let stored = "lower_bound gap status made_by bound_by";
    json("best -n 4 -d 2 --measure star --bounds 0:2 -o best.tsv", &format!("{stored} points bounds"));
    let list: Value = serde_json::from_slice(&run("best --list --dim 3 --measure star --json")).unwrap();
    has(&list["entries"][0], &format!("{COMMON} {stored}"));
    json(
        "lattice -n 5 --parameters 2 --time 60s --bounds 0:1 -o lattice.txt",
        "parameters lower_bound gap status seconds points",
    );
    run("best --plot sizes.svg -d 3");
    run(&format!("plot four.csv three.txt --measure corner --truncated --output maps.png {READING}"));
    run("plot --history h.json -o history.svg");
    run(&format!("model assignment -n 4 -d 2 --measure star --epsilon 0 --start four.csv --output m.lp {READING}"));
    run("model classical -n 4 --dim 2 --strengthen -o m.lp");
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(!run(&format!("completions {shell}")).is_empty());
    }
    assert!(run("--version").starts_with(b"stardisc "));
}

#[test]
fn a_released_report_still_opens() {
    let points = stardisc::io::read(std::path::Path::new("tests/released/report-v1.json")).unwrap();
    assert!((stardisc::evaluate(&points, stardisc::Measure::Star).unwrap().discrepancy - 0.15).abs() < 1e-9);
}
