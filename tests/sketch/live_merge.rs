//! Merging snapshots into a sketch that is in use.

use quancurrent::{Config, Format, Mode, Snapshot};

use crate::support::{Errors, ascending, part, run_beside, sketch, snapshot_of, uniform};

#[test]
fn any_k_merges_into_any_other_and_updates_go_on() {
    let mut errors = Errors::default();
    let values = ascending(200_000);
    let (merged, updated) = values.split_at(100_001);
    for (seed, (theirs, ours)) in (0..).zip([(16, 4096), (4096, 16), (128, 128), (32768, 256)]) {
        let other = snapshot_of(Config::new().k(theirs).seed(seed), merged);
        let sketch = sketch(Config::new().k(ours).seed(seed + 100));
        sketch.merge(&other).unwrap();
        errors.measure(sketch.reader(0.0).unwrap().view().unwrap(), merged);
        sketch.writer().unwrap().update_many(updated).unwrap();
        let snapshot = sketch.snapshot().unwrap();
        assert!(snapshot.rank_error() >= other.rank_error());
        errors.measure(&snapshot, &values);
    }
    errors.assert_within_bound();
}

#[test]
fn a_coarse_input_shows_in_the_error_and_the_bytes_until_the_next_drain() {
    let coarse = snapshot_of(Config::new().k(16), &ascending(100));
    let sketch = sketch(Config::new());
    sketch.merge(&coarse).unwrap();
    sketch.writer().unwrap().update(1.0).unwrap();
    let drained = sketch.drain().unwrap();
    assert_eq!(drained.rank_error(), coarse.rank_error());
    for format in [Format::Classic, Format::Kll] {
        let read = Snapshot::deserialize(&drained.serialize(format).unwrap()).unwrap();
        assert!(read.rank_error() >= coarse.rank_error());
    }
    sketch
        .merge(&snapshot_of(Config::new().k(2), &[1.0, 2.0, 3.0]))
        .unwrap();
    assert_eq!(sketch.snapshot().unwrap().rank_error(), 0.0);
}

#[test]
fn a_sketch_merged_with_itself_32_times_over() {
    let sketch = sketch(Config::new());
    let mut writer = sketch.writer().unwrap();
    writer.update_many(&[1.0, 2.0, 3.0]).unwrap();
    for _ in 0..32 {
        sketch.merge(&sketch.snapshot().unwrap()).unwrap();
    }
    let snapshot = sketch.snapshot().unwrap();
    assert_eq!(snapshot.count(), 3 << 32);
    assert_eq!(snapshot.quantile(0.5, Mode::Inclusive), Ok(2.0));
}

#[test]
fn merges_under_writers_and_drains_lose_nothing() {
    let mut errors = Errors::default();
    for seed in 0..4 {
        let values = uniform(400_000, seed);
        let (live, total) = (sketch(Config::new().k(128)), sketch(Config::new().k(128)));
        let work = |i| {
            let mine = part(&values, i, 8);
            if i % 2 == 0 {
                return live.writer().unwrap().update_many(mine).unwrap();
            }
            for (shard, k) in mine.chunks(1500).zip([128, 512, 2048].into_iter().cycle()) {
                live.merge(&snapshot_of(Config::new().k(k), shard)).unwrap();
            }
        };
        let mut drain = || total.merge(&live.drain().unwrap()).unwrap();
        run_beside(8, work, &mut [&mut drain]);
        drain();
        errors.measure(&total.snapshot().unwrap(), &values);
    }
    errors.assert_within_bound();
}
