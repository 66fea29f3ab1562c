//! Files that every release must open: our own fixtures, and Apache's test files.

use std::path::{Path, PathBuf};
use std::{env, fs};

use quancurrent::{Error, Format, Snapshot};

use crate::oracle::{assert_summarizes, median, outline, ramp};

/// A file named `<format>-<form>-k<k>-n<count>.sk`, which summarises 1 to `count`.
pub struct Fixture {
    pub name: String,
    pub bytes: Vec<u8>,
}

pub fn fixtures() -> Vec<Fixture> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.collect();
    paths.sort();
    let read = |path: &PathBuf| Fixture {
        name: path.file_stem().unwrap().to_str().unwrap().to_owned(),
        bytes: fs::read(path).unwrap(),
    };
    assert!(paths.len() >= 16, "fixtures are never removed");
    paths.iter().map(read).collect()
}

#[test]
fn every_fixture_opens_and_our_own_are_rewritten_unchanged() {
    for Fixture { name, bytes } in fixtures() {
        let snapshot = Snapshot::deserialize(&bytes).expect(&name);
        match name.rsplit_once("-n").unwrap().1.parse().unwrap() {
            0 => assert!(snapshot.is_empty(), "{name}"),
            count => assert_summarizes(&snapshot, &ramp(count)),
        }
        for (prefix, format) in [("classic-own", Format::Classic), ("kll-own", Format::Kll)] {
            if name.starts_with(prefix) {
                assert_eq!(snapshot.serialize(format).unwrap(), bytes, "{name}");
            }
        }
    }
}

#[test]
fn apaches_test_files_give_their_known_results() {
    let Some(data) = env::var_os("QC_TEST_DATA") else {
        // Straight to the stream, since the harness hides what a passing test prints.
        let notice = b"skipped: Apache's test files, since QC_TEST_DATA is unset\n";
        return std::io::Write::write_all(&mut std::io::stderr(), notice).unwrap();
    };
    let open = |name: &str| {
        let path = Path::new(&data).join("apache").join(name);
        Snapshot::deserialize(&fs::read(path).expect(name))
    };
    for release in ["0.3.0", "0.6.0", "0.8.0", "0.8.3"] {
        for (count, middle) in [(50, 25.0), (1000, 497.0)] {
            let name = format!("Qk128_n{count}_v{release}.sk");
            let snapshot = open(&name).expect(&name);
            assert_eq!(outline(&snapshot), (count, 1.0, count as f64), "{name}");
            assert_eq!((snapshot.k(), median(&snapshot)), (128, middle), "{name}");
        }
    }
    let single = open("kll_sketch_double_one_item_v1.sk").unwrap();
    assert_eq!((outline(&single), median(&single)), ((1, 1.0, 1.0), 1.0));
    let floats = open("kll_sketch_float_one_item_v1.sk").unwrap_err();
    assert!(floats.to_string().contains("4-byte items"), "{floats}");
    let digest = open("tdigest_ref_k100_n10000_double.sk");
    assert_eq!(digest.unwrap_err(), Error::UnknownFamily);
}

#[test]
fn the_unused_slots_of_an_updatable_sketch_are_not_read() {
    let mut bytes = *include_bytes!("../fixtures/classic-updatable-k8-n85.sk");
    let items = Snapshot::deserialize(&bytes).unwrap().items();
    // 85 values fill 5 of the 16 slots of level 0, and levels 1 and 3.
    let (slots, _) = bytes[32..].as_chunks_mut();
    for unused in [5..16, 24..32] {
        slots[unused].fill(f64::NAN.to_le_bytes());
    }
    assert_eq!(Snapshot::deserialize(&bytes).unwrap().items(), items);
}
