//! The handle through which one thread at a time records values.

use std::fmt;
use std::sync::Arc;

use super::coins::Coins;
use super::handoff::HandOff;
use super::local::{Appender, Seat};
use super::shared::Shared;
use crate::buffer::Buffer;
use crate::{Error, Result, kernel, order};

/// A local buffer starts this small, and grows to b by [`GROWTH`]: most sketches stay tiny.
const FIRST_CAPACITY: usize = 32;
const GROWTH: usize = 8;

/// Records values into a [`Sketch`](crate::Sketch). Each thread needs a writer of its own.
///
/// A snapshot or a drain sees a value as soon as its update has returned. Readers see it once
/// enough values have followed it, or after [`flush`](Self::flush). Dropping a writer flushes it.
/// A writer may move between threads, and may outlive its sketch.
pub struct Writer {
    local: Appender,
    seat: Arc<Seat>,
    hand_off: HandOff,
    shared: Arc<Shared>,
    /// A hand-off has happened since the last flush, so the gather unit may hold values of ours.
    has_gathered: bool,
}

/// How the next values get in.
#[derive(PartialEq)]
enum Way {
    Append,
    /// The count is near its limit, so they must be counted behind the closed gate.
    Absorb,
}

impl Writer {
    pub(super) fn register(shared: &Arc<Shared>, node: usize) -> Result<Self> {
        let admission = shared.gate.admit(node)?;
        let coins = Coins::of_writer(shared.settings.seed, admission.ordinal);
        Ok(Self {
            local: admission.appender,
            seat: admission.seat,
            hand_off: HandOff::new(shared.levels.propagator(coins), admission.side),
            shared: Arc::clone(shared),
            has_gathered: false,
        })
    }

    /// The NUMA node whose gather unit this writer feeds.
    pub fn node(&self) -> i32 {
        self.shared.topology.nodes()[self.seat.unit.node].id
    }

    /// Records a value. NaN is skipped.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`] or [`Error::CountOverflow`]; the value is then not recorded.
    #[inline]
    pub fn update(&mut self, value: f64) -> Result<()> {
        if self.try_update(value) {
            return Ok(());
        }
        self.update_slowly(value)
    }

    /// The part of [`Self::update`] that can neither fail nor panic. False if it did not do.
    #[inline(always)]
    pub(crate) fn try_update(&mut self, value: f64) -> bool {
        order::clean(value).is_none_or(|value| self.local.push(value))
    }

    #[inline(never)]
    fn update_slowly(&mut self, value: f64) -> Result<()> {
        while self.make_room(1)? == Way::Append {
            if self.try_update(value) {
                return Ok(());
            }
        }
        self.absorb(&[value])
    }

    /// Records every value that is not NaN.
    ///
    /// # Errors
    /// As [`update`](Self::update). If memory runs out part-way, the values before that point stay
    /// recorded; [`update_some`](Self::update_some) tells how many they are.
    pub fn update_many(&mut self, values: &[f64]) -> Result<()> {
        self.feed(&mut &*values)
    }

    /// Like [`update_many`](Self::update_many), in the manner of [`std::io::Write::write`]: returns
    /// how many values it consumed, which is all of them unless an error stopped it.
    ///
    /// # Errors
    /// As [`update`](Self::update), and only if it consumed nothing.
    pub fn update_some(&mut self, values: &[f64]) -> Result<usize> {
        let mut rest = values;
        match self.feed(&mut rest) {
            Err(error) if rest.len() == values.len() || error == Error::Internal => Err(error),
            _ => Ok(values.len() - rest.len()),
        }
    }

    /// Records the values of `rest`, and leaves in it those that it did not get to.
    fn feed(&mut self, rest: &mut &[f64]) -> Result<()> {
        while !rest.is_empty() {
            if self.local.room() < rest.len() && self.make_room(rest.len())? == Way::Absorb {
                self.absorb(rest)?;
                *rest = &[];
                break;
            }
            let (now, later) = rest.split_at(rest.len().min(self.local.room()));
            (self.local).extend(now.len(), |slots| kernel::copy_clean(now, slots));
            *rest = later;
        }
        Ok(())
    }

    fn absorb(&self, values: &[f64]) -> Result<()> {
        let mut clean = Buffer::zeroed(values.len())?;
        let len = kernel::copy_clean(values, &mut clean);
        self.shared.absorb(|pile| pile.add_unsorted(&clean[..len]))
    }

    /// Records `value` as if `weight` times, in O(k log weight). NaN, or a weight of 0, is skipped.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`] or [`Error::CountOverflow`]; nothing is then recorded.
    pub fn update_weighted(&mut self, value: f64, weight: u64) -> Result<()> {
        let Some(value) = order::clean(value) else {
            return Ok(());
        };
        let mut rest = weight;
        if weight < self.shared.settings.batch() as u64 {
            match self.repeat(value, &mut rest) {
                Err(Error::OutOfMemory) if rest < weight => {
                    // Part of it is in and can't be taken back, so accept the rest as a debt.
                    self.seat.hold().guarded.owed = Some((value, rest));
                    return Ok(());
                }
                outcome => outcome?,
            }
        }
        if rest == 0 {
            return Ok(());
        }
        self.shared.absorb(|pile| pile.add_weighted(value, rest))
    }

    /// Appends `rest` copies of `value` while appends are allowed, counting `rest` down.
    fn repeat(&mut self, value: f64, rest: &mut u64) -> Result<()> {
        while *rest > 0 {
            let wanted = *rest as usize;
            if self.local.room() < wanted && self.make_room(wanted)? == Way::Absorb {
                break;
            }
            let count = wanted.min(self.local.room());
            self.local.extend(count, |slots| {
                slots.fill(value);
                count
            });
            *rest -= count as u64;
        }
        Ok(())
    }

    /// Makes room for at least one of `wanted` values, by growing the local buffer or handing it
    /// off. All that the rest will need is allocated now too, apart from new levels, so that a
    /// call that fails mostly does so before it has recorded anything.
    fn make_room(&mut self, wanted: usize) -> Result<Way> {
        loop {
            let shared = &*self.shared;
            let way = shared.gate.pass(&self.seat, |held| {
                if shared.is_nearly_full() {
                    return Ok(Some(Way::Absorb));
                }
                if held.guarded.owed.is_some() {
                    return Ok(None);
                }
                let b = shared.settings.b;
                if held.len() == b {
                    self.hand_off.run(shared, held)?;
                    self.has_gathered = true;
                }
                let needed = held.len() + wanted;
                if needed > b {
                    self.hand_off.prepare(shared, held)?;
                }
                let mut capacity = self.local.capacity().max(FIRST_CAPACITY);
                while capacity < needed.min(b) {
                    capacity *= GROWTH;
                }
                self.local.rewind(held, capacity.min(b))?;
                Ok(Some(Way::Append))
            })?;
            self.hand_off.tidy(shared);
            match way {
                Some(way) => return Ok(way),
                // A debt is paid before anything else is accepted, so there is never a second.
                None => self.flush()?,
            }
        }
    }

    /// Makes all that this writer has recorded visible to readers. It briefly stops the other
    /// writers' hand-offs and costs O(k), so call it when going idle, not after each value.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`]; the values then stay where they are, and snapshots still see them.
    pub fn flush(&mut self) -> Result<()> {
        let has_local = (self.shared.gate).pass(&self.seat, |held| Ok(!held.is_empty()))?;
        if has_local || self.has_gathered {
            self.shared.flush(&self.seat, self.hand_off.side())?;
            self.has_gathered = false;
        }
        Ok(())
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        // Even a flush that succeeds leaves behind what a full count has no room for.
        if self.flush().is_ok() && self.seat.hold().is_empty() {
            self.shared.gate.dismiss(&self.seat);
        } else {
            self.seat.hold().guarded.vacated = true;
        }
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Writer").field("node", &self.node())).finish_non_exhaustive()
    }
}
