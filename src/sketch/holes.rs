//! What a gather buffer needs beyond its slots when holes are allowed.
//!
//! Everything here is relaxed: races are the point of this mode. Changes that writers must see,
//! a new window and priming, reach them through the buffer's reservation index.

use std::sync::atomic::Ordering::Relaxed;

use super::config::Settings;
use crate::Result;
use crate::order::{Extremes, from_key, key};
use crate::sync::{AtomicBool, AtomicI64, AtomicU64, Slots};

pub(super) struct Holes {
    /// Every slot holds a value of the stream. Until then a hole would make one up, so the window
    /// is run without holes.
    primed: AtomicBool,
    window: AtomicU64,
    /// For each region, the window in which it was last written.
    stamps: Vec<AtomicU64>,
    /// Keys of the extremes of all that was written, which a hole must not lose.
    min: AtomicI64,
    max: AtomicI64,
    b: usize,
}

impl Holes {
    pub fn new(settings: &Settings) -> Result<Self> {
        let regions = settings.batch() / settings.b;
        let mut stamps = Vec::new();
        stamps.try_reserve_exact(regions)?;
        stamps.resize_with(regions, AtomicU64::default);
        Ok(Self {
            primed: AtomicBool::new(false),
            window: AtomicU64::new(1),
            stamps,
            min: AtomicI64::new(key(Extremes::NONE.min)),
            max: AtomicI64::new(key(Extremes::NONE.max)),
            b: settings.b,
        })
    }

    pub fn is_primed(&self) -> bool {
        self.primed.load(Relaxed)
    }

    /// Writes a sorted run to the region that starts `at`.
    ///
    /// # Safety
    /// Only racy accesses to `slots` overlap this call.
    pub unsafe fn write(&self, slots: &Slots, at: usize, run: &[f64]) {
        let window = self.window.load(Relaxed);
        // SAFETY: passed on to the caller.
        unsafe { slots.store_racy(at, run) };
        self.stamps[at / self.b].store(window, Relaxed);
        let Extremes { min, max } = Extremes::of_sorted(run);
        if key(min) < self.min.load(Relaxed) {
            self.min.fetch_min(key(min), Relaxed);
        }
        if key(max) > self.max.load(Relaxed) {
            self.max.fetch_max(key(max), Relaxed);
        }
    }

    /// Copies the buffer as it is, and counts its holes as the paper's analysis does: b for each
    /// region whose writer had not finished when the copy reached it.
    ///
    /// # Safety
    /// Only racy accesses to `slots` overlap this call.
    pub unsafe fn read(&self, slots: &Slots, copy: &mut [f64]) -> usize {
        let window = self.window.load(Relaxed);
        let mut holes = 0;
        for (region, out) in copy.chunks_exact_mut(self.b).enumerate() {
            if self.stamps[region].load(Relaxed) != window {
                holes += self.b;
            }
            // SAFETY: passed on to the caller.
            unsafe { slots.load_racy(region * self.b, out) };
        }
        holes
    }

    pub fn extremes(&self) -> Extremes {
        Extremes {
            min: from_key(self.min.load(Relaxed)),
            max: from_key(self.max.load(Relaxed)),
        }
    }

    /// Ends a window that filled the buffer.
    pub fn next_window(&self) {
        self.primed.store(true, Relaxed);
        self.window.fetch_add(1, Relaxed);
    }

    /// Ends a window early, while the gate is closed.
    pub fn restart(&self, drained: bool) {
        self.window.fetch_add(1, Relaxed);
        if drained {
            self.primed.store(false, Relaxed);
            self.min.store(key(Extremes::NONE.min), Relaxed);
            self.max.store(key(Extremes::NONE.max), Relaxed);
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.stamps[..])
    }
}
