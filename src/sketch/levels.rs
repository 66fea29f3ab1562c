//! The shared levels: the paper's batch update and propagation.
//!
//! The thread whose CAS puts a second run on a level propagates that level. It merges outside the
//! CAS, so different levels propagate at once. The runs are immutable, so a thread that finds its
//! way blocked for long does the same merge itself, and the first CAS wins: nobody sleeps here, and
//! a thread that is preempted or out of memory holds up no other.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Release};

use super::coins::Coins;
use super::state::{ENTRY_LEVEL, State};
use crate::order::Extremes;
use crate::run::{Pool, Run};
use crate::sync::probe::{self, Point};
use crate::sync::{AtomicU64, Padded, Participant, Published, spin_until};
use crate::{Result, kernel};

/// A writer reclaims old levels whenever it has retired about this many values.
const RECLAIM_EVERY: usize = 4096;
/// With this many values retired and not yet freed, reclamation counts as held up.
const BACKLOG: usize = 128 * 1024;

pub(super) struct Levels {
    state: Padded<Published<State>>,
    progress: Padded<Progress>,
    pool: Arc<Pool>,
    k: usize,
}

/// A copy of two of the state's numbers, which a reader can check without pinning an epoch. It is
/// brought up to date before the call that changed the state frees a gather buffer or returns.
#[derive(Default)]
struct Progress {
    count: AtomicU64,
    drains: AtomicU64,
}

/// What a writer brings to the levels.
pub(super) struct Propagator {
    participant: Participant,
    pub coins: Coins,
    unreclaimed: usize,
}

/// Why a run could not be carried to the next level.
enum Refusal {
    NextIsPropagating,
    AlreadyCarried,
}

impl Levels {
    pub fn new(k: usize) -> Self {
        Self {
            state: Padded(Published::new(State::empty(0))),
            progress: Padded::default(),
            pool: Pool::new(k),
            k,
        }
    }

    pub fn join(&self) -> Participant {
        self.state.join()
    }

    pub fn propagator(&self, coins: Coins) -> Propagator {
        Propagator {
            participant: self.join(),
            coins,
            unreclaimed: 0,
        }
    }

    /// An atomic snapshot of the levels. Wait-free.
    pub fn current(&self, who: &Participant) -> State {
        self.state.read(who, State::clone)
    }

    /// Whether the count is at most `count`, and there have been exactly `drains` drains.
    #[inline]
    pub fn is_within(&self, count: u64, drains: u64) -> bool {
        // Pairs with `replace`, in the opposite order: a count that a drain has reset never
        // comes with the number of drains from before it.
        self.progress.count.load(Acquire) <= count && self.progress.drains.load(Acquire) == drains
    }

    /// A run of k values, which `fill` writes.
    pub fn new_run(&self, fill: impl FnOnce(&mut [f64])) -> Result<Run> {
        self.pool.run(fill)
    }

    /// Publishes the kept half of a batch, and tells whether the caller must now propagate.
    pub fn batch_update(&self, who: &mut Propagator, kept: &Run, ends: Extremes) -> Result<bool> {
        loop {
            let entered = self.state.update(&who.participant, |state| {
                if state.is_propagating(ENTRY_LEVEL) {
                    return Err(Refusal::NextIsPropagating);
                }
                let next = state.with_batch(kept, ends);
                let must_propagate = next.is_propagating(ENTRY_LEVEL);
                Ok((next, must_propagate))
            });
            if let Ok(must_propagate) = entered {
                // Pairs with `is_within`: whoever sees this count finds a state at least as new.
                self.progress.count.fetch_add(2 * self.k as u64, Release);
                return Ok(must_propagate);
            }
            self.make_way(who, ENTRY_LEVEL)?;
        }
    }

    /// Carries `level` up until a level takes it without filling. A failure loses nothing: the
    /// level stays as it is, readable, until the next thread that needs it.
    pub fn propagate(&self, who: &mut Propagator, mut level: usize) -> Result<()> {
        while self.carry(who, level)? {
            level += 1;
        }
        Ok(())
    }

    /// One step of propagation. Tells whether the caller must go on with the next level.
    fn carry(&self, who: &mut Propagator, level: usize) -> Result<bool> {
        let pair = self.state.read(&who.participant, |state| {
            (state.pair(level)).map(|(a, b)| (a.clone(), b.clone()))
        });
        let Some((a, b)) = pair else {
            return Ok(false);
        };
        let odd = who.coins.flip();
        let kept = self.new_run(|out| kernel::merge_halve(&a, &b, odd, out))?;
        probe::reach(Point::Propagating);
        loop {
            let carried = self.state.update(&who.participant, |state| {
                // While we hold `a`, no other run can have its address.
                if !state.pair(level).is_some_and(|(now, _)| now.is(&a)) {
                    return Err(Refusal::AlreadyCarried);
                }
                if state.is_propagating(level + 1) {
                    return Err(Refusal::NextIsPropagating);
                }
                let next = state.with_carry(level, &kept);
                let goes_on = next.is_propagating(level + 1);
                Ok((next, goes_on))
            });
            match carried {
                Ok(goes_on) => {
                    who.unreclaimed += 2 * self.k;
                    return Ok(goes_on);
                }
                Err(Refusal::AlreadyCarried) => return Ok(false),
                Err(Refusal::NextIsPropagating) => self.make_way(who, level + 1)?,
            }
        }
    }

    /// Gives the thread that propagates `level` about the time of a merge, then does its work.
    fn make_way(&self, who: &mut Propagator, level: usize) -> Result<()> {
        let is_free = || !(self.state).read(&who.participant, |s| s.is_propagating(level));
        if spin_until(self.k / 16, is_free) {
            return Ok(());
        }
        self.propagate(who, level)
    }

    /// Frees old levels, if it is time to. Tells whether a thread that was preempted while pinned
    /// holds that up, in which case the caller should offer it the CPU.
    pub fn reclaim(&self, who: &mut Propagator) -> bool {
        if who.unreclaimed < RECLAIM_EVERY {
            return false;
        }
        who.unreclaimed = 0;
        self.state.reclaim(&who.participant);
        let retired = self.state.retired();
        retired > 16 && retired * self.k > BACKLOG
    }

    /// Swaps in a whole new state. The gate must be closed.
    pub fn replace(&self, who: &Participant, state: &State) {
        let Ok(()) = (self.state).update(who, |_| Ok::<_, Infallible>((state.clone(), ())));
        // Both pair with `is_within`.
        self.progress.drains.store(state.drains, Release);
        self.progress.count.store(state.count, Release);
        // The sketch may now go quiet, so see the old state through the epochs that free it.
        for _ in 0..3 {
            self.state.reclaim(who);
        }
    }

    pub fn memory_usage(&self, who: &Participant) -> usize {
        let values: usize = self.current(who).runs().map(|(_, run)| run.len()).sum();
        values * size_of::<f64>() + self.pool.spare_bytes() + Published::<State>::OVERHEAD
    }
}
