//! `qc_reader`.

use std::ptr;

use super::boundary::quick_call;
use super::pointers::{Handle, put};
use super::sketch::qc_sketch;
use super::snapshot::{parse_mode, qc_snapshot};
use super::status::qc_status;
use crate::Reader;

/// Queries a sketch from a cached view, without ever waiting for a writer or making one wait. It
/// serves one caller at a time, on any OS thread.
pub struct qc_reader;

impl Handle for qc_reader {
    type Target = Reader;
}

/// Registers a reader. Its view misses at most qc_sketch_relaxation updates, and none that were
/// flushed, as of the moment it was taken. The view is reused while the count is at most (1 +
/// staleness) times the view's and no drain has happened; staleness 0 is always current. Release
/// it with qc_reader_unregister.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qc_reader_register(
    sketch: *const qc_sketch,
    staleness: f64,
    out: *mut *mut qc_reader,
) -> qc_status {
    // SAFETY: the caller's contract.
    unsafe {
        qc_sketch::answer(sketch, out, |s| {
            s.reader(staleness).map(qc_reader::from_value)
        })
    }
}

/// qc_snapshot_quantile of the reader's view. QC_ERR_EMPTY until a value is visible.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qc_reader_quantile(
    reader: *mut qc_reader,
    phi: f64,
    mode: u32,
    out: *mut f64,
) -> qc_status {
    // SAFETY: the caller's contract.
    unsafe {
        match qc_reader::get(reader).ok().and_then(Reader::fresh_view) {
            Some(view) => quick_call(|| put(out, || view.quantile(phi, parse_mode(mode)?))),
            None => quantile_slowly(reader, phi, mode, out),
        }
    }
}

#[cold]
#[inline(never)]
unsafe fn quantile_slowly(reader: *mut qc_reader, phi: f64, mode: u32, out: *mut f64) -> qc_status {
    // SAFETY: the caller's contract.
    unsafe { qc_reader::change(reader, |r| put(out, || r.quantile(phi, parse_mode(mode)?))) }
}

/// The reader's view, renewed first if it is too stale. It is borrowed until the reader's next
/// call: don't free it, and use qc_snapshot_clone to keep it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qc_reader_view(
    reader: *mut qc_reader,
    out: *mut *const qc_snapshot,
) -> qc_status {
    // SAFETY: the caller's contract.
    unsafe { qc_reader::change(reader, |r| put(out, || Ok(ptr::from_ref(r.view()?).cast()))) }
}

/// How many times the view has been renewed: the cache's misses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qc_reader_refreshes(reader: *const qc_reader, out: *mut u64) -> qc_status {
    // SAFETY: the caller's contract.
    unsafe { qc_reader::answer(reader, out, |r| Ok(r.refreshes())) }
}

/// Releases a reader and its view.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qc_reader_unregister(reader: *mut qc_reader) {
    // SAFETY: the caller's contract.
    unsafe { qc_reader::free(reader) }
}
