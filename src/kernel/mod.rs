//! Sorting, merging and halving of clean doubles. Nothing here allocates.

use std::ffi::CStr;

use crate::order::{Extremes, clean, key};

/// The name of the kernel in use.
pub(crate) fn name() -> &'static CStr {
    c"portable"
}

/// Copies `src` to the front of `out` without its NaNs and with 0.0 for -0.0; returns how many.
pub(crate) fn copy_clean(src: &[f64], out: &mut [f64]) -> usize {
    assert!(out.len() >= src.len());
    let cleaned = src.iter().filter_map(|&value| clean(value));
    cleaned.zip(out).map(|(value, slot)| *slot = value).count()
}

/// Writes `src` to `out` in ascending order.
pub(crate) fn sort(src: &[f64], out: &mut [f64], scratch: &mut [f64]) {
    assert!(scratch.len() >= src.len());
    out.copy_from_slice(src);
    out.sort_unstable_by_key(|&value| key(value));
}

/// Merges the ascending `a` and `b` into `out`.
pub(crate) fn merge(a: &[f64], b: &[f64], out: &mut [f64]) {
    assert_eq!(a.len() + b.len(), out.len());
    (merged(a, b).zip(out)).for_each(|(value, slot)| *slot = value);
}

/// Writes the values at the odd or the even positions of `src` to `out`.
pub(crate) fn halve(src: &[f64], odd: bool, out: &mut [f64]) {
    assert_eq!(src.len(), 2 * out.len());
    (src.chunks_exact(2).zip(out)).for_each(|(pair, slot)| *slot = pair[usize::from(odd)]);
}

/// [`merge`], then [`halve`].
pub(crate) fn merge_halve(a: &[f64], b: &[f64], odd: bool, out: &mut [f64]) {
    assert_eq!(a.len() + b.len(), 2 * out.len());
    let kept = merged(a, b).skip(usize::from(odd)).step_by(2);
    kept.zip(out).for_each(|(value, slot)| *slot = value);
}

/// Halves the sorted order of `values`, which come in ascending runs of `run_len`.
pub(crate) fn reduce(
    values: &mut [f64],
    run_len: usize,
    scratch: &mut [f64],
    odd: bool,
    out: &mut [f64],
) -> Extremes {
    assert!(run_len.is_power_of_two() && scratch.len() >= values.len());
    values.sort_unstable_by_key(|&value| key(value));
    halve(values, odd, out);
    Extremes::of_sorted(values)
}

fn merged<'a>(mut a: &'a [f64], mut b: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    std::iter::from_fn(move || match (a.first(), b.first()) {
        (Some(&x), Some(&y)) if key(y) < key(x) => b.split_off_first().copied(),
        (Some(_), _) => a.split_off_first().copied(),
        (None, _) => b.split_off_first().copied(),
    })
}
