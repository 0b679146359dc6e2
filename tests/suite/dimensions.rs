//! Sets and values in many dimensions.

use stardisc::{Baseline, Measure, Problem, Settings, Status, evaluate, solve};

use crate::common::{Folder, number};

fn budget(units: u64) -> Settings {
    Settings::default().threads(1).work_budget(units)
}

#[test]
fn a_short_run_beats_the_published_sets_with_an_exact_value() {
    // The last is the corner discrepancy that annealing a kernel alone reaches in two seconds.
    for (n, dim, measure, rival) in [
        (100, 6, Measure::Star, 0.0930),
        (50, 10, Measure::Star, 0.2111),
        (20, 25, Measure::Star, 0.5264),
        (50, 4, Measure::Corner, 0.0967),
    ] {
        let outcome = solve(&Problem::new(n, dim).unwrap().with_measure(measure).unwrap(), &budget(400)).unwrap();
        assert_eq!(outcome.exact(), Some(evaluate(outcome.points(), measure).unwrap().discrepancy));
        assert!(
            outcome.discrepancy() < rival && outcome.at_least() == outcome.at_most(),
            "({n}, {dim}): {}",
            outcome.discrepancy()
        );
    }
}

#[test]
fn kept_points_stay_a_start_is_not_made_worse_and_a_run_repeats() {
    let kept = Baseline::Random.generate(20, 12, 0).unwrap();
    let problem = Problem::new(50, 12).unwrap().keeping(kept.clone()).unwrap();
    let [first, again] = [(); 2].map(|()| solve(&problem, &budget(400)).unwrap());
    assert!(first.points().coordinates().starts_with(kept.coordinates()) && first.points() == again.points());
    assert!(
        first.discrepancy()
            < 0.8 * evaluate(&Baseline::Random.generate(50, 12, 0).unwrap(), Measure::Star).unwrap().discrepancy
    );
    assert!(solve(&problem, &budget(10).start(first.points().clone())).unwrap().discrepancy() <= first.discrepancy());
}

#[test]
fn a_set_too_large_to_evaluate_gets_an_interval() {
    let outcome = solve(&Problem::new(300, 30).unwrap(), &budget(200)).unwrap();
    assert!(outcome.exact().is_none() && outcome.discrepancy().is_nan() && outcome.status() == Status::WorkLimit);
    assert!(
        outcome.lower_bound() < outcome.at_least()
            && outcome.at_least() < outcome.at_most()
            && outcome.at_most() <= 1.0
    );

    let folder = Folder::new();
    for line in [
        "solve -n 2048 -d 50 --measure corner --work 50 --bounds 3:7",
        "solve -n 300 -d 30 --work 50 -o set.csv --history h.json",
        "eval set.csv --time 0.2",
    ] {
        let report = folder.json(line);
        assert!(report["discrepancy"].is_null() && report["gap"].is_null(), "{line}");
        assert!(
            0.0 < number(&report, "at_least") && number(&report, "at_least") < number(&report, "at_most"),
            "{line}"
        );
    }
    assert!(folder.run("eval set.csv --time 0.2").0.starts_with("between 0."));
    assert!(folder.run("solve -n 300 -d 30 --work 50").1.contains("best between 0."));
    folder.run("plot --history h.json -o h.svg");
    assert!(folder.json("generate sobol -n 1000 -d 30")["discrepancy"].is_null());
    folder.run("generate sobol -n 2000 -d 40 -o huge.npy");
    folder.refuses("eval huge.npy", "give --time");
}

#[test]
fn the_value_is_that_of_the_rows_as_written() {
    let folder = Folder::new();
    for work in [150, 3000] {
        let report = folder.json(&format!("solve -n 70 -d 10 --work {work} --bounds 1e6:1000003 -o set.csv"));
        assert_eq!(
            number(&folder.json("eval set.csv --bounds 1e6:1000003"), "at_most"),
            number(&report, "discrepancy")
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_prints_the_interval_so_far() {
    use std::process::{Command, Stdio};

    let folder = Folder::new();
    folder.run("generate latin -n 1000 -d 20 -o set.csv");
    let child =
        folder.command("eval set.csv --time 4min").stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    // Its threads start once it is ready for signals.
    crate::common::wait_until(|| std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count() > 1);
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    assert!(child.wait_with_output().unwrap().stdout.starts_with(b"between 0."));
}

#[test]
fn a_budget_ends_the_evaluation_of_too_many_corners() {
    let problem = Problem::new(3, 50).unwrap().with_measure(Measure::Corner).unwrap();
    assert_eq!(solve(&problem, &budget(10)).unwrap().status(), Status::WorkLimit);
}
