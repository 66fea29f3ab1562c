//! Any bytes as a KLL sketch.

#![no_main]

use quancurrent_fuzz::{crafted, exercise, exercise_as};

/// Mutation seldom keeps offsets, weights and count consistent. So the input is also read as a
/// recipe for consistent bytes: k, min_k, and a height and a value for each item.
fn from_recipe(data: &[u8]) -> Option<Vec<u8>> {
    let ([k, min_k, items @ ..], _) = data.as_chunks() else {
        return None;
    };
    let mut levels = Vec::new();
    for &[height, value] in items.iter().take(256) {
        let height = usize::from(height % 64);
        levels.resize(levels.len().max(height + 1), Vec::new());
        levels[height].push(f64::from(value));
    }
    // Merging spreads one heavy item over k values on every level, so a large k is slow to run.
    let [k, min_k] = [k, min_k].map(|field| u16::from_le_bytes(*field) % 400);
    crafted::kll(k, min_k, &levels)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    exercise_as(15, data);
    if let Some(bytes) = from_recipe(data) {
        let _refusal = exercise::exercise(&bytes);
    }
});
