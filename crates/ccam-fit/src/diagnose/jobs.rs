//! Runs the diagnostics' refits in parallel.

use ccam_data::{Error, ErrorKind, Result};
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

/// Runs independent jobs in parallel, and counts them.
pub(super) struct Jobs<'a> {
    watch: &'a (dyn Fn(usize, usize) -> bool + Sync),
    total: usize,
    done: AtomicUsize,
    stopped: AtomicBool,
}

impl<'a> Jobs<'a> {
    pub(super) fn new(watch: &'a (dyn Fn(usize, usize) -> bool + Sync), total: usize) -> Self {
        Self {
            watch,
            total,
            done: AtomicUsize::new(0),
            stopped: AtomicBool::new(false),
        }
    }

    pub(super) fn run<T: Send>(
        &self,
        count: usize,
        job: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>> {
        let counted = |number| {
            if self.stopped.load(Ordering::Relaxed) {
                return Err(Error::new("the diagnostics were stopped").of_kind(ErrorKind::Stopped));
            }
            let result = job(number);
            if !(self.watch)(self.done.fetch_add(1, Ordering::Relaxed) + 1, self.total) {
                self.stopped.store(true, Ordering::Relaxed);
            }
            Ok(result)
        };
        (0..count)
            .into_par_iter()
            .with_max_len(1)
            .map(counted)
            .collect()
    }
}
