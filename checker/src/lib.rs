//! Checks the certificates of stardisc. It shares no code with the search, the placement, the evaluator or the engines.
//!
//! The witness gives the upper bound. For the lower bound, every set that reached the target would lie in
//! a leaf of the tree and satisfy that part's formula, and the refutation shows that nothing does.
//!
//! [`verify`] checks a whole certificate. The solver uses the other items, to check parts before it relies on them.

#![forbid(unsafe_code)]

mod exact;
mod facts;
mod families;
pub mod format;
mod interval;
mod judge;
mod lemmas;
mod lrat;
mod parts;
mod squares;
mod verified;
mod weights;
mod witness;
mod worst_boxes;

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use num_rational::BigRational;
use num_traits::ToPrimitive;

use self::exact::Root;
pub use self::exact::{Refuted, check_optimum, irreducible_factors};
pub use self::format::exact::Exact;
use self::format::exclusion::Family;
use self::format::spectrum::Spectrum;
use self::format::tree::{Damage, Tree};
use self::format::{Claim, Proof, TICKS};
pub use self::lemmas::check_carry;
pub use self::parts::{Basis, check_parts};
pub use self::squares::Sets;
pub use self::verified::Verified;

/// These bound the work that a claim can ask for. They are past what `solve` writes.
const MAX_POINTS: usize = 100_000;
const MAX_DIM: usize = 50;
/// The claimed discrepancy was computed in floating point, and may be off by this much.
const ROUNDING: f64 = 1e-14;
/// A message names this many missing parts at most.
const MOST_NAMED: usize = 20;

/// The witness's discrepancy, if the claim states it rightly. `None` if it is left unchecked.
pub fn check_witness(claim: &Claim, stop: &AtomicBool) -> Result<Option<f64>, String> {
    let &Claim { n, dim, .. } = claim;
    let is_within = claim.levels.is_empty() && (1..=MAX_DIM).contains(&dim) && (1..=MAX_POINTS).contains(&n);
    let family = Family::of(&claim.measure).filter(|_| is_within);
    let family = family.ok_or("the claim is not about a worst box, within the limits on n")?;
    if claim.points.len() != n || claim.points.iter().any(|point| point.len() != dim) {
        return Err(format!("the witness does not have {n} points in dimension {dim}"));
    }
    if claim.points.iter().flatten().any(|value| !(0.0..=1.0).contains(value)) {
        return Err("the witness has a coordinate outside [0, 1]".into());
    }
    let Some(stated) = claim.discrepancy else { return Ok(None) };
    let found = match family {
        Family::Star => witness::discrepancy(&claim.points, stated, stop),
        other => families::witness::discrepancy(other, &claim.points, stop),
    };
    match found.map(|exact| exact.to_f64().unwrap_or(f64::INFINITY)) {
        Some(found) if found > stated + ROUNDING => {
            Err(format!("the witness has discrepancy {found} or more, not the claimed {stated}"))
        }
        Some(found) if found < stated - ROUNDING => {
            Err(format!("the witness has discrepancy below what is stated, not the claimed {stated}"))
        }
        found => Ok(found),
    }
}

/// The bound that refuting `target` proves, rounded down, if the claim states no more than that or peeling does.
pub fn check_bound(claim: &Claim, target: i64) -> Result<f64, String> {
    // No set is below 1/(2n).
    let proven = BigRational::new(target.max(TICKS / 2).into(), (TICKS * claim.n as i64).into());
    let nearest = proven.to_f64().unwrap_or(0.0);
    let is_peeled = |claimed: &BigRational| {
        lemmas::is_peeled(
            claim.n,
            claim.dim,
            &Root::of_fraction(&(claimed * BigRational::from_integer(claim.n.into()))),
        )
    };
    if BigRational::from_float(claim.lower_bound).is_none_or(|claimed| claimed > proven && !is_peeled(&claimed)) {
        return Err(format!(
            "the claimed lower bound {} is above the proven {nearest}, and peeling does not give it",
            claim.lower_bound
        ));
    }
    Ok(nearest.next_down().max(claim.lower_bound))
}

/// The discrepancy of the claim's exact optimum, rounded down, if it has one and that follows from what is `refuted`.
pub fn check_exact(claim: &Claim, refuted: &Refuted, stop: &AtomicBool) -> Result<Option<f64>, String> {
    let Some(optimum) = &claim.exact else { return Ok(None) };
    if Family::of(&claim.measure) != Some(Family::Star) {
        return Err("only star discrepancy has an exact optimum".into());
    }
    check_optimum(optimum, (claim.n, claim.dim), refuted, stop).map(Some)
}

/// Checks the certificate in the folder `certificate`, on rayon's threads. Another thread may set `stop`.
///
/// # Errors
/// The reason, unless it proves all that it claims.
pub fn verify(certificate: &Path, stop: &AtomicBool) -> Result<Verified, String> {
    let checked = check(certificate, stop);
    if stop.load(Relaxed) { Err("interrupted".into()) } else { checked }
}

fn check(certificate: &Path, stop: &AtomicBool) -> Result<Verified, String> {
    let claim = Claim::read(certificate)?;
    if squares::is_mean_square(&claim.measure) {
        return check_square(certificate, claim, stop);
    }
    let (n, dim, discrepancy) = (claim.n, claim.dim, check_witness(&claim, stop)?.unwrap_or(f64::NAN));
    let checked = claim.proof.map(|proof| check_proof(certificate, &claim, proof, stop));
    let (refuted, parts) = checked.transpose()?.unwrap_or_default();
    let lower_bound = match check_exact(&claim, &refuted, stop)? {
        Some(optimum) if claim.lower_bound > optimum => {
            return Err(format!("the claimed lower bound {} is above the proven {optimum}", claim.lower_bound));
        }
        Some(optimum) => optimum,
        None => check_bound(&claim, refuted.ticks())?,
    };
    let pending = claim.pending.filter(|pending| pending.fits(n, dim, &claim.measure));
    let mut pending_parts = pending.map_or(Vec::new(), |pending| match Tree::read(certificate, pending) {
        Ok(tree) => tree.missing().iter().map(|name| name.root).collect(),
        Err(Damage::Part(damaged, _)) => vec![damaged.root],
        Err(Damage::Variables(..)) => (1..=pending.parts).collect(),
    });
    pending_parts.dedup();
    let (measure, exact) = (claim.measure, claim.exact.map(|optimum| optimum.value));
    Ok(Verified { n, dim, measure, levels: Vec::new(), discrepancy, lower_bound, exact, parts, pending_parts })
}

fn check_square(certificate: &Path, claim: Claim, stop: &AtomicBool) -> Result<Verified, String> {
    let (n, dim, spectrum) = (claim.n, claim.dim, Spectrum::read(certificate)?);
    let levels = if claim.levels.is_empty() {
        claim.points.iter().take(1).flatten().map(|_| None).collect()
    } else {
        claim.levels.clone()
    };
    let sets = Some(levels)
        .filter(|levels| levels.len() == dim && claim.proofs().next().is_none() && claim.exact.is_none())
        .and_then(|levels| Sets::new(n, &claim.measure, levels));
    let lower_bound = sets.ok_or("the claim is not about a mean square on the cube, within its limits")?.check(
        &claim,
        spectrum.as_ref(),
        stop,
    )?;
    let (discrepancy, parts) = (claim.discrepancy.unwrap_or(f64::NAN), usize::from(spectrum.is_some()));
    let Claim { measure, levels, .. } = claim;
    Ok(Verified { n, dim, measure, levels, discrepancy, lower_bound, exact: None, parts, pending_parts: Vec::new() })
}

/// What the proof refutes, and the number of its parts.
fn check_proof(certificate: &Path, claim: &Claim, proof: Proof, stop: &AtomicBool) -> Result<(Refuted, usize), String> {
    let Proof { n, dim, .. } = proof;
    if !proof.fits(claim.n, claim.dim, &claim.measure) {
        return Err(format!("the proof, for n = {n} in dimension {dim}, is for another problem or past the limits"));
    }
    check_carry(&proof, claim.n)?;
    let described = |damage: Damage| damage.to_string();
    let tree = Tree::read(certificate, proof).map_err(described)?;
    let (missing, parts) = (tree.missing(), tree.stored.len());
    if !missing.is_empty() {
        let mut names: Vec<_> = missing.iter().take(MOST_NAMED).map(ToString::to_string).collect();
        names.extend((missing.len() > MOST_NAMED).then(|| "and more".into()));
        return Err(format!("{} of {} parts are missing: {}", missing.len(), parts + missing.len(), names.join(", ")));
    }
    check_parts(certificate, &tree, stop).map_err(described)?;
    Ok((tree.refuted(), parts))
}
