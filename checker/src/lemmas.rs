//! The peeling and shrinking lemmas of `docs/bounds.md`, in exact arithmetic.

use std::cmp::Ordering;

use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::exact::{Product, Root};
use crate::format::{Proof, TICKS};

fn whole(number: usize) -> BigRational {
    BigRational::from_integer(number.into())
}

/// Whether peeling rules out every scaled discrepancy below `scaled`. No set is below 1/2 in any case.
pub(crate) fn is_peeled(n: usize, dim: usize, scaled: &Root) -> bool {
    let Some(roughly) = scaled.at_least().to_f64().filter(|&roughly| roughly < n as f64 + 1.0) else { return false };
    // Below `scaled`, this is the most points on the upper faces of a box.
    let mut counts = (2.0 * roughly - 2.0).max(0.0) as usize..=2 * n + 2;
    let Some(on_faces) = counts.find(|&count| scaled.compared_with(count as i64 + 1, 2).is_some_and(Ordering::is_le))
    else {
        return false;
    };
    on_faces == 0
        || (1..=dim).any(|axes| {
            // The ranks that are left on all axes together, less one on each.
            let ranks = |peeled: usize| axes * (n - 1) - axes.div_ceil(on_faces) * peeled;
            let lead = |peeled: usize| {
                let side = (ranks(peeled) as f64 / axes as f64 + roughly) / n as f64;
                (n - peeled) as f64 - n as f64 * side.powi(axes as i32)
            };
            // Floating point only chooses how many points to peel.
            let (peeled, power) = ((0..n).max_by(|&a, &b| lead(a).total_cmp(&lead(b))).unwrap_or(0), axes as i64);
            // The points that are left, less F, against n times the volume of the cube whose side is their mean
            // window's end.
            let volume =
                Product::default().times((ranks(peeled) as i64, power), -power).times((power * n as i64, 0), power);
            scaled.compare(&volume.times_limit(n - peeled, -1, n, 1)).is_some_and(Ordering::is_ge)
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
