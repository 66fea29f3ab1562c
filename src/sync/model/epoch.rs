//! The part of crossbeam-epoch that `Published` uses, without reclamation: every value lives as long
//! as its `Atomic`.
//!
//! crossbeam's own loom mode puts a sequentially consistent fence in every pin. Those would order
//! the threads for the sketch, and hide an ordering of its own that is too weak. Here a pin orders
//! nothing, and loom checks that each value's making happens before each use.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use loom::cell::UnsafeCell;
use loom::sync::atomic::AtomicPtr;

#[derive(PartialEq)]
pub struct Collector;
pub struct LocalHandle;
pub struct Guard;

impl Collector {
    pub fn new() -> Self {
        Self
    }

    pub fn register(&self) -> LocalHandle {
        LocalHandle
    }
}

impl LocalHandle {
    pub fn collector(&self) -> &Collector {
        &Collector
    }

    pub fn pin(&self) -> Guard {
        Guard
    }
}

impl Guard {
    pub fn flush(&self) {}

    /// # Safety
    /// The `Atomic` that `retired` came from is alive.
    pub unsafe fn defer_destroy<T>(&self, retired: Shared<'_, T>) {
        let was_retired = retired.0.is_retired.swap(true, Ordering::Relaxed);
        assert!(!was_retired, "a value was retired twice");
    }
}

/// # Safety
/// None; it is unsafe because crossbeam's is.
pub unsafe fn unprotected() -> &'static Guard {
    &Guard
}

struct Tracked<T> {
    value: T,
    /// Creating a cell counts as a write, which each read must come after.
    made: UnsafeCell<()>,
    is_retired: AtomicBool,
}

// SAFETY: `made` holds no data.
unsafe impl<T: Sync> Sync for Tracked<T> {}

pub struct Owned<T>(Box<Tracked<T>>);

impl<T> Owned<T> {
    pub fn new(value: T) -> Self {
        Self(Box::new(Tracked {
            value,
            made: UnsafeCell::new(()),
            is_retired: AtomicBool::new(false),
        }))
    }

    fn address(&self) -> *mut Tracked<T> {
        (&raw const *self.0).cast_mut()
    }
}

pub struct Shared<'a, T>(&'a Tracked<T>);

impl<T> Clone for Shared<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Shared<'_, T> {}

impl<'a, T> Shared<'a, T> {
    /// # Safety
    /// None; it is unsafe because crossbeam's is.
    pub unsafe fn deref(self) -> &'a T {
        self.0.made.with(|_| &self.0.value)
    }

    /// # Safety
    /// None: the `Atomic` frees the value.
    pub unsafe fn into_owned(self) -> Option<Owned<T>> {
        None
    }
}

pub struct Lost<'a, T> {
    pub current: Shared<'a, T>,
}

pub struct Atomic<T> {
    current: AtomicPtr<Tracked<T>>,
    all: Mutex<Vec<Owned<T>>>,
}

impl<T> Atomic<T> {
    pub fn new(value: T) -> Self {
        let first = Owned::new(value);
        Self {
            current: AtomicPtr::new(first.address()),
            all: Mutex::new(vec![first]),
        }
    }

    fn share(&self, address: *mut Tracked<T>) -> Shared<'_, T> {
        // SAFETY: whatever `current` has held stays in `all`.
        Shared(unsafe { &*address })
    }

    pub fn load(&self, order: Ordering, _: &Guard) -> Shared<'_, T> {
        self.share(self.current.load(order))
    }

    pub fn compare_exchange(
        &self,
        expected: Shared<'_, T>,
        next: Owned<T>,
        success: Ordering,
        failure: Ordering,
        _: &Guard,
    ) -> Result<(), Lost<'_, T>> {
        let (expected, address) = ((&raw const *expected.0).cast_mut(), next.address());
        self.all.lock().unwrap().push(next);
        match (self.current).compare_exchange(expected, address, success, failure) {
            Ok(_) => Ok(()),
            Err(found) => Err(Lost {
                current: self.share(found),
            }),
        }
    }
}
