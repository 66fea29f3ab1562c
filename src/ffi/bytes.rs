//! A `qc_snapshot` as Apache DataSketches' bytes.

use super::boundary::call;
use super::pointers::{Handle, input, output, put};
use super::snapshot::qc_snapshot;
use super::status::qc_status;
use crate::{Error, Format, Result, Snapshot};

/// Format: Apache DataSketches' compact DoublesSketch, serial version 3.
pub const QC_FORMAT_CLASSIC: u32 = 0;
/// Format: Apache DataSketches' compact KllDoublesSketch.
pub const QC_FORMAT_KLL: u32 = 1;

fn parse_format(format: u32) -> Result<Format> {
    match format {
        QC_FORMAT_CLASSIC => Ok(Format::Classic),
        QC_FORMAT_KLL => Ok(Format::Kll),
        _ => Err(Error::InvalidFormat),
    }
}

/// Writes the snapshot in one of Apache's formats, and sets *len to the size. If cap is less, it
/// sets *len all the same and gives QC_ERR_BUFFER_TOO_SMALL; so a call with (NULL, 0) asks for
/// the size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qc_snapshot_serialize(
    snapshot: *const qc_snapshot,
    format: u32,
    buf: *mut u8,
    cap: usize,
    len: *mut usize,
) -> qc_status {
    // SAFETY: the caller's contract.
    unsafe {
        call(|| {
            let (snapshot, format) = (qc_snapshot::get(snapshot)?, parse_format(format)?);
            let size = snapshot.serialized_size(format)?;
            let buf = output(buf, cap.min(size))?;
            if cap < size {
                put(len, || Ok(size))?;
                return Err(Error::BufferTooSmall);
            }
            put(len, || {
                for (to, byte) in buf.iter_mut().zip(snapshot.serialize(format)?) {
                    to.write(byte);
                }
                Ok(size)
            })
        })
    }
}

/// Reads a classic or KLL sketch of doubles, as Apache's Java and C++ libraries write them; the
/// bytes need not be trusted. They don't record their item type, so a sketch of 64-bit integers
/// can't be told from one of doubles. Release the result with qc_snapshot_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qc_snapshot_deserialize(
    buf: *const u8,
    len: usize,
    out: *mut *mut qc_snapshot,
) -> qc_status {
    // SAFETY: the caller's contract.
    unsafe {
        call(|| {
            put(out, || {
                Snapshot::deserialize(input(buf, len)?).map(qc_snapshot::from_value)
            })
        })
    }
}
