//! What a certificate has been checked to prove, and how that is said.

use std::fmt::{Display, Formatter, Result};

use crate::Exact;

/// What a certificate has been checked to prove.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verified {
    /// The number of points.
    pub n: usize,
    /// The number of dimensions.
    pub dim: usize,
    /// The measure with any weights, such as `star` or `torus(6,2)`.
    pub measure: String,
    /// For a mean square, each axis's number of levels if any axis has some. The bound is then about sets on those.
    pub levels: Vec<Option<usize>>,
    /// The witness's discrepancy, computed in exact rationals and then rounded, or the root of its mean square.
    /// NaN if the claim states none, or the set is too large to check, which under star discrepancy takes over
    /// three dimensions or 1,024 points.
    pub discrepancy: f64,
    /// No set of this size has a discrepancy below this.
    pub lower_bound: f64,
    /// The optimum, if some set reaches it and none is below it by any amount.
    pub exact: Option<Exact>,
    /// The number of parts that were checked.
    pub parts: usize,
    /// The first parts, counted from 1, of an unfinished proof of a higher bound that are not refuted yet.
    pub pending_parts: Vec<usize>,
}

/// It has enough digits to show by how much the witness and the bound differ.
impl Display for Verified {
    fn fmt(&self, sink: &mut Formatter<'_>) -> Result {
        let Self { n, dim, measure, levels, discrepancy, .. } = self;
        write!(sink, "verified: {n} points in dimension {dim}, {measure} discrepancy")?;
        if !levels.is_empty() {
            let counts = levels.iter().map(|count| count.map_or("any".into(), |count| count.to_string()));
            write!(sink, ", among sets on {} levels", Vec::from_iter(counts).join(" × "))?;
        }
        if let Some(exact) = &self.exact {
            write!(sink, "\n  the optimum is exactly {}", exact.in_words(*n))?;
        }
        let bound = self.lower_bound.min(*discrepancy);
        let decimals = match (1.0 - (discrepancy - bound).log10()).min(15.0) as usize {
            needed @ 8.. if *discrepancy > bound && self.exact.is_none() => needed + 1,
            _ => 7,
        };
        match discrepancy.is_nan() {
            true => write!(sink, "\n  witness too large to check")?,
            false => write!(sink, "\n  witness {discrepancy:.decimals$}")?,
        }
        if bound == 0.0 {
            return write!(sink, "  no lower bound");
        }
        // Rounding the bound up would claim more than was proven.
        let scale = 10_f64.powi(decimals as i32);
        write!(sink, "  lower bound {:.decimals$}", (bound * scale).floor() / scale)?;
        let gap = 100.0 * (discrepancy - bound) / discrepancy;
        if gap.is_nan() { Ok(()) } else { write!(sink, "  gap {gap:.2}%") }
    }
}
