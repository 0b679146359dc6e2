//! A design does not depend on the units.

use proptest::prelude::*;
use stardisc::Space;
use stardisc::io::{Reader, Source};

use crate::spaces::seeded;
use crate::standing::rows;

/// In a spec, `@` before a number makes it a value, `#` a length, and `~` the logarithm of a scale. The first ones can
/// be shifted.
const SPECS: [&str; 14] = [
    "@0.0:@3.0",
    "normal(@1.5,#0.5)",
    "normal(@1.0,#2.0):@0.0:@3.0",
    "triangular(@0.0,@1.0,@3.0)",
    "uniform(@0.0,@3.0)",
    "@0.0:@3.0:step=#0.5",
    "@2.5,@0.5,@1.0",
    "levels(@0.5:5,@1.5:1,@2.0:2)",
    "quantiles(@0.0,@0.5,@1.0,@2.0,@4.0)",
    "@0.1:@3.0:log",
    "lognormal(~1.2,0.4)",
    "weibull(30,#1.4)",
    "gamma(3,#0.5)",
    "exponential(#1.0):#0.0:#4.0",
];
const SHIFTABLE: usize = 9;
/// `A` and `B` are the factors in their first units.
const RULES: [&str; 8] = [
    "",
    "where A+B<=3.1",
    "where A*B>=0.9",
    "where A<1.41 or B>1.4",
    "correlate a,b=0.5",
    "where A+B+c=3.5",
    "where abs(A-B)<0.6",
    "where a<=@1.45",
];

/// A value in new units is the first of these times the old one, plus the second.
type Units = (f64, f64);

fn in_units(text: &str, (scale, shift): Units) -> String {
    let (mut written, mut rest) = (String::new(), text);
    while let Some(at) = rest.find(['@', '#', '~']) {
        let end = rest[at + 1..]
            .find(|mark: char| !mark.is_ascii_digit() && mark != '.')
            .map_or(rest.len(), |end| at + 1 + end);
        let number: f64 = rest[at + 1..end].parse().unwrap();
        let value = match &rest[at..=at] {
            "@" => scale * number + shift,
            "#" => scale * number,
            _ => (scale * number).ln(),
        };
        written += &format!("{}{}", &rest[..at], format!("{value:.13e}").parse::<f64>().unwrap());
        rest = &rest[end..];
    }
    written + rest
}

fn lines(specs: [usize; 2], rule: &str, units: [Units; 2]) -> String {
    let back = |name: &str, (scale, shift): Units| format!("(({name}-({shift:e}))/{scale:e})");
    let rule = in_units(rule, units[0]).replace('A', &back("a", units[0])).replace('B', &back("b", units[1]));
    format!("a={};b={};c=0:2;{rule}", in_units(SPECS[specs[0]], units[0]), in_units(SPECS[specs[1]], units[1]))
}

/// The value of a design for the space in these `units`, once it is brought back to the first units. It gets the work
/// that `design` gives one thread at this size.
fn value(specs: [usize; 2], rule: &str, units: [Units; 2]) -> f64 {
    let (space, mut text): (Space, _) =
        (lines(specs, rule, [(1.0, 0.0); 2]).replace(';', "\n").parse().unwrap(), "a,b,c\n".to_owned());
    for row in rows(12, &lines(specs, rule, units), "", 180) {
        let field = |axis: usize| match specs[axis] {
            6 => [2.5, 0.5, 1.0][row[axis] as usize],
            7 => [0.5, 1.5, 2.0][row[axis] as usize],
            _ => (row[axis] - units[axis].1) / units[axis].0,
        };
        text += &format!("{},{},{}\n", field(0), field(1), row[2]);
    }
    let mut reader = Reader::default();
    reader.factors = Some(space);
    crate::common::moments(&reader.read(Source::stream(text.as_bytes(), "design")).unwrap())
}

proptest! {
    #![proptest_config(seeded(20))]

    /// A shift is up to a billion times the scale, beyond which double precision has too few digits left.
    #[test]
    fn scaling_and_shifting_give_an_equally_good_design(
        specs in [0..SPECS.len(), 0..SPECS.len()],
        rule in 0..RULES.len(),
        scales in [-9..=9, -9..=9],
        shifts in [-1..=9, -1..=9],
    ) {
        let units = [0, 1].map(|axis| {
            let (scale, is_shifted) = (10_f64.powi(scales[axis]), specs[axis] < SHIFTABLE && shifts[axis] >= 0);
            (scale, if is_shifted { scale * (-10_f64).powi(shifts[axis]) } else { 0.0 })
        });
        let (first, second) = std::thread::scope(|scope| {
            let second = scope.spawn(|| value(specs, RULES[rule], units));
            (value(specs, RULES[rule], [(1.0, 0.0); 2]), second.join().unwrap())
        });
        prop_assert!((second / first).ln().abs() < 0.15, "{}: {first} {second}", lines(specs, RULES[rule], units));
    }
}
