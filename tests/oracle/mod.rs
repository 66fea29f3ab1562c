//! Snapshots to test, and the exact answers to hold them to.

// Each test program uses its own part.
#![allow(dead_code)]

pub mod crafted;
pub mod exact;

use quancurrent::{Config, Mode, Sketch, Snapshot};
use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg64Mcg;

pub fn sketch(k: u32, seed: u64) -> Sketch {
    Sketch::with_config(&Config::new().k(k).seed(seed)).unwrap()
}

pub fn summarize(k: u32, seed: u64, values: &[f64]) -> Snapshot {
    let sketch = sketch(k, seed);
    sketch.writer().unwrap().update_many(values).unwrap();
    sketch.snapshot().unwrap()
}

pub fn summarize_weighted(k: u32, seed: u64, items: &[(f64, u64)]) -> Snapshot {
    let sketch = sketch(k, seed);
    let mut writer = sketch.writer().unwrap();
    for &(value, weight) in items {
        writer.update_weighted(value, weight).unwrap();
    }
    sketch.snapshot().unwrap()
}

/// 1, 2, ..., `last`.
pub fn ramp(last: u32) -> Vec<f64> {
    (1..=last).map(f64::from).collect()
}

pub fn random(seed: u64) -> Pcg64Mcg {
    Pcg64Mcg::seed_from_u64(seed)
}

/// Values from 0 to 1.
pub fn uniform(seed: u64, len: usize) -> Vec<f64> {
    let mut random = random(seed);
    let mut next = || (random.next_u64() >> 11) as f64 / (1u64 << 53) as f64;
    (0..len).map(|_| next()).collect()
}

/// Apache DataSketches' published fit for the classic sketch.
pub fn classic_error(k: u32) -> f64 {
    1.576 / f64::from(k).powf(0.9726)
}

/// Apache DataSketches' published fit for KLL.
pub fn kll_error(min_k: u16) -> f64 {
    2.296 / f64::from(min_k).powf(0.9723)
}

pub fn median(snapshot: &Snapshot) -> f64 {
    snapshot.quantile(0.5, Mode::Inclusive).unwrap()
}

/// The count, the minimum and the maximum.
pub fn outline(snapshot: &Snapshot) -> (u64, f64, f64) {
    let (min, max) = (snapshot.min().unwrap(), snapshot.max().unwrap());
    (snapshot.count(), min, max)
}

/// Holds the outline and 999 quantiles to the whole stream.
#[track_caller]
pub fn assert_summarizes(snapshot: &Snapshot, stream: &[f64]) {
    let exact = exact::Exact::of(stream.iter().map(|&value| (value, 1)).collect());
    assert_eq!(outline(snapshot), exact.outline());
    let worst = exact.worst_error(snapshot);
    assert!(worst <= snapshot.rank_error(), "{worst} in {snapshot:?}");
}
