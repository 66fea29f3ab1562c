//! Loops that the compiler vectorises by itself, for whichever instruction set they are inlined into.

use crate::order::clean;

/// The values that are checked for NaN together.
const GROUP: usize = 16;

#[inline(always)]
pub(super) fn copy_clean(src: &[f64], out: &mut [f64]) -> usize {
    assert!(out.len() >= src.len());
    let (groups, rest) = src.as_chunks::<GROUP>();
    let mut len = 0;
    for group in groups {
        let out = &mut out[len..len + GROUP];
        len += if copy_if_clean(group, out) {
            GROUP
        } else {
            clean_each(group, out)
        };
    }
    len + clean_each(rest, &mut out[len..])
}

/// Copies `group` as it is, and tells whether it was clean.
#[inline(always)]
fn copy_if_clean(group: &[f64; GROUP], out: &mut [f64]) -> bool {
    let mut dirty = 0;
    for value in group {
        let bits = value.to_bits() as i64;
        let magnitude = bits & i64::MAX;
        // In their sign bits, since SSE2 cannot compare 64-bit integers.
        let is_nan = f64::INFINITY.to_bits() as i64 - magnitude;
        let is_negative_zero = bits & (magnitude - 1);
        dirty |= is_nan | is_negative_zero;
    }
    out.copy_from_slice(group);
    dirty >= 0
}

#[inline(always)]
fn clean_each(src: &[f64], out: &mut [f64]) -> usize {
    let mut len = 0;
    for &value in src {
        let cleaned = clean(value);
        out[len] = cleaned.unwrap_or(0.0);
        len += usize::from(cleaned.is_some());
    }
    len
}

/// Copies the values at the odd or the even positions to the front of `out`; returns how many.
#[inline(always)]
pub(super) fn copy_alternate(src: &[f64], odd: bool, out: &mut [f64]) -> usize {
    let (pairs, last) = src.get(usize::from(odd)..).unwrap_or(&[]).as_chunks::<2>();
    for (slot, pair) in out[..pairs.len()].iter_mut().zip(pairs) {
        *slot = pair[0];
    }
    if let [value] = *last {
        out[pairs.len()] = value;
    }
    pairs.len() + last.len()
}
