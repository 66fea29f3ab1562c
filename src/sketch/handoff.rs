//! The way of a full local buffer: sorted, gathered, and by the batch's owner reduced and published.

use std::sync::atomic::Ordering::Relaxed;

use super::gather::{Batch, Deposit, Unit};
use super::levels::Propagator;
use super::local::Held;
use super::shared::Shared;
use super::state::ENTRY_LEVEL;
use crate::buffer::Buffer;
use crate::order::Extremes;
use crate::sync::probe::{self, Point};
use crate::{Error, Result, kernel};

/// What one writer keeps between its hand-offs.
pub(super) struct HandOff {
    propagator: Propagator,
    /// The gather buffer that took the last run.
    side: usize,
    /// Room for a sorted run, and as much again to sort it. Empty until [`Self::prepare`].
    workspace: Buffer,
}

impl HandOff {
    pub fn new(propagator: Propagator, side: usize) -> Self {
        Self {
            propagator,
            side,
            workspace: Buffer::default(),
        }
    }

    pub fn side(&self) -> usize {
        self.side
    }

    /// Allocates all that hand-offs need, apart from new levels.
    #[inline]
    pub fn prepare(&mut self, shared: &Shared, held: &mut Held) -> Result<()> {
        if self.workspace.is_empty() {
            held.seat.unit.allocate(shared.topology)?;
            self.workspace = Buffer::zeroed(2 * shared.settings.b)?;
            held.guarded.workspace_bytes = size_of_val(&*self.workspace);
        }
        Ok(())
    }

    /// Moves the b values of a full seat on. If that fails, they are still in the seat.
    pub fn run(&mut self, shared: &Shared, held: &mut Held) -> Result<()> {
        self.prepare(shared, held)?;
        let b = shared.settings.b;
        let unit: &Unit = &held.seat.unit;
        let (sorted, scratch) = self.workspace.split_at_mut(b);
        held.read(b, |values| kernel::sort(values, sorted, scratch));
        let completed = loop {
            match unit.deposit(&mut self.side, &self.workspace[..b]) {
                Deposit::Done => break None,
                Deposit::Completed(batch) => break Some(batch),
                Deposit::Full => self.find_room(shared, unit)?,
            }
        };
        held.take(b);
        if let Some(batch) = completed {
            // Our values are safe in the gather buffer. If memory is still short when a writer
            // needs that buffer, that writer gets the error.
            let _ = self.own(shared, batch);
        }
        Ok(())
    }

    #[cold]
    fn find_room(&mut self, shared: &Shared, unit: &Unit) -> Result<()> {
        if let Some(batch) = unit.adopt() {
            return self.own(shared, batch);
        }
        unit.wait_for_room(|| shared.gate.has_failed());
        if shared.gate.has_failed() {
            return Err(Error::Internal);
        }
        Ok(())
    }

    /// The owner's part: publishes a batch and propagates it, or abandons it for want of memory.
    fn own(&mut self, shared: &Shared, mut batch: Batch) -> Result<()> {
        probe::reach(Point::Owning);
        match self.publish(shared, &mut batch) {
            Ok(must_propagate) => {
                batch.release();
                if must_propagate {
                    // The batch is in. A level left half-way is finished by whoever needs it.
                    let _ = shared.levels.propagate(&mut self.propagator, ENTRY_LEVEL);
                }
                Ok(())
            }
            Err(error) => {
                batch.abandon();
                Err(error)
            }
        }
    }

    fn publish(&mut self, shared: &Shared, batch: &mut Batch) -> Result<bool> {
        let odd = self.propagator.coins.flip();
        let (mut extremes, mut holes) = (Extremes::NONE, 0);
        let kept = (shared.levels).new_run(|out| (extremes, holes) = batch.reduce(odd, out))?;
        let must_propagate = (shared.levels).batch_update(&mut self.propagator, &kept, extremes)?;
        shared.counters.batches.fetch_add(1, Relaxed);
        if holes > 0 {
            shared.counters.holes.fetch_add(holes as u64, Relaxed);
        }
        Ok(must_propagate)
    }

    /// Frees old levels. Call it with no lock held, since it may give up the CPU.
    #[inline]
    pub fn tidy(&mut self, shared: &Shared) {
        if shared.levels.reclaim(&mut self.propagator) {
            crate::sync::yield_now();
        }
    }
}
