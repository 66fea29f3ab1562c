//! Any CPU: one lane, holding an integer key, on which the floating-point mode has no effect.

use std::ffi::CStr;

use super::isa::Isa;
use crate::order::{from_key, key};

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Isa for Portable {
    type Vector = i64;

    const NAME: &'static CStr = c"portable";
    const LANE_BITS: usize = 0;

    #[inline(never)]
    fn compiled<T>(self, body: impl FnOnce() -> T) -> T {
        body()
    }

    #[inline(always)]
    unsafe fn load(self, from: *const f64) -> i64 {
        // SAFETY: the caller's promise.
        key(unsafe { *from })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64, x: i64) {
        // SAFETY: the caller's promise.
        unsafe { *to = from_key(x) };
    }

    #[inline(always)]
    fn min(self, x: i64, y: i64) -> i64 {
        x.min(y)
    }

    #[inline(always)]
    fn max(self, x: i64, y: i64) -> i64 {
        x.max(y)
    }

    #[inline(always)]
    fn count_le(self, x: i64, y: i64) -> usize {
        usize::from(x <= y)
    }

    fn mirror(self, _: usize, _: i64) -> i64 {
        unreachable!("a single lane has no lane bits")
    }

    fn trade(self, _: usize, _: i64, _: i64) -> [i64; 2] {
        unreachable!("a single lane has no lane bits")
    }
}
