//! Systems other than Linux: no thread is bound and no memory is placed.

use std::ptr::NonNull;

use crate::{Error, Result};

pub fn current_cpu() -> Option<usize> {
    None
}

pub fn process_affinity() -> Option<Vec<usize>> {
    None
}

pub fn set_thread_affinity(_cpus: &[usize]) -> Result<()> {
    Err(Error::BindFailed)
}

pub enum Pages {}

impl Pages {
    pub fn on_node(_bytes: usize, _node: usize) -> Option<Self> {
        None
    }

    pub fn start(&self) -> NonNull<u8> {
        match *self {}
    }
}
