//! The figures of an analysis against those that are known exactly.

use std::f64::consts::PI;

use proptest::prelude::*;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use stardisc::io::{Reader, Runs, Source};
use stardisc::{Analyser, Analysis, Figure, ImportanceKind, Limit, Space, Table};

use crate::spaces::seeded;
use crate::standing::rows;

pub(crate) fn table(lines: &str, rows: &[Vec<f64>]) -> Table {
    let (space, mut reader): (Space, _) = (lines.replace(';', "\n").parse().unwrap(), Reader::default());
    let field = |(factor, value): (&stardisc::io::Factor, &f64)| {
        if factor.is_numeric() { value.to_string() } else { format!("w{value}") }
    };
    let lines = rows.iter().map(|row| Vec::from_iter(space.axes().zip(row).map(field)).join(",") + "\n");
    let text = Table::sample(&space).header().join(",") + "\n" + &String::from_iter(lines);
    reader.factors = Some(space);
    reader.read(Source::stream(text.as_bytes(), "rows")).unwrap()
}

pub(crate) fn analysed(
    lines: &str,
    rows: &[Vec<f64>],
    analyser: Analyser,
    mut function: impl FnMut(&[f64]) -> f64,
) -> Analysis {
    let results = rows.iter().map(|row| function(row)).collect();
    analyser.run(&Runs::new(table(lines, rows), vec![("y".into(), results)]).unwrap()).unwrap().remove(0)
}

pub(crate) fn of_design(n: usize, lines: &str, analyser: Analyser, function: impl FnMut(&[f64]) -> f64) -> Analysis {
    analysed(lines, &rows(n, lines, "", 40), analyser, function)
}

/// Its interval holds the `truth`, and reaches no further than `reach` from it.
#[track_caller]
pub(crate) fn assert_finds(figure: Figure, truth: f64, reach: f64) {
    let [low, high] = figure.interval.unwrap();
    assert!(
        low <= truth + 1e-9 && truth - 1e-9 <= high && (high - truth).max(truth - low) < reach,
        "{figure:?}, for {truth}"
    );
}

pub(crate) fn warns(analysis: &Analysis, words: &str) -> bool {
    analysis.warnings.iter().any(|warning| warning.contains(words))
}

#[test]
fn a_product_of_lognormal_factors_is_lognormal() {
    let analyser = Analyser::default().limit(None, Limit::Above(0.5_f64.exp())).limit(Some("Y"), Limit::Below(1.0));
    let found = of_design(40, "a=lognormal(0,0.3);b=lognormal(0,0.2);c=0:1", analyser, |x| x[0] / (x[1] * x[1]));
    let (mean, own, other) = (0.125_f64.exp(), 0.09_f64.exp_m1(), 0.16_f64.exp_m1());
    assert_finds(found.mean, mean, 0.003);
    assert_finds(found.standard_deviation, mean * 0.25_f64.exp_m1().sqrt(), 0.01);
    for ((_, figure), score) in found.percentiles.iter().zip([-1.644_854, 0.0, 1.644_854]) {
        assert_finds(*figure, (0.5_f64 * score).exp(), 0.02);
    }
    assert_finds(found.chances[0].figure, 0.158_655, 0.004);
    assert_finds(found.chances[1].figure, 0.5, 0.004);
    let whole = own + other + own * other;
    for (importance, (alone, total)) in
        found.importance.iter().zip([(own, whole - other), (other, whole - own), (0.0, 0.0)])
    {
        assert_finds(importance.alone, alone / whole, 0.03);
        assert_finds(importance.total, total / whole, 0.03);
    }
    assert!(found.explained > 0.999 && found.importance_kind == ImportanceKind::Sobol);
}

#[test]
fn ishigamis_indices_are_found_with_failed_runs() {
    let mut count = 0;
    let found =
        of_design(160, &["a", "b", "c"].map(|name| format!("{name}=-{PI}:{PI}")).join(";"), Analyser::default(), |x| {
            count += 1;
            if count % 20 == 0 { f64::NAN } else { x[0].sin() * (1.0 + 0.1 * x[2].powi(4)) + 7.0 * x[1].sin().powi(2) }
        });
    for (importance, (alone, total)) in
        found.importance.iter().zip([(0.313_905, 0.557_589), (0.442_411, 0.442_411), (0.0, 0.243_684)])
    {
        assert_finds(importance.alone, alone, 0.06);
        assert_finds(importance.total, total, 0.06);
    }
    assert_finds(found.mean, 3.5, 0.08);
    assert_eq!((found.used, found.failed), (152, 8));
}

#[test]
fn words_and_whole_numbers_are_factors_too() {
    let found = of_design(36, "g=w0,w1,w2;k=1:4:int;x=0:1", Analyser::default(), |x| {
        [0.0, 3.0, 1.5][x[0] as usize] + x[1] * x[2]
    });
    let of_product = 7.5 / 3.0 - 1.25 * 1.25;
    assert_finds(found.mean, 2.75, 0.01);
    assert_finds(found.importance[0].total, 1.5 / (1.5 + of_product), 0.02);
    let found =
        of_design(12, "g=w0,w1,w2;k=1:4:int", Analyser::default().percentiles([20.0]), |x| 10.0 * x[0] * x[0] + x[1]);
    assert_finds(found.percentiles[0].1, 3.0, 0.5);
}

#[test]
fn related_factors_get_shapley_effects() {
    // These normal scores have a correlation of 0.6, so b gets half of what it says of a.
    let lines = format!("a=normal(0,1);b=normal(0,1);c=normal(0,1);correlate a,b={}", 6.0 / PI * 0.3_f64.asin());
    let found = of_design(30, &lines, Analyser::default(), |x| x[0] + x[2]);
    for (importance, (alone, effect)) in found.importance.iter().zip([(0.5, 0.41), (0.18, 0.09), (0.5, 0.5)]) {
        assert_finds(importance.alone, alone, 0.012);
        assert_finds(importance.total, effect, 0.012);
    }
    assert!(found.importance_kind == ImportanceKind::Shapley && found.to_string().contains("Shapley effect"));
    // In a mixture of three, one part explains a quarter of another, and two parts fix the third.
    let found = of_design(30, "a=0:1;b=0:1;c=0:1;a+b+c=1", Analyser::default(), |x| x[0]);
    assert_finds(found.importance[0].total, 7.0 / 12.0, 0.012);
    assert_finds(found.percentiles[2].1, 1.0 - 0.05_f64.sqrt(), 0.005);
}

#[test]
fn noise_is_part_of_the_spread_and_intervals_hold_beside_it() {
    let (lines, mut rng, mut held) = ("a=0:1;b=0:1", Xoshiro256PlusPlus::seed_from_u64(0), [[0; 2]; 2]);
    let (once, truths) = (rows(60, lines, "", 40), [1.0, (4.0 / 12.0 + 1.0 / 12.0_f64).sqrt()]);
    for (rows, held) in [once, vec![rows(20, lines, "", 40); 3].concat()].iter().zip(&mut held) {
        for _ in 0..20 {
            let found = analysed(lines, rows, Analyser::default(), |x| 2.0 * x[0] + rng.random_range(-0.5..0.5));
            for ((figure, truth), held) in
                [found.mean, found.standard_deviation].into_iter().zip(truths).zip(&mut *held)
            {
                *held += usize::from(
                    figure.interval.is_some_and(|[low, high]| (low..high).contains(&truth) && high - low < 0.5),
                );
            }
            assert!((0.5..0.95).contains(&found.explained) && found.to_string().contains("include noise"), "{found}");
        }
    }
    assert!(held.as_flattened().iter().all(|&count| count >= 17), "{held:?}");
}

#[test]
fn what_the_runs_cannot_support_is_withheld_or_warned_of() {
    let (lines, usual) = ("a=0:1;b=0:1;c=0:1", Analyser::default);
    for n in [1, 2, 3, 6] {
        let found = of_design(n, lines, usual(), |x| x[0] + x[1] * x[2]);
        assert!(
            found.mean.interval.is_none() && found.importance[0].total.interval.is_none() && warns(&found, "too few"),
            "{found}"
        );
    }
    let found = of_design(30, lines, usual().limit(None, Limit::Above(8.0)), |_| 7.0);
    assert!(
        found.mean.value == 7.0 && found.chances[0].figure.interval.is_none() && warns(&found, "results are equal")
    );
    let found =
        of_design(30, lines, usual().percentiles([50.0, 99.99]).limit(None, Limit::Above(2.95)), |x| x.iter().sum());
    assert!(found.percentiles[1].1.interval.is_none() && found.warnings.len() == 1, "{found:?}");
    assert!(found.chances[0].figure.interval.is_some_and(|[low, high]| low == 0.0 && high > 0.05), "{found:?}");
    let half = Vec::from_iter(rows(40, lines, "", 20).into_iter().filter(|row| row[0] < 0.5));
    assert!(warns(&analysed(lines, &half, usual(), |x| x[0]), "do not cover the space"));
}

#[test]
fn a_model_of_mere_noise_says_so_and_has_the_mean_of_average() {
    let (lines, mut rng, mut squares) = ("a=0:1;b=0:1;c=0:1;d=0:1", Xoshiro256PlusPlus::seed_from_u64(0), [0.0; 2]);
    let rows = rows(40, lines, "", 40);
    for _ in 0..20 {
        let results = Vec::from_iter(rows.iter().map(|_| rng.random::<f64>().powi(6)));
        let mut next = results.iter().copied();
        let found = analysed(lines, &rows, Analyser::default(), |_| next.next().unwrap());
        assert!(found.explained < 0.5 && found.to_string().contains("include noise"), "{found}");
        let means = [found.mean.value, table(lines, &rows).average(&results, None).unwrap().mean];
        (0..2).for_each(|at| squares[at] += (means[at] - 1.0 / 7.0).powi(2));
    }
    assert!(squares[0] < 1.2 * squares[1], "{squares:?}");
}

proptest! {
    #![proptest_config(seeded(12))]

    /// A last digit may send a descent another way, so the answers agree within a small part of their intervals.
    #[test]
    fn units_and_order_make_no_difference(
        powers in [-9..=9, -9..=9, -9..=9],
        shifts in [-300.0..300.0, -300.0..300.0, -300.0..300.0],
        seed: u64,
    ) {
        let (mut rng, scales) = (Xoshiro256PlusPlus::seed_from_u64(seed), powers.map(|power| 10_f64.powi(power)));
        let (lines, own) = ("a=1:3;b=normal(5,1);g=w0,w1", |axis: usize, value: f64| (value + shifts[axis]) * scales[axis]);
        let first = Vec::from_iter((0..30).map(|at| vec![rng.random_range(1.0..3.0), rng.random_range(3.0..7.0), f64::from(at % 2)]));
        let function = |x: &[f64]| x[1].powi(2) / x[0] + 4.0 * x[2] * (x[0] - 2.0).abs();
        let mut order = first.clone();
        order.shuffle(&mut rng);
        let (second, mut results) = (Vec::from_iter(order.iter().map(|x| vec![x[2], own(1, x[1]), own(0, x[0])])), order.iter().map(|x| own(2, function(x))));
        let other = format!("g=w0,w1;b=normal({:e},{:e});a={:e}:{:e}", own(1, 5.0), scales[1], own(0, 1.0), own(0, 3.0));
        let before = analysed(lines, &first, Analyser::default().threads(1), function);
        let after = analysed(&other, &second, Analyser::default().threads(2), |_| results.next().unwrap());
        for (before, after) in [
            (before.mean, after.mean.value / scales[2] - shifts[2]),
            (before.standard_deviation, after.standard_deviation.value / scales[2]),
            (before.percentiles[2].1, after.percentiles[2].1.value / scales[2] - shifts[2]),
            (before.importance[0].total, after.importance[2].total.value),
        ] {
            let [low, high] = before.interval.unwrap();
            prop_assert!((before.value - after).abs() < 0.02 * (high - low), "{before:?} {after}");
        }
    }
}
