//! Damaged bytes give an error that names the cause, or a snapshot that works.

use quancurrent::Error::{
    self, CorruptHeader, CorruptNan, CorruptOrder, CorruptRange, CorruptWeight, ItemSize,
    Truncated, UnknownFamily, UnknownVersion,
};
use quancurrent::{Format, Snapshot};
use rand_core::RngCore;

use crate::exercise::exercise;
use crate::files::{Fixture, fixtures};
use crate::oracle::{self, crafted, ramp, summarize};

/// Writes each field over a fresh copy of `valid`, and expects its error.
#[track_caller]
fn assert_refusals(valid: &[u8], edits: &[(usize, &[u8], Error)]) {
    assert_eq!(exercise(valid), Ok(()));
    for &(offset, field, error) in edits {
        let mut bytes = valid.to_vec();
        bytes[offset..][..field.len()].copy_from_slice(field);
        assert_eq!(exercise(&bytes), Err(error), "{field:?} at {offset}");
    }
}

fn classic(k: u32, count: u32) -> Vec<u8> {
    let snapshot = summarize(k, 1, &ramp(count));
    snapshot.serialize(Format::Classic).unwrap()
}

#[test]
fn each_fault_in_classic_bytes_is_named() {
    // Three values on level 0 from byte 32, then four on level 1.
    let (nan, high) = (f64::NAN.to_le_bytes(), 99f64.to_le_bytes());
    assert_refusals(
        &classic(4, 11),
        &[
            (0, &[1], CorruptHeader),
            (1, &[0], UnknownVersion),
            (1, &[4], UnknownVersion),
            (2, &[3], UnknownFamily),
            (3, &[0b11011], CorruptHeader),
            (3, &[0b11110], CorruptWeight),
            (4, &[0, 0], CorruptHeader),
            (4, &[1, 0], CorruptHeader),
            (4, &[6, 0], CorruptHeader),
            (8, &[0], CorruptWeight),
            (8, &[10], CorruptHeader),
            (8, &i64::MAX.to_le_bytes(), Truncated),
            (8, &u64::MAX.to_le_bytes(), CorruptHeader),
            (16, &high, CorruptRange),
            (24, &2f64.to_le_bytes(), CorruptRange),
            (16, &nan, CorruptNan),
            (24, &nan, CorruptNan),
            (40, &nan, CorruptNan),
            (32, &high, CorruptOrder),
            (56, &high, CorruptOrder),
            (80, &high, CorruptRange),
        ],
    );
}

#[test]
fn an_exact_sketch_must_hold_its_own_min_and_max() {
    let [low, high] = [0f64, 99.0].map(f64::to_le_bytes);
    let edits = [(16, &low[..], CorruptRange), (24, &high, CorruptRange)];
    assert_refusals(&classic(4, 5), &edits);
}

#[test]
fn each_fault_in_kll_bytes_is_named() {
    // Offsets from byte 20, min and max from 28, level 0 from 44 and level 1 from 60.
    let valid = crafted::kll(8, 8, &[ramp(2), ramp(4)]).unwrap();
    let (nan, high) = (f64::NAN.to_le_bytes(), 3f64.to_le_bytes());
    assert_refusals(
        &valid,
        &[
            (0, &[2], CorruptHeader),
            (1, &[2], CorruptHeader),
            (1, &[4], UnknownVersion),
            (3, &[1], CorruptHeader),
            (4, &[7, 0], CorruptHeader),
            (4, &[255, 255], Truncated),
            (6, &[0], CorruptHeader),
            (8, &[11], CorruptWeight),
            (8, &[0], CorruptWeight),
            (16, &[0], CorruptHeader),
            (16, &[9], CorruptHeader),
            (18, &[0], CorruptHeader),
            (18, &[62], CorruptHeader),
            (20, &[13], CorruptHeader),
            (24, &u32::MAX.to_le_bytes(), CorruptHeader),
            (28, &high, CorruptRange),
            (36, &high, CorruptRange),
            (52, &nan, CorruptNan),
            (44, &high, CorruptOrder),
            (60, &high, CorruptOrder),
        ],
    );
}

#[test]
fn kll_levels_that_no_stream_leads_to_are_refused() {
    for levels in [[ramp(5), vec![]], [ramp(1), ramp(1)]] {
        assert_eq!(
            exercise(&crafted::kll(8, 8, &levels).unwrap()),
            Err(CorruptWeight)
        );
    }
}

#[test]
fn weights_that_wrap_around_to_the_count_are_refused() {
    let mut levels = vec![vec![]; 61];
    (levels[0], levels[60]) = (ramp(16 + 5), ramp(1));
    let mut bytes = crafted::kll(100, 100, &levels).unwrap();
    // Moving 16 values from level 0 to level 60 adds 2^64 and takes 16 away.
    for offset in bytes[24..20 + 4 * 61].as_chunks_mut().0 {
        *offset = (u32::from_le_bytes(*offset) - 16).to_le_bytes();
    }
    bytes[8] -= 16;
    bytes[20 + 4 * 61..].fill(0);
    assert_eq!(exercise(&bytes), Err(CorruptWeight));
}

#[test]
fn two_sketches_end_to_end_are_not_read_as_the_first() {
    for Fixture { name, bytes } in fixtures().iter().filter(|one| one.name.contains("own")) {
        assert!(Snapshot::deserialize(&bytes.repeat(2)).is_err(), "{name}");
    }
}

#[test]
fn bytes_cut_at_any_length_are_truncated() {
    for Fixture { name, bytes } in fixtures() {
        let whole = Snapshot::deserialize(&bytes).unwrap().items();
        for len in 0..bytes.len() {
            match Snapshot::deserialize(&bytes[..len]) {
                Err(error) => assert!(matches!(error, Truncated | ItemSize), "{name} {len}"),
                // Only spare room was cut off.
                Ok(cut) => assert!(name.contains("updatable") && cut.items() == whole),
            }
        }
    }
}

#[test]
fn any_changed_byte_gives_an_error_or_a_working_snapshot() {
    let mut outcomes = [0; 2];
    for Fixture { mut bytes, .. } in fixtures() {
        for offset in 0..bytes.len() {
            // Every value in the header, and every single bit after it.
            let flips = (1..=u8::MAX).filter(|flip| offset < 20 || flip.is_power_of_two());
            for flip in flips {
                bytes[offset] ^= flip;
                outcomes[usize::from(exercise(&bytes).is_ok())] += 1;
                bytes[offset] ^= flip;
            }
        }
    }
    assert!(outcomes.iter().all(|&seen| seen > 1000), "{outcomes:?}");
}

#[test]
fn random_splices_give_an_error_or_a_working_snapshot() {
    let (fixtures, mut random) = (fixtures(), oracle::random(1));
    let mut below = |limit: usize| random.next_u32() as usize % limit;
    let mut accepted = 0;
    for _ in 0..50_000 {
        let mut bytes = fixtures[below(fixtures.len())].bytes.clone();
        for _ in 0..=below(3) {
            let donor = &fixtures[below(fixtures.len())].bytes;
            let start = below(bytes.len().min(donor.len()));
            let patch = donor[start..].iter().take(1 + below(16));
            (bytes[start..].iter_mut().zip(patch)).for_each(|(byte, new)| *byte = *new);
        }
        accepted += usize::from(exercise(&bytes).is_ok());
    }
    assert!((1000..49_000).contains(&accepted), "{accepted}");
}
