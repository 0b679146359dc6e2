//! Adding to points that are already paid for.

use crate::common::{Folder, number};
use stardisc::{Baseline, Measure, PointSet, Problem, Settings, Status, evaluate, solve};

fn budget(units: u64) -> Settings {
    Settings::default().threads(1).work_budget(units)
}

#[test]
fn kept_points_stay_and_the_rest_beat_carrying_on_with_sobol() {
    let cases = [
        (2, Measure::Star),
        (3, Measure::Star),
        (5, Measure::Star),
        (2, Measure::Corner),
        (3, Measure::Corner),
        (2, Measure::Extreme),
        (2, Measure::Periodic),
    ];
    for (dim, measure) in cases {
        let [kept, sobol] = [5, 14].map(|n| Baseline::Sobol.generate(n, dim, 0).unwrap());
        let problem = Problem::new(14, dim).unwrap().with_measure(measure).unwrap().keeping(kept.clone()).unwrap();
        let outcome = solve(&problem, &budget(200)).unwrap();
        assert!(outcome.points().coordinates().starts_with(kept.coordinates()));
        assert_eq!(outcome.discrepancy(), evaluate(outcome.points(), measure).unwrap().discrepancy);
        assert!(outcome.discrepancy() < evaluate(&sobol, measure).unwrap().discrepancy, "{measure} d = {dim}");
    }
}

#[test]
fn one_more_point_is_optimal_against_a_scan() {
    for (n, baseline) in (1..=12).flat_map(|n| [Baseline::Random, Baseline::Halton].map(|baseline| (n, baseline))) {
        let kept = baseline.generate(n, 2, n as u64).unwrap();
        let outcome = solve(&Problem::new(n + 1, 2).unwrap().keeping(kept.clone()).unwrap(), &budget(0)).unwrap();
        assert_eq!(outcome.status(), Status::Optimal);
        for added in Baseline::Hammersley.generate(3000, 2, 0).unwrap().iter() {
            let rival = PointSet::new(2, [kept.coordinates(), added].concat()).unwrap();
            assert!(evaluate(&rival, Measure::Star).unwrap().discrepancy >= outcome.lower_bound());
        }
    }
}

#[test]
fn the_bound_admits_the_set_that_the_kept_points_came_from() {
    for (measure, n) in [(Measure::Star, 15), (Measure::Corner, 9), (Measure::Extreme, 6), (Measure::Periodic, 6)] {
        let problem = Problem::new(n, 2).unwrap().with_measure(measure).unwrap();
        let whole = stardisc::best(&problem).unwrap();
        for count in [1, n / 2, n - 1, n] {
            let kept = PointSet::new(2, whole.points().coordinates()[..2 * count].to_vec()).unwrap();
            let outcome = solve(&problem.clone().keeping(kept).unwrap(), &budget(100)).unwrap();
            assert!(outcome.lower_bound() <= whole.discrepancy, "{measure} with {count} kept");
        }
    }
}

#[test]
fn values_in_the_users_units_come_back_bit_for_bit() {
    let folder = Folder::new();
    folder.write("paid.csv", "heat,speed,yield\n0.12345678901234568,-5,71.3\n733.1,0.1,68.0\n");
    let options = "--columns heat,speed --bounds -1000:1000,-5:5";
    let report = folder.json(&format!("solve -n 6 --work 50 --keep paid.csv {options} -o all.csv"));
    assert!(folder.read("all.csv").starts_with("0.12345678901234568,-5.0\n733.1,0.1\n"));
    assert_eq!(
        number(&folder.json("eval all.csv --bounds -1000:1000,-5:5"), "discrepancy"),
        number(&report, "discrepancy")
    );
    folder.refuses(&format!("solve -n 1 --keep paid.csv {options}"), "counts the kept points too");
    folder.refuses(&format!("solve -n 6 --keep paid.csv {options} -o ./paid.csv"), "would be overwritten");
}
