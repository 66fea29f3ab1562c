//! `Slots` whose every access loom checks: a plain one must be ordered against all that conflict
//! with it, and a racy load may see any store that the memory model allows.
//!
//! The methods are unsafe only because the real ones are; a caller that breaks their rules fails
//! the model.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use loom::cell::UnsafeCell;
use loom::sync::atomic::AtomicU64;

use crate::Result;
use crate::buffer::Buffer;
use crate::topology::{NodeMemory, Topology};

#[derive(Default)]
pub(crate) struct Slots(Vec<Slot>);

/// The cell sets plain writes against all else, and the atomic plain reads against racy stores.
struct Slot(UnsafeCell<AtomicU64>);

// SAFETY: loom fails the model at any conflicting access.
unsafe impl Sync for Slot {}

impl Slot {
    fn shared<R>(&self, access: impl FnOnce(&AtomicU64) -> R) -> R {
        // SAFETY: `with` has checked that there is no exclusive access.
        self.0.with(|atomic| access(unsafe { &*atomic }))
    }

    fn get(&self) -> f64 {
        // SAFETY: loom checks that every store happens before this.
        f64::from_bits(self.shared(|atomic| unsafe { atomic.unsync_load() }))
    }

    fn set(&self, value: f64) {
        // SAFETY: `with_mut` has checked that there is no other access.
        (self.0).with_mut(|atomic| unsafe { &mut *atomic }.with_mut(|bits| *bits = value.to_bits()))
    }
}

impl Slots {
    pub fn from_buffer(buffer: Buffer) -> Self {
        let slot = |value: &f64| Slot(UnsafeCell::new(AtomicU64::new(value.to_bits())));
        Self(buffer.iter().map(slot).collect())
    }

    pub fn on_node(len: usize, topology: &Topology, node: usize) -> Result<Self> {
        let memory = NodeMemory::zeroed(len, topology, node)?;
        // SAFETY: `memory` holds `len` doubles, and nothing else uses them.
        let zeros = unsafe { std::slice::from_raw_parts(memory.start().as_ptr(), len) };
        Buffer::copy_of(zeros).map(Self::from_buffer)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub unsafe fn read<R>(&self, range: Range<usize>, read: impl FnOnce(&[f64]) -> R) -> R {
        read(&self.0[range].iter().map(Slot::get).collect::<Vec<_>>())
    }

    pub unsafe fn write<R>(&self, range: Range<usize>, write: impl FnOnce(&mut [f64]) -> R) -> R {
        let slots = &self.0[range];
        let mut values: Vec<_> = slots.iter().map(Slot::get).collect();
        let result = write(&mut values);
        for (slot, value) in slots.iter().zip(values) {
            slot.set(value);
        }
        result
    }

    pub unsafe fn set(&self, index: usize, value: f64) {
        self.0[index].set(value);
    }

    pub unsafe fn store_racy(&self, at: usize, values: &[f64]) {
        for (slot, value) in self.0[at..at + values.len()].iter().zip(values) {
            slot.shared(|atomic| atomic.store(value.to_bits(), Relaxed));
        }
    }

    pub unsafe fn load_racy(&self, at: usize, out: &mut [f64]) {
        for (slot, value) in self.0[at..at + out.len()].iter().zip(out) {
            *value = f64::from_bits(slot.shared(|atomic| atomic.load(Relaxed)));
        }
    }
}
