//! When a reader renews its view.

use quancurrent::{Config, Error, Mode};

use crate::support::{ascending, sketch};

#[test]
fn a_reader_sees_what_was_flushed_from_both_kinds_of_buffer() {
    let sketch = sketch(Config::new().local_buffer(16));
    let (mut writer, mut reader) = (sketch.writer().unwrap(), sketch.reader(0.0).unwrap());
    writer.update_many(&ascending(100)).unwrap();
    assert_eq!(reader.quantile(0.5, Mode::Inclusive), Err(Error::Empty));
    writer.flush().unwrap();
    assert_eq!(reader.quantile(0.5, Mode::Inclusive), Ok(49.0));
    writer.update(100.0).unwrap();
    drop(writer);
    assert_eq!(reader.view().unwrap().count(), 101);
}

#[test]
fn writers_that_share_a_unit_each_flush_all_of_their_own() {
    let sketch = sketch(Config::new().local_buffer(4).gather_units(1));
    let mut reader = sketch.reader(0.0).unwrap();
    let mut writers = [(); 3].map(|()| sketch.writer().unwrap());
    for (value, writer) in (0..).zip(&mut writers) {
        writer.update_many(&[f64::from(value); 50]).unwrap();
    }
    for (value, writer) in (0..).zip(&mut writers) {
        writer.flush().unwrap();
        let items = reader.view().unwrap().items().unwrap();
        assert_eq!(
            items
                .iter()
                .filter(|item| item.0 == f64::from(value))
                .count(),
            50
        );
    }
}

#[test]
fn a_view_is_reused_up_to_the_staleness_and_no_further() {
    let sketch = sketch(Config::new());
    let (mut writer, mut reader) = (sketch.writer().unwrap(), sketch.reader(0.25).unwrap());
    let mut count_after = |added| {
        writer.update_many(&ascending(added)).unwrap();
        writer.flush().unwrap();
        (reader.view().unwrap().count(), reader.refreshes())
    };
    assert_eq!(count_after(100), (100, 1));
    assert_eq!(count_after(25), (100, 1));
    assert_eq!(count_after(1), (126, 2));
}

#[test]
fn a_drain_ends_a_view_even_if_the_count_comes_back() {
    let sketch = sketch(Config::new());
    let mut reader = sketch.reader(f64::INFINITY).unwrap();
    for value in [1.0, 2.0] {
        sketch.writer().unwrap().update(value).unwrap();
        assert_eq!(reader.quantile(0.5, Mode::Inclusive), Ok(value));
        sketch.drain().unwrap();
    }
    assert_eq!(reader.quantile(0.5, Mode::Inclusive), Err(Error::Empty));
}

#[test]
fn a_kept_view_does_not_change() {
    let sketch = sketch(Config::new().k(16));
    let (mut writer, mut reader) = (sketch.writer().unwrap(), sketch.reader(0.0).unwrap());
    writer.update_many(&ascending(1000)).unwrap();
    let kept = reader.view().unwrap().clone();
    let items = kept.items().unwrap();
    writer.update_many(&[-1.0; 100_000]).unwrap();
    drop((sketch, writer, reader));
    assert_eq!(kept.items().unwrap(), items);
}

#[test]
fn a_negative_or_nan_staleness_is_refused() {
    let sketch = sketch(Config::new());
    for staleness in [-1.0, -5e-324, f64::NEG_INFINITY, f64::NAN] {
        assert_eq!(
            sketch.reader(staleness).err(),
            Some(Error::InvalidStaleness)
        );
    }
    assert!(sketch.reader(-0.0).is_ok());
}
