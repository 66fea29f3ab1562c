//! A snapshot answers even when its merged view cannot be allocated.

mod oracle;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

use oracle::exact::Exact;
use quancurrent::Mode::Inclusive;

thread_local! {
    /// How many more allocations this thread is granted.
    static ALLOWANCE: Cell<i64> = const { Cell::new(i64::MAX) };
}

struct Rationed;

// SAFETY: every block comes from `System` and goes back to it.
unsafe impl GlobalAlloc for Rationed {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if ALLOWANCE.replace(ALLOWANCE.get() - 1) <= 0 {
            return ptr::null_mut();
        }
        // SAFETY: the caller makes the promises that `System` asks for.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Rationed = Rationed;

#[test]
fn answers_are_the_same_whichever_allocation_of_the_view_fails() {
    let values = oracle::uniform(1, 10_000);
    for granted in 0.. {
        let snapshot = oracle::summarize(64, 1, &values);
        let exact = Exact::of(snapshot.items().unwrap());
        let is_right = |step: &u64| {
            let answer = snapshot.quantile(*step as f64 / 512.0, Inclusive);
            answer == Ok(exact.quantile(*step, 512, Inclusive))
        };
        ALLOWANCE.set(granted);
        let right = (1..512).filter(is_right).count();
        let was_refused = ALLOWANCE.replace(i64::MAX) < 0;
        assert_eq!(right, 511, "with {granted} allocations");
        if !was_refused {
            assert!(granted > 0, "no view was ever built");
            break;
        }
    }
}
