//! The levels merged into one array that is indexed by rank, for snapshots that are asked often.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Level, select};
use crate::Result;
use crate::order::key;

/// A view that is built once the queries without it have cost about as much as building it.
#[derive(Default)]
pub(super) struct LazyView {
    view: OnceLock<View>,
    /// Written only until the view exists. It orders nothing: the `OnceLock` publishes the view.
    queries: AtomicUsize,
}

impl LazyView {
    /// Merging this many retained values takes about as long as one selection.
    const VALUES_PER_QUERY: usize = 128;
    const MIN_QUERIES: usize = 8;

    #[inline]
    pub fn get(&self) -> Option<&View> {
        self.view.get()
    }

    /// Notes that `queries` are about to be answered, and returns the view if it is worth having.
    ///
    /// Only the caller that crosses the threshold builds; the others carry on without the view,
    /// and so does everybody if there is no memory for it.
    pub fn ask(&self, levels: &[Level], queries: usize) -> Option<&View> {
        // A single level is its own view.
        if self.get().is_some() || levels.len() == 1 {
            return self.get();
        }
        let retained: usize = levels.iter().map(|level| level.run.len()).sum();
        let threshold = Self::MIN_QUERIES + retained / Self::VALUES_PER_QUERY;
        let before = self.queries.fetch_add(queries, Relaxed);
        if before < threshold && queries >= threshold - before {
            match View::of(levels, retained) {
                Ok(view) => return Some(self.view.get_or_init(|| view)),
                Err(_) => self.queries.store(0, Relaxed),
            }
        }
        None
    }
}

/// A distinct value, and the weight of the values up to and including it.
#[derive(Clone, Copy)]
struct Step {
    end: u64,
    value: f64,
}

pub(super) struct View {
    /// Ascending, then `PROBES` steps that no position reaches.
    steps: Vec<Step>,
    /// For each bucket of `2^shift` positions, the step that holds its first position. There are
    /// one or two buckets per step, so most positions are within a step or two of that one.
    buckets: Vec<u32>,
    shift: u32,
}

impl View {
    /// How many steps a look-up passes over without a branch.
    const PROBES: usize = 3;

    pub fn of(levels: &[Level], retained: usize) -> Result<Self> {
        let mut steps: Vec<Step> = Vec::new();
        steps.try_reserve_exact(retained + Self::PROBES)?;
        let mut end = 0;
        select::for_each_ascending(levels, |value, weight| {
            end += weight;
            match steps.last_mut() {
                Some(last) if last.value.to_bits() == value.to_bits() => last.end = end,
                _ => steps.push(Step { end, value }),
            }
        });

        let shift = (end / steps.len() as u64).ilog2();
        let bucket_count = ((end - 1) >> shift) as usize + 1;
        let mut buckets = Vec::new();
        buckets.try_reserve_exact(bucket_count + 1)?;
        buckets.resize(bucket_count + 1, 0);
        // A bucket's step is the number of steps that end at or before its start.
        for step in &steps {
            buckets[((step.end - 1) >> shift) as usize + 1] += 1;
        }
        let mut passed = 0;
        for bucket in &mut buckets {
            passed += *bucket;
            *bucket = passed;
        }

        let unreached = Step {
            end: u64::MAX,
            value: f64::INFINITY,
        };
        steps.extend([unreached; Self::PROBES]);
        Ok(Self {
            steps,
            buckets,
            shift,
        })
    }

    /// As [`select::value_at`].
    #[inline]
    pub fn value_at(&self, position: u64) -> f64 {
        let bucket = (position >> self.shift) as usize;
        let first = self.buckets[bucket] as usize;
        let near = &self.steps[first..first + Self::PROBES + 1];
        if near[Self::PROBES].end <= position {
            return self.search_bucket(bucket, position);
        }
        let is_passed = |step: &Step| usize::from(step.end <= position);
        near[near[..Self::PROBES].iter().map(is_passed).sum::<usize>()].value
    }

    /// For a bucket that is crowded with light values.
    #[cold]
    fn search_bucket(&self, bucket: usize, position: u64) -> f64 {
        let steps = &self.steps[self.buckets[bucket] as usize..=self.buckets[bucket + 1] as usize];
        steps[steps.partition_point(|step| step.end <= position)].value
    }

    /// As [`select::weight_below`].
    pub fn weight_below(&self, limit: i64) -> u64 {
        let steps = &self.steps[..self.steps.len() - Self::PROBES];
        let below = steps.partition_point(|step| key(step.value) < limit);
        steps[..below].last().map_or(0, |step| step.end)
    }
}
