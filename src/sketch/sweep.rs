//! A copy of the values that wait in local and gather buffers.

use std::ptr;

use super::gate::Closed;
use super::gather::{Side, Unit};
use super::local::Seat;
use crate::Result;
use crate::order::Extremes;
use crate::snapshot::Pile;

/// Which buffers to sweep.
#[derive(Clone, Copy)]
pub(super) enum Scope<'a> {
    All,
    /// Those that may hold a writer's values: its seat, and the side of its unit that it last used.
    /// It left the other side only when that was full, so that one counts only if it still is.
    Writer(&'a Seat, usize),
}

impl Scope<'_> {
    fn has_seat(self, seat: &Seat) -> bool {
        !matches!(self, Self::Writer(own, _) if !ptr::eq(own, seat))
    }

    fn has_side(self, side: &Side) -> bool {
        let Self::Writer(seat, last) = self else {
            return true;
        };
        ptr::eq(&*seat.unit, side.unit) && (side.index == last || side.is_full())
    }

    fn sides<'c>(self, closed: &Closed<'c>) -> impl Iterator<Item = Side<'c>> {
        (closed.units().flat_map(Unit::sides)).filter(move |side| self.has_side(side))
    }
}

pub(super) struct Sweep {
    values: Vec<f64>,
    owed: Vec<(f64, u64)>,
    extremes: Extremes,
    /// How many values came from each seat in scope. Their writers may have appended more since.
    from_seats: Vec<usize>,
}

impl Sweep {
    /// Copies at most `room` values. More can wait only if appends raced with the merge that
    /// brought the count to its limit; those stay in their seats until after the next drain.
    pub fn copy(closed: &Closed, scope: Scope, room: u64) -> Result<Self> {
        let seats = || closed.seats.iter().filter(|held| scope.has_seat(held.seat));
        let mut sweep = Self {
            values: Vec::new(),
            owed: seats().filter_map(|held| held.guarded.owed).collect(),
            extremes: Extremes::NONE,
            from_seats: Vec::new(),
        };

        let gathered: usize = scope.sides(closed).map(|side| side.len()).sum();
        let owed: u64 = sweep.owed.iter().map(|(_, weight)| weight).sum();
        let mut room = room.saturating_sub(gathered as u64 + owed);
        sweep.from_seats.try_reserve_exact(seats().count())?;
        for held in seats() {
            let count = room.min(held.len() as u64);
            room -= count;
            sweep.from_seats.push(count as usize);
        }

        let local: usize = sweep.from_seats.iter().sum();
        sweep.values.try_reserve_exact(gathered + local)?;
        for side in scope.sides(closed) {
            // SAFETY: `closed` exists only while the gate is closed.
            let extremes = unsafe { side.collect(&mut sweep.values) };
            sweep.extremes = sweep.extremes.union(extremes);
        }
        for (held, &count) in seats().zip(&sweep.from_seats) {
            held.read(count, |values| sweep.values.extend_from_slice(values));
        }
        Ok(sweep)
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.owed.is_empty()
    }

    pub fn add_to(&self, pile: &mut Pile) -> Result<()> {
        pile.widen(self.extremes);
        pile.add_unsorted(&self.values)?;
        (self.owed.iter()).try_for_each(|&(value, weight)| pile.add_weighted(value, weight))
    }

    /// Removes the originals. The gate must have stayed closed since the copy of `scope`.
    pub fn remove(self, closed: &mut Closed, scope: Scope) {
        for side in scope.sides(closed) {
            // SAFETY: `closed` exists only while the gate is closed.
            unsafe { side.clear(matches!(scope, Scope::All)) };
        }
        let seats = (closed.seats.iter_mut()).filter(|held| scope.has_seat(held.seat));
        for (held, count) in seats.zip(self.from_seats) {
            held.take(count);
            held.guarded.owed = None;
        }
    }
}
