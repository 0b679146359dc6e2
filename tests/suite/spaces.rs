//! Designs keep every promise in every space, and what cannot be a space is named.

use std::collections::HashSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use stardisc::io::{Content, Reader, Set, Source, Table};
use stardisc::{Measure, Problem, Settings, Space};

use crate::common::{Folder, number};

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(25), failure_persistence: None, max_shrink_iters: 0, ..Config::default() }
}

/// The table after a trip through text.
fn written(space: &Space, problem: &Problem, units: u64) -> (Table, stardisc::Outcome) {
    let outcome = stardisc::solve(problem, &Settings::default().threads(1).work_budget(units)).unwrap();
    let mut reader = Reader::default();
    let text = Set::from(&outcome.table()).bytes("design.txt".as_ref()).unwrap();
    reader.factors = Some(space.clone());
    (reader.read(Source::stream(&text[..], "design")).unwrap(), outcome)
}

/// Whether brute force can bring `rows` of levels to `n`, balanced and without a new repeat, by combinations from
/// `from` on.
fn can_be_completed(rows: &mut Vec<Vec<usize>>, counts: &[usize], n: usize, from: usize) -> bool {
    let uses = |axis: usize, level: usize| rows.iter().filter(|row| row[axis] == level).count();
    let mut tallies =
        counts.iter().enumerate().flat_map(|(axis, &count)| (0..count).map(move |level| (uses(axis, level), count)));
    if !tallies.all(|(uses, count)| uses <= n.div_ceil(count) && uses + n - rows.len() >= n / count) {
        return false;
    }
    rows.len() == n
        || (from..counts.iter().product()).any(|index| {
            let row: Vec<usize> =
                counts.iter().scan(index, |rest, count| Some(std::mem::replace(rest, *rest / count) % count)).collect();
            let is_new = !rows.contains(&row);
            rows.push(row);
            let is_done = is_new && can_be_completed(rows, counts, n, index + 1);
            rows.pop();
            is_done
        })
}

const SPECS: [&str; 9] =
    ["-3:7", "1e-3:10:log", "1:4:int", "0:1:step=0.01", "a,b", "a,b,c", "normal(5,2):0:", "levels(x:3,y:1)", "8,1,3"];
const MEASURES: [&str; 10] =
    ["star", "corner", "extreme", "periodic", "centered", "wraparound", "mixture", "l2star", "smooth", "moments"];

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn independent_factors_keep_their_promises(
        specs in prop::collection::vec(prop::sample::select(&SPECS), 1..5),
        measure in prop::sample::select(&MEASURES),
        (first, added, is_latin) in (0..7_usize, 1..9_usize, any::<bool>()),
    ) {
        let measure: Measure = measure.parse()?;
        let specs = &specs[..specs.len().min(if matches!(measure, Measure::Extreme | Measure::Periodic) { 2 } else { 4 })];
        let space: Space = specs.iter().enumerate().map(|(at, spec)| format!("f{at}={spec}\n")).collect::<String>().parse()?;
        let first = if specs.len() == 1 && !measure.is_mean_square() { 0 } else { first };
        let sized = |n| Problem::in_space(n, &space, measure).map(|problem| if is_latin { problem.latin() } else { problem }).unwrap();
        let (n, kept) = (first + added, (first > 0).then(|| written(&space, &sized(first), 2).0));
        let problem = kept.iter().try_fold(sized(n), Problem::keeping_table)?;
        let (table, outcome) = written(&space, &problem, 3);
        prop_assert!(table.strays().is_empty() && kept.iter().all(|kept| table.rows().take(first).eq(kept.rows())));
        let value = if measure == Measure::Moments { crate::common::moments(&table) } else { stardisc::evaluate(table.points(), measure)?.discrepancy };
        prop_assert!((outcome.estimate().unwrap_or(outcome.discrepancy()) - value).abs() < 1e-7 && outcome.lower_bound() <= value + 1e-7);
        let copies = stardisc::replicates(table.points(), &space.levels(), 2, 0)?;
        for (points, kept) in [(table.points(), first), (&copies[1], 0)] {
            for (axis, (levels, factor)) in space.levels().into_iter().zip(space.axes()).enumerate() {
                let count = levels.unwrap_or(n);
                let uses = |share: usize, from: usize| points.iter().skip(from).filter(|point| (point[axis] * count as f64) as usize == share).count();
                match levels {
                    Some(_) => prop_assert!((0..count).all(|level| (n / count..=n.div_ceil(count)).contains(&uses(level, 0))), "{specs:?} {measure}"),
                    None if is_latin && factor.levels().is_none() && kept == first => prop_assert!((0..n).all(|slice| uses(slice, kept) == 0 || uses(slice, 0) == 1), "{specs:?} {measure}"),
                    None => {}
                }
            }
            let rows: HashSet<_> = points.iter().map(|point| format!("{point:?}")).collect();
            let combinations: Option<usize> = space.levels().into_iter().product();
            let mut start: Vec<Vec<usize>> = table.points().iter().take(first).map(|point| space.levels().iter().zip(point).map(|(count, x)| (x * count.unwrap_or(1) as f64) as usize).collect()).collect();
            let counts: Vec<usize> = space.levels().into_iter().flatten().collect();
            let is_forced = |all: usize, start| first > 0 && (n >= all || !can_be_completed(start, &counts, n, 0));
            prop_assert!(combinations.is_none_or(|all| rows.len() == all.min(n) || is_forced(all, &mut start)), "{specs:?} {measure} {first} {n}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(14))]

    #[test]
    fn every_row_as_written_meets_the_constraints(
        (scale, total, slope, radius) in (prop::sample::select(&[1e-4, 1.0, 3e5]), 0.3..2.2_f64, 0.2..2.0_f64, 0.1..0.45_f64),
        (uses, n, units) in (1..32_usize, 1..40_usize, prop::sample::select(&[0, 3, 40])),
    ) {
        type Rule<'a> = (String, &'a dyn Fn(&[f64]) -> bool);
        let rules: [Rule<'_>; 5] = [
            (format!("a + 2*b + c/3 = {}", total * scale), &|x| ((x[0] + 2.0 * x[1] + x[2] / 3.0) / (total * scale) - 1.0).abs() < 1e-12),
            (format!("a <= {slope} * b"), &|x| x[0] <= slope * x[1]),
            (format!("(u - 0.5)^2 + (c/{scale} - 0.5)^2 > {radius}^2"), &|x| (x[3] - 0.5).powi(2) + (x[2] / scale - 0.5).powi(2) > radius * radius),
            ("g != \"q\" or k * u < 20".into(), &|x| x[5] != 1.0 || x[4] * x[3] < 20.0),
            ("correlate u, k = 0.5".into(), &|_| true),
        ];
        let rules: Vec<_> = rules.iter().enumerate().filter(|rule| uses >> rule.0 & 1 == 1).map(|rule| rule.1).collect();
        let lines: String = rules.iter().map(|rule| format!("{}\n", rule.0)).collect();
        let space: Space = format!("a=0:{scale}\nb=0:{scale}\nc=0:{scale}\nu=beta(2,2)\nk=1:60:int\ng=p,q\n{lines}").parse()?;
        let (table, outcome) = written(&space, &Problem::in_space(n, &space, Measure::Moments)?, units);
        prop_assert!(table.rows().all(|row| rules.iter().all(|rule| rule.1(row))) && table.strays().is_empty(), "{lines}");
        prop_assert_eq!((outcome.estimate(), outcome.exact(), outcome.lower_bound()), (Some(crate::common::moments(&table)), None, 0.0));
    }
}

#[test]
fn what_is_no_space_is_named_with_its_lines() {
    for (rules, reason) in [
        ("a <= 0.9\na + b >= 1.5\nb <= 0.4", "can meet line 5 of f.txt (`where a + b >= 1.5`) and line 6"),
        ("a + b = 1\n2*a + 2*b = 3", "the space is empty"),
        ("a <= b\nb <= a", "no room is left"),
        ("a^2 + b^2 > 3", "a search found no point that meets line 4"),
        ("sqrt(a - 0.5) < 0.4", "line 4 of f.txt (`where sqrt(a - 0.5) < 0.4`) is undefined in 50%"),
        ("where a + z < 1", "line 4 of f.txt (`where a + z < 1`): there is no factor \"z\""),
        ("where a * b = 0.2", "must be linear"),
        ("correlate a, b = 0.9\ncorrelate b, c = 0.9\ncorrelate a, c = -0.9", "impossible together"),
    ] {
        Folder::new()
            .write("f.txt", format!("a=0:1\nb=0:1\nc=0:1\n{rules}"))
            .refuses("design -n 5 --factors f.txt", reason);
    }
    let folder = Folder::new();
    folder.write("f.txt", "a=0:1\nb=0:1\na<b").write("t.csv", "a,b\n0.1,0.2\n");
    for line in ["solve -n 5 --measure star", "eval t.csv --measure smooth"] {
        folder.refuses(&format!("{line} --factors f.txt"), "need the measure moments");
    }
    for (line, reason) in [
        ("solve -n 5 --latin", "independent factors"),
        ("best -n 5", "cannot keep"),
        ("generate sobol -n 5", "cannot keep"),
    ] {
        folder.refuses(&format!("{line} --factors f.txt"), reason);
    }
}

#[test]
fn a_design_repeats_reads_back_and_takes_stray_rows() {
    let folder = Folder::new();
    for (factors, field) in
        [("a=0:1\nb=0:1\nk=1:4:int", "discrepancy"), ("a=0:1\nb=0:1\nk=1:4:int\na+b<=1", "estimate")]
    {
        folder.write("f.txt", factors).write("old.csv", "k,a,b,y\n2.5,0.123456789,0.2,7\n1,1.25,0.5,8\n");
        let (table, said) = folder.run("design -n 9 --factors f.txt --keep old.csv");
        assert!(
            table.starts_with("a b k\n0.123456789 0.2 2.5\n1.25 0.5 1\n") && said.contains("taken as they are: 1, 2"),
            "{table}{said}"
        );
        assert!(table.lines().skip(3).flat_map(|line| line.split(' ')).all(|value| value.len() <= 9), "{table}");
        assert_eq!(table, folder.run("design -n 9 --factors f.txt --keep old.csv").0);
        let report = folder.json("design -n 9 --factors f.txt --keep old.csv -o new.json");
        let value = |file: &str| number(&folder.json(&format!("eval {file} --measure moments")), field);
        assert_eq!(number(&report, field), value("new.json"));
        // The row beyond the range counts where it is, and not at the limit.
        folder.write("moved.json", folder.read("new.json").replace("1.25", "1.0"));
        assert!((value("moved.json") / value("new.json") - 1.0).abs() > 0.05);
        folder.run("plot new.json --keep old.csv --factors f.txt -o pairs.svg");
        assert!(folder.read("pairs.svg").contains("kept"));
    }
}

#[test]
fn candidates_come_back_whole_and_stand_for_their_table() {
    let line = |at: usize| {
        format!(
            "{at},part {at},{},{},{}\n",
            (at * 37 % 101) as f64 / 10.0,
            (at * at % 89) * 3,
            ["steel", "\"cast, iron\""][usize::from(at.is_multiple_of(4))]
        )
    };
    let folder = Folder::new();
    folder.write("t.csv", format!("id,name,x,y,kind\n{}", (0..400).map(line).collect::<String>()));
    let report = folder.json("design -n 20 --candidates t.csv --time 0.3 -o d.csv");
    let rows: Vec<usize> = serde_json::from_value(report["rows"].clone()).unwrap();
    assert_eq!((rows.iter().collect::<HashSet<_>>().len(), number(&report, "dim")), (20, 3.0));
    assert_eq!(
        folder.read("d.csv").replace('"', ""),
        format!("id,name,x,y,kind\n{}", rows.iter().copied().map(line).collect::<String>()).replace('"', "")
    );
    let more = folder.json("solve -n 40 --candidates t.csv --keep d.csv --work 100");
    let all: Vec<usize> = serde_json::from_value(more["rows"].clone()).unwrap();
    assert!(
        all.starts_with(&rows)
            && all.iter().collect::<HashSet<_>>().len() == 40
            && all.iter().filter(|&&row| row % 4 == 0).count() == 10
    );
    assert_eq!(report["estimate"], folder.json("eval d.csv --candidates t.csv")["estimate"]);
    assert_eq!(folder.json("design -n 5 --candidates t.csv --columns x,y --time 0.05")["dim"], 2);
    folder.refuses("design -n 401 --candidates t.csv", "more than the 400 candidates");
    folder.refuses("design -n 4 --candidates t.csv -o t.csv", "named twice");
    folder.write("t.csv", "x,y\n1,2\n3,\n5,6\n").refuses("design -n 2 --candidates t.csv", "line 3");
}

#[test]
fn levels_leave_no_needless_repeat_and_no_huddle() {
    let folder = Folder::new();
    folder.write("k.csv", "x,y\na,1\nb,2\nc,3\n");
    for measure in ["smooth", "star", "moments"] {
        let table = folder
            .run(&format!("solve -n 4 --measure {measure} --work 3 --factor x=a,b,c --factor y=1,2,3 --keep k.csv"))
            .0;
        assert_eq!(table.lines().collect::<HashSet<_>>().len(), 5, "{table}");
    }
    let copies = folder
        .run("solve -n 8 --work 9 --factor x=a,b --factor y=c,d --factor z=e,f --measure wraparound --replicates 3")
        .0;
    assert_eq!(copies.lines().collect::<HashSet<_>>().len(), 25);
    let report = folder.json("solve -n 16 --work 500 --factor x=0:1 --factor y=0:1 --factor s=on,off --factor t=hi,lo");
    let across: HashSet<_> =
        report["points"].as_array().unwrap().iter().map(|row| (row[0].as_f64().unwrap() * 16.0) as usize).collect();
    assert!(report["forced"] == true && across.len() >= 12, "{report}");
    assert!(
        number(
            &folder.json("solve -n 2 -d 10 --measure corner --members lattice --engine none --threads 1 --work 3000"),
            "at_most"
        ) <= 0.7553
    );
}
