//! What one writer's calls do.

use quancurrent::{Config, Error, Format, Mode, Sketch};

use crate::support::{Errors, ascending, sketch, snapshot_of, uniform};

const MAX_COUNT: u64 = i64::MAX as u64;

#[test]
fn settings_out_of_range_are_refused() {
    let refusal = |config: Config| Sketch::with_config(&config).err();
    for k in [0, 1, 3, 1000, 65536, u32::MAX] {
        assert_eq!(refusal(Config::new().k(k)), Some(Error::InvalidK));
    }
    for b in [0, 3, 4096, 1 << 31] {
        assert_eq!(
            refusal(Config::new().local_buffer(b)),
            Some(Error::InvalidLocalBuffer)
        );
    }
    for units in [0, 1025] {
        assert_eq!(
            refusal(Config::new().gather_units(units)),
            Some(Error::InvalidGatherUnits)
        );
    }
    assert_eq!(refusal(Config::new().local_buffer(65536).k(32768)), None);
    assert_eq!(sketch(Config::new().k(2)).local_buffer(), 4);
}

#[test]
fn a_snapshot_has_the_values_of_an_idle_writer() {
    let sketch = sketch(Config::new());
    let mut writer = sketch.writer().unwrap();
    writer.update_many(&[5.0, 1.0, 4.0, 2.0, 3.0]).unwrap();
    assert_eq!(
        sketch.snapshot().unwrap().quantile(0.5, Mode::Inclusive),
        Ok(3.0)
    );
    assert_eq!(sketch.drain().unwrap().count(), 5);
    assert!(sketch.snapshot().unwrap().is_empty());
    writer.update(9.0).unwrap();
    assert_eq!(sketch.drain().unwrap().items().unwrap(), [(9.0, 1)]);
}

#[test]
fn below_2k_values_every_b_is_exact_and_beyond_it_counts_are() {
    for b in [1, 2, 16, 32, 64, 128] {
        let sketch = sketch(Config::new().k(64).local_buffer(b));
        let mut writer = sketch.writer().unwrap();
        for n in 1..1000 {
            writer.update(-f64::from(n)).unwrap();
            if n % 37 == 0 {
                writer.flush().unwrap();
            }
            let snapshot = sketch.snapshot().unwrap();
            assert_eq!(
                (snapshot.count(), snapshot.min()),
                (n as u64, Ok(-f64::from(n)))
            );
            assert_eq!(snapshot.rank_error() == 0.0, n < 128);
            let expected = (1..=n).rev().map(|i| (-f64::from(i), 1));
            assert!(n >= 128 || snapshot.items().unwrap().into_iter().eq(expected));
        }
    }
}

#[test]
fn nan_is_skipped_on_every_path_and_negative_zero_is_zero() {
    let sketch = sketch(Config::new().k(8));
    let mut writer = sketch.writer().unwrap();
    writer.update(-f64::NAN).unwrap();
    writer.update_weighted(f64::NAN, u64::MAX).unwrap();
    assert_eq!(writer.update_some(&[f64::NAN; 100]), Ok(100));
    writer.update_weighted(1.0, 0).unwrap();
    assert!(sketch.snapshot().unwrap().is_empty());
    writer.update(-0.0).unwrap();
    writer.update_many(&[f64::NAN, -0.0, 0.0]).unwrap();
    writer.update_weighted(-0.0, 100).unwrap();
    let snapshot = sketch.snapshot().unwrap();
    assert_eq!(snapshot.count(), 103);
    assert_eq!(snapshot.rank(0.0, Mode::Exclusive), Ok(0.0));
    assert_eq!(snapshot.rank(-0.0, Mode::Inclusive), Ok(1.0));
}

#[test]
fn a_seed_fixes_the_bytes_whatever_is_asked_meanwhile() {
    let values = uniform(50_000, 1);
    let bytes = |seed, is_curious: bool| {
        let sketch = sketch(Config::new().k(32).local_buffer(8).seed(seed));
        let (mut writer, mut reader) = (sketch.writer().unwrap(), sketch.reader(0.0).unwrap());
        for chunk in values.chunks(777) {
            writer.update_many(chunk).unwrap();
            writer.update_weighted(chunk[0], 100).unwrap();
            if is_curious {
                sketch.snapshot().unwrap().serialize(Format::Kll).unwrap();
                reader.quantile(0.5, Mode::Inclusive).unwrap();
            }
        }
        sketch
            .snapshot()
            .unwrap()
            .serialize(Format::Classic)
            .unwrap()
    };
    assert_eq!(bytes(1, false), bytes(1, true));
    assert_ne!(bytes(1, false), bytes(2, false));
}

#[test]
fn sketches_without_a_seed_flip_different_coins() {
    let values = uniform(100_000, 2);
    let items = || snapshot_of(Config::new().k(32), &values).items().unwrap();
    assert_ne!(items(), items());
}

#[test]
fn the_error_has_no_bias_over_seeds() {
    let values = ascending(20_000);
    let median_rank = |seed| {
        let snapshot = snapshot_of(Config::new().k(16).seed(seed), &values);
        snapshot.rank(9999.0, Mode::Inclusive).unwrap()
    };
    let mean = (0..400).map(median_rank).sum::<f64>() / 400.0;
    // One rank has a standard deviation below 0.03, so this is three of the mean's.
    assert!((mean - 0.5).abs() < 0.0045, "mean rank {mean}");
}

#[test]
fn weights_of_every_size_count_as_that_many_updates() {
    let mut errors = Errors::default();
    for (seed, heaviest) in (0..).zip([3, 100, 255, 257, 5000]) {
        let sketch = sketch(Config::new().k(128).local_buffer(16).seed(seed));
        let mut writer = sketch.writer().unwrap();
        let mut stream = Vec::new();
        for (i, value) in uniform(400, seed).into_iter().enumerate() {
            let weight = heaviest - (i * 7) % heaviest;
            writer.update_weighted(value, weight as u64).unwrap();
            stream.extend(std::iter::repeat_n(value, weight));
        }
        errors.measure(&sketch.snapshot().unwrap(), &stream);
    }
    errors.assert_within_bound();
}

#[test]
fn one_heavy_value_and_one_light() {
    let sketch = sketch(Config::new());
    let mut writer = sketch.writer().unwrap();
    writer.update_weighted(1.0, 99).unwrap();
    writer.update_weighted(100.0, 1).unwrap();
    let snapshot = sketch.snapshot().unwrap();
    assert_eq!((snapshot.count(), snapshot.max()), (100, Ok(100.0)));
    assert_eq!(snapshot.quantile(0.5, Mode::Inclusive), Ok(1.0));
}

#[test]
fn the_count_reaches_its_limit_and_no_call_passes_it() {
    for k in [2, 1024, 32768] {
        let sketch = sketch(Config::new().k(k));
        let (mut first, mut second) = (sketch.writer().unwrap(), sketch.writer().unwrap());
        second.update_many(&[1.0, 2.0, 3.0]).unwrap();
        for weight in [MAX_COUNT - 2, MAX_COUNT, u64::MAX] {
            assert_eq!(
                first.update_weighted(0.5, weight),
                Err(Error::CountOverflow)
            );
        }
        first.update_weighted(0.5, MAX_COUNT - 10).unwrap();
        assert_eq!(second.update_many(&[9.0; 8]), Err(Error::CountOverflow));
        assert_eq!(second.update_weighted(9.0, 8), Err(Error::CountOverflow));
        second.update_many(&[4.0, f64::NAN, 4.0, 4.0]).unwrap();
        second.update_weighted(4.0, 3).unwrap();
        first.update(5.0).unwrap();
        assert_eq!(first.update(9.0), Err(Error::CountOverflow));
        second.flush().unwrap();

        let full = sketch.drain().unwrap();
        assert_eq!((full.count(), full.max()), (MAX_COUNT, Ok(5.0)));
        first.update_many(&[1.0; 100]).unwrap();
        assert_eq!(sketch.merge(&full), Err(Error::CountOverflow));
        assert_eq!(sketch.snapshot().unwrap().count(), 100);
    }
}

#[test]
fn the_relaxation_counts_writers_and_units_in_use() {
    let sketch = sketch(Config::new().k(64).local_buffer(8).gather_units(2));
    let node = quancurrent::numa::nodes()[0];
    let mut writers = Vec::new();
    for expected in [256 + 8, 512 + 16, 512 + 24] {
        writers.push(sketch.writer_on(node).unwrap());
        assert_eq!(sketch.relaxation(), expected);
    }
    writers.remove(1);
    assert_eq!(sketch.relaxation(), 256 + 16);
    assert_eq!(sketch.writer_on(-2).err(), Some(Error::InvalidNode));
    assert_eq!(sketch.writer_on(i32::MAX).err(), Some(Error::InvalidNode));
}
