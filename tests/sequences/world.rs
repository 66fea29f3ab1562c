//! Live handles, each beside its model, and the steps that use them.

use std::collections::BTreeSet;
use std::ffi::CStr;
use std::{mem, ptr};

use quancurrent::{Error, numa};

use crate::abi::*;
use crate::dice::Dice;
use crate::truth::Truth;

/// It stays after its handle is freed, for the sake of its writers and readers.
struct Sketch {
    handle: Option<Handle>,
    k: u32,
    b: u32,
    units: u32,
    truth: Truth,
    drains: u64,
}

struct Writer {
    handle: Handle,
    sketch: usize,
    unflushed: u64,
}

struct Reader {
    handle: Handle,
    sketch: usize,
    staleness: f64,
    /// The count of the last view, and the sketch's drains by then.
    last: (u64, u64),
}

#[derive(Default)]
pub struct World {
    sketches: Vec<Sketch>,
    writers: Vec<Writer>,
    readers: Vec<Reader>,
    snapshots: Vec<(Handle, Truth)>,
}

/// `None` if there is no handle to do it with.
type Step = fn(&mut World, &mut Dice) -> Option<()>;

/// Each step, and how often it comes.
const STEPS: [(Step, usize); 16] = [
    (World::new_sketch, 1),
    (World::register_writer, 5),
    (World::register_reader, 3),
    (World::update, 30),
    (World::flush, 3),
    (World::read, 12),
    (World::snapshot, 6),
    (World::drain, 2),
    (World::merge_into_sketch, 3),
    (World::merge_snapshots, 3),
    (World::copy_snapshot, 3),
    (World::check_gauges, 2),
    (World::check_library, 1),
    (World::release_writer, 2),
    (World::release_reader_or_snapshot, 3),
    (World::release_sketch, 1),
];

impl World {
    pub fn step(&mut self, dice: &mut Dice) {
        if self.live_sketch(dice).is_none() {
            self.new_sketch(dice);
        }
        let steps = STEPS.iter().flat_map(|&(step, often)| vec![step; often]);
        dice.pick(&steps.collect::<Vec<_>>())(self, dice);
    }

    /// Releases every handle in a random order, with a look at what is left each time.
    pub fn wind_down(mut self, dice: &mut Dice) {
        let steps: [Step; 3] = [
            Self::release_writer,
            Self::release_reader_or_snapshot,
            Self::release_sketch,
        ];
        while self.writers.len() + self.readers.len() + self.snapshots.len() > 0
            || self.live_sketch(dice).is_some()
        {
            dice.pick(&steps)(&mut self, dice);
            self.read(dice);
        }
    }

    fn live_sketch(&self, dice: &mut Dice) -> Option<(usize, Handle)> {
        let live = |(index, sketch): (usize, &Sketch)| Some((index, sketch.handle?));
        let all: Vec<_> = self.sketches.iter().enumerate().filter_map(live).collect();
        dice.index(&all).map(|index| all[index])
    }

    fn any_snapshot(&self, dice: &mut Dice) -> Option<(Handle, Truth)> {
        Some(self.snapshots[dice.index(&self.snapshots)?].clone())
    }

    fn keep(&mut self, snapshot: Handle, truth: &Truth, dice: &mut Dice) -> Option<()> {
        self.snapshots.push((snapshot, truth.check(snapshot, dice)));
        Some(())
    }

    fn writers_of(&self, sketch: usize) -> impl Iterator<Item = &Writer> {
        self.writers.iter().filter(move |w| w.sketch == sketch)
    }

    /// 4kS + Nb, with every writer on the first node.
    fn relaxation(&self, sketch: usize) -> u64 {
        let Sketch { k, b, units, .. } = self.sketches[sketch];
        let writers = self.writers_of(sketch).count() as u32;
        u64::from(4 * k * units.min(writers) + writers * b)
    }

    fn new_sketch(&mut self, dice: &mut Dice) -> Option<()> {
        let k: u32 = dice.pick(&[2, 4, 16, 64, 256]);
        let b = 1 << dice.below(u64::from(k.ilog2()) + 2);
        let units = dice.pick(&[1, 1, 2, 3]);
        let config = output(qc_config_new).unwrap();
        let statuses = [
            qc_config_set_local_buffer(config, b),
            qc_config_set_k(config, k),
            qc_config_set_gather_units(config, units),
            // On one thread no hole can arise, so the model stays exact.
            qc_config_set_allow_holes(config, dice.one_in(3)),
            qc_config_set_seed(config, dice.below(u64::MAX)),
        ];
        assert_eq!(statuses, [0; 5]);
        let refused = outcome(qc_config_set_k(config, 3 * k));
        assert_eq!(refused, refusal(Error::InvalidK));
        self.sketches.push(Sketch {
            handle: Some(ask(qc_sketch_new, config).unwrap()),
            k,
            b,
            units,
            truth: Truth::default(),
            drains: 0,
        });
        qc_config_free(config);
        Some(())
    }

    fn register_writer(&mut self, dice: &mut Dice) -> Option<()> {
        let (sketch, handle) = self.live_sketch(dice)?;
        let register = |node| output(|out| qc_writer_register(handle, node, out));
        assert_eq!(register(-2), refusal(Error::InvalidNode));
        let node = numa::nodes()[0];
        let handle = register(node).unwrap();
        assert_eq!(ask(qc_writer_node, handle), Ok(node));
        self.writers.push(Writer {
            handle,
            sketch,
            unflushed: 0,
        });
        Some(())
    }

    fn register_reader(&mut self, dice: &mut Dice) -> Option<()> {
        let (sketch, handle) = self.live_sketch(dice)?;
        let register = |staleness| output(|out| qc_reader_register(handle, staleness, out));
        assert_eq!(register(-1.0), refusal(Error::InvalidStaleness));
        let staleness = dice.pick(&[0.0, 0.0, 0.05, 1.0, f64::INFINITY]);
        self.readers.push(Reader {
            handle: register(staleness).unwrap(),
            sketch,
            staleness,
            last: (0, 0),
        });
        Some(())
    }

    fn update(&mut self, dice: &mut Dice) -> Option<()> {
        let index = dice.index(&self.writers)?;
        let writer = &mut self.writers[index];
        let (handle, value, weight) = (writer.handle, dice.value(), dice.weight());
        let values = dice.values();
        let (start, len) = (values.as_ptr(), values.len());
        let array = || Truth::of(values.iter().map(|&value| (value, 1)));
        let (status, added) = match dice.below(4) {
            0 => (qc_writer_update(handle, value), Truth::of([(value, 1)])),
            1 => (qc_writer_update_many(handle, start, len), array()),
            2 => {
                let taken = output(|out| qc_writer_update_some(handle, start, len, out));
                assert_eq!(taken.unwrap_or(len), len);
                (taken.err().unwrap_or(0), array())
            }
            _ => {
                let status = qc_writer_update_weighted(handle, value, weight);
                (status, Truth::of([(value, weight)]))
            }
        };
        let expected = self.sketches[writer.sketch].truth.add(&added);
        assert_eq!(outcome(status), expected);
        writer.unflushed += expected.map_or(0, |()| added.count);
        Some(())
    }

    fn flush(&mut self, dice: &mut Dice) -> Option<()> {
        let index = dice.index(&self.writers)?;
        assert_eq!(qc_writer_flush(self.writers[index].handle), 0);
        self.writers[index].unflushed = 0;
        Some(())
    }

    fn read(&mut self, dice: &mut Dice) -> Option<()> {
        let index = dice.index(&self.readers)?;
        let sketch = self.readers[index].sketch;
        let unflushed: u64 = self.writers_of(sketch).map(|w| w.unflushed).sum();
        let missable = unflushed.min(self.relaxation(sketch));
        let (reader, sketch) = (&mut self.readers[index], &self.sketches[sketch]);

        let median = output(|out| qc_reader_quantile(reader.handle, 0.5, 0, out));
        let refreshes = ask(qc_reader_refreshes, reader.handle);
        let view = ask(qc_reader_view, reader.handle).unwrap();
        assert_eq!(ask(qc_reader_refreshes, reader.handle), refreshes);
        assert_eq!(
            output(|out| qc_snapshot_quantile(view, 0.5, 0, out)),
            median
        );

        let count = ask(qc_snapshot_count, view).unwrap();
        let slack = (count as f64 * reader.staleness) as u64;
        assert!(count <= sketch.truth.count);
        assert!(count.saturating_add(slack) >= sketch.truth.count - missable);
        let (last_count, last_drains) = mem::replace(&mut reader.last, (count, sketch.drains));
        assert!(count >= last_count || sketch.drains > last_drains);
        if count < sketch.truth.count {
            sketch.truth.check_items(view);
            return Some(());
        }
        let truth = sketch.truth.clone();
        if dice.one_in(4) {
            return self.keep(ask(qc_snapshot_clone, view).unwrap(), &truth, dice);
        }
        truth.check(view, dice);
        Some(())
    }

    fn snapshot(&mut self, dice: &mut Dice) -> Option<()> {
        let (sketch, handle) = self.live_sketch(dice)?;
        let truth = self.sketches[sketch].truth.clone();
        self.keep(ask(qc_sketch_snapshot, handle).unwrap(), &truth, dice)
    }

    fn drain(&mut self, dice: &mut Dice) -> Option<()> {
        let (sketch, handle) = self.live_sketch(dice)?;
        let truth = mem::take(&mut self.sketches[sketch].truth);
        self.sketches[sketch].drains += 1;
        for writer in self.writers.iter_mut().filter(|w| w.sketch == sketch) {
            writer.unflushed = 0;
        }
        self.keep(ask(qc_sketch_drain, handle).unwrap(), &truth, dice)
    }

    fn merge_into_sketch(&mut self, dice: &mut Dice) -> Option<()> {
        let (sketch, handle) = self.live_sketch(dice)?;
        let (snapshot, truth) = self.any_snapshot(dice)?;
        let expected = self.sketches[sketch].truth.add(&truth);
        assert_eq!(outcome(qc_sketch_merge(handle, snapshot)), expected);
        Some(())
    }

    fn merge_snapshots(&mut self, dice: &mut Dice) -> Option<()> {
        let (first, mut truth) = self.any_snapshot(dice)?;
        let (second, other) = self.any_snapshot(dice)?;
        let merged = output(|out| qc_snapshot_merge(first, second, out));
        assert_eq!(merged.map(drop), truth.add(&other));
        self.keep(merged.ok()?, &truth, dice)
    }

    /// Through bytes of either format.
    fn copy_snapshot(&mut self, dice: &mut Dice) -> Option<()> {
        let (snapshot, truth) = self.any_snapshot(dice)?;
        let (format, mut len) = (dice.pick(&[0, 1]), 0);
        let sized = qc_snapshot_serialize(snapshot, format, ptr::null_mut(), 0, &mut len);
        assert_eq!(outcome(sized), refusal(Error::BufferTooSmall));
        let write = |out| qc_snapshot_serialize(snapshot, format, out, len, &mut 0);
        let bytes = outputs(len, write).unwrap();
        let read = |len| output(|out| qc_snapshot_deserialize(bytes.as_ptr(), len, out));
        assert!(read(dice.below(len as u64) as usize).is_err());
        self.keep(read(len).unwrap(), &truth, dice)
    }

    fn check_gauges(&mut self, dice: &mut Dice) -> Option<()> {
        let (index, handle) = self.live_sketch(dice)?;
        let sketch = &self.sketches[index];
        let settings = [qc_sketch_k, qc_sketch_local_buffer, qc_sketch_gather_units];
        let expected = [sketch.k, sketch.b, sketch.units].map(Ok);
        assert_eq!(settings.map(|setting| ask(setting, handle)), expected);
        assert!(ask(qc_sketch_relaxation, handle).unwrap() <= self.relaxation(index));
        assert!(ask(qc_sketch_memory_usage, handle).unwrap() > 0);
        assert_eq!(ask(qc_sketch_holes, handle), Ok(0));
        let batched = ask(qc_sketch_batches, handle).unwrap() * 2 * u64::from(sketch.k);
        assert!(batched <= sketch.truth.count || sketch.drains > 0);
        Some(())
    }

    fn check_library(&mut self, dice: &mut Dice) -> Option<()> {
        // SAFETY: each of these calls returns static text.
        let text = |start| unsafe { CStr::from_ptr(start) }.to_str().unwrap();
        assert_eq!(text(qc_version()), env!("CARGO_PKG_VERSION"));
        assert_eq!(text(qc_kernel_name()), quancurrent::kernel_name());
        assert!(!text(qc_status_message(dice.below(40) as u32)).is_empty());
        let id = |index| output(|out| qc_numa_node_id(index, out)).unwrap();
        let ids: BTreeSet<_> = (0..output(qc_numa_node_count).unwrap()).map(id).collect();
        let bound = outcome(qc_numa_bind_thread(ids.last()? + 1));
        assert_eq!(bound, refusal(Error::InvalidNode));
        Some(())
    }

    fn release_writer(&mut self, dice: &mut Dice) -> Option<()> {
        qc_writer_unregister(self.writers.swap_remove(dice.index(&self.writers)?).handle);
        Some(())
    }

    fn release_reader_or_snapshot(&mut self, dice: &mut Dice) -> Option<()> {
        if dice.one_in(3) {
            qc_reader_unregister(self.readers.swap_remove(dice.index(&self.readers)?).handle);
        } else {
            // Whatever has happened since, it answers as it did.
            let (snapshot, truth) = self.snapshots.swap_remove(dice.index(&self.snapshots)?);
            truth.check(snapshot, dice);
            qc_snapshot_free(snapshot);
        }
        Some(())
    }

    fn release_sketch(&mut self, dice: &mut Dice) -> Option<()> {
        let (sketch, _) = self.live_sketch(dice)?;
        qc_sketch_free(self.sketches[sketch].handle.take()?);
        Some(())
    }
}
