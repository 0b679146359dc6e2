//! Helpers that know nothing of point sets: errors, the meter, threads, vector instructions, sorting, numerical
//! methods and atomic writes.

pub(crate) mod algebra;
pub(crate) mod atomic;
pub(crate) mod error;
pub(crate) mod lanes;
pub(crate) mod lbfgs;
pub(crate) mod meter;
pub(crate) mod names;
pub(crate) mod simd;
pub(crate) mod sort;
pub(crate) mod status;
pub(crate) mod sum;
pub(crate) mod threads;
