//! Sorting, merging and halving of clean doubles, on the best instruction set that the CPU has.
//!
//! Slices may have any length and alignment. Nothing here allocates, or depends on the host's
//! floating-point mode. Lengths that do not fit together cause a panic. `docs/kernels.md` has the
//! design.

#![allow(
    clippy::needless_range_loop,
    reason = "indexed loops over registers unroll reliably, and keep debug builds' frames small"
)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod columns;
mod dispatch;
mod isa;
mod merge;
#[cfg(target_arch = "x86_64")]
mod mxcsr;
mod network;
mod plain;
#[cfg(any(test, not(target_arch = "x86_64")))]
mod scalar;
mod sort;
#[cfg(target_arch = "x86_64")]
mod sse2;
#[cfg(test)]
mod tests;

use std::ffi::CStr;

use crate::order::Extremes;
use dispatch::active;

/// The name of the kernel in use.
pub(crate) fn name() -> &'static CStr {
    active().name()
}

/// Copies `src` to the front of `out` without its NaNs and with 0.0 for -0.0; returns how many.
/// `out` is at least as long as `src`, and that much of it may be overwritten.
#[inline]
pub(crate) fn copy_clean(src: &[f64], out: &mut [f64]) -> usize {
    active().copy_clean(src, out)
}

/// Writes `src` to `out` in ascending order. `scratch` is at least as long as they are.
#[inline]
pub(crate) fn sort(src: &[f64], out: &mut [f64], scratch: &mut [f64]) {
    active().sort(src, out, scratch);
}

/// Merges the ascending `a` and `b` into `out`.
#[inline]
pub(crate) fn merge(a: &[f64], b: &[f64], out: &mut [f64]) {
    active().merge(a, b, out);
}

/// Writes the values at the odd or the even positions of `src`, counted from 0, to `out`.
#[inline]
pub(crate) fn halve(src: &[f64], odd: bool, out: &mut [f64]) {
    active().halve(src, odd, out);
}

/// [`merge`], then [`halve`], in one pass.
#[inline]
pub(crate) fn merge_halve(a: &[f64], b: &[f64], odd: bool, out: &mut [f64]) {
    active().merge_halve(a, b, odd, out);
}

/// [`sort`], then [`halve`], for `values` that come in ascending runs of `run_len`; returns their
/// extremes. Both lengths are powers of two. `values` may be permuted, but stays in such runs.
#[inline]
pub(crate) fn reduce(
    values: &mut [f64],
    run_len: usize,
    scratch: &mut [f64],
    odd: bool,
    out: &mut [f64],
) -> Extremes {
    active().reduce(values, run_len, scratch, odd, out)
}
