//! `examples/demo.c`, as its users see it.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

use crate::program::{build, run, scratch_path};

static DEMO: LazyLock<PathBuf> = LazyLock::new(|| build("examples/demo.c", "c11"));

/// A line of the final table.
#[derive(Debug)]
struct Row {
    phi: f64,
    estimate: f64,
    exact: f64,
}

fn table(report: &str) -> Vec<Row> {
    let row = |line: &str| {
        let mut numbers = line.split_whitespace().map(|word| word.parse().ok());
        Some(Row {
            phi: numbers.next()??,
            estimate: numbers.next()??,
            exact: numbers.next()??,
        })
    };
    let rows: Vec<_> = report.lines().filter_map(row).collect();
    assert_eq!(rows.len(), 8, "{report}");
    rows
}

fn number_after(label: &str, report: &str) -> f64 {
    let (_, rest) = report.split_once(label).expect(report);
    let word = rest.split_whitespace().next().unwrap();
    word.trim_end_matches(',').parse().unwrap()
}

fn file_of(name: &str, values: &[f64], extra_bytes: usize) -> PathBuf {
    let mut bytes: Vec<_> = values.iter().flat_map(|v| v.to_le_bytes()).collect();
    bytes.resize(bytes.len() + extra_bytes, 0);
    let path = scratch_path(name);
    fs::write(&path, bytes).unwrap();
    path
}

#[test]
fn measured_latencies_give_live_lines_a_table_and_a_throughput() {
    let report = run(&mut Command::new(&*DEMO));
    assert!(number_after("live:", &report) > 0.0);
    assert_eq!(number_after("count:", &report), 4e6);
    assert!(number_after("throughput:", &report) > 0.0);
    assert!(report.contains(&format!("kernel: {}", quancurrent::kernel_name())));
    let rows = table(&report);
    assert!(rows.is_sorted_by_key(|row| row.estimate) && rows[0].exact < rows[7].exact);
    assert_eq!(
        (rows[0].estimate, rows[7].estimate),
        (rows[0].exact, rows[7].exact)
    );
}

#[test]
fn a_file_with_fewer_values_than_writers_is_answered_exactly() {
    let file = file_of("few.f64", &[2.5, f64::NAN, f64::NEG_INFINITY], 0);
    let report = run(Command::new(&*DEMO).arg(file));
    assert!(report.contains("count: 2 (1 NaN skipped)"), "{report}");
    for row in table(&report) {
        let truth = if row.phi <= 0.5 {
            f64::NEG_INFINITY
        } else {
            2.5
        };
        assert_eq!((row.estimate, row.exact), (truth, truth));
    }
}

#[test]
fn an_unusable_file_gets_a_clear_message() {
    let cases = [
        (scratch_path("absent.f64"), "absent.f64: No such file"),
        (scratch_path(""), "Is a directory"),
        (file_of("empty.f64", &[], 0), "empty.f64: the file is empty"),
        (
            file_of("ragged.f64", &[1.0], 3),
            "not a multiple of 8 bytes",
        ),
        (file_of("nan.f64", &[f64::NAN; 9], 0), "every value is NaN"),
    ];
    for (path, message) in cases {
        let output = Command::new(&*DEMO).arg(path).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{errors}");
        assert!(errors.contains(message), "{errors}");
    }
}

#[test]
fn flight_delays_are_counted_exactly_and_estimated_within_the_stated_error() {
    let Some(folder) = env::var_os("QC_TEST_DATA") else {
        // Straight to the stream, since the test harness swallows `eprintln!`.
        return writeln!(
            io::stderr(),
            "skipped the flight delays: QC_TEST_DATA is unset"
        )
        .unwrap();
    };
    let path = Path::new(&folder).join("flight_delays.f64");
    let bytes = fs::read(&path).unwrap();
    let values = bytes.as_chunks().0.iter().map(|&b| f64::from_le_bytes(b));
    let delays: Vec<_> = values.filter(|value| !value.is_nan()).collect();
    let fraction = |holds: &dyn Fn(f64) -> bool| {
        delays.iter().filter(|&&delay| holds(delay)).count() as f64 / delays.len() as f64
    };

    let run_is_within_the_error = |_: &u32| {
        let report = run(Command::new(&*DEMO).arg(&path));
        assert_eq!(number_after("count:", &report), 327_346.0);
        let rows = table(&report);
        let exact: Vec<_> = rows.iter().map(|row| row.exact).collect();
        assert_eq!(exact, [-86, -17, -5, 14, 52, 190, 340, 1272].map(f64::from));
        let error = number_after("rank error: at most", &report);
        assert!(error < 0.0005, "{report}");
        rows.iter().all(|row| {
            fraction(&|delay| delay < row.estimate) - error <= row.phi
                && row.phi <= fraction(&|delay| delay <= row.estimate) + error
        })
    };
    // The demo has no seed, and the bound holds 99 times in 100.
    assert!((0..5).filter(run_is_within_the_error).count() >= 3);
}
