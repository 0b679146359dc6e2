//! Known sets must survive every relaxation: a false refutation is the worst bug this crate can have.

use proptest::prelude::*;

use super::*;
use crate::base::meter::Stop;
use crate::place::place;
use crate::problem::ordering::Ordering;
use crate::space::baseline::Baseline;
use crate::space::points::PointSet;
use crate::testing::{MEASURES, awkward_set, problem, seeded, unlimited, worst_incumbent};
use crate::{Engine, Measure, Problem, Settings, evaluate, solve};

/// The axes in the order that symmetry breaking assumes.
fn sorted_axes(points: &PointSet) -> Vec<usize> {
    let (ordering, n) = (Ordering::split(points).0, points.n());
    let height = |axis: usize| {
        let top = ordering.ranks(axis).iter().position(|&rank| rank == n - 1).unwrap();
        (0..points.dim()).filter(|&other| other != axis).map(|other| ordering.ranks(other)[top]).max()
    };
    let mut axes: Vec<usize> = (0..points.dim()).collect();
    axes.sort_by_key(|&axis| std::cmp::Reverse(height(axis)));
    axes
}

fn with_sorted_axes(points: &PointSet) -> Ordering {
    let (ordering, n, axes) = (Ordering::split(points).0, points.n(), sorted_axes(points));
    Ordering::split(&PointSet::from_fn(n, points.dim(), |point, axis| {
        ordering.ranks(axes[axis])[point] as f64 / n as f64
    }))
    .0
}

/// The forms of a set that the symmetries of `measure` allow, one of which its relaxation must admit.
fn images(points: &PointSet, measure: Measure) -> Vec<Ordering> {
    let n = points.n();
    let image = |symmetry: usize| {
        let coordinate = |point: usize, axis: usize| {
            let value = points.get(point, axis ^ (symmetry / 4));
            if symmetry >> axis & 1 == 1 { 1.0 - value } else { value }
        };
        Ordering::split(&PointSet::from_fn(n, 2, coordinate)).0
    };
    match measure {
        Measure::Star => vec![with_sorted_axes(points)],
        Measure::Periodic => {
            let ordering = Ordering::split(points).0;
            let rows = ordering.ranks(1).iter().map(|row| (row + n - ordering.ranks(1)[0]) % n).collect();
            vec![with_sorted_axes(&Ordering::planar(rows).join(&crate::place::coordinates::even_lines(n, 2)))]
        }
        _ => (0..8).map(image).collect(),
    }
}

/// A hair above the discrepancy of `points`.
fn target_above(points: &PointSet, measure: Measure) -> Target {
    Target::from_scaled(
        (evaluate(points, measure).unwrap().discrepancy * points.n() as f64 + 1e-9).min(points.n() as f64),
    )
}

/// Whether the relaxation admits the counts of some image of `points`.
fn admits(points: &PointSet, scope: Scope) -> bool {
    let target = target_above(points, scope.family.measure());
    images(points, scope.family.measure()).iter().any(|ordering| {
        let (mut formula, counts) = relax(scope, target);
        for cut in scope.cuts() {
            let (number, count) = (counts.count(&cut), ordering.count(&cut) as i64);
            formula.add(&[number.at_least(count)]);
            formula.add(&[number.at_most(count)]);
        }
        Solver::new(&formula, false).unwrap().solve(&mut unlimited()) == Answer::Satisfied
    })
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_set_survives_any_corner_and_grid(
        points in prop_oneof![awkward_set(9, 2), awkward_set(3, 3)],
        side in 2..10_usize,
        cells in 1..9_usize,
    ) {
        let (n, dim) = (points.n(), points.dim());
        prop_assert!(admits(&points, Scope::new(n, dim, side, cells)));
        prop_assert!(admits(&place(&points, Bounder::Auto)?, Scope::new(n, dim, n + 1, cells)));
    }

    #[test]
    fn any_set_survives_the_relaxation_of_any_measure(
        points in awkward_set(5, 2),
        measure in prop::sample::select(&MEASURES[1..]),
        cells in 1..7_usize,
    ) {
        prop_assert!(admits(&points, Scope::new(points.n(), 2, points.n() + 1, cells).with_family(measure.family().unwrap())));
    }
}

#[test]
fn good_sets_survive_the_relaxation_and_the_spatial_search_of_their_measure() {
    for (measure, most) in [(Measure::Corner, 12), (Measure::Extreme, 7), (Measure::Periodic, 7)] {
        for n in 2..=most {
            let settings = Settings::default().threads(1).work_budget(60).engine(Engine::None);
            let points = solve(&problem(n, 2, measure), &settings).unwrap().points().clone();
            assert!(
                admits(&points, Scope::new(n, 2, n + 1, 8).with_family(measure.family().unwrap())),
                "{measure} n = {n}"
            );
            let mut spatial = Spatial::new(
                images(&points, measure).remove(0),
                measure.family().unwrap(),
                target_above(&points, measure),
            );
            let progress = spatial.advance(&mut Meter::new(&Stop::default(), 300_000_000));
            assert!(!matches!(progress, Progress::Refuted), "{measure} n = {n}");
        }
    }
}

#[test]
fn good_sets_survive_whole_and_corner_relaxations() {
    for (n, dim, sides) in [(21, 2, [6, 22]), (40, 2, [15, 41]), (100, 2, [20, 33]), (9, 3, [5, 10]), (30, 3, [6, 10])]
    {
        let settings = Settings::default().threads(1).work_budget(300).engine(Engine::None);
        let outcome = solve(&Problem::new(n, dim).unwrap(), &settings).unwrap();
        let lattice = place(&Baseline::Fibonacci.generate(n, dim, 0).unwrap(), Bounder::Auto).unwrap();
        for side in sides {
            assert!(admits(outcome.points(), Scope::new(n, dim, side, 24)), "n = {n}, side {side}");
            assert!(admits(&lattice, Scope::new(n, dim, side, 5)), "n = {n}, side {side}");
        }
    }
}

/// The value of a quantity for `points`, whose axes are sorted and whose coordinates are at least the target.
fn value(points: &PointSet, scope: Scope, quantity: &certificate::Quantity) -> i64 {
    use num_rational::BigRational;
    use num_traits::ToPrimitive;

    use stardisc_checker::format::Quantity;
    let (ordering, lines) = Ordering::split(points);
    match quantity {
        Quantity::Count(cut) => ordering.count(cut) as i64,
        Quantity::Step(axis, cut) => {
            let up: Vec<usize> = cut.iter().enumerate().map(|(at, end)| end + usize::from(at == *axis)).collect();
            (ordering.count(&up) - ordering.count(cut)) as i64
        }
        Quantity::Cell(factors) => {
            let exact = |&(axis, rank): &(usize, usize)| BigRational::from_float(lines[axis][rank]).unwrap();
            let grid = BigRational::from_integer((scope.n * scope.cells).into());
            (factors.iter().map(exact).product::<BigRational>() * grid).floor().to_i64().unwrap()
        }
        other => panic!("star discrepancy has no {other:?}"),
    }
}

#[test]
fn every_lemma_holds_for_a_good_set_and_no_part_with_it_is_refuted() {
    for (n, dim, rise) in [(22, 2, 0.0), (29, 2, 0.0), (29, 2, 0.004), (7, 3, 0.0), (8, 3, 0.004)] {
        let good = crate::best(&problem(n, dim, Measure::Star)).unwrap().points();
        let scope = Scope::new(n, dim, n + 1, 60);
        let target = Target::from_scaled(target_above(&good, Measure::Star).scaled() + rise);
        let (axes, lowest) = (sorted_axes(&good), (target.scaled() / n as f64).next_up());
        let image = PointSet::from_fn(n, dim, |point, axis| good.get(point, axes[axis]).max(lowest));
        let mut engines =
            [(); 3].map(|()| Learning::new(scope, target, Bounder::Auto, false, &mut unlimited()).unwrap());
        let meanings = &engines[0].meanings;
        let above_low = |(number, block): (crate::clauses::Number, certificate::Variables)| {
            (number.index(), value(&image, scope, &block.quantity) - number.low)
        };
        let truth: std::collections::HashMap<_, _> =
            meanings.numbers().zip(meanings.variables()).map(above_low).collect();
        let holds = |literal: &Literal| {
            (truth[&literal.threshold().0] >= i64::from(literal.threshold().1)) == literal.is_lower_bound()
        };
        let (mut parts, mut lemmas) = (std::collections::VecDeque::from([Part::root(0)]), 0);
        for turn in 0..60 {
            let Some(mut part) = parts.pop_front() else { break };
            let (engine, meter) = (&mut engines[turn % 3], &mut Meter::new(&crate::base::meter::NEVER, 2_000_000));
            // An incumbent of its own keeps an engine going after another has found a set.
            if engine.refute(&part, &worst_incumbent(n, dim, Measure::Star), meter) == Verdict::Refuted {
                let is_given = |(question, answer): &certificate::Answer| {
                    (value(&image, scope, &question.quantity) >= question.at_least) == *answer
                };
                assert!(!part.node.path.iter().all(is_given), "n = {n}: the part with a good set is refuted");
            } else if let Verdict::Split(question, lemmas_of_part) = engine.split(&part, meter) {
                assert!(
                    lemmas_of_part.lemmas.iter().all(|lemma| lemma.clause.iter().any(holds)),
                    "n = {n}: a lemma excludes a good set"
                );
                lemmas += lemmas_of_part.lemmas.len();
                part.inherited.push(lemmas_of_part);
                parts.extend(
                    [true, false].map(|answer| Part {
                        node: part.node.half(&question, answer),
                        inherited: part.inherited.clone(),
                    }),
                );
            }
        }
        assert!(lemmas > 100, "only {lemmas} lemmas were passed on at n = {n}");
    }
}
