//! From a design to its average, with failed runs and error bars.

use rand::{Rng, SeedableRng};
use stardisc::io::Table;
use stardisc::{Baseline, Designer, Measure, Problem, Settings, Space};

use crate::common::{Folder, number};

fn solved(n: usize, space: &Space, units: u64, seed: u64) -> Table {
    let problem = Problem::in_space(n, space, Measure::Moments).unwrap();
    let problem = if space.is_independent() { problem.latin() } else { problem };
    stardisc::solve(&problem, &Settings::default().threads(1).work_budget(units).seed(seed)).unwrap().table()
}

/// The root mean square errors of the weighted and the plain mean, for exponentials of random slopes, without the first
/// `lost` rows.
fn errors(table: &Table, lost: usize) -> [f64; 2] {
    let (mut rng, mut sums) = (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(0), [0.0; 2]);
    for _ in 0..40 {
        let slopes: Vec<f64> = (0..table.points().dim()).map(|_| rng.random_range(-1.0..1.0)).collect();
        let result = |(at, row): (usize, &[f64])| {
            if at < lost {
                f64::NAN
            } else {
                row.iter().zip(&slopes).map(|(x, a)| (a * x).exp() * a / a.exp_m1()).product()
            }
        };
        let found = table.average(&table.rows().enumerate().map(result).collect::<Vec<_>>(), None).unwrap();
        assert!((found.weights.iter().sum::<f64>() - 1.0).abs() < 1e-12 && found.failed == lost);
        sums = [sums[0] + (found.mean - 1.0).powi(2), sums[1] + (found.plain_mean - 1.0).powi(2)];
    }
    sums.map(f64::sqrt)
}

#[test]
fn a_design_beats_sobol_and_weights_make_up_for_failed_runs() {
    let (design, sobol) = (
        solved(60, &Space::cube(6, None).unwrap(), 300, 0),
        Table::new(&Baseline::ScrambledSobol.generate(60, 6, 0).unwrap(), None).unwrap(),
    );
    let ([_, whole], [weighted, plain], [_, rival]) = (errors(&design, 0), errors(&design, 3), errors(&sobol, 0));
    assert!(
        whole < 0.12 * rival && weighted < 0.4 * rival && plain > 3.0 * weighted,
        "{whole} {weighted} {plain} {rival}"
    );
}

#[test]
fn a_region_and_a_distribution_are_averaged_well() {
    let mean = |lines: &str, function: fn(&[f64]) -> f64| {
        solved(40, &lines.parse().unwrap(), 200, 0).rows().map(function).sum::<f64>() / 40.0
    };
    assert!((mean("a=0:1\nb=0:1\nc=0:1\na+b+c=1", |x| x[0] * x[1]) * 12.0 - 1.0).abs() < 2e-3);
    assert!((mean("a=normal(0,1)\nb=normal(0,1)\nc=0:1", |x| x[0] * x[0] + x[0] * x[1]) - 1.0).abs() < 2e-2);
    assert!((mean("a=0:1\nb=0:1\ncorrelate a,b=0.6", |x| 12.0 * (x[0] - 0.5) * (x[1] - 0.5)) - 0.6).abs() < 2e-3);
}

#[test]
fn each_replicate_keeps_the_promises_of_a_design_by_itself() {
    let mixed = "x = 0:1\ny = normal(0, 1)\nz = a,b,c";
    let discrete = "x = a,b\ny = 1:4:int\nz = p,q";
    for (lines, n) in [(mixed, 7), (mixed, 1), (discrete, 16), (discrete, 6), (&format!("{discrete}\nwhere y <= 3"), 3)]
    {
        let space: Space = lines.parse().unwrap();
        let copies = Designer::new(n, &space).replicates(7).threads(1).run().unwrap().replicates;
        assert_eq!(copies.len(), 7);
        for copy in copies {
            let rows: std::collections::HashSet<_> = copy.rows().map(|row| format!("{row:?}")).collect();
            assert!(rows.len() == n && copy.points().n() == n && copy.strays().is_empty(), "{lines}");
            for (axis, levels) in space.levels().into_iter().enumerate().filter(|_| !lines.contains("where")) {
                let count = levels.unwrap_or(n);
                let uses =
                    |share| copy.points().iter().filter(|point| (point[axis] * count as f64) as usize == share).count();
                assert!((0..count).all(|share| (n / count..=n.div_ceil(count)).contains(&uses(share))), "{lines}");
            }
        }
    }
}

#[test]
fn levels_that_do_not_divide_the_runs_bias_nothing() {
    let space: Space = "x = 0:1\npasses = 1:8:int\nload = levels(1: 0.33, 2: 0.67)".parse().unwrap();
    let total = |table: &Table, value: fn(&[f64]) -> f64| table.rows().map(value).sum::<f64>();
    assert_eq!(total(&solved(20, &space, 5, 0), |row| row[1]), 20.0 * 4.5);
    let copies = Designer::new(20, &space).replicates(100).threads(1).run().unwrap().replicates;
    // Each replicate has one of two counts, so these totals have standard deviations of 5 and 4.9.
    let overall = |value| copies.iter().map(|copy| total(copy, value)).sum::<f64>();
    assert!((overall(|row| f64::from(row[1] == 8.0)) - 250.0).abs() < 15.0);
    assert!((overall(|row| f64::from(row[2] == 0.0)) - 660.0).abs() < 15.0);
}

#[test]
fn the_command_reads_results_by_name() {
    let (folder, factors) = (Folder::new(), "--factor x=0:2 --factor g=a,b");
    let table = "Run #;g;x;yield;who;weight;note\n1;a;0,5;1,5;Kim;7;\n2;b;1,5;2,5;Kim;7;rerun\n3;b;0,5;#DIV/0!;Lee;7;\n4;a;1,5;NA;Lee;7;\n5;a;0,5;1,5;Lee;7;\n";
    let report = folder.write("t.csv", table).json(&format!("average t.csv {factors} -o w.csv"));
    let (own, constant) = (&report["responses"][0], &report["responses"][1]);
    assert_eq!(
        (&own["name"], number(own, "used"), number(own, "failed"), number(constant, "mean")),
        (&"yield".into(), 3.0, 2.0, 7.0)
    );
    // The repeated row counts once.
    assert!(
        (number(own, "mean") - 2.0).abs() < 1e-6
            && (number(own, "plain_mean") - 5.5 / 3.0).abs() < 1e-12
            && own["interval"].is_null()
    );
    assert!(folder.read("w.csv").lines().next().unwrap().ends_with("note,weight_,weight_weight"));
    let (text, said) = folder.run(&format!("average t.csv {factors} --response Yield -o w.csv"));
    assert!(text.contains("3 runs used and 2 failed") && said.contains("--replicates"), "{text}{said}");
    folder.refuses(&format!("average t.csv {factors} -o t.csv"), "named twice");
    folder
        .write("other.csv", "precious\n")
        .refuses(&format!("average t.csv {factors} -o other.csv"), "would be overwritten");
    folder
        .write("t.csv", table.replace("NA", "broke"))
        .refuses(&format!("average t.csv {factors}"), "line 5: \"broke\"");
    folder.write("t.csv", "x,g\n1,a\n").refuses(&format!("average t.csv {factors}"), "no results");
    assert_eq!(folder.write("t.txt", "0.25 3\n0.75 5\n").json("average t.txt -d 1")["responses"][0]["plain_mean"], 4.0);
    let copies = folder.write("r.csv", "replicate,x1,y\n1,0.5,1\n2,0.5,2\n3,0.5,3\n").json("average r.csv");
    assert!((number(&copies["responses"][0], "standard_error") - 3_f64.powf(-0.5)).abs() < 1e-12);
    assert!((copies["responses"][0]["interval"][1].as_f64().unwrap() - 4.484138).abs() < 1e-5);
}
