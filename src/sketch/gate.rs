//! The register of writers, and the way to stop all their hand-offs at once.
//!
//! A writer holds its own seat's lock for each hand-off, from sorting its buffer to the end of its
//! propagation. Closing the gate takes the register's lock and then every seat's. Whoever a
//! hand-off waits for is itself in a hand-off and needs no further lock, so closing always ends;
//! then every accepted value is in exactly one of a local buffer, a gather buffer and the levels.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::config::Settings;
use super::gather::Unit;
use super::local::{Appender, Held, Seat};
use super::state::State;
use crate::sync::probe::{self, Point};
use crate::sync::{AtomicBool, AtomicU64, Mutex, Participant, Published, lock};
use crate::{Error, Result};

/// How many vacated seats one closing removes at most, so that the list of them stays small.
const SPENT_AT_ONCE: usize = 256;

pub(super) struct Gate {
    register: Mutex<Register>,
    /// Only a hint. Without it a busy writer would take its lock back before the closer woke up.
    closing: AtomicBool,
    /// Some thread panicked in a hand-off or behind the closed gate. Read under the locks that it
    /// held, or after its wake-up's fence, so relaxed is enough.
    failed: AtomicBool,
    relaxation: AtomicU64,
    settings: Settings,
}

struct Register {
    seats: Vec<Arc<Seat>>,
    units: Vec<UnitUse>,
    admitted: u64,
    participant: Participant,
}

struct UnitUse {
    unit: Arc<Unit>,
    writers: usize,
}

/// What a new writer is given.
pub(super) struct Admission {
    pub seat: Arc<Seat>,
    pub appender: Appender,
    /// How many writers came before it.
    pub ordinal: u64,
    /// The gather buffer to try first.
    pub side: usize,
}

/// The sketch at rest. Only appends to local buffers go on.
pub(super) struct Closed<'a> {
    pub seats: Vec<Held<'a>>,
    units: &'a [UnitUse],
    pub participant: &'a Participant,
}

impl<'a> Closed<'a> {
    pub fn units(&self) -> impl Iterator<Item = &'a Unit> + use<'a> {
        self.units.iter().map(|used| &*used.unit)
    }
}

impl Gate {
    pub fn new(settings: Settings, participant: Participant) -> Self {
        Self {
            register: Mutex::new(Register {
                seats: Vec::new(),
                units: Vec::new(),
                admitted: 0,
                participant,
            }),
            closing: AtomicBool::new(false),
            failed: AtomicBool::new(false),
            relaxation: AtomicU64::new(0),
            settings,
        }
    }

    pub fn has_failed(&self) -> bool {
        self.failed.load(Relaxed)
    }

    pub fn relaxation(&self) -> u64 {
        self.relaxation.load(Relaxed)
    }

    fn update_relaxation(&self, register: &Register) {
        let in_use = register.units.iter().filter(|used| used.writers > 0);
        let gathered = 2 * self.settings.batch() * in_use.count();
        let local = self.settings.b * register.seats.len();
        self.relaxation.store((gathered + local) as u64, Relaxed);
    }

    /// Seats a writer at the least busy unit of `node`.
    pub fn admit(&self, node: usize) -> Result<Admission> {
        let mut register = lock(&self.register);
        if self.has_failed() {
            return Err(Error::Internal);
        }
        register.seats.try_reserve(1)?;
        register.units.try_reserve(1)?;
        let units = &mut register.units;
        let on_node = (0..units.len()).filter(|&i| units[i].unit.node == node);
        let may_add = on_node.clone().count() < self.settings.units_per_node;
        let chosen = match on_node.min_by_key(|&i| units[i].writers) {
            Some(i) if units[i].writers == 0 || !may_add => i,
            _ => {
                let unit = Arc::new(Unit::new(self.settings, node));
                units.push(UnitUse { unit, writers: 0 });
                units.len() - 1
            }
        };
        let used = &mut units[chosen];
        let (seat, appender) = Seat::new(Arc::clone(&used.unit));
        let side = used.writers % 2;
        used.writers += 1;
        register.seats.push(Arc::clone(&seat));
        self.update_relaxation(&register);
        let ordinal = register.admitted;
        register.admitted += 1;
        Ok(Admission {
            seat,
            appender,
            ordinal,
            side,
        })
    }

    /// Forgets a seat whose values have all been flushed.
    pub fn dismiss(&self, seat: &Seat) {
        self.remove(&mut lock(&self.register), seat);
    }

    fn remove(&self, register: &mut Register, seat: &Seat) {
        (register.seats).retain(|other| !std::ptr::eq(&**other, seat));
        for used in &mut register.units {
            used.writers -= usize::from(Arc::ptr_eq(&used.unit, &seat.unit));
        }
        self.update_relaxation(register);
    }

    /// Runs a hand-off of `seat`, as soon as the gate is open.
    #[inline]
    pub fn pass<R>(&self, seat: &Seat, work: impl FnOnce(&mut Held) -> Result<R>) -> Result<R> {
        let turn = self.closing.load(Relaxed).then(|| lock(&self.register));
        let mut held = seat.hold();
        drop(turn);
        self.watch(Some(&seat.unit), || work(&mut held))
    }

    /// Runs `work` with every hand-off ended, and none starting.
    pub fn close<R>(&self, work: impl FnOnce(&mut Closed) -> Result<R>) -> Result<R> {
        let mut register = lock(&self.register);
        let mut seats = Vec::new();
        seats.try_reserve_exact(register.seats.len())?;
        self.closing.store(true, Relaxed);
        seats.extend(register.seats.iter().map(|seat| seat.hold()));
        let mut closed = Closed {
            seats,
            units: &register.units,
            participant: &register.participant,
        };
        let result = self.watch(None, || {
            probe::reach(Point::GateClosed);
            work(&mut closed)
        });
        let spent: Vec<_> = (0..closed.seats.len())
            .filter(|&index| is_spent(&closed.seats[index]))
            .take(SPENT_AT_ONCE)
            .collect();
        drop(closed);
        self.closing.store(false, Relaxed);
        for index in spent.into_iter().rev() {
            let seat = Arc::clone(&register.seats[index]);
            self.remove(&mut register, &seat);
        }
        result
    }

    /// Runs `work` unless the sketch has failed. If `work` panics, fails the sketch and wakes the
    /// threads at `unit`, which may be waiting for this one.
    #[inline]
    fn watch<R>(&self, unit: Option<&Unit>, work: impl FnOnce() -> Result<R>) -> Result<R> {
        struct Alarm<'a>(&'a Gate, Option<&'a Unit>);

        impl Drop for Alarm<'_> {
            fn drop(&mut self) {
                self.0.failed.store(true, Relaxed);
                if let Some(unit) = self.1 {
                    unit.wake_all();
                }
            }
        }

        if self.has_failed() {
            return Err(Error::Internal);
        }
        let alarm = Alarm(self, unit);
        let result = work();
        mem::forget(alarm);
        result
    }

    /// The bytes of the writers and units, and whatever `more` adds. Stops one writer at a time.
    pub fn memory_usage(&self, more: impl FnOnce(&Participant) -> usize) -> usize {
        let register = lock(&self.register);
        // The hint keeps a busy writer from taking its lock back before we get it.
        self.closing.store(true, Relaxed);
        let seats: usize = (register.seats.iter().map(|s| s.hold().memory_usage())).sum();
        self.closing.store(false, Relaxed);
        let units: usize = register.units.iter().map(|u| u.unit.memory_usage()).sum();
        let participants = (register.seats.len() + 1) * Published::<State>::OVERHEAD;
        seats + units + participants + more(&register.participant)
    }
}

/// Whether a seat's writer has left, and none of its values are still waiting.
fn is_spent(held: &Held<'_>) -> bool {
    held.guarded.vacated && held.is_empty() && held.seat.unit.len() == 0
}
