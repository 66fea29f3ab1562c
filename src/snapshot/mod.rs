//! An immutable summary of a stream: its queries and its merging. Nothing here knows of writers.
//!
//! A snapshot is one sorted run per level, and a value on level `i` stands for `2^i` values of the
//! stream. The layout is *canonical* for `k` when level 0 has fewer than `2k` values and every
//! other level has none or `k`; the count then fixes the length of every level. Whatever
//! [`Pile::settle`] returns is canonical. A snapshot read from KLL bytes keeps the levels it came
//! with, so that it answers as their writer did.

pub(crate) mod accuracy;
mod grid;
mod pile;
mod position;
mod query;
mod select;
mod shelf;
mod view;

use std::fmt;
use std::sync::Arc;

pub(crate) use pile::Pile;
pub use position::Mode;
pub(crate) use shelf::Shelf;

use crate::order::Extremes;
use crate::run::Run;
use crate::{Error, Result};
use view::LazyView;

/// The greatest count: other languages hold it in a signed integer.
pub(crate) const MAX_COUNT: u64 = i64::MAX as u64;
/// No value on a higher level fits in [`MAX_COUNT`].
const MAX_LEVELS: usize = 63;

/// A summary of the values that a sketch held at one moment.
///
/// It never changes, any number of threads may query it at once, and a clone shares its memory.
#[derive(Clone)]
pub struct Snapshot(Arc<Contents>);

struct Contents {
    k: usize,
    count: u64,
    extremes: Extremes,
    /// The rank error of the coarsest summary that went into this one, or 0.
    inherited_error: f64,
    /// Where the coins come from when this snapshot is merged or converted.
    seed: u64,
    /// Those that are not empty, lowest first.
    levels: Vec<Level>,
    view: LazyView,
}

/// Sorted values that each stand for `2^height` values of the stream.
pub(crate) struct Level {
    pub height: usize,
    pub run: Run,
}

impl Snapshot {
    /// `levels` are not empty, ascend in height, weigh at most [`MAX_COUNT`] together and lie
    /// within `extremes`.
    pub(crate) fn from_levels(
        k: usize,
        levels: Vec<Level>,
        extremes: Extremes,
        inherited_error: f64,
        seed: u64,
    ) -> Self {
        let weights = levels.iter().map(|l| (l.run.len() as u64) << l.height);
        Self(Arc::new(Contents {
            k,
            count: weights.sum(),
            extremes,
            inherited_error,
            seed,
            levels,
            view: LazyView::default(),
        }))
    }

    /// The number of values on a full level, which sets the accuracy of later merges.
    pub fn k(&self) -> u32 {
        self.0.k as u32
    }

    /// The exact number of values summarised.
    #[inline]
    pub fn count(&self) -> u64 {
        self.0.count
    }

    /// Whether the count is 0.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.count() == 0
    }

    /// The exact least value, or [`Error::Empty`].
    pub fn min(&self) -> Result<f64> {
        self.require_values().map(|()| self.0.extremes.min)
    }

    /// The exact greatest value, or [`Error::Empty`].
    pub fn max(&self) -> Result<f64> {
        self.require_values().map(|()| self.0.extremes.max)
    }

    /// The normalised rank error of one answer at 99% confidence; 0 while every answer is exact.
    pub fn rank_error(&self) -> f64 {
        if self.count() < 2 * u64::from(self.k()) {
            return self.0.inherited_error;
        }
        accuracy::rank_error(self.0.k).max(self.0.inherited_error)
    }

    /// The number of (value, weight) pairs held.
    pub fn retained(&self) -> usize {
        self.levels().map(|(_, run)| run.len()).sum()
    }

    /// A summary of both streams, or [`Error::CountOverflow`].
    ///
    /// It takes the smaller k of the inputs that are estimates. An exact input never makes the
    /// result coarser, and two exact inputs give the larger k.
    pub fn merge(&self, other: &Self) -> Result<Self> {
        let inputs = [self, other];
        let estimates = inputs.iter().filter(|input| input.rank_error() > 0.0);
        let k = estimates.map(|input| input.0.k).min();
        let mut pile = Pile::new(k.unwrap_or(self.0.k.max(other.0.k)));
        pile.add_snapshot(self)?;
        pile.add_snapshot(other)?;
        pile.settle(mix(self.seed(), other.seed()))
    }

    /// The levels that are not empty, lowest first, each with its height.
    pub(crate) fn levels(&self) -> impl Iterator<Item = (usize, &Run)> {
        self.0.levels.iter().map(|level| (level.height, &level.run))
    }

    pub(crate) fn extremes(&self) -> Extremes {
        self.0.extremes
    }

    pub(crate) fn inherited_error(&self) -> f64 {
        self.0.inherited_error
    }

    pub(crate) fn seed(&self) -> u64 {
        self.0.seed
    }

    #[inline]
    fn require_values(&self) -> Result<()> {
        if self.is_empty() {
            return Err(Error::Empty);
        }
        Ok(())
    }
}

/// Compiles and runs the manual's examples.
#[cfg(doctest)]
#[doc = include_str!("../../docs/merging.md")]
struct Manual;

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot")
            .field("k", &self.k())
            .field("count", &self.count())
            .field("min", &self.min().ok())
            .field("max", &self.max().ok())
            .field("rank_error", &self.rank_error())
            .field("retained", &self.retained())
            .finish()
    }
}

/// A new seed in which every bit depends on all of `seed` and `salt` (SplitMix64's finaliser).
pub(crate) fn mix(seed: u64, salt: u64) -> u64 {
    let mut bits = (seed.wrapping_add(1))
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        .wrapping_add(salt);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
