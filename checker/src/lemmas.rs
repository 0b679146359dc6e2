//! The peeling and shrinking lemmas of `docs/bounds.md`, in exact rationals.

use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::format::{Proof, TICKS};

fn whole(number: usize) -> BigRational {
    BigRational::from_integer(number.into())
}

/// Whether peeling rules out every scaled discrepancy below `scaled`, which is above 1/2.
pub(super) fn is_peeled(n: usize, dim: usize, scaled: &BigRational) -> bool {
    // Below `scaled`, this is the most points on the upper faces of a box.
    let Some(on_faces) = ((scaled * whole(2)).ceil() - whole(1)).to_usize().filter(|&count| count > 0) else {
        return false;
    };
    let roughly = scaled.to_f64().unwrap_or(f64::INFINITY);
    (1..=dim).any(|axes| {
        // The ranks that are left on all axes together, less one on each.
        let ranks = |peeled: usize| axes * (n - 1) - axes.div_ceil(on_faces) * peeled;
        let lead = |peeled: usize| {
            let side = (ranks(peeled) as f64 / axes as f64 + roughly) / n as f64;
            (n - peeled) as f64 - n as f64 * side.powi(axes as i32)
        };
        // Floating point only chooses how many points to peel.
        let peeled = (0..n).max_by(|&a, &b| lead(a).total_cmp(&lead(b))).unwrap_or(0);
        let side = (whole(ranks(peeled)) / whole(axes) + scaled) / whole(n);
        whole(n - peeled) - scaled >= whole(n) * side.pow(axes as i32)
    })
}

/// Checks that what `proof` refutes for its own number of points is refuted for `n`.
pub fn check_carry(proof: &Proof, n: usize) -> Result<(), String> {
    let next = whole(proof.n + 1);
    let threshold = &next * (whole(1) - (whole(proof.n) / &next).pow(proof.dim as i32));
    if proof.n == n || BigRational::new(proof.target.into(), TICKS.into()) < threshold {
        return Ok(());
    }
    Err(format!("the proof's target is too high for shrinking to carry it from {} points to {n}", proof.n))
}
