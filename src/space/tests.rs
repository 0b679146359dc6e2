use proptest::prelude::*;

use super::Space;
use super::parser::parse;
use crate::testing::seeded;

type Response = fn(&[f64]) -> f64;

fn space(lines: &str) -> Space {
    lines.replace(';', "\n").parse().unwrap_or_else(|error| panic!("{lines}: {error}"))
}

fn ranges(count: usize) -> (String, String) {
    let names: Vec<_> = (0..count).map(|axis| format!("x{axis}")).collect();
    (names.iter().map(|name| format!("{name}=0:1;")).collect(), names.join("+"))
}

/// The mean of each function over the cloud, all of whose rows must be in the space.
#[track_caller]
fn assert_means(lines: &str, tolerance: f64, means: &[(Response, f64)]) {
    let space = space(lines);
    let rows = space.cloud().unwrap().chunks_exact(space.dim());
    assert!(rows.clone().all(|row| space.compiled().admit(space.varying(), row)));
    for (function, exact) in means {
        let mean = rows.clone().map(function).sum::<f64>() / rows.len() as f64;
        assert!((mean / exact - 1.0).abs() < tolerance, "{lines}: {mean}, not {exact}");
    }
}

#[test]
fn filtered_clouds_have_the_known_moments() {
    assert_means("x=-1:1;y=-1:1;0.25<=x^2+y^2<=1", 1e-3, &[(|x| x[0] * x[0] + x[1] * x[1], 0.625)]);
    assert_means("a=0:1;b=0:1;c=0:1;a+b+c=1", 1e-3, &[(|x| x[2], 1.0 / 3.0), (|x| x[0] * x[1], 1.0 / 12.0)]);
    assert_means("x=normal(0,1);y=0:1;x>=0", 1e-3, &[(|x| x[0], std::f64::consts::FRAC_2_PI.sqrt())]);
    // Rank correlation is the correlation of uniform factors.
    assert_means("x=0:1;y=0:1;correlate x,y=-0.4", 2e-3, &[(|x| 12.0 * (x[0] - 0.5) * (x[1] - 0.5), -0.4)]);
    assert_means("x=0:1;k=3,1,2;correlate x,k=0.99", 2e-2, &[(|x| f64::from(x[0] < 0.2 && x[1] == 1.0), 0.2)]);
    assert_means("g=levels(a:3,b:1);t=0:4;g!=\"b\" or t<1", 1e-3, &[(|x| x[0], 1.0 / 13.0)]);
    assert_means(
        "a=0:1:step=0.1;b=0:1:step=0.1;c=0:1:step=0.1;a+b+c=1",
        1e-2,
        &[(|x| f64::from(x[2] == 0.0), 11.0 / 66.0)],
    );
}

#[test]
fn chains_have_the_known_moments() {
    let (factors, sum) = ranges(10);
    assert_means(
        &format!("{factors}{sum}<1"),
        1.5e-2,
        &[(|x| x[3], 1.0 / 11.0), (|x| x[0] * x[9], 1.0 / 132.0), (|x| x.iter().sum(), 10.0 / 11.0)],
    );
    let (factors, sum) = ranges(12);
    assert_means(&format!("{factors}{sum}=1"), 3e-2, &[(|x| x[11], 1.0 / 12.0), (|x| x[0] * x[0], 2.0 / 156.0)]);
    // Two tiny discs, one with four times the area of the other.
    assert_means(
        "x=0:1;y=0:1;(x-0.2)^2+(y-0.3)^2<1e-6 or (x-0.8)^2+(y-0.6)^2<4e-6",
        4e-2,
        &[(|x| f64::from(x[0] > 0.5), 0.8)],
    );
    assert_means("x=0:1;y=0:1;abs(x-y)<1e-7", 2e-2, &[(|x| x[0] * x[1], 1.0 / 3.0)]);
    // Given their sum, two gamma variates are a beta variate.
    assert_means("a=gamma(2,1);b=gamma(3,1);a+b=1", 1e-2, &[(|x| x[0], 0.4), (|x| x[0] * x[0], 0.2)]);
}

#[test]
fn formulas_mean_what_they_do_in_mathematics() {
    for (formula, value) in [
        ("-x^2", -9.0),
        ("2^x^2", 512.0),
        ("2**-1 + 1e-1*10", 1.5),
        ("12/x/2 - 1 - 1", 0.0),
        ("max(1, x, 2) + min(x, g)", 5.0),
        ("sqrt(abs(1-x)*8) + log10(100) + cos(pi)", 5.0),
        ("`a b` * 2", 14.0),
    ] {
        let space = space(&format!("x=0:5;a b=7,1;g=2;where {formula} <= -1000"));
        assert_eq!(space.compiled().conditions[0].1.excess(&[3.0, 0.0]), value + 1000.0, "{formula}");
    }
    for (condition, holds) in [
        ("1 < x <= 3", true),
        ("1 < x < 3", false),
        ("not x < 3", true),
        ("x > 4 or x < 4 and g == \"a\"", true),
        ("not (x > 4 or g = 'a')", false),
        ("g != \"b\" and 0.1 + k <= 0.3", true),
        ("x < 4 or sqrt(-x) > 0", true),
    ] {
        let space = space(&format!("x=0:5;g=a,b;k=0.2,0.9;where {condition}"));
        assert_eq!(space.compiled().admit(space.varying(), &[3.0, 0.0, 0.0]), holds, "{condition}");
    }
}

#[test]
fn length_and_depth_are_limited() {
    for (text, reason) in [
        ("(".repeat(60) + "1", "nested"),
        ("-".repeat(60) + "1", "nested"),
        ("1+".repeat(2000), "signs"),
        ("x".repeat(20_000), "bytes"),
    ] {
        assert!(parse(&text).unwrap_err().contains(reason));
    }
    assert!(space(&format!("x=0:1;{}x<999", "x+".repeat(990))).cloud().is_ok());
}

const PIECES: [&str; 40] = [
    "x",
    "g",
    "k",
    "1",
    "0.5",
    "1e308",
    "-",
    "+",
    "*",
    "/",
    "^",
    "(",
    ")",
    "<",
    "<=",
    "=",
    "!=",
    " and ",
    " or ",
    "not ",
    "\"a\"",
    "`",
    "\"",
    ",",
    "sqrt(",
    "max(",
    " ",
    "#",
    "é",
    ":",
    "normal(",
    "levels(",
    "where ",
    "correlate ",
    "\n",
    "log",
    "int",
    "step=",
    "beta(",
    ".",
];

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn no_line_panics(pieces in prop::collection::vec(prop::sample::select(&PIECES), 1..12), start in prop::sample::select(&["", "where ", "y=", "where x <"])) {
        if let Ok(space) = format!("x=0:1\ng=a,b\nk=1,2\n{start}{}", pieces.concat()).parse::<Space>() {
            let row: Vec<f64> = space.axes().map(|factor| factor.value(0.3)).collect();
            prop_assert!(row.iter().all(|value| value.is_finite()));
            prop_assert!(space.compiled().conditions.iter().all(|(_, condition)| condition.excess(&row) >= 0.0 || condition.excess(&row).is_nan()));
            // What it says of itself defines it again.
            let lines: Vec<String> = space.columns().iter().map(ToString::to_string).chain(space.rules().map(Into::into)).collect();
            prop_assert_eq!(lines.join("\n").parse::<Space>()?, space);
        }
    }
}
