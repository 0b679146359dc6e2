//! An interval is a promise about one response, and a mean that the runs cannot support gets a warning.

use std::fmt::Write;

use stardisc::io::{Reader, Source};
use stardisc::{Average, Designer, Measure, Problem, Settings, Space, Table};

use crate::common::{Folder, number};

const SEEDS: usize = 100;
const COPIES: usize = 5;

/// A name, a function of a row, and its exact mean.
type Response = (&'static str, fn(&[f64]) -> f64, f64);

/// Every `period`th run fails.
fn averages(space: &Space, copies: &[Table], responses: &[Response], period: usize) -> Vec<Average> {
    let names: Vec<_> = responses.iter().map(|response| response.0).collect();
    let (mut text, mut count) = (format!("replicate,{},{}\n", copies[0].header().join(","), names.join(",")), 0);
    for (copy, table) in copies.iter().enumerate() {
        for (row, fields) in table.rows().zip(table.fields()) {
            count += 1;
            let result =
                |response: &Response| if count % period == 0 { "NA".into() } else { response.1(row).to_string() };
            writeln!(text, "{copy},{},{}", fields.join(","), Vec::from_iter(responses.iter().map(result)).join(","))
                .unwrap();
        }
    }
    let mut reader = Reader::default();
    reader.factors = Some(space.clone());
    reader.read_runs(Source::stream(text.as_bytes(), "runs")).unwrap().averages().unwrap()
}

/// Each response's interval must hold in 88 of 100 studies, and no more than two may fall back on a wide one.
fn assert_coverage(space: &Space, copies: &[Table], responses: &[Response], period: usize) {
    let (mut held, mut fallbacks) = (vec![0; responses.len()], 0);
    for study in copies.chunks(COPIES) {
        let found = averages(space, study, responses, period);
        fallbacks += usize::from(found[0].warnings.iter().any(|warning| warning.contains("cannot support")));
        for ((found, response), held) in found.iter().zip(responses).zip(&mut held) {
            *held += usize::from(found.interval.is_some_and(|[low, high]| (low..=high).contains(&response.2)));
        }
    }
    let named: Vec<_> = responses.iter().map(|response| response.0).zip(&held).collect();
    assert!(
        copies.len() == SEEDS * COPIES && held.iter().all(|&count| count >= 88) && fallbacks <= 2,
        "{named:?} {fallbacks}"
    );
}

fn designed(n: usize, space: &Space) -> Vec<Table> {
    Designer::new(n, space).replicates(SEEDS * COPIES).threads(1).run().unwrap().replicates
}

fn solved(n: usize, space: &Space) -> Vec<Table> {
    let problem = Problem::in_space(n, space, Measure::Wraparound).unwrap().latin();
    let copies = |seed: u64| {
        let found = stardisc::solve(&problem, &Settings::default().threads(1).work_budget(3).seed(seed)).unwrap();
        found.table().copies(COPIES, seed).unwrap()
    };
    (0..SEEDS as u64).flat_map(copies).collect()
}

#[test]
fn intervals_hold_for_each_response_on_ranges_with_failed_runs_too() {
    let space: Space = "a = 0:1\nb = 0:1\nc = 0:1\nd = 0:1".parse().unwrap();
    let responses: [Response; 4] = [
        ("smooth", |x| x.iter().sum::<f64>().exp(), 1_f64.exp_m1().powi(4)),
        ("kinked", |x| x.iter().map(|x| 1.0 + (x - 0.3).abs()).product(), 1.29_f64.powi(4)),
        ("jump", |x| f64::from(x[0] + x[1] + x[2] < 0.9), 0.729 / 6.0),
        ("square", |x| x[0] * x[0], 1.0 / 3.0),
    ];
    for copies in [designed(20, &space), solved(20, &space)] {
        assert_coverage(&space, &copies, &responses, usize::MAX);
        assert_coverage(&space, &copies, &responses, 17);
    }
}

#[test]
fn intervals_hold_for_each_response_under_distributions_and_words() {
    let space: Space =
        "a = lognormal(0, 0.5)\nb = normal(0, 1)\nc = gamma(4, 0.5)\ng = levels(x: 0.23, y: 0.77)".parse().unwrap();
    let responses: [Response; 5] = [
        ("skewed", |x| x[0], 0.125_f64.exp()),
        ("square", |x| x[1] * x[1], 1.0),
        ("product", |x| x[0] * x[2], 2.0 * 0.125_f64.exp()),
        ("kinked", |x| x[1].abs(), std::f64::consts::FRAC_2_PI.sqrt()),
        ("worded", |x| x[2] + 3.0 * x[3], 2.0 + 3.0 * 0.77),
    ];
    for copies in [designed(10, &space), solved(10, &space)] {
        assert_coverage(&space, &copies, &responses, usize::MAX);
    }
}

#[test]
fn intervals_hold_for_each_response_in_a_mixture() {
    let space: Space = "a = 0:1\nb = 0:1\nc = 0:1\nwhere a + b + c = 1".parse().unwrap();
    let responses: [Response; 3] = [
        ("smooth", |x| x[0] * x[1], 1.0 / 12.0),
        ("kinked", |x| x[0].max(x[1]), 0.5),
        ("skewed", |x| x[2].powi(4), 1.0 / 15.0),
    ];
    assert_coverage(&space, &designed(8, &space), &responses, usize::MAX);
}

#[test]
fn replicates_that_cannot_support_an_interval_are_told() {
    let space: Space = "a = 0:1\nb = 0:1".parse().unwrap();
    let copies = Designer::new(10, &space).replicates(3).threads(1).run().unwrap().replicates;
    let zero = averages(&space, &copies, &[("y", |_| 0.0, 0.0)], usize::MAX).remove(0);
    assert!(zero.interval.is_none() && zero.warnings[0].contains("results are equal"), "{zero:?}");
    let partly =
        averages(&space, &[0, 0, 1].map(|copy| copies[copy].clone()), &[("y", |x| x[0], 0.5)], usize::MAX).remove(0);
    assert!(partly.warnings[0].contains("share many of their rows"), "{partly:?}");

    let noisy = |copy: usize| (0..10).map(move |row| format!("{copy},0.{row}5,{}\n", row * row + (row + copy) % 3));
    let folder = Folder::new();
    folder.write("t.csv", "replicate,x,y\n".to_owned() + &(1..4).flat_map(noisy).collect::<String>());
    assert!(
        folder.run("average t.csv --factor x=0:1").1.contains("share their rows, so the interval is for noise alone")
    );
}

#[test]
fn a_replicate_with_one_run_left_does_not_count_in_full() {
    let space: Space = "heat = 300:450\nload = 0:10\ngas = argon,neon".parse().unwrap();
    let copies = Designer::new(10, &space).replicates(4).threads(1).run().unwrap().replicates;
    let highest = copies[3].rows().map(|row| row[1]).fold(0.0, f64::max);
    let mut text = "replicate,heat,load,gas,y\n".to_owned();
    for (copy, table) in copies.iter().enumerate() {
        for (row, fields) in table.rows().zip(table.fields()) {
            let result =
                if copy == 3 && row[1] < highest { f64::NAN } else { row[0] / 100.0 + row[1] * row[1] / 10.0 + row[2] };
            writeln!(text, "{copy},{},{result}", fields.join(",")).unwrap();
        }
    }
    let found = Folder::new()
        .write("t.csv", text)
        .json("average t.csv --factor heat=300:450 --factor load=0:10 --factor gas=argon,neon");
    assert!((number(&found["responses"][0], "mean") - 91.0 / 12.0).abs() < 0.1, "{found}");
}

#[test]
fn runs_that_miss_the_space_are_named_and_give_no_impossible_mean() {
    let (folder, narrow) = (Folder::new(), "x,y\n0.1,1\n0.3,2\n0.5,3\n0.7,4\n0.9,5\n");
    let half = "x,y\n0.05,0\n0.15,0\n0.25,0\n0.35,0\n0.45,1\n0.55,\n0.65,\n0.75,\n0.85,\n0.95,\n";
    let fractions = "x,z,y\n0.5,0.5,3\n0.6,0.4,4\n0.7,0.3,1\n0.4,0.6,2\n";
    for (table, factors, results, warning) in [
        (half, "x=0:1", 0.0..=1.0, "none has x from 0.45 to 1, which is 55%"),
        (narrow, "x=0:10", 1.0..=5.0, "none has x from 0.9 to 10, which is 91%"),
        (narrow, "x=normal(300,10)", 1.0..=5.0, "5 of the 5 runs lie outside the space in x: as far out as 0.1"),
        (
            fractions,
            "x=40:70 --factor z=30:60 --where x+z=100",
            1.0..=4.0,
            "outside the space in z: as far out as 0.3, where it goes from 30 to 60",
        ),
    ] {
        let found =
            folder.write("t.csv", table).json(&format!("average t.csv --factor {factors}"))["responses"][0].take();
        assert!(
            results.contains(&number(&found, "mean")) && found["warnings"].to_string().contains(warning),
            "{found}"
        );
    }
}
