//! How k and the rank error go together.

/// The least k.
pub(crate) const MIN_K: usize = 2;
/// The greatest k.
pub(crate) const MAX_K: usize = 32768;

/// The normalised rank error at 99% confidence: Apache DataSketches' fit for this sketch.
pub(crate) fn rank_error(k: usize) -> f64 {
    1.576 / (k as f64).powf(0.9726)
}
