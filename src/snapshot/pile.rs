//! From weighted values in any shape to a canonical snapshot.

use super::{Level, MAX_COUNT, MAX_LEVELS, Shelf, Snapshot, mix};
use crate::order::{Extremes, from_key, key};
use crate::run::Run;
use crate::{Error, Result};

/// Collects clean, weighted values. After an error it is good only for dropping.
pub(crate) struct Pile {
    k: usize,
    /// By height.
    shelves: Vec<Shelf>,
    /// The total weight, saturating.
    count: u64,
    extremes: Extremes,
    inherited_error: f64,
}

impl Pile {
    pub fn new(k: usize) -> Self {
        Self {
            k,
            shelves: Vec::new(),
            count: 0,
            extremes: Extremes::NONE,
            inherited_error: 0.0,
        }
    }

    /// Adds a run of any length whose values each weigh `2^level`.
    pub fn add_run(&mut self, level: usize, run: Run) -> Result<()> {
        if run.is_empty() {
            return Ok(());
        }
        self.widen(Extremes::of_sorted(&run));
        self.shelf_for(level, run.len())?.add_run(run)
    }

    /// Adds values of weight 1.
    pub fn add_unsorted(&mut self, values: &[f64]) -> Result<()> {
        if values.is_empty() {
            return Ok(());
        }
        let keys = values.iter().map(|&value| key(value));
        let (min, max) = keys.fold((i64::MAX, i64::MIN), |(min, max), key| {
            (min.min(key), max.max(key))
        });
        self.widen(Extremes::of_sorted(&[from_key(min), from_key(max)]));
        self.shelf_for(0, values.len())?.add_unsorted(values)
    }

    /// Adds `value` once for each binary digit of `weight`.
    pub fn add_weighted(&mut self, value: f64, weight: u64) -> Result<()> {
        let mut digits = weight;
        while digits != 0 {
            let level = digits.trailing_zeros() as usize;
            self.widen(Extremes::of_sorted(&[value]));
            self.shelf_for(level, 1)?.add_unsorted(&[value])?;
            digits &= digits - 1;
        }
        Ok(())
    }

    /// Adds a snapshot of any k, and inherits its rank error.
    pub fn add_snapshot(&mut self, other: &Snapshot) -> Result<()> {
        self.widen(other.extremes());
        self.inherit_error(other.rank_error());
        (other.levels()).try_for_each(|(level, run)| self.add_run(level, run.clone()))
    }

    /// Takes in the extremes of values that halving has dropped.
    pub fn widen(&mut self, extremes: Extremes) {
        self.extremes = self.extremes.union(extremes);
    }

    /// The result will claim no smaller rank error than this.
    pub fn inherit_error(&mut self, error: f64) {
        self.inherited_error = self.inherited_error.max(error);
    }

    /// The canonical snapshot of everything added. It shares the runs that need no change.
    ///
    /// Going down, what a level holds beyond a multiple of k becomes two copies a level lower,
    /// which changes no rank. Going up, each level keeps what it holds beyond a multiple of 2k and
    /// halves the rest into the next, by a fair coin of its own. So every rank is unbiased.
    pub fn settle(mut self, seed: u64) -> Result<Snapshot> {
        if self.count > MAX_COUNT {
            return Err(Error::CountOverflow);
        }
        for height in (1..self.shelves.len()).rev() {
            let (below, shelf) = self.shelves.split_at_mut(height);
            shelf[0].lower(shelf[0].len() % self.k, &mut below[height - 1])?;
        }

        // The extremes keep equal counts under one seed, such as windows, from sharing coins.
        let Extremes { min, max } = self.extremes;
        let salts = [self.count, min.to_bits(), max.to_bits()];
        let coins = salts.into_iter().fold(seed, mix);

        let full_levels = self.count / (2 * self.k as u64);
        let heights = 1 + (u64::BITS - full_levels.leading_zeros()) as usize;
        self.grow_to(heights)?;
        let mut levels = Vec::new();
        levels.try_reserve_exact(1 + full_levels.count_ones() as usize)?;
        for height in 0..heights {
            let (shelf, above) = self.shelves.split_at_mut(height + 1);
            let shelf = &mut shelf[height];
            let kept = shelf.take(shelf.len() % (2 * self.k))?;
            levels.extend(kept.map(|run| Level { height, run }));
            if let Some(above) = above.first_mut() {
                shelf.raise((coins >> height) & 1 == 1, above)?;
            }
        }
        Ok(Snapshot::from_levels(
            self.k,
            levels,
            self.extremes,
            self.inherited_error,
            mix(coins, 0),
        ))
    }

    /// Counts `len` more values on `level`, and returns where they go.
    fn shelf_for(&mut self, level: usize, len: usize) -> Result<&mut Shelf> {
        // Anything higher overflows the count as well, and `settle` refuses it.
        let level = level.min(MAX_LEVELS);
        self.grow_to(level + 1)?;
        let weight = (len as u64).saturating_mul(1 << level);
        self.count = self.count.saturating_add(weight);
        Ok(&mut self.shelves[level])
    }

    fn grow_to(&mut self, heights: usize) -> Result<()> {
        if heights > self.shelves.len() {
            self.shelves.try_reserve(heights - self.shelves.len())?;
            self.shelves.resize_with(heights, Shelf::default);
        }
        Ok(())
    }
}
