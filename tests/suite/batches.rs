//! A study that goes on from its earlier runs, and the factors that data sheets give.

use serde_json::{Value, json};
use stardisc::{Baseline, Space};

use crate::common::{Folder, number};

const SQUARE: &str = "--factor a=0:1 --factor b=0:1";

/// Twenty even runs, each with a label and the result that `cell` gives.
fn done(folder: &Folder, cell: impl Fn(usize, &[f64]) -> &'static str) {
    let points = Baseline::Fibonacci.generate(20, 2, 0).unwrap();
    let row = |(at, point): (usize, &[f64])| {
        format!("{at:03},{:?},{:?},{},\"a, note\"\n", point[0], point[1], cell(at, point))
    };
    folder.write("done.csv", "sample,a,b,y,note\n".to_owned() + &String::from_iter(points.iter().enumerate().map(row)));
}

fn column(report: &Value, column: usize) -> Vec<f64> {
    report["points"].as_array().unwrap().iter().map(|row| row[column].as_f64().unwrap()).collect()
}

#[test]
fn other_columns_are_carried_or_named() {
    let folder = Folder::new();
    done(&folder, |_, _| "1.50");
    assert!(folder.run(&format!("design -n 22 --keep done.csv {SQUARE}")).1.contains("(sample, y, note)"));
    assert!(
        folder
            .run(&format!("design -n 22 --keep done.csv --response y {SQUARE}"))
            .1
            .contains("[\"sample\", \"y\", \"note\"] are left behind")
    );
    folder.run(&format!("design -n 22 --keep done.csv --carry {SQUARE} -o more.csv"));
    let more = folder.read("more.csv");
    let new = Vec::from_iter(more.strip_prefix(&folder.read("done.csv")).unwrap().lines());
    assert!(new.len() == 2 && new.iter().all(|row| row.starts_with(",0.") && row.ends_with(",,")));
    folder.run(&format!("design -n 22 --keep more.csv --carry {SQUARE} -o more.xlsx"));
    folder.run("design -n 22 --keep more.xlsx --carry -o again.csv");
    assert!(
        folder.read("again.csv").contains("\n019,0.95,") && folder.read("again.csv").contains(",1.5,\"a, note\"\n")
    );
    folder.refuses(&format!("design -n 22 --keep done.csv --carry {SQUARE} -o more.json"), "--carry needs a table");
}

#[test]
fn new_runs_fill_the_hole_that_failed_ones_leave() {
    let folder = Folder::new();
    for (mark, options) in [("", ""), ("-1.0", "--failed -1"), ("crashed", "--failed CRASHED --where a<2*b+5")] {
        done(&folder, |_, point| if point[0] > 0.68 { mark } else { "2" });
        let report = folder.json(&format!("design -n 26 --keep done.csv --response y {SQUARE} {options}"));
        let (all, warnings) = (column(&report, 0), report["warnings"].to_string());
        assert!(all.len() == 26 && all[19] == 0.95 && all[20..].iter().all(|&value| value > 0.6), "{all:?}");
        assert!(warnings.contains("cluster where a > 0.675: 6 of the 6 runs"), "{warnings}");
    }
    done(&folder, |at, _| if at % 3 == 1 { "NA" } else { "2" });
    assert!(
        !folder.json(&format!("design -n 26 --keep done.csv --response y {SQUARE}"))["warnings"]
            .to_string()
            .contains("cluster")
    );
}

#[test]
fn more_replicates_are_new_ones_even_with_the_same_seed() {
    let folder = Folder::new();
    for space in [SQUARE.to_owned(), format!("{SQUARE} --where a<b")] {
        let first = folder.run(&format!("design -n 4 --replicates 2 {space}")).0;
        folder.write(
            "done.txt",
            String::from_iter(
                first
                    .lines()
                    .zip(0..)
                    .map(|(row, at)| format!("{row} {}\n", if at == 0 { "y".into() } else { at.to_string() })),
            ),
        );
        let more = folder.run(&format!("design -n 4 --replicates 4 --keep done.txt --carry {space}")).0;
        let new = Vec::from_iter(more.strip_prefix(&folder.read("done.txt")).unwrap().lines());
        assert_eq!(String::from_iter(new.iter().map(|row| &row[..1])), "33334444");
        assert!(new.iter().all(|row| !first.contains(row[2..].trim_end_matches([' ', '"']))));
        folder.refuses(&format!("design -n 4 --replicates 2 --keep done.txt {space}"), "ask for more than 2");
        folder.refuses(&format!("design -n 5 --replicates 3 --keep done.txt {space}"), "has 4 runs");
    }
}

#[test]
fn a_factor_is_added_with_the_value_that_it_had() {
    let folder = Folder::new();
    done(&folder, |_, _| "2");
    let line = format!("design -n 30 --keep done.csv {SQUARE} --factor speed=1:5 --factor gas=argon,neon");
    folder.refuses(&line, "--was NAME=VALUE");
    folder.refuses(&format!("{line} --was speed=3 --was gas=air"), "\"air\" is no level");
    folder.refuses(&format!("{line} --was speed=3 --was gas=neon --was a=0.5"), "has a column \"a\" already");
    let speeds = column(&folder.json(&format!("{line} --was speed=3 --was gas=neon --carry -o more.csv")), 2);
    assert!(
        speeds[..20] == [3.0; 20]
            && speeds[20..].iter().any(|&own| own < 2.0)
            && speeds[20..].iter().any(|&own| own > 4.0)
    );
    assert!(folder.read("more.csv").starts_with("sample,a,b,y,note,speed,gas\n000,0.0,0.0,2,\"a, note\",3.0,neon\n"));
}

#[test]
fn failed_runs_may_have_any_mark() {
    let folder = Folder::new();
    done(&folder, |at, _| ["-1", "FAIL", "-1.000e0", "4"][at.min(3)]);
    let found =
        &folder.json(&format!("average done.csv {SQUARE} --response y --failed -1 --failed fail"))["responses"][0];
    assert_eq!((number(found, "mean"), &found["failed"]), (4.0, &json!(3)));
    folder.refuses(&format!("average done.csv {SQUARE} --response y --failed -1"), "line 3: \"FAIL\"");
}

#[test]
fn a_table_of_factors_is_read_by_its_header() {
    let specs = |table: &str| {
        table
            .parse::<Space>()
            .map(|space| Vec::from_iter(space.columns().iter().map(ToString::to_string)).join(" "))
            .map_err(|error| error.to_string())
    };
    let typed = "name;type;low;high;log;choices;default\nr;float;1e-4;0,1;True;;1\nw;int;8;128;yes;;\ns;categorical;;;;cg,lu;cg";
    assert_eq!(specs(typed).unwrap(), r#"r=0.0001:0.1:log w=8.0:128.0:log:int s=levels("cg","lu")"#);
    let header = "Name,Distribution,Min,Max,Mean,Std. dev.,CoV,Mode,Memo\n";
    for (row, found) in [
        ("x,normal,0,,40,2,,,a = b", Ok("x=normal(mean=40.0, sd=2.0):0.0:")),
        ("x,Gumbel,,,40,,10%,,", Ok("x=gumbel(mean=40.0, cov=0.1)")),
        ("x,PERT,2,10,,,,3,", Ok("x=pert(2.0, 3.0, 10.0)")),
        ("x,normal,1,2,,,,,", Err("line 2: normal needs the columns mean and sd")),
        ("x,uniform,1,2,1.2,,,,", Err("line 2: \"1.2\" under mean has no meaning")),
        ("x,cauchy,1,2,,,,,", Err("line 2: \"cauchy\" is none of")),
    ] {
        let read = specs(&format!("{header}{row}"));
        assert!(
            read.is_ok() == found.is_ok()
                && read.clone().unwrap_or_else(|own| own).starts_with(found.unwrap_or_else(|own| own)),
            "{read:?}"
        );
    }
}

#[test]
fn whole_numbers_reach_their_tails_and_the_echo_shows_the_mean() {
    let folder = Folder::new();
    let mut sizes = column(&folder.json("design -n 4 --factor x=16:256:log:int"), 0);
    sizes.sort_by(f64::total_cmp);
    assert_eq!(Vec::from_iter(sizes.iter().map(|size| size.log2() as u32)), [4, 5, 6, 7]);
    let echo = folder.run("design -n 3 --factor x=beta(2,5,10,20) --factor y=lognormal(mean=50,cov=0.2) --factor z=poisson(3) --factor t=student(1,0,1)").1;
    for part in [
        "a mean of 12.857 and 95% of its values between 10.43272 and 16.41235",
        "a mean of 50 and",
        "a mean of 3 and 95% of its values between 0 and 7",
        "no mean",
    ] {
        assert!(echo.contains(part), "{echo}");
    }
}
