//! A quantiles sketch that many threads can write and read at once.

mod buffer;
mod error;
mod format;
mod kernel;
mod order;
mod run;
mod snapshot;
mod topology;

pub use error::{Error, Result};
pub use format::Format;
pub use snapshot::{Mode, Snapshot};
pub use topology::numa;
