//! Waiting that stays cheap when threads outnumber cores.

use std::sync::PoisonError;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use super::probe::{self, Point};
use super::{AtomicUsize, Condvar, Mutex, fence, lock, spin_until};

/// About as long as it takes to park a thread and wake it again.
const SPINS: usize = 512;

/// Where threads wait for a condition that others make true.
#[derive(Default)]
pub(crate) struct Parking {
    sleepers: AtomicUsize,
    lock: Mutex<()>,
    woken: Condvar,
}

impl Parking {
    /// Returns once `ready` has been true. Whoever makes it so must then call [`Self::wake_all`].
    pub fn wait_until(&self, ready: impl Fn() -> bool) {
        // A sleeper has already spun in vain: the thread we wait for is probably not running.
        if self.sleepers.load(Relaxed) == 0 && spin_until(SPINS, &ready) {
            return;
        }
        let mut held = lock(&self.lock);
        self.sleepers.fetch_add(1, Relaxed);
        // Pairs with the fence in `wake_all`: either we see its change, or it sees us.
        fence(SeqCst);
        while !ready() {
            probe::reach(Point::Parking);
            held = (self.woken.wait(held)).unwrap_or_else(PoisonError::into_inner);
        }
        self.sleepers.fetch_sub(1, Relaxed);
    }

    pub fn wake_all(&self) {
        // Pairs with the fence in `wait_until`.
        fence(SeqCst);
        if self.sleepers.load(Relaxed) > 0 {
            // A sleeper holds the lock from its last look until it sleeps, so it can't miss this.
            drop(lock(&self.lock));
            self.woken.notify_all();
        }
    }
}
