//! Dense matrices and positive definite systems. Nearly all their work is in products, which are `matrixmultiply`'s.
//!
//! Work is divided by the sizes alone, so no result depends on the number of threads.

mod cholesky;
mod matrix;

pub(crate) use self::cholesky::Cholesky;
pub(crate) use self::matrix::{Matrix, Strided, multiply};

/// For work that makes and drops many matrices. glibc hands each back to the system, and a third of the time then goes
/// to page faults, until it has once seen a block of that size freed. It learns up to 32 MiB.
pub(crate) fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(31 << 20)));
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
