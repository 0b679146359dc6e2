//! What scripts rely on: fields, streams, files and signals.

use std::process::{Child, Stdio};

use crate::common::{Folder, number, wait_until};

#[test]
fn solve_reports_the_value_of_the_very_points_it_writes() {
    let folder = Folder::new();
    let report = folder.json("solve -n 14 --work 200000 --seed 3 -o out.csv");
    assert_eq!((&report["n"], &report["dim"], &report["seed"]), (&14.into(), &2.into(), &3.into()));
    assert_eq!((&report["measure"], &report["status"]), (&"star".into(), &"optimal".into()));
    let (discrepancy, bound) = (number(&report, "discrepancy"), number(&report, "lower_bound"));
    assert!((discrepancy - 0.0837438).abs() < 1e-6);
    assert_eq!(number(&report, "gap"), (discrepancy - bound) / discrepancy);
    assert!(number(&report, "seconds") > 0.0);

    let parse = |line: &str| line.split(',').map(|field| field.parse().unwrap()).collect();
    let written: Vec<Vec<f64>> = folder.read("out.csv").lines().map(parse).collect();
    assert_eq!(report["points"], serde_json::json!(written));
    assert_eq!(number(&folder.json("eval out.csv"), "discrepancy"), discrepancy);
}

#[test]
fn points_go_to_standard_output_and_the_summary_to_standard_error() {
    let (points, summary) = Folder::new().run("solve -n 6");
    assert_eq!(points.split_whitespace().filter(|field| field.parse::<f64>().is_ok()).count(), 12);
    assert_eq!(points.lines().count(), 6);
    for word in ["optimal", "lower bound", "gap", "Kronecker", "Sobol'"] {
        assert!(summary.contains(word), "{summary}");
    }
    assert!(!summary.contains(['\r', '\x1b']));
}

#[test]
fn baselines_have_their_known_values() {
    let folder = Folder::new();
    assert!((number(&folder.json("generate fibonacci -n 100"), "discrepancy") - 0.027495).abs() < 1e-6);
    assert!((number(&folder.json("generate fibonacci -n 4"), "discrepancy") - 0.440983).abs() < 1e-6);
    assert_eq!(folder.run("generate sobol -n 4 -d 3").0, "0 0 0\n0.5 0.5 0.5\n0.75 0.25 0.25\n0.25 0.75 0.75\n");
    assert_eq!(folder.run("generate halton -n 2 -d 3").0, "0 0 0\n0.5 0.3333333333333333 0.2\n");
    assert_eq!(folder.run("generate hammersley -n 4").0, "0 0\n0.25 0.5\n0.5 0.25\n0.75 0.75\n");
    assert_eq!(folder.run("generate random -n 3 --seed 1"), folder.run("generate random -n 3 --seed 1"));
    assert_ne!(folder.run("generate random -n 3 --seed 1"), folder.run("generate random -n 3 --seed 2"));
}

#[test]
fn eval_names_the_worst_box() {
    let folder = Folder::new();
    let report = folder.write("points.txt", "# two points\n0.25, 0.25\n0.5 0.5\n").json("eval points.txt");
    assert_eq!(report["discrepancy"], 0.75);
    let expected =
        serde_json::json!({"lower": [0.0, 0.0], "upper": [0.5, 0.5], "closed": true, "count": 2, "volume": 0.25});
    assert_eq!(report["worst_box"], expected);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut child = Folder::new().command("generate sobol -n 100000");
    let mut child = child.current_dir(".").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

/// Starts a run that would take minutes, and waits for its first saved set.
fn long_run(folder: &Folder) -> Child {
    let child = folder.command("solve -n 150 --work 200000 -o out.txt --json").stdout(Stdio::piped()).spawn().unwrap();
    wait_until(|| folder.path("out.txt").exists());
    child
}

#[test]
#[cfg(unix)]
fn a_signal_delivers_the_best_set_and_bound() {
    for signal in ["INT", "TERM"] {
        let folder = Folder::new();
        let child = long_run(&folder);
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &format!("kill -{signal} {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success());
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(report["status"], "interrupted");
        assert!(number(&report, "lower_bound") > 0.99 / 150.0);
        assert_eq!(folder.json("eval out.txt")["discrepancy"], report["discrepancy"]);
    }
}

#[test]
fn a_killed_run_leaves_a_whole_set() {
    let folder = Folder::new();
    let mut child = long_run(&folder);
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(folder.json("eval out.txt")["n"], 150);
}

#[cfg(unix)]
#[test]
fn output_through_a_link_keeps_the_link() {
    let folder = Folder::new();
    folder.write("real.txt", "0.1 0.2");
    std::os::unix::fs::symlink("real.txt", folder.path("link.txt")).unwrap();
    folder.run("generate hammersley -n 2 -o link.txt");
    assert!(folder.path("link.txt").is_symlink());
    assert_eq!(folder.read("real.txt"), "0 0\n0.5 0.5\n");
}

#[test]
#[cfg(unix)]
fn every_subcommand_has_an_example_that_runs_and_is_completed() {
    let folder = Folder::new();
    let completions = folder.run("completions zsh").0;
    for name in ["design", "solve", "best", "eval", "generate", "plot", "verify", "lattice", "model", "completions"] {
        let help = folder.run(&format!("{name} --help")).0;
        let examples = help.split_once("Example").unwrap().1.split_once('\n').unwrap().1;
        assert!(examples.contains(&format!("stardisc {name}")) && completions.contains(name));
        let (succeeded, errors) = folder.shell(&examples.replace("--time 30s", "--work 30"));
        assert!(succeeded, "{name}: {errors}");
    }
}
