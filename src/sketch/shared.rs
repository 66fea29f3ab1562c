//! What a sketch's handles share, and the operations that run behind the closed gate.
//!
//! Each of those builds its whole result first and changes the sketch last, so that one that fails
//! changes nothing, and a reader sees all of it or none.

use std::sync::atomic::Ordering::Relaxed;

use super::config::Settings;
use super::gate::{Closed, Gate};
use super::levels::Levels;
use super::local::{Held, Seat};
use super::state::State;
use super::sweep::{Scope, Sweep};
use crate::snapshot::{MAX_COUNT, Pile};
use crate::sync::{AtomicBool, AtomicU64, Padded};
use crate::topology::Topology;
use crate::{Error, Result, Snapshot};

/// Plain updates would take decades to get from here to [`MAX_COUNT`], so below it they need no
/// check. Above it, every update goes through the closed gate.
const NEARLY_FULL: u64 = MAX_COUNT - (1 << 60);

pub(super) struct Shared {
    pub settings: Settings,
    pub topology: &'static Topology,
    pub levels: Levels,
    pub gate: Gate,
    /// Written behind the closed gate, and read in hand-offs.
    nearly_full: AtomicBool,
    pub counters: Padded<Counters>,
}

#[derive(Default)]
pub(super) struct Counters {
    pub batches: AtomicU64,
    pub holes: AtomicU64,
}

impl Shared {
    pub fn new(settings: Settings, topology: &'static Topology) -> Self {
        let levels = Levels::new(settings.k);
        Self {
            settings,
            topology,
            gate: Gate::new(settings, levels.join()),
            levels,
            nearly_full: AtomicBool::new(false),
            counters: Padded::default(),
        }
    }

    pub fn is_nearly_full(&self) -> bool {
        self.nearly_full.load(Relaxed)
    }

    fn sweep(&self, closed: &Closed, scope: Scope) -> Result<(State, Sweep)> {
        let state = self.levels.current(closed.participant);
        let sweep = Sweep::copy(closed, scope, MAX_COUNT.saturating_sub(state.count))?;
        Ok((state, sweep))
    }

    pub fn snapshot(&self) -> Result<Snapshot> {
        let (state, sweep) = self.gate.close(|closed| self.sweep(closed, Scope::All))?;
        state.settle(&self.settings, |pile| sweep.add_to(pile))
    }

    pub fn drain(&self) -> Result<Snapshot> {
        self.gate.close(|closed| {
            let (state, sweep) = self.sweep(closed, Scope::All)?;
            let snapshot = state.settle(&self.settings, |pile| sweep.add_to(pile))?;
            sweep.remove(closed, Scope::All);
            self.publish(closed, &State::empty(state.drains + 1));
            Ok(snapshot)
        })
    }

    /// Moves into the levels all that `seat`'s writer has recorded; `side` took its last run.
    pub fn flush(&self, seat: &Seat, side: usize) -> Result<()> {
        let scope = Scope::Writer(seat, side);
        self.gate.close(|closed| {
            let (state, sweep) = self.sweep(closed, scope)?;
            if !sweep.is_empty() {
                let settled = state.settle(&self.settings, |pile| sweep.add_to(pile))?;
                sweep.remove(closed, scope);
                self.publish(closed, &State::holding(&settled, state.drains));
            }
            Ok(())
        })
    }

    /// Moves into the levels whatever `add` puts on the pile.
    pub fn absorb(&self, add: impl FnOnce(&mut Pile) -> Result<()>) -> Result<()> {
        self.gate.close(|closed| {
            let state = self.levels.current(closed.participant);
            let settled = state.settle(&self.settings, add)?;
            if settled.count() + waiting(closed) > MAX_COUNT {
                return Err(Error::CountOverflow);
            }
            self.publish(closed, &State::holding(&settled, state.drains));
            Ok(())
        })
    }

    fn publish(&self, closed: &Closed, state: &State) {
        self.levels.replace(closed.participant, state);
        let nearly_full = state.count > NEARLY_FULL;
        self.nearly_full.store(nearly_full, Relaxed);
        if nearly_full {
            closed.seats.iter().for_each(Held::stop_appends);
        }
    }
}

/// How many accepted values are not in the levels.
fn waiting(closed: &Closed) -> u64 {
    let local = |held: &Held| held.len() as u64 + held.guarded.owed.map_or(0, |(_, owed)| owed);
    let gathered: usize = closed.units().map(|unit| unit.len()).sum();
    gathered as u64 + closed.seats.iter().map(local).sum::<u64>()
}
