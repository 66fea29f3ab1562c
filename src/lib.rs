//! A quantiles sketch that many threads can write and read at once.

mod buffer;
mod error;
mod kernel;
mod order;
mod run;
mod topology;

pub use error::{Error, Result};
pub use topology::numa;
