//! A writer's local buffer, which other threads can read and drain while the writer appends.
//!
//! The writer appends with plain stores, and publishes the length with a release store. Whoever
//! holds the seat's lock may read below that length, and drains by moving the `taken` mark up. The
//! writer needs the lock only to reuse or replace slots, once in b values.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::gather::Unit;
use crate::Result;
use crate::buffer::Buffer;
use crate::sync::{AtomicUsize, Mutex, MutexGuard, Slots, lock};

/// The part of a writer that the sketch can reach.
#[repr(align(128))]
pub(super) struct Seat {
    len: AtomicUsize,
    /// The writer appends while `len` is below this. Never more than the number of slots.
    limit: AtomicUsize,
    pub unit: Arc<Unit>,
    /// The writer holds this for the whole of each hand-off.
    guarded: Mutex<Guarded>,
}

#[derive(Default)]
pub(super) struct Guarded {
    slots: Arc<Slots>,
    /// The values below this index have been drained or flushed.
    taken: usize,
    /// Copies of a value that a weighted update accepted, and had no memory to pass on.
    pub owed: Option<(f64, u64)>,
    /// The writer left, and could not flush. The seat stays until its values are taken.
    pub vacated: bool,
    /// The size of the writer's private buffers.
    pub workspace_bytes: usize,
}

/// A locked seat.
pub(super) struct Held<'a> {
    pub seat: &'a Seat,
    pub guarded: MutexGuard<'a, Guarded>,
}

impl Seat {
    /// A seat with no slots yet, and the only appender that it will have.
    pub fn new(unit: Arc<Unit>) -> (Arc<Self>, Appender) {
        let guarded = Guarded::default();
        let slots = Arc::clone(&guarded.slots);
        let seat = Arc::new(Self {
            len: AtomicUsize::new(0),
            limit: AtomicUsize::new(0),
            unit,
            guarded: Mutex::new(guarded),
        });
        (Arc::clone(&seat), Appender { seat, slots })
    }

    pub fn hold(&self) -> Held<'_> {
        Held {
            seat: self,
            guarded: lock(&self.guarded),
        }
    }
}

impl Held<'_> {
    /// How many values wait in the slots. The writer may add to them at any moment.
    pub fn len(&self) -> usize {
        // Pairs with the appender's release stores.
        self.seat.len.load(Acquire) - self.guarded.taken
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0 && self.guarded.owed.is_none()
    }

    /// Reads the first `count` waiting values.
    pub fn read<R>(&self, count: usize, read: impl FnOnce(&[f64]) -> R) -> R {
        assert!(count <= self.len());
        let first = self.guarded.taken;
        // SAFETY: these slots are published, and the writer rewrites them only under our lock.
        unsafe { self.guarded.slots.read(first..first + count, read) }
    }

    /// Removes the first `count` waiting values.
    pub fn take(&mut self, count: usize) {
        assert!(count <= self.len());
        self.guarded.taken += count;
    }

    /// Sends the writer's next value down its slow path.
    pub fn stop_appends(&self) {
        self.seat.limit.store(0, Relaxed);
    }

    pub fn memory_usage(&self) -> usize {
        let slots = self.guarded.slots.len() * size_of::<f64>();
        size_of::<Seat>() + slots + self.guarded.workspace_bytes
    }
}

/// The writer's end of a seat.
pub(super) struct Appender {
    seat: Arc<Seat>,
    /// The seat's slots, to be reached without its lock.
    slots: Arc<Slots>,
}

impl Appender {
    /// Appends a clean value if there is room. No locked instruction, and it can't panic.
    #[inline(always)]
    pub fn push(&mut self, value: f64) -> bool {
        let len = self.seat.len.load(Relaxed);
        if len >= self.seat.limit.load(Relaxed) {
            return false;
        }
        // SAFETY: `len < limit <= slots.len()`, and nobody else touches an unpublished slot.
        unsafe { self.slots.set(len, value) };
        // Pairs with `Held::len`.
        self.seat.len.store(len + 1, Release);
        true
    }

    #[inline]
    pub fn room(&self) -> usize {
        (self.seat.limit.load(Relaxed)).saturating_sub(self.seat.len.load(Relaxed))
    }

    pub fn capacity(&self) -> usize {
        self.slots.len()
    }

    /// Lets `fill` write the next `count` slots, and appends as many as it says that it used.
    #[inline]
    pub fn extend(&mut self, count: usize, fill: impl FnOnce(&mut [f64]) -> usize) {
        let len = self.seat.len.load(Relaxed);
        // SAFETY: nobody else touches unpublished slots.
        let used = unsafe { self.slots.write(len..len + count, fill) };
        // Pairs with `Held::len`.
        self.seat.len.store(len + used.min(count), Release);
    }

    /// Moves the waiting values to the front of at least `capacity` slots, and allows appends.
    pub fn rewind(&mut self, held: &mut Held<'_>, capacity: usize) -> Result<()> {
        assert!(std::ptr::eq(held.seat, &*self.seat));
        let (first, waiting) = (held.guarded.taken, held.len());
        if capacity > self.capacity() {
            let mut larger = Buffer::zeroed(capacity)?;
            held.read(waiting, |values| larger[..waiting].copy_from_slice(values));
            self.slots = Arc::new(Slots::from_buffer(larger));
            held.guarded.slots = Arc::clone(&self.slots);
        } else if waiting > 0 && first > 0 {
            // SAFETY: we are the only appender, and hold the lock that readers of the slots need.
            unsafe { (self.slots).write(0..first + waiting, |all| all.copy_within(first.., 0)) };
        }
        held.guarded.taken = 0;
        self.seat.len.store(waiting, Relaxed);
        self.seat.limit.store(self.capacity(), Relaxed);
        Ok(())
    }
}
