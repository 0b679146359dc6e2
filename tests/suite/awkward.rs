//! Responses that no smooth model fits, and runs that cannot show what is asked.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use stardisc::io::Runs;
use stardisc::{Analyser, Limit};

use crate::answers::{analysed, assert_finds, of_design, table, warns};
use crate::common::Folder;
use crate::standing::rows;

const LINES: &str = "a=0:1;b=0:1;c=0:1";

fn above(limit: f64) -> Analyser {
    Analyser::default().limit(None, Limit::Above(limit))
}

fn grid(levels: &[f64]) -> Vec<Vec<f64>> {
    let count = levels.len();
    (0..count.pow(3)).map(|at| [1, count, count * count].map(|step| levels[at / step % count]).into()).collect()
}

#[test]
fn a_floor_and_a_cap_are_atoms() {
    let found = of_design(40, LINES, above(0.0), |x| (x[0] + x[1] - 1.4).max(0.0));
    assert_finds(found.chances[0].figure, 0.18, 0.12);
    assert_finds(found.mean, 0.036, 0.02);
    assert_eq!((found.outcomes.floor, found.percentiles[1].1.interval), (Some(0.0), Some([0.0; 2])));
    assert!(found.to_string().contains("a floor at 0") && found.to_string().contains(" of 40 runs"), "{found}");
    let found = of_design(40, LINES, above(60.0).limit(None, Limit::Above(59.999)), |x| (80.0 * x[0]).min(60.0));
    assert_finds(found.chances[1].figure, 0.25, 0.06);
    assert_eq!((found.chances[0].figure.interval, found.percentiles[2].1.value), (Some([0.0; 2]), 60.0));
}

#[test]
fn counts_passes_and_readings_give_only_possible_values() {
    let found = of_design(40, LINES, above(0.0), |x| f64::from(x[0] + x[1] > 1.2));
    assert_finds(found.chances[0].figure, 0.32, 0.16);
    assert!(found.to_string().contains("pass or fail") && found.warnings.is_empty(), "{found}");
    for (step, kind) in [(1.0, "counts"), (0.25, "rounded to steps of 0.25")] {
        let found = of_design(40, LINES, above(2.0 * step), |x| step * (5.0 * x[0]).floor());
        let predicted = found.predict(&table(LINES, &grid(&[0.02, 0.41, 0.97]))).unwrap();
        let figures = found.percentiles.iter().map(|found| found.1).chain(predicted.iter().map(|found| found.figure));
        for figure in figures {
            let [low, high] = figure.interval.unwrap();
            assert!([low, figure.value, high].iter().all(|value| value % step == 0.0), "{figure:?}");
        }
        assert_finds(found.chances[0].figure, 0.4, 0.08);
        assert!(found.to_string().contains(kind), "{found}");
    }
}

#[test]
fn no_percentile_lies_within_a_jump() {
    let analyser = above(5.0).percentiles([70.0, 75.0, 95.0]);
    let found = of_design(40, LINES, analyser, |x| x[0] + 10.0 * f64::from(x[2] > 0.75));
    assert_finds(found.chances[0].figure, 0.25, 0.08);
    assert_finds(found.percentiles[2].1, 10.8, 0.2);
    assert!(found.outcomes.jumps.len() == 1 && found.percentiles.iter().all(|at| !(1.1..9.9).contains(&at.1.value)));
}

#[test]
fn a_declared_range_is_never_left() {
    let analyser = || Analyser::default().percentiles([1.0]).within(None, 0.0, f64::INFINITY);
    let found = of_design(30, LINES, analyser(), |x| 0.001 + (x[0] * 9.0).sin().powi(2) * x[1]);
    let predicted = found.predict(&table(LINES, &grid(&[0.0, 0.35, 0.7]))).unwrap();
    let mut figures = predicted.iter().map(|found| found.figure).chain([found.percentiles[0].1]);
    assert!(figures.all(|figure| figure.interval.unwrap()[0] >= 0.0));
    Folder::new()
        .write("runs.csv", "x1,y\n0.1,3\n0.5,-2\n")
        .refuses("analyse runs.csv --within 0:", "line 3 has the result -2, but \"y\" was declared");
}

#[test]
fn predictions_allow_for_noise_even_where_runs_were_made() {
    let (run, new) = (rows(40, LINES, "", 40), grid(&[0.1, 0.35, 0.6, 0.9]));
    for signal in [0.0, 3.0] {
        let (mut rng, mut held) = (Xoshiro256PlusPlus::seed_from_u64(1), [0.0; 2]);
        let mut result = |x: &[f64]| signal * x[0] * x[1] + (0..4).map(|_| rng.random::<f64>()).sum::<f64>();
        for _ in 0..10 {
            let found = analysed(LINES, &run, Analyser::default(), &mut result);
            assert!((0.35..0.85).contains(&found.noise), "{found}");
            for (rows, held) in [&run, &new].into_iter().zip(&mut held) {
                for (row, predicted) in rows.iter().zip(found.predict(&table(LINES, rows)).unwrap()) {
                    let [low, high] = predicted.figure.interval.unwrap();
                    *held += f64::from((low..high).contains(&result(row)) && high - low < 4.5) / rows.len() as f64;
                }
            }
        }
        assert!(held.iter().all(|&held| held >= 9.0), "{signal}: {held:?}");
    }
}

#[test]
fn what_a_layout_cannot_show_is_not_claimed() {
    let even = rows(30, LINES, "", 20);
    let changed = |change: fn(&[f64]) -> [f64; 3]| Vec::from_iter(even.iter().map(|x| change(x).to_vec()));
    let along_axes = grid(&[0.0, 0.25, 0.5, 0.75, 1.0]).into_iter();
    for (rows, reason) in [
        (grid(&[0.0, 1.0]), "straight or bent"),
        (along_axes.filter(|x| x.iter().filter(|&&value| value != 0.5).count() < 2).collect(), "interact"),
        (changed(|x| [x[0], x[0], x[2]]), "a from b, since the two moved together"),
        (changed(|x| [x[0], x[1], 0.5]), "the effect of c"),
    ] {
        let found = analysed(LINES, &rows, Analyser::default(), |x| x[0] + 2.1 * x[1] + 0.43 * x[2]);
        assert!(found.mean.interval.is_none() && warns(&found, "cannot tell") && warns(&found, reason), "{found:?}");
    }
    let found = analysed(LINES, &grid(&[0.0, 0.5, 1.0]), Analyser::default(), |x| x[0].powi(3) + x[1] * x[2]);
    assert_finds(found.mean, 0.5, 0.2);
}

#[test]
fn runs_that_failed_for_their_results_widen_the_intervals() {
    let found = of_design(40, LINES, above(1.6), |x| if x[0] + x[1] > 1.4 { f64::NAN } else { x[0] + x[1] });
    let chance = found.chances[0].figure;
    assert!(chance.plain == Some(0.0) && chance.with_failed.unwrap()[1] > 0.12 && warns(&found, "highest"), "{found}");
    assert_finds(chance, 0.08, 0.2);
}

#[test]
fn a_warning_names_the_line_and_last_bits_are_no_variation() {
    let line = |(at, x): (usize, &Vec<f64>)| {
        let slip = if at == 10 { 10.0 } else { 1.0 };
        format!("{},{},{},{:.17}\n", x[0], x[1], slip * (3.0 + x[0] * x[1]), (0.1 + x[0]) - x[0] + 7.0)
    };
    let lines = String::from_iter(rows(30, LINES, "", 20).iter().enumerate().map(line));
    let found = Folder::new().write("runs.csv", format!("A title\nx1,x2,y,z\n{lines}")).json("analyse runs.csv");
    assert!(found["responses"][0]["warnings"].to_string().contains("in line 13"), "{found}");
    assert!(found["responses"][1]["warnings"].to_string().contains("results are equal"), "{found}");
}

#[test]
fn responses_that_get_no_time_have_their_plain_figures() {
    let rows = rows(20, LINES, "", 20);
    let response = |at: usize| (format!("y{at}"), Vec::from_iter(rows.iter().map(|x| x[0] + at as f64 * x[1])));
    let runs = Runs::new(table(LINES, &rows), (0..300).map(response).collect()).unwrap();
    let found = Analyser::default().time_limit(std::time::Duration::ZERO).run(&runs).unwrap();
    assert!(found.len() == 300 && found[1..].iter().all(|found| warns(found, "no time was left")));
    assert_eq!(Some(found[299].mean.value), found[299].mean.plain);
}

#[test]
fn weights_do_not_spoil_the_mean_of_noisy_results() {
    let (mut rng, mut squares) = (Xoshiro256PlusPlus::seed_from_u64(2), [0.0; 2]);
    for _ in 0..40 {
        let rows = Vec::from_iter((0..60).map(|_| vec![rng.random::<f64>().powf(1.3), rng.random()]));
        let results = Vec::from_iter(rows.iter().map(|x| 0.2 * x[1] + rng.random_range(-1.0..1.0)));
        let means =
            [table("a=0:1;b=0:1", &rows).average(&results, None).unwrap().mean, results.iter().sum::<f64>() / 60.0];
        (0..2).for_each(|at| squares[at] += (means[at] - 0.1).powi(2));
    }
    assert!(squares[0] < 1.15 * squares[1], "{squares:?}");
}
