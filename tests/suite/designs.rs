//! Mean squares, Latin and discrete designs, batches and replicates.

use std::collections::HashSet;

use stardisc::{Baseline, Measure, PointSet, Problem, Settings, Status, evaluate, replicates, solve};

use crate::common::{Folder, number};

const MEASURES: [Measure; 9] = [
    Measure::Star,
    Measure::Corner,
    Measure::Extreme,
    Measure::Periodic,
    Measure::Centered,
    Measure::Wraparound,
    Measure::Mixture,
    Measure::L2Star,
    Measure::Smooth,
];

fn problem(n: usize, dim: usize, measure: Measure) -> Problem {
    Problem::new(n, dim).unwrap().with_measure(measure).unwrap()
}

fn solved(problem: &Problem, units: u64) -> PointSet {
    let outcome = solve(problem, &Settings::default().threads(1).work_budget(units)).unwrap();
    assert_eq!(outcome.discrepancy(), evaluate(outcome.points(), problem.measure()).unwrap().discrepancy);
    assert!(outcome.lower_bound() <= outcome.discrepancy());
    outcome.points().clone()
}

/// How many points lie in each of `count` equal shares of an axis.
fn tally(points: &PointSet, axis: usize, count: usize) -> Vec<usize> {
    (0..count)
        .map(|share| points.iter().filter(|point| (point[axis] * count as f64) as usize == share).count())
        .collect()
}

fn is_latin(points: &PointSet) -> bool {
    (0..points.dim()).all(|axis| !tally(points, axis, points.n()).contains(&0))
}

#[test]
fn a_short_run_beats_the_best_stored_designs() {
    // The squares in the UniDOE package's table.
    for (n, dim, measure, stored) in [
        (30, 10, Measure::Centered, 0.065771),
        (100, 10, Measure::Centered, 0.013839),
        (30, 10, Measure::Mixture, 1.461935),
    ] {
        let [latin, free] =
            [problem(n, dim, measure).latin(), problem(n, dim, measure)].map(|problem| solved(&problem, 200));
        let [latin_square, free_square] =
            [&latin, &free].map(|points| evaluate(points, measure).unwrap().discrepancy.powi(2));
        // Elsewhere, leaving the slices gains less than two runs differ by.
        assert!((n, measure) != (30, Measure::Centered) || free_square < latin_square);
        assert!(
            is_latin(&latin) && free_square.max(latin_square) < stored,
            "{measure} ({n}, {dim}): {latin_square} {free_square}"
        );
    }
}

#[test]
fn a_mean_square_is_not_optimal_just_for_being_tiny() {
    // This one is below the tolerance.
    let report = Folder::new().json("solve -n 40 -d 50 --measure l2star --work 20");
    assert!(report["status"] == "work_limit" && number(&report, "gap") > 0.01, "{report}");
    assert!(
        number(&report, "discrepancy") < 1e-6 && number(&report, "squared") == number(&report, "discrepancy").powi(2)
    );
}

#[test]
fn doubling_a_latin_design_gives_a_latin_design() {
    for (measure, dim) in
        MEASURES.map(|measure| (measure, 2)).into_iter().chain([(Measure::Star, 12), (Measure::Smooth, 6)])
    {
        let first = solved(&problem(11, dim, measure).latin(), 60);
        let second = solved(&problem(22, dim, measure).latin().keeping(first.clone()).unwrap(), 60);
        assert!(
            is_latin(&first) && is_latin(&second) && second.coordinates().starts_with(first.coordinates()),
            "{measure}"
        );
        let plain = |seed| evaluate(&Baseline::Latin.generate(22, dim, seed).unwrap(), measure).unwrap().discrepancy;
        assert!(evaluate(&second, measure).unwrap().discrepancy < (0..5).map(plain).sum::<f64>() / 5.0, "{measure}");
    }
}

#[test]
fn kept_points_in_one_slice_are_named_and_the_rest_take_free_ones() {
    let folder = Folder::new();
    let (_, said) =
        folder.write("k.csv", "0.01,0.1\n0.02,0.9\n").run("solve -n 6 --latin --keep k.csv --work 50 -o all.csv");
    assert!(
        said.contains("share a slice on x1,") && said.contains("sets that are Latin and hold the kept points"),
        "{said}"
    );
    let points = stardisc::io::read(&folder.path("all.csv")).unwrap();
    assert_eq!([0, 1].map(|axis| tally(&points, axis, 6).iter().filter(|&&count| count == 0).count()), [1, 0]);
}

#[test]
fn levels_are_used_evenly_and_rows_differ() {
    let cases: [(usize, &[usize]); 7] = [
        (8, &[2, 2, 2]),
        (23, &[2, 3, 4]),
        (13, &[2, 3]),
        (36, &[6, 6]),
        (128, &[2; 7]),
        (10, &[1000, 3]),
        (60, &[4; 12]),
    ];
    for (n, levels) in cases {
        for measure in [Measure::Star, Measure::Centered] {
            let whole = |n| problem(n, levels.len(), measure).with_levels(levels.iter().copied().map(Some)).unwrap();
            let half = solved(&whole(n / 2), 30);
            for points in [solved(&whole(n), 30), solved(&whole(n).keeping(half).unwrap(), 30)] {
                for (axis, &count) in levels.iter().enumerate() {
                    assert!(
                        tally(&points, axis, count).iter().all(|used| (n / count..=n.div_ceil(count)).contains(used)),
                        "{levels:?}"
                    );
                    assert!(points.iter().all(|point| ((point[axis] * count as f64).fract() - 0.5).abs() < 1e-9));
                }
                let rows: HashSet<_> = points.iter().map(|point| format!("{point:?}")).collect();
                assert_eq!(rows.len(), n.min(levels.iter().product()), "{measure} {levels:?}");
            }
        }
    }
    let factorial = problem(4, 2, Measure::Star).with_levels([Some(2); 2]).unwrap();
    assert_eq!(solve(&factorial, &Settings::default().work_budget(50)).unwrap().status(), Status::Optimal);
    assert!(
        factorial
            .keeping(PointSet::new(2, vec![0.25, 0.3]).unwrap())
            .unwrap_err()
            .to_string()
            .contains("no level of axis 2")
    );
}

#[test]
fn searching_among_discrete_designs_beats_rounding() {
    let discrete = problem(27, 5, Measure::Centered).with_levels([Some(3); 5]).unwrap();
    let rounded =
        solve(&discrete, &Settings::default().work_budget(0).start(solved(&problem(27, 5, Measure::Centered), 100)))
            .unwrap();
    assert!(evaluate(&solved(&discrete, 100), Measure::Centered).unwrap().discrepancy < rounded.discrepancy());
}

#[test]
fn new_points_spread_when_the_kept_ones_fix_the_value() {
    let folder = Folder::new();
    folder.write("k.csv", "x,y\n9.1,9.5\n9.3,9.9\n9.5,9.1\n9.7,9.7\n9.9,9.3\n");
    let line = "solve -n 10 --keep k.csv --bounds 0:10 --threads 1 --work 2000";
    let report = folder.json(line);
    assert!(report["status"] == "optimal" && (number(&report, "discrepancy") - 0.41).abs() < 1e-6);
    assert!(folder.run(line).1.contains("kept points alone fix the value"));
    let rows: Vec<[f64; 2]> = serde_json::from_value(report["points"].clone()).unwrap();
    let nearest = |at: i32| {
        rows.iter().map(|row| (row[0] - f64::from(at % 11)).hypot(row[1] - f64::from(at / 11))).fold(99.0, f64::min)
    };
    assert!((0..121).map(nearest).all(|distance| distance < 3.6), "{rows:?}");
}

#[test]
fn replicates_are_unbiased_and_their_interval_covers() {
    type Integrand = (fn(&[f64]) -> f64, f64);
    let integrands: [Integrand; 3] = [
        (|x| x.iter().sum::<f64>().exp(), (std::f64::consts::E - 1.0).powi(4)),
        (|x| x.iter().map(|x| 1.0 + (x - 0.3).abs()).product(), 1.29_f64.powi(4)),
        (|x| f64::from(x[0] + x[1] + x[2] < 1.0), 1.0 / 6.0),
    ];
    let design = solved(&problem(32, 4, Measure::Smooth), 100);
    let (count, trials) = (10, 400);
    for (function, integral) in integrands {
        let (mut covered, mut errors) = (0, Vec::new());
        for seed in 0..trials {
            let copies = replicates(&design, &[], count, seed).unwrap();
            assert!(copies.iter().all(is_latin));
            let means: Vec<f64> = copies.iter().map(|copy| copy.iter().map(function).sum::<f64>() / 32.0).collect();
            let mean = means.iter().sum::<f64>() / count as f64;
            let spread =
                (means.iter().map(|own| (own - mean).powi(2)).sum::<f64>() / (count * (count - 1)) as f64).sqrt();
            // Student's 95% interval for nine degrees of freedom.
            covered += u64::from((mean - integral).abs() <= 2.262 * spread);
            errors.push(mean - integral);
        }
        assert!((364..=394).contains(&covered), "{covered} of {trials}");
        assert!(errors.iter().sum::<f64>().abs() < 3.5 * errors.iter().map(|error| error * error).sum::<f64>().sqrt());
    }
}

#[test]
fn seeded_baselines_keep_their_strata() {
    for baseline in [Baseline::Latin, Baseline::ScrambledSobol] {
        let [first, again, other] = [1, 1, 2].map(|seed| baseline.generate(64, 5, seed).unwrap());
        assert!(is_latin(&first) && first == again && first != other);
    }
    let net = Baseline::ScrambledSobol.generate(64, 2, 3).unwrap();
    assert_eq!(
        net.iter().map(|point| [0, 1].map(|axis| (point[axis] * 8.0) as usize)).collect::<HashSet<_>>().len(),
        64
    );
}

#[test]
fn one_factor_alone_can_be_solved_under_any_measure() {
    for measure in ["star", "centered", "smooth"] {
        for factor in ["x=0:1", "x=a,b"] {
            let report = crate::common::Folder::new()
                .json(&format!("solve -n 6 --factor {factor} --measure {measure} --work 40"));
            assert_eq!(report["points"].as_array().unwrap().len(), 6);
        }
    }
}
