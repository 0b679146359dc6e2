//! A design stands for its space, also where that has weights, pieces, rare levels or long tails.

use stardisc::io::{Reader, Source};
use stardisc::{Measure, Problem, Settings, Space};

use crate::common::Folder;

/// The rows of a design for these lines, which semicolons divide, after any that are `kept` as a table.
pub(crate) fn rows(n: usize, lines: &str, kept: &str, units: u64) -> Vec<Vec<f64>> {
    let space: Space = lines.replace(';', "\n").parse().unwrap_or_else(|error| panic!("{lines}: {error}"));
    let mut problem = Problem::in_space(n, &space, Measure::Moments).unwrap();
    if !kept.is_empty() {
        let mut reader = Reader::default();
        reader.factors = Some(space.clone());
        problem = problem.keeping_table(&reader.read(Source::stream(kept.as_bytes(), "kept")).unwrap()).unwrap();
    }
    let problem = if space.is_independent() { problem.latin() } else { problem };
    let found = stardisc::solve(&problem, &Settings::default().threads(1).work_budget(units));
    let table = found.unwrap_or_else(|error| panic!("{lines}: {error}")).table();
    assert!(!kept.is_empty() || table.strays().is_empty(), "{lines}");
    table.rows().map(Into::into).collect()
}

fn count(rows: &[Vec<f64>], has: impl Fn(&[f64]) -> bool) -> usize {
    rows.iter().filter(|row| has(row)).count()
}

#[test]
fn discrete_factors_keep_their_weights_and_correlations() {
    for (n, lines, wanted) in [
        (60, "g=levels(1:0.3,2:0.4,3:0.3);s=levels(0:0.5,1:0.5);correlate g,s=0.7", [16, 2, 12, 12, 2, 16]),
        (38, "g=levels(1:0.8,2:0.1,3:0.1);s=0,1;g+s<=3", [16, 16, 2, 2, 2, 0]),
    ] {
        let found = rows(n, lines, "", 100);
        let counts = Vec::from_iter((0..6).map(|cell| count(&found, |row| 2.0 * row[0] + row[1] == f64::from(cell))));
        assert!(
            counts.iter().zip(wanted).all(|(found, wanted)| found.abs_diff(wanted) <= usize::from(n == 60)),
            "{counts:?}"
        );
    }
    assert_eq!(count(&rows(9, "p=1e-9,2e-9,5e-9;q=1e-9,2e-9,5e-9;p*q<=4e-18", "", 20), |row| row.contains(&2.0)), 0);
}

#[test]
fn separate_pieces_and_rare_levels_get_their_shares() {
    let first = count(
        &rows(100, "load=normal(100000,10000);gap=normal(0.01,0.001);load>135000 or gap<0.0065", "", 300),
        |row| row[0] > 135_000.0,
    );
    let second = count(&rows(100, "p=0:100000;gap=0:1;p<=10 or gap<=0.0001", "", 300), |row| row[0] <= 10.0);
    assert!(first.abs_diff(50) <= 2 && second.abs_diff(50) <= 2, "{first} {second}");
    let found = rows(20, "a=0:1;b=0:1;g=levels(ok:0.999,fault:0.001);where g=\"fault\"", "", 100);
    assert!(
        (0..10).all(|at| (3..=5).contains(&count(&found, |row| (row[at / 5] * 5.0) as usize == at % 5))),
        "{found:?}"
    );
    assert_eq!(count(&rows(4, "k=1e-6:1e6:log;b=0:1;k<=3e-6", "", 30), |row| row[0] < 3e-12_f64.sqrt()), 2);
}

#[test]
fn distributions_give_only_what_they_would() {
    assert_eq!(
        count(&rows(30, "x=lognormal(0,1);y=lognormal(0,1);correlate x,y=0.5", "", 400), |row| row
            .iter()
            .any(|value| value.ln().abs() > 4.0)),
        0
    );
    assert_eq!(count(&rows(40, "s=weibull(36,3.6e8):0:5e8;b=0:1", "", 30), |row| row[0] < 3.7328e8), 39);
    assert_eq!(count(&rows(3, "s=weibull(40,3e8):0:4e8;b=0:1", "", 5), |row| (2.6e8..3.2e8).contains(&row[0])), 3);
    let mean = rows(20, "a=gamma(140,1);b=gamma(140,1);a+b=280", "", 100).iter().map(|row| row[0]).sum::<f64>() / 20.0;
    assert!((mean - 140.0).abs() < 0.1, "{mean}");
    let slice = |row: &Vec<f64>| (20.0 * statrs::function::gamma::gamma_lr(0.05, row[0] / 2.0)) as usize;
    let slices: std::collections::HashSet<_> = rows(20, "x=gamma(0.05,2);y=0:1", "", 30).iter().map(slice).collect();
    assert_eq!(slices.len(), 20);
}

#[test]
fn kept_rows_outside_the_space_do_not_pull_the_new_ones_onto_one_spot() {
    let first: String = rows(20, "a=0:1;b=0:1", "", 20).iter().map(|row| format!("{},{}\n", row[0], row[1])).collect();
    let found = rows(30, "a=0.6:1;b=0.6:1;a+b<=1.9", &format!("a,b\n{first}"), 100);
    assert!(
        (0..4).all(|quarter| count(&found[20..], |row| usize::from(row[0] > 0.8) + 2 * usize::from(row[1] > 0.8)
            == quarter)
            > 0),
        "{found:?}"
    );
}

#[test]
fn a_search_with_no_time_says_so_and_gives_new_rows() {
    let (folder, line) = (Folder::new(), "design --factor a=0:1 --factor b=0:1 --where a+b<=1 --time 0");
    folder.run(&format!("{line} -n 3 -o first.csv"));
    let (table, said) = folder.run(&format!("{line} -n 6 --keep first.csv"));
    assert!(
        table.lines().collect::<std::collections::HashSet<_>>().len() == 7 && said.contains("the search had no time"),
        "{table}{said}"
    );
}

#[test]
fn drawing_a_cloud_shows_progress_and_can_be_stopped() {
    let factors: String = (0..30).map(|axis| format!("x{axis} = -1:1\n")).collect();
    let space: Space =
        format!("{factors}where {} < 1", Vec::from_iter((0..30).map(|axis| format!("x{axis}^2"))).join("+"))
            .parse()
            .unwrap();
    let mut shown = Vec::new();
    let stopped = space.prepared(None, 1, |done| {
        shown.push(done);
        std::ops::ControlFlow::Break(())
    });
    assert!(
        shown.len() == 1
            && shown[0] < 1.0
            && stopped.as_ref().map_or_else(|error| matches!(error, stardisc::Error::Interrupted), |own| *own == space)
    );
}

#[test]
fn what_the_copula_cannot_do_is_said() {
    let folder = Folder::new();
    folder
        .write("f.txt", "a=0:1\nb=0:1\nc=0:1\ncorrelate a,b=0.7\ncorrelate a,c=0.7")
        .refuses("design -n 9 --factors f.txt", "though another distribution may");
    let said = folder.write("f.txt", "a=0:1\nb=0,1\ncorrelate a,b=0.7").run("design -n 4 --factors f.txt").1;
    assert!(said.contains("ties bring the rank correlation of the values to 0.59"), "{said}");
}
