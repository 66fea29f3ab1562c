use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;

use quancurrent::{Config, Mode, Sketch, Snapshot};
use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg64;

pub fn sketch(config: Config) -> Sketch {
    Sketch::with_config(&config).unwrap()
}

pub fn snapshot_of(config: Config, values: &[f64]) -> Snapshot {
    let sketch = sketch(config);
    sketch.writer().unwrap().update_many(values).unwrap();
    sketch.snapshot().unwrap()
}

/// 0, 1, ... as doubles.
pub fn ascending(len: usize) -> Vec<f64> {
    (0..len).map(|i| i as f64).collect()
}

pub fn uniform(len: usize, seed: u64) -> Vec<f64> {
    let mut rng = Pcg64::seed_from_u64(seed);
    let unit = move || ((rng.next_u64() >> 11) + 1) as f64 / (1u64 << 53) as f64;
    std::iter::repeat_with(unit).take(len).collect()
}

pub fn streams(len: usize) -> [(&'static str, Vec<f64>); 6] {
    let (u, v) = (uniform(len, 1), uniform(len, 2));
    let normal = |(u, v): (&f64, &f64)| (-2.0 * u.ln()).sqrt() * (std::f64::consts::TAU * v).cos();
    [
        ("normal", u.iter().zip(&v).map(normal).collect()),
        ("heavy-tailed", u.iter().map(|u| u.powi(-2)).collect()),
        ("tied", u.iter().map(|u| (u * u * 12.0).floor()).collect()),
        ("sorted", ascending(len)),
        ("reversed", ascending(len).into_iter().rev().collect()),
        ("uniform", v),
    ]
}

/// The rank errors of many answers, as multiples of the bound that each snapshot reported.
#[derive(Default)]
pub struct Errors(Vec<f64>);

impl Errors {
    /// Checks the count and the extremes of `snapshot`, and records its errors at each percentile.
    pub fn measure(&mut self, snapshot: &Snapshot, stream: &[f64]) {
        let mut sorted = stream.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        assert_eq!(snapshot.count(), sorted.len() as u64);
        assert_eq!(snapshot.min().unwrap(), sorted[0]);
        assert_eq!(snapshot.max().unwrap(), sorted[sorted.len() - 1]);
        for phi in (1..100).map(|percent| f64::from(percent) / 100.0) {
            let answer = snapshot.quantile(phi, Mode::Inclusive).unwrap();
            let below = sorted.partition_point(|&v| v < answer);
            let up_to = sorted.partition_point(|&v| v <= answer);
            assert!(below < up_to, "{answer} was not in the stream");
            let n = sorted.len() as f64;
            let error = (below as f64 / n - phi).max(phi - up_to as f64 / n);
            self.0.push(error.max(0.0) / snapshot.rank_error());
        }
    }

    /// The bound holds with 99% confidence, and interleavings vary, so it is checked as a rate.
    pub fn assert_within_bound(&self) {
        let beyond = self.0.iter().filter(|&&error| error > 1.0).count();
        let worst = self.0.iter().copied().fold(0.0, f64::max);
        assert!(
            !self.0.is_empty() && beyond * 100 <= self.0.len() && worst < 2.0,
            "{beyond} of {} answers are beyond the bound; the worst is {worst} times it",
            self.0.len()
        );
    }
}

/// Runs `work` on `threads` threads, and each of `observers` in a loop until those have ended.
pub fn run_beside(
    threads: usize,
    work: impl Fn(usize) + Sync,
    observers: &mut [&mut (dyn FnMut() + Send)],
) {
    let done = AtomicBool::new(false);
    thread::scope(|scope| {
        let (work, done) = (&work, &done);
        for observe in observers {
            scope.spawn(move || {
                observe();
                while !done.load(SeqCst) {
                    thread::yield_now();
                    observe();
                }
            });
        }
        let workers: Vec<_> = (0..threads).map(|i| scope.spawn(move || work(i))).collect();
        let outcomes: Vec<_> = workers.into_iter().map(|worker| worker.join()).collect();
        done.store(true, SeqCst);
        assert!(outcomes.iter().all(Result::is_ok), "a worker panicked");
    });
}

/// The `index`-th of `parts` nearly equal parts.
pub fn part(values: &[f64], index: usize, parts: usize) -> &[f64] {
    &values[values.len() * index / parts..values.len() * (index + 1) / parts]
}
