//! Proofs through an executor that loses, repeats, delays and spoils its replies.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::time::Duration;

use stardisc::{
    Baseline, Executor, Measure, Outcome, Problem, Settings, Status, best, proof_progress, run_task, solve, solve_on,
    verify,
};

use crate::common::Folder;

type Reply = Result<Vec<u8>, String>;

/// Does one task at each call, and gives whatever `fault` makes of its number and its reply.
struct Faulty<F> {
    tasks: VecDeque<(usize, Vec<u8>)>,
    fault: F,
}

impl<F: FnMut(usize, Vec<u8>) -> Vec<(usize, Reply)>> Executor for Faulty<F> {
    fn workers(&mut self) -> usize {
        4
    }

    fn submit(&mut self, number: usize, task: Vec<u8>) {
        self.tasks.push_back((number, task));
    }

    fn ended(&mut self, patience: Duration) -> Vec<(usize, Reply)> {
        let Some((number, task)) = self.tasks.pop_front() else {
            std::thread::sleep(patience);
            return Vec::new();
        };
        (self.fault)(number, run_task(&task).unwrap())
    }
}

fn faithful(number: usize, reply: Vec<u8>) -> Vec<(usize, Reply)> {
    vec![(number, Ok(reply))]
}

fn settings(folder: &Folder, n: usize) -> Settings {
    let start = best(&Problem::new(n, 2).unwrap()).unwrap().points();
    Settings::default().time_limit(Duration::from_secs(200)).certificate(folder.path("proof")).start(start)
}

/// It is interrupted once so many `parts` are done.
fn proven(
    n: usize,
    settings: &Settings,
    parts: usize,
    fault: impl FnMut(usize, Vec<u8>) -> Vec<(usize, Reply)>,
) -> stardisc::Result<Outcome> {
    let observer = |outcome: &Outcome| match outcome.proof().is_some_and(|proof| proof.parts_done >= parts) {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    solve_on(&Problem::new(n, 2).unwrap(), settings, &mut Faulty { tasks: VecDeque::new(), fault }, observer)
}

fn assert_optimal(folder: &Folder, outcome: &Outcome) {
    let (checked, optimum) = (verify(&folder.path("proof")).unwrap(), best(outcome.problem()).unwrap().discrepancy);
    assert_eq!(outcome.status(), Status::Optimal);
    assert!((optimum - 1e-6..=optimum).contains(&checked.lower_bound) && checked.discrepancy < optimum + 1e-6);
}

#[test]
fn failed_late_doubled_and_spoiled_replies_change_nothing() {
    let (folder, mut earlier, mut kinds) = (Folder::new(), Vec::<(usize, Vec<u8>)>::new(), 0);
    let fault = |number: usize, reply: Vec<u8>| {
        earlier.push((number, reply.clone()));
        kinds |= 1 << (number % 6);
        let (end, mut spoiled) = (reply.len() - 20, reply.clone());
        spoiled[end] ^= 1;
        let (old, stale) = earlier[number / 2 % earlier.len()].clone();
        match number % 6 {
            0 => vec![(number, Err("the worker was killed".into()))],
            1 => vec![(number, Ok(spoiled))],
            2 => vec![(number, Ok(reply[..end].into())), (usize::MAX, Ok(reply))],
            3 => vec![(number, Ok(reply.clone())), (number, Ok(reply))],
            _ => vec![(old, Ok(stale)), (number, Ok(reply))],
        }
    };
    assert_optimal(&folder, &proven(34, &settings(&folder, 34), usize::MAX, fault).unwrap());
    assert_eq!(kinds, 0b11_1111);
}

#[test]
fn a_part_that_claims_more_than_it_proves_is_never_stored() {
    let (folder, mut lies) = (Folder::new(), 0);
    // The first part of the reply is split, and is passed off as refuted.
    let fault = |number: usize, reply: Vec<u8>| {
        let (head, archives) = reply.split_at(reply.iter().position(|&byte| byte == b'\n').unwrap() + 1);
        let mut head: serde_json::Value = serde_json::from_slice(head).unwrap();
        let mut forged = tar::Builder::new(flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast()));
        for entry in tar::Archive::new(flate2::read::GzDecoder::new(archives)).entries().unwrap() {
            let mut entry = entry.unwrap();
            let (mut header, mut text) = (entry.header().clone(), std::io::read_to_string(&mut entry).unwrap());
            if let Ok(mut part) = serde_json::from_str::<serde_json::Value>(&text) {
                lies += usize::from(!part["question"].take().is_null());
                text = part.to_string();
            }
            header.set_size(text.len() as u64);
            header.set_cksum();
            forged.append(&header, text.as_bytes()).unwrap();
        }
        let forged = forged.into_inner().unwrap().finish().unwrap();
        head["lengths"] = serde_json::json!([forged.len()]);
        vec![(number, Ok([format!("{head}\n").into_bytes(), forged].concat()))]
    };
    let error = proven(34, &settings(&folder, 34), usize::MAX, fault).unwrap_err().to_string();
    assert!(error.contains("ends before the empty clause") && lies > 0, "{error}");
    assert_eq!(proof_progress(&folder.path("proof")).unwrap().parts_done, 0);
    assert!(verify(&folder.path("proof")).unwrap().lower_bound < 1.01 / 34.0);
}

#[test]
fn a_message_of_another_release_is_refused() {
    let other = br#"{"version":"9.0.0, task version 1","lengths":[],"content":null}
"#;
    assert!(run_task(other).unwrap_err().to_string().contains("install the same release"));
    let folder = Folder::new();
    let error =
        proven(12, &settings(&folder, 12), usize::MAX, |number, _| vec![(number, Ok(other.into()))]).unwrap_err();
    assert!(error.to_string().contains("install the same release"));
}

#[test]
fn an_interrupted_proof_goes_on_with_an_executor_or_without() {
    for has_executor in [true, false] {
        let (folder, n) = (Folder::new(), 36);
        let stopped = proven(n, &settings(&folder, n), 3, faithful).unwrap();
        let done = proof_progress(&folder.path("proof")).unwrap().parts_done;
        assert!(stopped.status() == Status::Interrupted && done >= 3 && done == stopped.proof().unwrap().parts_done);
        assert_eq!(verify(&folder.path("proof")).unwrap().pending_parts, [1]);
        let root = || std::fs::read(folder.proof_folder().join("part-1.tar.gz")).unwrap();
        let first = root();
        let outcome = match has_executor {
            true => proven(n, &settings(&folder, n), usize::MAX, faithful),
            false => solve(&Problem::new(n, 2).unwrap(), &settings(&folder, n)),
        };
        assert_optimal(&folder, &outcome.unwrap());
        assert!(root() == first);
        assert_optimal(
            &folder,
            &proven(n, &settings(&folder, n), usize::MAX, |_, _| panic!("nothing is left")).unwrap(),
        );
    }
}

#[test]
fn workers_find_a_better_set_than_the_start() {
    for n in [1, 3, 9] {
        let folder = Folder::new();
        let settings = settings(&folder, n).start(Baseline::Sobol.generate(n, 2, 0).unwrap());
        assert_optimal(&folder, &proven(n, &settings, usize::MAX, faithful).unwrap());
    }
}

#[test]
fn what_an_executor_cannot_do_is_refused() {
    let folder = Folder::new();
    let refusal = |problem: Problem, settings: &Settings| {
        let executor = &mut Faulty { tasks: VecDeque::new(), fault: faithful };
        solve_on(&problem, settings, executor, |_| ControlFlow::Continue(())).unwrap_err().to_string()
    };
    let problem = Problem::new(9, 2).unwrap();
    assert!(refusal(problem.clone(), &Settings::default()).contains("needs a certificate"));
    assert!(
        refusal(problem.with_measure(Measure::Torus).unwrap(), &settings(&folder, 9))
            .contains("proves a measure with a worst box")
    );
    assert!(refusal(Problem::new(128, 2).unwrap(), &settings(&folder, 128)).contains("past the limit"));
}
