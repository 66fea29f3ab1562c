//! What writing and reading back keeps, and what it may claim.

use quancurrent::Format::{Classic, Kll};
use quancurrent::Snapshot;

use crate::exercise::{FORMATS, rewrite};
use crate::oracle::{
    self, assert_summarizes, classic_error, crafted, kll_error, median, ramp, summarize,
    summarize_weighted, uniform,
};

/// An estimate of `1..=count` as Apache's KLL holds it after its first halving of `halved` values.
fn foreign_kll(k: u16, min_k: u16, halved: usize, count: u32) -> Snapshot {
    let values = ramp(count);
    let upper = values[..halved].iter().copied().step_by(2).collect();
    let bytes = crafted::kll(k, min_k, &[values[halved..].to_vec(), upper]);
    Snapshot::deserialize(&bytes.unwrap()).unwrap()
}

#[test]
fn both_formats_keep_every_value_and_the_error_at_every_k() {
    let values = uniform(1, 5 * 65_536);
    for k in (1..=15).map(|exponent| 1 << exponent) {
        let full = 2 * k as usize;
        for count in [0, 1, 2, full - 1, full, full + 1, 5 * full - 1] {
            let snapshot = summarize(k, 1, &values[..count]);
            for format in FORMATS {
                let copy = rewrite(&snapshot, format);
                assert_eq!(copy.items(), snapshot.items(), "{snapshot:?} {format:?}");
                assert_eq!(copy.rank_error(), snapshot.rank_error());
                // KLL has no k below 8 for a sketch that is still exact.
                let least_k = if format == Kll && count < full { 8 } else { 2 };
                assert_eq!(copy.k(), k.max(least_k));
            }
        }
    }
}

#[test]
fn a_queried_snapshot_reads_back_with_the_same_answers() {
    let snapshot = summarize(128, 1, &uniform(1, 100_000));
    let phis = uniform(2, 1000);
    for mode in oracle::exact::MODES {
        let answers = snapshot.quantiles(&phis, mode);
        for format in FORMATS {
            assert_eq!(rewrite(&snapshot, format).quantiles(&phis, mode), answers);
        }
    }
}

#[test]
fn the_same_seeded_work_gives_the_same_bytes() {
    let values = uniform(1, 50_000);
    let work = |seed| {
        let other = rewrite(&summarize(64, seed, &values[..7777]), Kll);
        let merged = summarize(256, seed, &values).merge(&other).unwrap();
        FORMATS.map(|format| merged.serialize(format).unwrap())
    };
    assert_eq!(work(1), work(1));
    assert_ne!(work(1), work(2));
}

#[test]
fn trips_through_both_formats_do_not_drift() {
    let values = uniform(1, 100_000);
    let own = [2, 4, 8, 128, 32768].map(|k| summarize(k, 1, &values));
    // A foreign sketch is rounded to one of our k once.
    let foreign = rewrite(&foreign_kll(200, 200, 200, 333), Classic);
    for first in own.into_iter().chain([foreign]) {
        let trips = FORMATS.repeat(5).into_iter();
        let last = trips.fold(first.clone(), |snapshot, format| rewrite(&snapshot, format));
        assert_eq!(last.serialize(Classic), first.serialize(Classic));
    }
}

#[test]
fn an_imported_kll_sketch_has_the_error_of_its_min_k() {
    // A min_k of 188 is also what we write for k = 128.
    for (k, min_k, halved) in [
        (200, 200, 200),
        (800, 50, 800),
        (188, 188, 256),
        (300, 188, 300),
    ] {
        let imported = foreign_kll(k, min_k, halved, halved as u32 + 1);
        assert_eq!(imported.rank_error(), kll_error(min_k));
        let copy = rewrite(&imported, Kll);
        assert_eq!(
            (copy.items(), copy.rank_error()),
            (imported.items(), kll_error(min_k))
        );
    }
}

#[test]
fn a_foreign_error_is_not_taken_for_ours_after_a_merge() {
    let foreign = foreign_kll(23, 23, 22, 24);
    let merged = foreign.merge(&summarize(16, 1, &ramp(32 * 63))).unwrap();
    assert_eq!(merged.rank_error(), kll_error(23));
    assert_eq!(rewrite(&merged, Kll).rank_error(), kll_error(22));
}

#[test]
fn classic_bytes_take_the_greatest_k_that_claims_no_more_than_an_import_had() {
    // The last count is below 2 * 128, where k = 128 would pass for exact.
    for (min_k, count, k) in [(200, 333, 128), (180, 333, 64), (200, 201, 64)] {
        let copy = rewrite(&foreign_kll(200, min_k, 200, count), Classic);
        assert_eq!((copy.k(), copy.rank_error()), (k, classic_error(k)));
        assert_summarizes(&copy, &ramp(count));
    }
}

#[test]
fn a_coarse_estimate_in_a_fine_sketch_is_never_written_as_fine_or_exact() {
    for count in [1001, 100_000] {
        let values = uniform(1, count);
        let sketch = oracle::sketch(4096, 2);
        sketch.merge(&summarize(32, 1, &values)).unwrap();
        for format in FORMATS {
            let copy = rewrite(&sketch.snapshot().unwrap(), format);
            assert!((1.0..1.02).contains(&(copy.rank_error() / classic_error(32))));
            assert_summarizes(&copy, &values);
        }
    }
}

#[test]
fn more_values_than_kll_has_room_for_are_halved_within_the_error() {
    let values = uniform(1, 32 * 65_536 - 1);
    let snapshot = summarize(32768, 1, &values);
    let copy = rewrite(&snapshot, Kll);
    assert!(copy.retained() < snapshot.retained());
    assert_eq!(copy.rank_error(), snapshot.rank_error());
    assert_summarizes(&copy, &values);
}

#[test]
fn the_greatest_count_fits_both_formats() {
    let third = i64::MAX as u64 / 3;
    for k in [2, 4, 128, 32768] {
        let snapshot = summarize_weighted(k, 1, &[(1.0, 1), (2.0, 3 * third - 1), (3.0, 1)]);
        for format in FORMATS {
            let copy = rewrite(&snapshot, format);
            assert_eq!((copy.count(), median(&copy)), (i64::MAX as u64, 2.0));
        }
    }
}
