//! The peeling lemma: a closed-form bound on star discrepancy that grows with the dimension.
//!
//! At most ⌊2F⌋ points lie on the upper faces of a box, so one of them is the top on many axes. Peeling such points
//! off one by one shrinks the box faster than its count allows. `docs/bounds.md` has the proof.

use crate::problem::target::Target;

/// The highest target below which peeling rules out every set.
pub(crate) fn peeled(n: usize, dim: usize) -> Target {
    let (mut proven, mut unproven) = (Target::TRIVIAL.ticks(), Target::ONE * n.min(dim) as i64 + 1);
    while unproven - proven > 1 {
        let ticks = proven.midpoint(unproven);
        if (2..=dim).any(|axes| rules_out_below(n, axes, ticks)) { proven = ticks } else { unproven = ticks }
    }
    Target::from_ticks(proven)
}

/// Whether every target below this one is impossible on `axes` axes. The volume is rounded up throughout.
fn rules_out_below(n: usize, axes: usize, ticks: i64) -> bool {
    let on_faces = ((2 * ticks - 1) / Target::ONE) as usize;
    let (tops, scaled) = (axes.div_ceil(on_faces) as f64, Target::from_ticks(ticks).scaled());
    let (n, dim) = (n as f64, axes as f64);
    // The count falls as fast as the volume at this side, so the best number of points to peel is next to it.
    let best = ((1.0 - tops.powf(-1.0 / (dim - 1.0))) * dim * n - dim + dim * scaled) / tops;
    [best.floor(), best.ceil()].map(|peeled| peeled.clamp(0.0, n - 1.0)).into_iter().any(|peeled| {
        // Whole numbers and ticks of this size add exactly.
        let side = ((dim * n - tops * peeled - dim + dim * scaled) / (dim * n)).next_up();
        n - peeled - scaled >= (0..axes).fold(n, |volume, _| (volume * side).next_up())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The lemma as it is stated, with every number of axes and of peeled points.
    fn is_impossible(n: usize, dim: usize, scaled: f64) -> bool {
        (1..=dim).flat_map(|axes| (0..n).map(move |peeled| (axes as f64, peeled as f64))).any(|(axes, peeled)| {
            let (n, tops) = (n as f64, (axes / (2.0 * scaled).floor()).ceil());
            n - peeled - scaled > n * (1.0 - (tops * peeled + axes - axes * scaled) / (axes * n)).powf(axes)
        })
    }

    #[test]
    fn the_bound_is_where_the_stated_lemma_ends() {
        for (n, dim) in (2..60).chain([100, 2048]).flat_map(|n| [2, 3, 4, 7, 10, 25, 50].map(|dim| (n, dim))) {
            let scaled = peeled(n, dim).scaled();
            assert!(is_impossible(n, dim, scaled - 1e-8) && !is_impossible(n, dim, scaled + 1e-8), "({n}, {dim})");
        }
    }

    #[test]
    fn it_gives_the_values_in_the_docs() {
        for (n, dim, scaled) in [(3, 2, 0.8541), (20, 4, 1.9368), (50, 6, 2.9543), (20, 10, 2.3718), (200, 20, 5.5462)]
        {
            assert!((peeled(n, dim).scaled() - scaled).abs() < 1e-4, "({n}, {dim})");
        }
        for (dim, first) in [(2, 4), (3, 11), (4, 22), (5, 35), (6, 52), (8, 95), (10, 151)] {
            assert_eq!((1..).find(|&n| peeled(n, dim).scaled() > dim as f64 / 2.0 - 1e-9), Some(first));
        }
    }
}
