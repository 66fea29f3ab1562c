//! The coin flips that choose which half of a level survives.

use std::hash::{BuildHasher, RandomState};
use std::process;
use std::time::SystemTime;

use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg32;

use crate::snapshot::mix;

/// One writer's flips.
pub(super) struct Coins(Pcg32);

impl Coins {
    /// The flips of the sketch's `ordinal`-th writer.
    pub fn of_writer(seed: u64, ordinal: u64) -> Self {
        Self(Pcg32::seed_from_u64(mix(seed, 2 * ordinal)))
    }

    pub fn flip(&mut self) -> bool {
        self.0.next_u32() & 1 == 1
    }
}

/// The seed of what is compacted outside any writer, after the sketch's `drains`-th drain.
pub(super) fn interval_seed(seed: u64, drains: u64) -> u64 {
    mix(seed, 2 * drains + 1)
}

pub(super) fn fresh_seed() -> u64 {
    // Forked children inherit the hasher's keys; the process and the time tell them apart.
    RandomState::new().hash_one((process::id(), SystemTime::now()))
}
