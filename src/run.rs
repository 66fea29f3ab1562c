//! Immutable sorted arrays that a sketch and its snapshots share, and the pool that reuses them.

use std::mem;
use std::ops::Deref;
use std::sync::{Arc, Mutex, Weak};

use crate::Result;
use crate::buffer::Buffer;

/// Clean values in ascending order. A clone shares them.
#[derive(Clone)]
pub(crate) struct Run(Arc<Pooled>);

struct Pooled {
    values: Buffer,
    home: Weak<Pool>,
}

impl Run {
    pub fn new(sorted: Buffer) -> Self {
        Self(Arc::new(Pooled {
            values: sorted,
            home: Weak::new(),
        }))
    }

    /// Whether both are clones of one run.
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Deref for Run {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &self.0.values
    }
}

impl Drop for Pooled {
    fn drop(&mut self) {
        if let Some(pool) = self.home.upgrade() {
            pool.give(mem::take(&mut self.values));
        }
    }
}

/// Spare buffers of one length. Nobody waits for the pool: when it is busy, the allocator serves.
pub(crate) struct Pool {
    len: usize,
    spare: Mutex<Vec<Buffer>>,
}

impl Pool {
    const MAX_SPARE: usize = 16;

    pub fn new(len: usize) -> Arc<Self> {
        Arc::new(Self {
            len,
            spare: Mutex::default(),
        })
    }

    /// A run whose values `fill` writes, all of them, in ascending order.
    pub fn run(self: &Arc<Self>, fill: impl FnOnce(&mut [f64])) -> Result<Run> {
        let spare = self.spare.try_lock().ok().and_then(|mut spare| spare.pop());
        let mut values = spare.map_or_else(|| Buffer::zeroed(self.len), Ok)?;
        fill(&mut values);
        Ok(Run(Arc::new(Pooled {
            values,
            home: Arc::downgrade(self),
        })))
    }

    fn give(&self, buffer: Buffer) {
        if let Ok(mut spare) = self.spare.try_lock()
            && spare.len() < Self::MAX_SPARE
            && spare.try_reserve(1).is_ok()
        {
            spare.push(buffer);
        }
    }

    pub fn spare_bytes(&self) -> usize {
        let spare = self.spare.lock().map_or(0, |spare| spare.len());
        spare * self.len * size_of::<f64>()
    }
}
