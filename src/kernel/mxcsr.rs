//! The floating-point mode of x86-64.
//!
//! With denormals-are-zero, which anything linked with `-ffast-math` sets, vector minimum and
//! maximum turn subnormals into zeros. A host may also have unmasked the exception that they raise.

use std::arch::asm;

pub(super) const DENORMALS_ARE_ZERO: u32 = 1 << 6;
pub(super) const DENORMAL_EXCEPTION_MASKED: u32 = 1 << 8;

/// Calls `body` in a mode in which subnormals compare as ordinary values. Flush-to-zero and the
/// rounding direction can stay, as they apply to arithmetic only.
#[inline(always)]
pub(super) fn with_subnormals<T>(body: impl FnOnce() -> T) -> T {
    let host = read();
    let exact = host & !DENORMALS_ARE_ZERO | DENORMAL_EXCEPTION_MASKED;
    // Writing the register is slow, and seldom needed.
    let _restore = (exact != host).then(|| {
        write(exact);
        Restore(host)
    });
    body()
}

struct Restore(u32);

impl Drop for Restore {
    #[inline]
    fn drop(&mut self) {
        write(self.0);
    }
}

#[inline(always)]
pub(super) fn read() -> u32 {
    let mut mode = 0;
    // SAFETY: stores four bytes to `mode`.
    unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut mode, options(nostack, preserves_flags)) };
    mode
}

#[inline(always)]
pub(super) fn write(mode: u32) {
    // SAFETY: callers pass what `read` gave, with no reserved bit changed. The block may touch
    // memory as far as the compiler knows, so no load or store of a kernel moves across it.
    unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const mode, options(nostack)) };
}
