//! Finished parts survive, whoever did them and however the run ended.

use std::fs;
use std::process::Stdio;

use rand::{Rng, SeedableRng};
use serde_json::json;

use crate::common::{Folder, number, wait_until};
use crate::damaged::Damaged;

const OPTIMUM_37: f64 = 0.0349762;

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
#[cfg(unix)]
fn a_run_that_cannot_write_delivers_its_set_and_can_be_resumed() {
    let folder = Folder::new();
    // A limit on the size of files fails a write just as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 8; exec \"$0\" solve -n 15 --work 200000 --certificate proof";
    let output = std::process::Command::new("sh")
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
    assert!([2, 2, 1, 3].into_iter().all(|index| shard(index)["status"] == "optimal"));
    assert_proven(&folder, 0.1030277);
}

#[test]
fn shards_that_are_cut_short_add_up_and_leave_a_long_check_to_verify() {
    let folder = Folder::new();
    folder.run("best -n 37 -o start.txt");
    let shard = |index: usize| {
        let line = format!(
            "solve -n 37 --work 150 --threads 1 --start start.txt --certificate proof --shard {}/40 --members",
            index % 40 + 1
        );
        folder.json(&line)
    };
    assert_eq!(shard(0)["status"], "work_limit");
    folder.refuses("verify proof", "parts are missing: 1-");
    let early = folder.json("progress proof");
    let last = (1..40).map(|turn| shard(3 * turn)).find(|report| report["status"] != "work_limit").unwrap();
    assert!(last["status"] == "shard_done" && number(&last, "gap") > 0.1, "{last}");
    assert_proven(&folder, OPTIMUM_37);
    let done = folder.json("progress proof");
    assert!(number(&early, "parts_open") > 0.0 && number(&early, "work_done") < number(&done, "work_done"));
    assert_eq!(
        [&done["parts_open"], &done["workers"], &done["estimated_work_left"]],
        [&json!(0), &json!(0), &json!(0.0)]
    );
    assert_eq!(done["parts_done"], folder.json("verify proof")["parts"]);
    assert_eq!(folder.json("solve -n 37 --work 200000 --certificate proof --shard 1/40")["status"], "optimal");
}

#[test]
fn a_worker_waits_for_a_part_that_is_held_and_takes_it_over_when_it_is_let_go() {
    let unfinished = Damaged::of("tests/released/unfinished-v2");
    let (folder, lock) = (&unfinished.0, fs::File::create(unfinished.path(".part-1-0")).unwrap());
    lock.lock().unwrap();
    let line = "solve -n 20 --certificate proof --shard 1/2 --json";
    assert!(folder.run(&format!("{line} --work 100")).0.contains("work_limit"));
    let waiting = folder.command(&format!("{line} --time 4min")).stdout(Stdio::piped()).spawn().unwrap();
    wait_until(|| folder.json("progress proof")["workers"] == 1);
    assert!(folder.run("progress proof").0.contains("1 open, 1 of those running"));
    drop(lock);
    assert!(String::from_utf8(waiting.wait_with_output().unwrap().stdout).unwrap().contains("optimal"));
    assert_proven(folder, 0.0603629);
}

#[test]
fn workers_killed_at_random_leave_a_certificate_that_verifies() {
    let (folder, mut rng) = (Folder::new(), rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(16));
    folder.run("best -n 37 -o start.txt");
    let start = |index: usize| {
        let line = format!(
            "solve -n 37 --time 4min --threads 1 --start start.txt --certificate proof --shard {}/4",
            index + 1
        );
        folder.command(&line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    };
    let (mut workers, mut killed) = (Vec::from_iter((0..4).map(start)), 0);
    for round in 0..15 {
        let (enough, index) =
            (finished_parts(&folder).len() + rng.random_range(1..4), rng.random_range(0..workers.len()));
        wait_until(|| {
            finished_parts(&folder).len() >= enough
                || workers.iter_mut().any(|worker| worker.try_wait().unwrap().is_some())
        });
        let mut worker = workers.swap_remove(index);
        worker.kill().unwrap();
        killed += usize::from(worker.wait().unwrap().code().is_none());
        // The last three are not replaced, which leaves one.
        workers.extend((round < 12).then(|| start(index)));
    }
    assert!(killed > 0 && workers[0].wait().unwrap().success());
    assert_proven(&folder, OPTIMUM_37);
}

#[test]
fn a_folder_with_other_files_is_left_alone() {
    let folder = Folder::new();
    folder.write("thesis.tex", "precious").refuses("solve -n 5 --certificate .", "holds other files");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
#[cfg(target_os = "linux")]
fn the_gnu_parallel_recipe_survives_a_killed_worker() {
    let folder = Folder::new();
    folder.run("best -n 21 -o start.txt");
    // The first worker to start shard 3 is killed as soon as it is at work in the folder.
    let worker = r#"#!/bin/sh
        case "$*" in *"--shard 3/"*) mkdir killed 2>/dev/null && doomed=yes ;; esac
        [ -z "$doomed" ] && exec "$REAL" "$@"
        "$REAL" "$@" &
        until ls -l /proc/$!/fd | grep -q worker- || ! kill -0 $!; do :; done
        kill -KILL $!
        wait $!"#;
    folder.write("worker", worker);
    fs::set_permissions(folder.path("worker"), std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    let output = std::process::Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/experiments/cluster/parallel.sh"))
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
