//! Any bytes as a classic sketch.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| quancurrent_fuzz::exercise_as(8, data));
