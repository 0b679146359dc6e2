//! Checks a certificate with no solver, and no code from search, placement, evaluation or the engines.
//!
//! The witness gives the upper bound. For the lower bound, every set that reached the target would lie in
//! a leaf of the tree and satisfy that part's formula, and the refutation shows that nothing does.

mod facts;
mod judge;
mod lemmas;
mod lrat;
mod parts;
mod regions;
mod squares;
mod weights;
mod witness;

use std::ops::ControlFlow;
use std::path::Path;

use num_rational::BigRational;
use num_traits::ToPrimitive;

pub(crate) use self::lemmas::check_carry;
pub(crate) use self::parts::{Basis, check_parts};
pub(crate) use self::squares::Sets;
use crate::base::error::{Error, Result};
use crate::base::meter::Stop;
use crate::base::threads::{POLL, thread_pool, watch};
use crate::certificate::spectrum::Spectrum;
use crate::certificate::tree::{Damage, Tree};
use crate::certificate::{CLAIM, Claim, Proof, TICKS, read_json};
use crate::problem::{Measure, Weighted};

/// The claimed discrepancy was computed in floating point, and may be off by this much.
const ROUNDING: f64 = 1e-14;
/// A message names this many missing parts at most.
const MOST_NAMED: usize = 20;

/// What a certificate has been checked to prove.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verified {
    /// The number of points.
    pub n: usize,
    /// The number of dimensions.
    pub dim: usize,
    /// The measure, with any weights.
    pub measure: Weighted,
    /// For a mean square, each axis's number of levels if any axis has some. The bound is then about sets on those levels.
    pub levels: Vec<Option<usize>>,
    /// The witness's star discrepancy, computed in exact rationals and then rounded to the nearest, or the root of its mean square.
    /// NaN if the claim states none, or the set is too large to check: that may happen only past three dimensions or 1,024 points.
    pub discrepancy: f64,
    /// No set of this size has a discrepancy below this.
    pub lower_bound: f64,
    /// The number of parts that were checked.
    pub parts: usize,
    /// The first parts, counted from 1, of an unfinished proof of a higher bound that are not refuted yet.
    /// [`proof_progress`](crate::proof_progress) says more.
    pub pending_parts: Vec<usize>,
}

/// Checks the certificate in the folder `certificate`. Parts are checked on rayon's threads.
///
/// ```
/// use stardisc::{Problem, Settings, solve, verify};
///
/// # let scratch = tempfile::tempdir().unwrap();
/// # let folder = scratch.path().join("proof");
/// solve(&Problem::new(8, 2)?, &Settings::default().certificate(&folder))?;
/// assert!(verify(&folder)?.lower_bound <= 17.0 / 128.0);
/// # Ok::<(), stardisc::Error>(())
/// ```
///
/// # Errors
/// [`Error::Rejected`], with the reason, unless it proves all that it claims.
pub fn verify(certificate: &Path) -> Result<Verified> {
    check(certificate, &Stop::default()).map_err(Error::Rejected)
}

/// Like [`verify`], on threads of its own, while it calls `observer` on this thread many times a second.
///
/// # Errors
/// As [`verify`], and [`Error::Interrupted`] if `observer` breaks.
pub fn verify_with(certificate: &Path, observer: impl FnMut() -> ControlFlow<()>) -> Result<Verified> {
    verify_on(certificate, 0, observer)
}

/// Like [`verify_with`], on this many `threads`, or for 0 on one for each core. Each holds one part at a time.
///
/// # Errors
/// As [`verify_with`].
pub fn verify_on(
    certificate: &Path,
    threads: usize,
    mut observer: impl FnMut() -> ControlFlow<()>,
) -> Result<Verified> {
    let (pool, stop) = (thread_pool(threads)?, Stop::default());
    let poll = || {
        if observer().is_break() {
            stop.raise();
        }
    };
    let checked = watch(POLL, || pool.install(|| check(certificate, &stop)), poll);
    if stop.is_raised() { Err(Error::Interrupted) } else { checked.map_err(Error::Rejected) }
}

/// The witness's discrepancy, if the claim states it rightly. `None` if it is left unchecked.
pub(crate) fn check_witness(claim: &Claim, stop: &Stop) -> std::result::Result<Option<f64>, String> {
    let &Claim { n, dim, .. } = claim;
    if claim.measure != "star"
        || !claim.levels.is_empty()
        || dim == 0
        || !(1..=Weighted::from(Measure::Star).description().max_points(dim)).contains(&n)
    {
        return Err("the claim is not about star discrepancy, within the limits on n".into());
    }
    if claim.points.len() != n || claim.points.iter().any(|point| point.len() != dim) {
        return Err(format!("the witness does not have {n} points in dimension {dim}"));
    }
    if claim.points.iter().flatten().any(|value| !(0.0..=1.0).contains(value)) {
        return Err("the witness has a coordinate outside [0, 1]".into());
    }
    let Some(stated) = claim.discrepancy else { return Ok(None) };
    match witness::discrepancy(&claim.points, stated, stop).map(|exact| exact.to_f64().unwrap_or(f64::INFINITY)) {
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
pub(crate) fn check_bound(claim: &Claim, target: i64) -> std::result::Result<f64, String> {
    // No set is below 1/(2n).
    let proven = BigRational::new(target.max(TICKS / 2).into(), (TICKS * claim.n as i64).into());
    let nearest = proven.to_f64().unwrap_or(0.0);
    let is_peeled = |claimed: &BigRational| {
        lemmas::is_peeled(claim.n, claim.dim, &(claimed * BigRational::from_integer(claim.n.into())))
    };
    if BigRational::from_float(claim.lower_bound).is_none_or(|claimed| claimed > proven && !is_peeled(&claimed)) {
        return Err(format!(
            "the claimed lower bound {} is above the proven {nearest}, and peeling does not give it",
            claim.lower_bound
        ));
    }
    Ok(nearest.next_down().max(claim.lower_bound))
}

fn check(certificate: &Path, stop: &Stop) -> std::result::Result<Verified, String> {
    let claim: Claim = read_json(&certificate.join(CLAIM))?;
    if let Some(measure) = claim.measure.parse().ok().filter(|own: &Weighted| own.measure().is_mean_square()) {
        return check_square(certificate, claim, measure, stop);
    }
    let (n, dim, discrepancy) = (claim.n, claim.dim, check_witness(&claim, stop)?.unwrap_or(f64::NAN));
    let (target, parts) = claim.proof.map_or(Ok((0, 0)), |proof| check_proof(certificate, &claim, proof, stop))?;
    let lower_bound = check_bound(&claim, target)?;
    let pending = claim.pending.filter(|pending| pending.fits(n, dim));
    let mut pending_parts = pending.map_or(Vec::new(), |pending| match Tree::read(certificate, pending) {
        Ok(tree) => tree.missing().iter().map(|name| name.root).collect(),
        Err(Damage::Part(damaged, _)) => vec![damaged.root],
        Err(Damage::Variables(..)) => (1..=pending.parts).collect(),
    });
    pending_parts.dedup();
    Ok(Verified {
        n,
        dim,
        measure: Measure::Star.into(),
        levels: Vec::new(),
        discrepancy,
        lower_bound,
        parts,
        pending_parts,
    })
}

fn check_square(
    certificate: &Path,
    claim: Claim,
    measure: Weighted,
    stop: &Stop,
) -> std::result::Result<Verified, String> {
    let (n, dim, spectrum) = (claim.n, claim.dim, Spectrum::read(certificate)?);
    let levels = if claim.levels.is_empty() {
        claim.points.iter().take(1).flatten().map(|_| None).collect()
    } else {
        claim.levels.clone()
    };
    let sets = Some(levels)
        .filter(|levels| levels.len() == dim && claim.proofs().next().is_none())
        .and_then(|levels| Sets::new(n, measure, levels));
    let lower_bound = sets.ok_or("the claim is not about a mean square on the cube, within its limits")?.check(
        &claim,
        spectrum.as_ref(),
        stop,
    )?;
    let (discrepancy, parts) = (claim.discrepancy.unwrap_or(f64::NAN), usize::from(spectrum.is_some()));
    Ok(Verified { n, dim, measure, levels: claim.levels, discrepancy, lower_bound, parts, pending_parts: Vec::new() })
}

/// The target that the proof refutes, and the number of its parts.
fn check_proof(
    certificate: &Path,
    claim: &Claim,
    proof: Proof,
    stop: &Stop,
) -> std::result::Result<(i64, usize), String> {
    let Proof { n, dim, .. } = proof;
    if !proof.fits(claim.n, claim.dim) {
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
    Ok((tree.target, parts))
}
