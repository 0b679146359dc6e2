//! Run-time choice of vector instructions.
//!
//! These kernels are plain loops over fixed lanes with no fused or reassociated
//! arithmetic, so every instruction set gives the same bits.

/// Compiles a hot function once for each level of vector instructions, and picks one at run time.
macro_rules! vectorised {
    ($function:item) => {
        #[multiversion::multiversion(targets(
            "x86_64+avx512f+avx512bw+avx512dq+avx512vl+avx2+fma+bmi1+bmi2+popcnt",
            "x86_64+avx2+fma+bmi1+bmi2+popcnt",
        ))]
        $function
    };
}
pub(crate) use vectorised;

/// The larger of two numbers, neither NaN. Unlike `f64::max` it is a single vector instruction.
#[inline(always)]
pub(crate) fn larger<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// The smaller of two numbers, neither NaN.
#[inline(always)]
pub(crate) fn smaller<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}
