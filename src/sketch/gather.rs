//! The paper's Gather&Sort unit: two buffers of 2k values that the writers of one node fill.
//!
//! A buffer goes through *windows*. In each, writers reserve regions of b slots, copy a sorted run
//! into theirs, and commit. The last to commit owns the batch: it reduces it, publishes it, and
//! opens the next window. With holes the last to *reserve* owns it, as in the paper.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

use super::config::Settings;
use super::holes::Holes;
use crate::order::Extremes;
use crate::sync::probe::{self, Point};
use crate::sync::{AtomicBool, AtomicUsize, OnceLock, Padded, Parking, Slots};
use crate::topology::Topology;
use crate::{Result, kernel};

pub(super) struct Unit {
    /// An index into the topology's nodes.
    pub node: usize,
    /// Allocated before the first hand-off: most sketches never see one.
    buffers: OnceLock<[GatherBuffer; 2]>,
    cursors: [Padded<Cursor>; 2],
    parking: Parking,
    settings: Settings,
}

struct GatherBuffer {
    slots: Slots,
    /// For the owner. Kept here, its cost does not grow with the number of writers.
    scratch: Slots,
    holes: Option<Holes>,
}

#[derive(Default)]
struct Cursor {
    /// Slots reserved in this window. Writers that race for the last region push it past 2k.
    reserved: AtomicUsize,
    committed: AtomicUsize,
    /// The buffer is full, and its owner ran out of memory. Whoever clears this is the new owner.
    abandoned: AtomicBool,
}

/// The sole right to process a full buffer.
pub(super) struct Batch<'a> {
    unit: &'a Unit,
    side: usize,
}

/// What came of [`Unit::deposit`].
pub(super) enum Deposit<'a> {
    Done,
    /// The run is in, and it completed this batch.
    Completed(Batch<'a>),
    /// The run is not in: both buffers are full.
    Full,
}

impl Unit {
    pub fn new(settings: Settings, node: usize) -> Self {
        Self {
            node,
            buffers: OnceLock::new(),
            cursors: Default::default(),
            parking: Parking::default(),
            settings,
        }
    }

    /// Must have succeeded before a thread's first deposit.
    pub fn allocate(&self, topology: &Topology) -> Result<()> {
        if self.buffers.get().is_none() {
            let buffer = || -> Result<GatherBuffer> {
                let holes = (self.settings.allow_holes).then(|| Holes::new(&self.settings));
                let batches = |n| Slots::on_node(n * self.settings.batch(), topology, self.node);
                Ok(GatherBuffer {
                    slots: batches(1)?,
                    // With holes, the owner sorts a copy.
                    scratch: batches(if self.settings.allow_holes { 2 } else { 1 })?,
                    holes: holes.transpose()?,
                })
            };
            // If another writer got in first, ours are dropped.
            let _ = self.buffers.set([buffer()?, buffer()?]);
        }
        Ok(())
    }

    fn buffer(&self, side: usize) -> &GatherBuffer {
        &self.buffers.get().expect("allocated before a deposit")[side]
    }

    fn has_room(&self, side: usize) -> bool {
        self.cursors[side].reserved.load(Relaxed) < self.settings.batch()
    }

    /// Copies a sorted run of b values into a buffer. `side` is the writer's last one, and is tried
    /// first: two writers then settle on a buffer each, and share no cache line.
    pub fn deposit(&self, side: &mut usize, run: &[f64]) -> Deposit<'_> {
        assert_eq!(run.len(), self.settings.b);
        for _ in 0..2 {
            // Looking first keeps waiting writers from adding to the index without end.
            if self.has_room(*side) {
                // Acquire pairs with `reopen`: the last owner has finished with the slots.
                let at = self.cursors[*side].reserved.fetch_add(run.len(), Acquire);
                if at < self.settings.batch() {
                    return self.fill(*side, at, run);
                }
            }
            *side ^= 1;
        }
        Deposit::Full
    }

    fn fill(&self, side: usize, at: usize, run: &[f64]) -> Deposit<'_> {
        let GatherBuffer { slots, holes, .. } = self.buffer(side);
        let end = at + run.len();
        let is_racy = holes.as_ref().is_some_and(Holes::is_primed);
        probe::reach(Point::Reserved);
        match holes {
            // SAFETY: with holes, only `collect` makes plain accesses, and the gate keeps it away.
            Some(holes) => unsafe { holes.write(slots, at, run) },
            // SAFETY: the reservation gave us this region alone until we commit.
            None => unsafe { slots.write(at..end, |region| region.copy_from_slice(run)) },
        }
        let filled = if is_racy {
            end
        } else {
            // The commits form a release sequence, so the last one acquires every region.
            self.cursors[side].committed.fetch_add(run.len(), AcqRel) + run.len()
        };
        if filled == self.settings.batch() {
            Deposit::Completed(Batch { unit: self, side })
        } else {
            Deposit::Done
        }
    }

    /// Takes over a batch that its owner had to give up.
    pub fn adopt(&self) -> Option<Batch<'_>> {
        // Acquire pairs with `Batch::abandon`.
        let claim = |flag: &AtomicBool| flag.load(Relaxed) && flag.swap(false, Acquire);
        let side = (0..2).find(|&side| claim(&self.cursors[side].abandoned))?;
        Some(Batch { unit: self, side })
    }

    /// Waits until a deposit or an adoption is worth trying again, or `give_up` holds.
    pub fn wait_for_room(&self, give_up: impl Fn() -> bool) {
        let is_usable = |side| self.has_room(side) || self.cursors[side].abandoned.load(Relaxed);
        (self.parking).wait_until(|| is_usable(0) || is_usable(1) || give_up());
    }

    pub fn wake_all(&self) {
        self.parking.wake_all();
    }

    fn reopen(&self, side: usize) {
        let cursor = &self.cursors[side];
        cursor.committed.store(0, Relaxed);
        // Pairs with the reservation in `deposit`.
        cursor.reserved.store(0, Release);
    }

    /// Both buffers, or none before they are allocated.
    pub fn sides(&self) -> impl Iterator<Item = Side<'_>> {
        let sides = if self.buffers.get().is_some() {
            0..2
        } else {
            0..0
        };
        sides.map(|index| Side { unit: self, index })
    }

    /// How many values wait here. Exact while the gate is closed.
    pub fn len(&self) -> usize {
        self.sides().map(|side| side.len()).sum()
    }

    pub fn memory_usage(&self) -> usize {
        let bytes = |buffer: &GatherBuffer| {
            (buffer.slots.len() + buffer.scratch.len()) * size_of::<f64>()
                + buffer.holes.as_ref().map_or(0, Holes::bytes)
        };
        size_of::<Self>() + (self.buffers.get()).map_or(0, |both| both.iter().map(bytes).sum())
    }
}

/// One of a unit's buffers, as seen from behind the closed gate.
pub(super) struct Side<'a> {
    pub unit: &'a Unit,
    pub index: usize,
}

impl Side<'_> {
    pub fn len(&self) -> usize {
        let reserved = self.unit.cursors[self.index].reserved.load(Relaxed);
        reserved.min(self.unit.settings.batch())
    }

    /// With the gate closed, only an abandoned batch leaves a buffer full.
    pub fn is_full(&self) -> bool {
        !self.unit.has_room(self.index)
    }

    /// Appends the waiting values to `out`. With holes, also returns the extremes of values that
    /// were overwritten.
    ///
    /// # Safety
    /// The gate is closed.
    pub unsafe fn collect(&self, out: &mut Vec<f64>) -> Extremes {
        let GatherBuffer { slots, holes, .. } = self.unit.buffer(self.index);
        // SAFETY: every deposit has ended, and the gate's locks order it before us.
        unsafe { slots.read(0..self.len(), |values| out.extend_from_slice(values)) };
        holes.as_ref().map_or(Extremes::NONE, Holes::extremes)
    }

    /// Discards the waiting values. After a drain, old values must not fill holes either.
    ///
    /// # Safety
    /// The gate is closed.
    pub unsafe fn clear(&self, drained: bool) {
        if let Some(holes) = &self.unit.buffer(self.index).holes {
            holes.restart(drained);
        }
        (self.unit.cursors[self.index].abandoned).store(false, Relaxed);
        self.unit.reopen(self.index);
    }
}

impl Batch<'_> {
    /// Writes the odd or the even half of the sorted batch to `out`, and returns the batch's
    /// extremes and its number of holes. The buffer keeps its values.
    pub fn reduce(&mut self, odd: bool, out: &mut [f64]) -> (Extremes, usize) {
        let scratch = &self.unit.buffer(self.side).scratch;
        // SAFETY: only owners use it, and `release` and `abandon` order each before the next.
        unsafe {
            scratch.write(0..scratch.len(), |scratch| {
                self.reduce_in(scratch, odd, out)
            })
        }
    }

    fn reduce_in(&self, scratch: &mut [f64], odd: bool, out: &mut [f64]) -> (Extremes, usize) {
        let GatherBuffer { slots, holes, .. } = self.unit.buffer(self.side);
        let settings = &self.unit.settings;
        let Some(racy) = holes else {
            let reduce = |values: &mut [f64]| kernel::reduce(values, settings.b, scratch, odd, out);
            // SAFETY: every region is committed, none can be reserved until `release`, and there
            // is one `Batch` for a window.
            let extremes = unsafe { slots.write(0..settings.batch(), reduce) };
            return (extremes, 0);
        };
        let (copy, scratch) = scratch.split_at_mut(settings.batch());
        // SAFETY: as in `Unit::fill`.
        let holes = unsafe { racy.read(slots, copy) };
        // A region may mix two runs, so nothing counts as sorted.
        let extremes = kernel::reduce(copy, 1, scratch, odd, out).union(racy.extremes());
        (extremes, holes)
    }

    /// Opens the next window, once the batch is in the levels.
    pub fn release(self) {
        if let Some(holes) = &self.unit.buffer(self.side).holes {
            holes.next_window();
        }
        self.unit.reopen(self.side);
        self.unit.wake_all();
    }

    /// Leaves the batch where it is, for another writer, a flush or a drain.
    pub fn abandon(self) {
        // Pairs with `Unit::adopt`.
        self.unit.cursors[self.side].abandoned.store(true, Release);
        self.unit.wake_all();
    }
}
