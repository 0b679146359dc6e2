//! Fits the scales and the radial kernel to a cloud, and remembers the last fit.
//!
//! A fit reads the whole cloud, which takes a hundred times as long as judging a design. Callers mostly judge many
//! tables of one space.

use std::sync::{Arc, Mutex};

use super::radial::Radial;
use super::scale::Scale;
use crate::base::threads::{lock, par_map};
use crate::space::{Identity, Space};

type Fit = (Vec<Scale>, Arc<Radial>);

/// With its space, and the number of its nodes.
static LAST: Mutex<Option<(Identity, usize, Fit)>> = Mutex::new(None);

/// For sets of `n` rows. Any first part of a `cloud` that `is_ordered` follows the space's distribution too.
pub(super) fn fit(space: &Space, cloud: &[f64], is_ordered: bool, n: usize) -> Fit {
    let nodes = Radial::nodes_for(n);
    if let Some((.., fit)) = lock(&LAST).as_ref().filter(|last| last.0.is(space) && last.1 == nodes) {
        return fit.clone();
    }
    let scale = |(axis, factor): (usize, _)| Scale::fitted(factor, cloud[axis..].iter().step_by(space.dim()).copied());
    let scales = par_map(space.varying().iter().enumerate(), scale);
    let radial = Arc::new(Radial::new(cloud, &scales, nodes, is_ordered));
    *lock(&LAST) = Some((Identity::of(space), nodes, (scales.clone(), radial.clone())));
    (scales, radial)
}
