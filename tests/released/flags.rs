//! Every flag and JSON field of the first release. These must pass unchanged.

use std::path::Path;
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
fn those_of_factors_are_too() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("f.txt"), "a=0:1\n").unwrap();
    let run = |line: &str, fields: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stardisc"));
        let output = command.args(line.split_whitespace()).current_dir(folder.path()).output().unwrap();
        assert!(output.status.success(), "`{line}`: {}", String::from_utf8_lossy(&output.stderr));
        for field in fields.split_whitespace() {
            let report: Value = serde_json::from_slice(&output.stdout).unwrap();
            assert!(!report[field].is_null(), "{field} in {report}");
        }
    };
    let named = "--factors f.txt --factor b=x,y";
    let solved = "at_least at_most squared restricted forced crowded_axes factors columns replicates";
    for measure in ["centered", "wraparound", "mixture", "l2star", "smooth"] {
        run(&format!("solve -n 4 {named} --measure {measure} --latin --replicates 2 --work 5 --json"), solved);
    }
    run("solve -n 4 -d 3 --members kernel,descent --work 5 -o t.csv", "");
    run(&format!("best -n 4 {named} --replicates 2 --seed 1 --json"), "factors columns replicates");
    run(&format!("generate scrambled-sobol -n 4 {named} -o s.csv --json"), "factors columns");
    run("generate latin -n 4 --replicates 2 --json", "replicates");
    run("lattice -n 5 --factors f.txt --factor b=0:2 --replicates 2 --json", "factors replicates");
    run("eval t.csv --transpose --time 9 --json", "at_least at_most");
    run(&format!("eval s.csv {named} --measure smooth --json"), "squared");
    run(&format!("plot s.csv {named} --pairs -o p.svg"), "");
    run("model classical -n 3 --factor a=0:1 --factor b=0:1 -o m.lp", "");
    run("solve -n 8 --certificate proof --work 90000", "");
    let progress = "n dim target parts_done parts_open parts_running workers work_done estimated_work_left";
    run("progress proof --json", progress);
}

pub(crate) fn json(folder: &Path, line: &str) -> Value {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stardisc"));
    let output = command.args(line.split(' ')).arg("--json").current_dir(folder).output().unwrap();
    serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{line}: {}", String::from_utf8_lossy(&output.stderr)))
}

#[test]
fn those_of_studies_are_too() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("t.csv"),
        "replicate,x1,x2,y\n1,0.1,0.6,1\n1,0.6,0.9,2\n2,0.4,0.5,4\n2,0.7,0.8,3\n",
    )
    .unwrap();
    std::fs::write(folder.path().join("kept.csv"), "x1,x2\n0.1,0.6\n").unwrap();
    std::fs::write(folder.path().join("f.txt"), "x1 = 0:1\n").unwrap();
    let has = |report: &Value, fields: &str| {
        fields.split(' ').for_each(|field| assert!(report.get(field).is_some(), "{field} in {report}"))
    };
    for (space, own) in [
        ("--factors f.txt --factor x2=0:1 --where x1<x2", "--keep kept.csv -n 6 --output out.csv"),
        ("--candidates t.csv --columns x1,x2", "-n 2 --time 1s --threads 1"),
        ("--dim 2 --bounds 0:1", "-n 3 --replicates 2 --seed 4"),
    ] {
        let design = json(folder.path(), &format!("design {space} {own}"));
        has(
            &design,
            "format_version n dim measure discrepancy at_least at_most lower_bound gap rigorous status seconds seed",
        );
        has(&design, "restricted forced crowded_axes compared points");
        let found = json(folder.path(), &format!("average t.csv {space} --response y --decimal point"));
        has(&found, "format_version n dim");
        has(&found["responses"][0], "name mean plain_mean used failed standard_error interval");
    }
}
