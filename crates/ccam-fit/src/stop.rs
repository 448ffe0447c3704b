//! Lets a program that hosts a job, such as R, stop every fit of it, however deep in the job.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local!(static FLAG: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) });

/// Makes `flag` the default `stop` of the fit options that this thread makes.
pub fn heed(flag: Arc<AtomicBool>) {
    FLAG.set(Some(flag));
}

/// Whether this thread heeds a flag that has been set.
pub fn is_set() -> bool {
    FLAG.with_borrow(|flag| flag.iter().any(|flag| flag.load(Ordering::Relaxed)))
}

/// The flag that this thread heeds, or else a new one.
pub(crate) fn flag() -> Arc<AtomicBool> {
    FLAG.with_borrow(Option::clone).unwrap_or_default()
}
