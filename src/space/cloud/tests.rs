//! Clouds against moments that are known exactly.

use crate::space::tests::space;

type Response = fn(&[f64]) -> f64;

/// The promise for a column's mean, in its standard deviations.
const PROMISE: f64 = 0.002;

/// So many factors x0, x1, … with one `spec`, and these terms of them joined by `sign`.
fn alike(count: usize, spec: &str, term: &str, sign: &str) -> (String, String) {
    let names: Vec<_> = (0..count).map(|axis| format!("x{axis}")).collect();
    let terms: Vec<_> = names.iter().map(|name| term.replace('x', name)).collect();
    (names.iter().map(|name| format!("{name}={spec};")).collect(), terms.join(sign))
}

/// The cloud, all of whose rows must be in the space, has these means of its first `columns` and of some `functions`.
/// The error of a function may be twice as large, since the rows are balanced for the columns.
#[track_caller]
fn assert_means(lines: &str, columns: &[f64], functions: &[(Response, f64)]) {
    let space = space(lines);
    let cloud = space.sample(1 << 20).unwrap_or_else(|error| panic!("{lines}: {error}"));
    let rows = cloud.chunks_exact(space.dim());
    assert!(rows.clone().step_by(7).all(|row| space.compiled().unwrap().admit(space.varying(), row)), "{lines}");
    let miss = |function: &dyn Fn(&[f64]) -> f64, exact: f64| {
        let [sum, squares] =
            [1, 2].map(|power| rows.clone().map(|row| (function(row) - exact).powi(power)).sum::<f64>());
        sum.abs() / (squares * rows.len() as f64).sqrt().max(1e-300)
    };
    let of_columns = columns.iter().enumerate().map(|(axis, &exact)| miss(&|row| row[axis], exact)).fold(0.0, f64::max);
    let of_functions = functions.iter().map(|(function, exact)| miss(function, *exact)).fold(0.0, f64::max);
    assert!(of_columns < PROMISE && of_functions < 2.0 * PROMISE, "{lines}: {of_columns} and {of_functions}");
}

#[test]
fn roomy_regions() {
    assert_means("x=-1:1;y=-1:1;0.25<=x^2+y^2<=1", &[0.0; 2], &[(|x| x[0] * x[0] + x[1] * x[1], 0.625)]);
    assert_means("a=0:1;b=0:1;c=0:1;a+b+c=1", &[1.0 / 3.0; 3], &[(|x| x[0] * x[1], 1.0 / 12.0)]);
    assert_means("x=normal(0,1);y=0:1;x>=0", &[std::f64::consts::FRAC_2_PI.sqrt(), 0.5], &[]);
    // Rank correlation is the correlation of uniform factors.
    assert_means("x=0:1;y=0:1;correlate x,y=-0.4", &[0.5; 2], &[(|x| 12.0 * (x[0] - 0.5) * (x[1] - 0.5), -0.4)]);
    assert_means(
        "x=0:1;k=3,1,2;correlate x,k=0.99",
        &[0.5, 1.0],
        &[(|x| f64::from(x[0] < 0.2 && x[1] == 1.0), 0.1995)],
    );
    assert_means("g=levels(a:3,b:1);t=0:4;g!=\"b\" or t<1", &[1.0 / 13.0], &[]);
    let steps = "a=0:1:step=0.1;b=0:1:step=0.1;c=0:1:step=0.1;a+b+c=1";
    assert_means(steps, &[1.0 / 3.0; 3], &[(|x| f64::from(x[2] == 0.0), 11.0 / 66.0)]);
}

#[test]
fn simplices_and_mixtures() {
    for count in [5, 8, 12, 30] {
        let ((factors, sum), parts) = (alike(count, "0:1", "x", "+"), count as f64);
        assert_means(&format!("{factors}{sum}=1"), &vec![1.0 / parts; count], &[]);
    }
    let (factors, sum) = alike(10, "0:1", "x", "+");
    assert_means(
        &format!("{factors}{sum}<1"),
        &[1.0 / 11.0; 10],
        &[(|x| x[0] * x[9], 1.0 / 132.0), (|x| x.iter().sum(), 10.0 / 11.0)],
    );
    assert_means(&format!("{factors}{sum}>9"), &[10.0 / 11.0; 10], &[]);
    let sorted = Vec::from_iter((1..=10).map(|rank| f64::from(rank) / 11.0));
    assert_means(&format!("{factors}where {}", sum.replace('+', "<")), &sorted, &[]);
    // The larger of two parts has three quarters of their sum.
    assert_means(&format!("{factors}{sum}=1;x0>x1"), &[0.15, 0.05, 0.1], &[]);
    assert_means(
        &format!("{factors}x0+x1+x2+x3+x4=1;x5+2*x6+x7+x8+x9<1"),
        &[0.2, 0.2, 0.2, 0.2, 0.2, 1.0 / 6.0, 1.0 / 12.0],
        &[],
    );
    for (spec, total) in [("0.02:0.2", 1.0), ("0:100:int", 100.0), ("1e-4:1:log", 1.0), ("normal(3,1)", 18.0)] {
        let (factors, sum) = alike(9, spec, "x", "+");
        assert_means(&format!("{factors}{sum}={total}"), &[total / 9.0; 9], &[]);
    }
    // Given their sum, gamma variates are Dirichlet's.
    assert_means("a=gamma(2,1);b=gamma(3,1);a+b=1", &[0.4], &[(|x| x[0] * x[0], 0.2)]);
    assert_means("a=gamma(140,1);b=gamma(140,1);a+b=280", &[140.0], &[(|x| (x[0] - 140.0).powi(2), 19_600.0 / 281.0)]);
}

#[test]
fn separate_pieces_and_rare_levels() {
    let first: Response = |x| f64::from(x[0] > 1.2e5);
    assert_means("load=normal(1e5,1e4);gap=normal(0.01,0.001);load>135000 or gap<0.0065", &[], &[(first, 0.511)]);
    assert_means("p=0:1e5;gap=0:1;p<=10 or gap<=1e-4", &[25_002.5, 0.250_025], &[]);
    // Two pieces of one size, of which one is far easier to come near.
    assert_means("x=0:1;y=0:1;x<1e-6 or (y-0.5)^2<2.5e-13", &[0.25, 0.5], &[]);
    // Two tiny discs, one with four times the area of the other.
    assert_means("x=0:1;y=0:1;(x-0.2)^2+(y-0.3)^2<1e-6 or (x-0.8)^2+(y-0.6)^2<4e-6", &[0.68, 0.54], &[]);
    assert_means("x=normal(0,1);y=0:1;abs(x)>4.5", &[0.0, 0.5], &[]);
    assert_means("a=0:1;b=0:1;g=levels(ok:0.999,fault:0.001);where g=\"fault\"", &[0.5, 0.5, 1.0], &[]);
    assert_means("a=0:1;g=levels(ok:1,bad:1e-7,worse:3e-7);g!=\"ok\" or a<4e-7", &[0.25, 0.875], &[]);
    assert_means(
        "k=1:100000:int;j=levels(9:1,1:1e-5,5:1);k<=1 or j<2",
        &[],
        &[(|x| f64::from(x[1] == 1.0), 1.0 / 3.0)],
    );
    assert_means("k=1e-6:1e6:log;b=0:1;k<=3e-6", &[2e-6 / 3_f64.ln(), 0.5], &[]);
}

#[test]
fn thin_and_curved_regions() {
    assert_means("x=0:1;y=0:1;abs(x-y)<1e-7", &[0.5; 2], &[(|x| x[0] * x[1], 1.0 / 3.0)]);
    let (factors, sum) = alike(10, "-1:1", "x^2", "+");
    assert_means(&format!("{factors}{sum}<1"), &[0.0; 10], &[(|x| x[3] * x[3], 1.0 / 12.0)]);
    let (factors, sum) = alike(16, "-1:1", "x^2", "+");
    assert_means(&format!("{factors}{sum}<1"), &[0.0; 16], &[(|x| x[3] * x[3], 1.0 / 18.0)]);
    let (five, squares) = alike(5, "-2:3", "x^2", "+");
    assert_means(&format!("{five}g=a,b;(x0-x1-1)^2+4*{squares}<1"), &[1.0 / 9.0, -4.0 / 9.0, 0.0], &[]);
    assert_means("x=-1:1;y=-1:1;0.99999<x^2+y^2<1", &[0.0; 2], &[(|x| x[0] * x[0], 0.5)]);
    let (factors, sum) = alike(6, "0:1", "x", "+");
    assert_means(&format!("{factors}{sum}<0.3 or {sum}>5.7"), &[0.5; 6], &[]);
}
