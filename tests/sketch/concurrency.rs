//! Writers, readers and drains at once.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;

use quancurrent::{Config, Mode, Sketch, Snapshot, Writer};

use crate::support::{Errors, ascending, part, run_beside, sketch, streams, uniform};

const WRITERS: [usize; 4] = [1, 2, 8, 64];

/// Feeds by single values and by slices of awkward lengths, and reports each completed call.
fn feed(writer: &mut Writer, values: &[f64], mut completed: impl FnMut(usize)) {
    for (turn, chunk) in values.chunks(331).enumerate() {
        if turn % 2 == 0 {
            writer.update_many(chunk).unwrap();
        } else {
            chunk.iter().for_each(|&v| writer.update(v).unwrap());
        }
        completed(chunk.len());
    }
}

fn feed_part(sketch: &Sketch, values: &[f64], index: usize, parts: usize) {
    feed(
        &mut sketch.writer().unwrap(),
        part(values, index, parts),
        |_| (),
    );
}

fn merge_all(snapshots: &[Snapshot]) -> Snapshot {
    let merged = snapshots
        .iter()
        .cloned()
        .reduce(|a, b| a.merge(&b).unwrap());
    merged.unwrap()
}

#[test]
fn readers_stay_within_the_relaxation_and_answers_within_the_bound() {
    let mut errors = Errors::default();
    for (seed, (name, values)) in (0..).zip(streams(300_000)) {
        for (writers, b) in WRITERS.into_iter().zip([256, 16, 1, 64]) {
            let sketch = sketch(
                Config::new()
                    .k(128)
                    .local_buffer(b)
                    .gather_units(2)
                    .seed(seed),
            );
            let bound = (4 * 128 * writers.min(2) + writers * b as usize) as u64;
            let completed = AtomicU64::new(0);
            let write = |i| {
                let report = |len| _ = completed.fetch_add(len as u64, SeqCst);
                feed(
                    &mut sketch.writer().unwrap(),
                    part(&values, i, writers),
                    report,
                );
            };
            let (mut reader, mut seen) = (sketch.reader(0.0).unwrap(), 0);
            let mut read = || {
                let before = completed.load(SeqCst);
                let count = reader.view().unwrap().count();
                assert!(count + bound >= before, "{name}: sees {count} of {before}");
                assert!(count >= seen && sketch.relaxation() <= bound);
                seen = count;
            };
            let mut snapshot = || {
                let before = completed.load(SeqCst);
                assert!(sketch.snapshot().unwrap().count() >= before);
            };
            run_beside(writers, write, &mut [&mut read, &mut snapshot]);
            errors.measure(reader.view().unwrap(), &values);
            errors.measure(&sketch.snapshot().unwrap(), &values);
        }
    }
    errors.assert_within_bound();
}

#[test]
fn drains_under_writers_and_readers_add_up_to_the_stream() {
    let mut errors = Errors::default();
    for (seed, (_, values)) in (0..).zip(streams(300_000)) {
        for writers in WRITERS {
            let sketch = sketch(Config::new().k(128).local_buffer(16).seed(seed));
            let mut drains = Vec::new();
            let mut drain = || drains.push(sketch.drain().unwrap());
            let mut reader = sketch.reader(0.05).unwrap();
            let mut read = || {
                let view = reader.view().unwrap();
                let weight: u64 = view.items().unwrap().iter().map(|item| item.1).sum();
                assert_eq!(weight, view.count());
            };
            let write = |i| feed_part(&sketch, &values, i, writers);
            run_beside(writers, write, &mut [&mut drain, &mut read]);
            drains.push(sketch.drain().unwrap());
            assert!(reader.view().unwrap().is_empty());
            errors.measure(&merge_all(&drains), &values);
        }
    }
    errors.assert_within_bound();
}

#[test]
fn each_value_lands_in_exactly_one_drain() {
    // Fewer than 2k values, so that the drains are exact and can be compared value by value.
    let values = ascending(65_000);
    for writers in WRITERS {
        let sketch = sketch(Config::new().k(32768).local_buffer(4));
        let mut drained = Vec::new();
        let mut drain = || drained.extend(sketch.drain().unwrap().items().unwrap());
        run_beside(
            writers,
            |i| feed_part(&sketch, &values, i, writers),
            &mut [&mut drain],
        );
        drain();
        drained.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert!(drained.into_iter().eq(values.iter().map(|&v| (v, 1))));
    }
}

#[test]
fn the_smallest_sketch_survives_constant_propagation() {
    let values = uniform(100_000, 3);
    for b in [1, 2, 4] {
        let sketch = sketch(Config::new().k(2).local_buffer(b).gather_units(4));
        run_beside(16, |i| feed_part(&sketch, &values, i, 16), &mut []);
        Errors::default().measure(&sketch.snapshot().unwrap(), &values);
    }
}

#[test]
fn with_holes_the_count_and_extremes_are_exact_and_answers_come_from_the_stream() {
    let mut errors = Errors::default();
    // No zero, which is what an unwritten slot would hold.
    let values: Vec<_> = uniform(400_000, 4).iter().map(|u| u + 1.0).collect();
    for writers in WRITERS {
        let sketch = sketch(Config::new().k(128).local_buffer(16).allow_holes(true));
        let mut look = || assert!(!sketch.snapshot().unwrap().min().is_ok_and(|min| min < 1.0));
        run_beside(
            writers,
            |i| feed_part(&sketch, &values, i, writers),
            &mut [&mut look],
        );
        errors.measure(&sketch.snapshot().unwrap(), &values);
        assert!(writers > 1 || sketch.holes() == 0);
    }
    errors.assert_within_bound();
}

#[test]
fn with_holes_no_value_from_before_a_drain_comes_back() {
    let sketch = sketch(Config::new().k(8).local_buffer(2).allow_holes(true));
    for round in 0..30 {
        let values = vec![f64::from(round); 4000];
        run_beside(8, |i| feed_part(&sketch, &values, i, 8), &mut []);
        let drained = sketch.drain().unwrap();
        assert_eq!(drained.count(), 4000);
        assert_eq!(
            (drained.min(), drained.max()),
            (Ok(values[0]), Ok(values[0]))
        );
    }
}

#[test]
fn ten_thousand_short_lived_threads_leave_their_values_and_nothing_else() {
    let sketch = sketch(Config::new().k(128));
    for wave in 0..100 {
        let write = |i| {
            sketch
                .writer()
                .unwrap()
                .update((wave * 100 + i) as f64)
                .unwrap()
        };
        run_beside(100, write, &mut []);
    }
    assert_eq!(sketch.reader(0.0).unwrap().view().unwrap().count(), 10_000);
    assert_eq!(sketch.relaxation(), 0);
    // One seat left behind by each would be megabytes.
    assert!(sketch.memory_usage() < 64 * 1024);
}

#[test]
fn four_threads_get_identical_answers_from_one_snapshot() {
    let sketch = sketch(Config::new());
    feed_part(&sketch, &uniform(200_000, 5), 0, 1);
    let snapshot = sketch.snapshot().unwrap();
    let phis = uniform(5000, 6);
    let ask = || {
        phis.iter()
            .map(|&phi| snapshot.quantile(phi, Mode::Inclusive).unwrap())
    };
    let answers: Vec<Vec<f64>> = thread::scope(|scope| {
        let threads = [(); 4].map(|()| scope.spawn(|| ask().collect()));
        threads.map(|thread| thread.join().unwrap()).into()
    });
    assert!(
        answers
            .iter()
            .all(|theirs| ask().eq(theirs.iter().copied()))
    );
}

#[test]
fn writers_and_readers_go_on_while_their_sketch_is_dropped() {
    let sketch = sketch(Config::new().k(16));
    let values = uniform(80_000, 7);
    let mut reader = sketch.reader(0.0).unwrap();
    thread::scope(|scope| {
        for i in 0..8 {
            let (mut writer, values) = (sketch.writer().unwrap(), &values);
            scope.spawn(move || feed(&mut writer, part(values, i, 8), |_| ()));
        }
        drop(sketch);
    });
    assert_eq!(reader.view().unwrap().count(), 80_000);
}
