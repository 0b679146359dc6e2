//! Finished parts survive, whoever did them and however the run ended.

use std::fs;
use std::process::{Command, Stdio};

use crate::common::{Folder, number, wait_until};

fn finished_parts(folder: &Folder) -> Vec<std::path::PathBuf> {
    let entries =
        |path: std::path::PathBuf| fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path());
    entries(folder.path("proof"))
        .flat_map(entries)
        .filter(|path| path.file_name().unwrap().to_string_lossy().starts_with("part-"))
        .collect()
}

fn assert_proven(folder: &Folder, optimum: f64) {
    let verified = folder.json("verify proof");
    assert!(
        (number(&verified, "discrepancy") - optimum).abs() < 1e-6
            && (number(&verified, "lower_bound") - optimum).abs() < 1e-6,
        "{verified}"
    );
}

#[test]
fn a_killed_proof_carries_on_from_its_parts() {
    let folder = Folder::new();
    folder.run("best -n 21 -o start.txt");
    let line = "solve -n 21 --work 200000 --start start.txt --certificate proof --parts 24";
    let mut child = folder.command(line).stdout(Stdio::null()).spawn().unwrap();
    wait_until(|| !finished_parts(&folder).is_empty());
    child.kill().unwrap();
    child.wait().unwrap();
    folder.run("verify proof");
    let stamps = |parts: &[std::path::PathBuf]| {
        parts.iter().map(|part| fs::metadata(part).unwrap().modified().unwrap()).collect::<Vec<_>>()
    };
    let parts = finished_parts(&folder);
    let before = stamps(&parts);
    assert_eq!(folder.json(line)["status"], "optimal");
    assert_eq!(stamps(&parts), before);
    assert_proven(&folder, 0.0579548);
}

#[test]
fn a_run_that_cannot_write_delivers_its_set_and_can_be_resumed() {
    let folder = Folder::new();
    // A limit on the size of files fails a write just as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 16; exec \"$0\" solve -n 15 --work 200000 --certificate proof";
    let output = Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_stardisc")])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains("cannot write proof"));
    assert_eq!(String::from_utf8_lossy(&output.stdout).lines().count(), 15);
    folder.run("verify proof");
    folder.run("solve -n 15 --work 200000 --certificate proof");
    assert_proven(&folder, 0.0781609);
}

#[test]
fn shards_from_a_poor_start_report_the_better_set_and_may_run_twice() {
    let folder = Folder::new();
    folder.run("generate sobol -n 11 -o poor.txt");
    let shard = |index: usize| {
        folder.json(&format!("solve -n 11 --work 200000 --start poor.txt --certificate proof --shard {index}/3"))
    };
    assert_eq!(shard(2)["status"], "shard_done");
    folder.refuses("verify proof", "2 of 3 parts are missing: 1, 3");
    assert_eq!(
        [2, 1, 3, 3].map(|index| shard(index)["status"].clone()),
        ["shard_done", "shard_done", "optimal", "optimal"]
    );
    assert_proven(&folder, 0.1030277);
}

#[test]
fn a_folder_with_other_files_is_left_alone() {
    let folder = Folder::new();
    folder.write("thesis.tex", "precious").refuses("solve -n 5 --certificate .", "holds other files");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn the_gnu_parallel_recipe_survives_a_killed_worker() {
    let folder = Folder::new();
    folder.run("best -n 21 -o start.txt");
    // The first worker to start shard 3 is killed as soon as it is at work in the folder.
    let worker = r#"#!/bin/sh
        case "$*" in *"--shard 3/"*) mkdir killed 2>/dev/null && doomed=yes ;; esac
        [ -z "$doomed" ] && exec "$REAL" "$@"
        "$REAL" "$@" &
        until ls -l /proc/$!/fd | grep -q deleted || ! kill -0 $!; do :; done
        kill -KILL $!
        wait $!"#;
    folder.write("worker", worker);
    fs::set_permissions(folder.path("worker"), std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    let output = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/experiments/cluster/parallel.sh"))
        .args(["proof", "4", "-n", "21", "--start", "start.txt"])
        .envs([("STARDISC", "./worker"), ("REAL", env!("CARGO_BIN_EXE_stardisc")), ("PARALLEL_HOME", ".")])
        .envs([("STARDISC_TIME", "4min"), ("TIME", "%e seconds")])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert!(folder.path("killed").exists());
    assert_proven(&folder, 0.0579548);
}
