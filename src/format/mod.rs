//! The bytes of Apache DataSketches' two quantile sketches. `docs/formats.md` has the layouts.

mod classic;
mod import;
mod kll;
mod wire;

use crate::snapshot::Snapshot;
use crate::{Error, Result};

/// A layout in which a snapshot can be written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Format {
    /// Apache DataSketches' compact classic `DoublesSketch`, serial version 3.
    #[default]
    Classic,
    /// Apache DataSketches' compact `KllDoublesSketch`.
    Kll,
}

/// Every Apache sketch names its family in this byte.
const FAMILY_OFFSET: usize = 2;

impl Snapshot {
    /// The snapshot as bytes that Apache DataSketches reads. They never claim more accuracy than
    /// [`rank_error`](Self::rank_error).
    pub fn serialize(&self, format: Format) -> Result<Vec<u8>> {
        match format {
            Format::Classic => classic::write(self),
            Format::Kll => kll::write(self),
        }
    }

    /// The length of what [`serialize`](Self::serialize) returns, without writing it.
    pub fn serialized_size(&self, format: Format) -> Result<usize> {
        match format {
            Format::Classic => Ok(classic::size(self)),
            Format::Kll => kll::size(self),
        }
    }

    /// Reads a classic or KLL sketch of doubles, in any form that Apache DataSketches writes.
    ///
    /// The bytes need not be trusted: time and memory are bounded by their length, and a refusal
    /// names its cause. They do not record their item type, though, so a sketch of 64-bit integers
    /// cannot be told from one of doubles.
    pub fn deserialize(bytes: &[u8]) -> Result<Self> {
        match bytes.get(FAMILY_OFFSET) {
            Some(&classic::FAMILY) => classic::read(bytes),
            Some(&kll::FAMILY) => kll::read(bytes),
            Some(_) => Err(Error::UnknownFamily),
            None => Err(Error::Truncated),
        }
    }
}
