//! A quantiles sketch that many threads can write and read at once.

mod buffer;
mod error;
mod kernel;
mod order;
mod run;

pub use error::{Error, Result};
