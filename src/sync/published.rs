//! An immutable value that threads read and replace without locks, reclaimed by epochs.
//!
//! Each cell has a collector of its own, and each user a handle of its own. crossbeam's global
//! `pin()` would leave a thread-local destructor behind, which breaks `dlclose`.

use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

use super::primitives::epoch::{self, Atomic, Collector, Guard, LocalHandle, Owned};

/// The cell. Nobody waits, and no guard exists, outside the closures given to its methods.
pub(crate) struct Published<T> {
    current: Atomic<Version<T>>,
    collector: Collector,
    /// Has one clone in each version that is not yet freed.
    census: Arc<()>,
}

struct Version<T> {
    value: T,
    _census: Arc<()>,
}

/// One user's membership in a cell's epochs.
pub(crate) struct Participant(LocalHandle);

// SAFETY: in the pinned version of crossbeam-epoch, a `LocalHandle` is a pointer to a heap record
// with no thread identity and no thread-local behind it. Its non-atomic fields are reached only
// through the handle and the handle's guards. Guards never leave this module's methods, and those
// borrow the participant, so none is alive when it moves; whatever moves it orders the two
// threads' accesses. What it has deferred may run on any thread, and `T: Send` there.
unsafe impl Send for Participant {}

impl<T: Send + Sync + 'static> Published<T> {
    /// Heap bytes behind a cell, and behind each participant: a bag of 64 deferred calls, mostly.
    pub const OVERHEAD: usize = 2560;

    pub fn new(value: T) -> Self {
        let census = Arc::new(());
        Self {
            current: Atomic::new(Version {
                value,
                _census: Arc::clone(&census),
            }),
            collector: Collector::new(),
            census,
        }
    }

    pub fn join(&self) -> Participant {
        Participant(self.collector.register())
    }

    fn pin(&self, who: &Participant) -> Guard {
        assert!(*who.0.collector() == self.collector);
        who.0.pin()
    }

    pub fn read<R>(&self, who: &Participant, read: impl FnOnce(&T) -> R) -> R {
        let guard = self.pin(who);
        // Acquire pairs with the exchange in `update`.
        let current = self.current.load(Acquire, &guard);
        // SAFETY: never null, and freed only after every guard that could have loaded it is gone.
        read(&unsafe { current.deref() }.value)
    }

    /// Atomically replaces the value with what `change` makes of it, unless `change` refuses.
    /// `change` runs again whenever another thread got in first.
    pub fn update<R, E>(
        &self,
        who: &Participant,
        mut change: impl FnMut(&T) -> Result<(T, R), E>,
    ) -> Result<R, E> {
        let guard = self.pin(who);
        let mut current = self.current.load(Acquire, &guard);
        loop {
            // SAFETY: as in `read`.
            let (value, outcome) = change(&unsafe { current.deref() }.value)?;
            let next = Owned::new(Version {
                value,
                _census: Arc::clone(&self.census),
            });
            // Release publishes the new value to the acquire loads here and in `read`.
            match (self.current).compare_exchange(current, next, AcqRel, Acquire, &guard) {
                Ok(_) => {
                    // SAFETY: our exchange unlinked it, so no later guard can load it and nobody
                    // else retires it.
                    unsafe { guard.defer_destroy(current) };
                    return Ok(outcome);
                }
                Err(lost) => current = lost.current,
            }
        }
    }

    /// Hands over what `who` has replaced, tries to start a new epoch, and frees what is two
    /// epochs old. Left alone, crossbeam does so only once in 64 replacements, however large.
    pub fn reclaim(&self, who: &Participant) {
        self.pin(who).flush();
    }

    /// How many replaced values are not yet freed.
    pub fn retired(&self) -> usize {
        Arc::strong_count(&self.census).saturating_sub(2)
    }
}

impl<T> Drop for Published<T> {
    fn drop(&mut self) {
        // SAFETY: `&mut self` means that no method is running, so nothing refers to the version.
        drop(unsafe { (self.current.load(Relaxed, epoch::unprotected())).into_owned() });
    }
}
