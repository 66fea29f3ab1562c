//! What the fuzz targets share with each other and with `cargo test`.

#[path = "../../tests/oracle/crafted.rs"]
pub mod crafted;
#[path = "../../tests/oracle/exact.rs"]
pub mod exact;
#[path = "../../tests/formats/exercise.rs"]
pub mod exercise;

/// Exercises `data` as a sketch of `family`, so that no run is spent on the other parser.
pub fn exercise_as(family: u8, data: &[u8]) {
    let mut bytes = data.to_vec();
    if let Some(byte) = bytes.get_mut(2) {
        *byte = family;
    }
    let _refusal = exercise::exercise(&bytes);
}
