//! What the second release added: factors, mean squares, intervals and replicates. These must pass unchanged.

use std::ops::ControlFlow;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use serde_json::Value;
use stardisc::io::{self, Bounds, Factor, Factors, Reader, Table};
use stardisc::plot::{HeatMaps, Pairs};
use stardisc::{
    Baseline, Bracket, Engine, Error, Measure, Member, PointSet, Problem, ProofProgress, Settings, Status, WayOut,
};

const SAMPLES: &str = "tests/released/factors-v1";

#[test]
fn a_stored_factors_file_its_table_and_its_report_agree() {
    let path = |name: &str| Path::new(SAMPLES).join(name);
    let report: Value = serde_json::from_slice(&std::fs::read(path("report.json")).unwrap()).unwrap();
    let factors = Factors::new(Factors::read(&path("factors.txt")).unwrap()).unwrap();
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
fn every_path_is_there() {
    fn plain<T: Clone + std::fmt::Debug + Send + Sync + Unpin + std::panic::RefUnwindSafe + std::panic::UnwindSafe>() {}
    fn compared<T: PartialEq>() {}
    plain::<(Factor, Factors, Bracket, ProofProgress, WayOut, Pairs)>();
    compared::<(Factor, Factors, Bracket, ProofProgress, WayOut)>();
    for name in ["centered", "wraparound", "mixture", "l2star", "smooth"] {
        assert!(name.parse::<Measure>().unwrap().is_mean_square());
    }
    assert_eq!(["kernel", "descent"].map(|name| name.parse::<Member>().unwrap()), [Member::Kernel, Member::Descent]);
    assert!("scrambledsobol".parse::<Baseline>().unwrap().is_random() && Baseline::Latin.is_random());
    assert_eq!(("none".parse::<Engine>().unwrap(), Status::Rounded.to_string()), (Engine::None, "rounded".into()));

    let (heat, gas): (Factor, Factor) = (Factor::new("heat", "0:8").unwrap(), "gas=a,b".parse().unwrap());
    assert_eq!(
        (gas.name(), gas.levels(), gas.is_numeric(), heat.to_string()),
        ("gas", Some(2), false, "heat=0:8".into())
    );
    let factors = Factors::new(vec![heat, gas]).unwrap();
    assert_eq!((factors.columns().len(), factors.axes().count(), factors.dim()), (2, 2, 2));
    let kept = factors.assign(&PointSet::new(2, vec![0.125, 0.1, 0.375, 0.9]).unwrap());
    let problem = Problem::new(4, 2).unwrap().with_levels(factors.levels()).unwrap().latin();
    let problem = problem.with_measure(Measure::Smooth).unwrap().keeping(kept.clone()).unwrap();
    assert!(problem.is_restricted() && problem.crowded_axes().is_empty());
    let outcome = stardisc::solve(&problem, &Settings::default().work_budget(5).rounding(PointSet::clone)).unwrap();
    assert!(outcome.exact() == Some(outcome.at_least()) && outcome.at_most() > 0.0 && !outcome.is_forced());

    let table = Table::with_factors(outcome.points(), &factors).unwrap();
    let table = table.starting_with(&Table::with_factors(&kept, &factors).unwrap()).unwrap();
    assert_eq!((table.fields().next().unwrap(), table.factors()), (vec!["1.0".into(), "a".into()], Some(&factors)));
    assert_eq!((table.label(0), table.omissions()), (("heat".into(), ["0".into(), "8".into()]), None));
    let copies = stardisc::replicates(table.points(), &factors.levels(), 2, 0).unwrap();
    let copies: Vec<_> = copies.iter().map(|copy| Table::with_factors(copy, &factors).unwrap()).collect();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("copies.csv");
    table.write_with(&path, &copies).unwrap();
    table.write_text_with(Vec::new(), &copies).unwrap();
    assert_eq!((io::named_columns(&path), io::is_stream(&path)), (Some(3), false));
    Pairs::new("pairs", &table).save(&folder.path().join("pairs.svg")).unwrap();
    HeatMaps::new(Measure::Star).with_table("maps", &table).save(&folder.path().join("maps.svg")).unwrap();
    "0:1".parse::<Bounds>().unwrap().check(3).unwrap();

    let found = stardisc::bracket(&kept, Measure::Star, 1, Duration::MAX, |_| ControlFlow::Continue(())).unwrap();
    assert!(found.exact() == Some(found.at_most) && found.at_least > 0.0 && found.worst_box.is_some());
    let mut reader = Reader::default();
    reader.transpose = false;
    let Err(Error::Format { ways_out, .. }) = reader.read_from(&b"0.5\n#\n0.25\n"[..], "sets") else { panic!() };
    assert_eq!(ways_out[0].options, [("set", "1".into())]);
    assert!(WayOut::advice(&ways_out, |name, value| format!("{name}:{value}")).contains("set:1"));
    let progress = stardisc::proof_progress(Path::new("tests/released/unfinished-v2")).unwrap();
    let ProofProgress { n, dim, parts_done, parts_open, parts_running, workers, .. } = progress;
    assert_eq!([n, dim, parts_done, parts_open, parts_running, workers], [20, 2, 1, 2, 0, 0]);
    assert!(progress.target > 0.0 && progress.work_done > 0.0 && progress.estimated_work_left.is_none());
}

#[test]
fn every_flag_is_taken_and_every_field_is_given() {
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
