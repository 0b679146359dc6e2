//! `solve` believes nothing in a certificate's folder that `verify` would reject.

use std::fs;

use crate::common::{Folder, number};

const SOLVE: &str = "solve -n 13 --certificate proof --threads 1 --work 20000";
const OPTIMUM: f64 = 0.0888966;

fn claim(folder: &Folder) -> serde_json::Value {
    serde_json::from_str(&folder.read("proof/claim.json")).unwrap()
}

#[test]
fn a_damaged_part_is_named_and_can_be_proven_again() {
    for name in ["proof.lrat", "formula.cnf"] {
        let folder = Folder::new();
        folder.run(SOLVE);
        let part = folder.proof_folder().join("part-1");
        fs::write(part.join(name), vec![0; fs::metadata(part.join(name)).unwrap().len() as usize]).unwrap();
        folder.refuses(SOLVE, &format!("part 1 is damaged: {name}"));
        fs::remove_dir_all(part).unwrap();
        assert_eq!(folder.json(SOLVE)["status"], "optimal");
        folder.run("verify proof");
    }
}

#[test]
fn a_raised_target_is_never_believed() {
    for (options, raised) in [("--tolerance 0.008 --members lattice", "5000000000"), ("", "6000000000")] {
        let (folder, line) = (Folder::new(), format!("{SOLVE} {options}"));
        folder.run(&line);
        let old = claim(&folder)["proof"]["target"].to_string();
        let relabel = format!("sed -i s/{old}/{raised}/g proof/claim.json proof/*/part-*/part.json");
        assert!(
            folder.shell(&format!("{relabel}; cd proof; for p in proof-*; do mv $p proof-{raised}-${{p##*-}}; done")).0
        );
        folder.refuses(&line, "is damaged");
        assert!(number(&claim(&folder), "lower_bound") < OPTIMUM);
    }
}

#[test]
fn a_false_claim_is_refused() {
    for (field, value, reason) in
        [("discrepancy", 0.05, "not the claimed"), ("lower_bound", 0.0888965, "above the proven")]
    {
        let folder = Folder::new();
        folder.run(SOLVE);
        let mut changed = claim(&folder);
        changed[field] = value.into();
        folder.write("proof/claim.json", changed.to_string()).refuses(SOLVE, reason);
    }
}

#[test]
fn a_shard_leaves_a_valid_certificate_at_any_tolerance() {
    for (n, tolerance) in [(5, 0.9), (13, 0.15), (13, 0.02), (9, 1e-9)] {
        let folder = Folder::new();
        let line =
            format!("solve -n {n} --certificate proof --shard 1/1 --tolerance {tolerance} --work 20000 --members");
        let (solved, verified) = (folder.json(&line), folder.json("verify proof"));
        assert!(solved["status"] == "optimal" && number(&verified, "parts") >= 1.0, "{line}");
        assert_eq!(solved["lower_bound"], verified["lower_bound"]);
    }
}

#[test]
fn a_wait_for_the_lock_ends_with_the_run() {
    let folder = Folder::new();
    fs::create_dir(folder.path("proof")).unwrap();
    let lock = fs::File::create(folder.path("proof/.lock")).unwrap();
    lock.lock().unwrap();
    for limit in ["--time 0.1", "--work 100"] {
        let (succeeded, errors) = folder.shell(&format!("stardisc solve -n 13 --certificate proof {limit}"));
        assert!(!succeeded && errors.contains("another process held .lock"), "{errors}");
    }
}
