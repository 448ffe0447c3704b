//! What a command tells a program that runs it in process, such as R, in place of a terminal.

use ccam_data::{Error, ErrorKind, Result};
use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, PoisonError};

/// What a command printed and wrote.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Transcript {
    /// What it would print on standard output.
    pub printed: Vec<String>,
    /// What it would print on standard error, but for the warnings.
    pub notes: Vec<String>,
    /// Its warnings.
    pub warnings: Vec<String>,
    /// The names of the files that it put in its folder.
    pub files: Vec<String>,
}

thread_local!(static TRANSCRIPT: RefCell<Option<Arc<Mutex<Transcript>>>> = const { RefCell::new(None) });

/// Runs a job, and keeps what it says on any thread of rayon's current pool.
pub(crate) fn record<T>(job: impl FnOnce() -> Result<T>) -> (Transcript, Result<T>) {
    let shared = Arc::<Mutex<Transcript>>::default();
    let listen = |to: Option<&Arc<_>>| {
        TRANSCRIPT.set(to.cloned());
        rayon::broadcast(|_| TRANSCRIPT.set(to.cloned()));
    };
    listen(Some(&shared));
    let ending = panic::catch_unwind(AssertUnwindSafe(job));
    listen(None);
    let outcome = ending.unwrap_or_else(|cause| match cause.downcast::<Error>() {
        Ok(stopped) => Err(*stopped),
        Err(cause) => panic::resume_unwind(cause),
    });
    let mut transcript = shared.lock().unwrap_or_else(PoisonError::into_inner);
    (std::mem::take(&mut transcript), outcome)
}

pub(crate) fn is_present() -> bool {
    TRANSCRIPT.with_borrow(Option::is_some)
}

/// Adds a line to one list of the transcript. False if there is no host to take it.
pub(crate) fn tell(list: fn(&mut Transcript) -> &mut Vec<String>, line: impl ToString) -> bool {
    let Some(shared) = TRANSCRIPT.with_borrow(Option::clone) else {
        return false;
    };
    let line = line.to_string();
    list(&mut shared.lock().unwrap_or_else(PoisonError::into_inner)).push(line);
    true
}

/// An error if the host has stopped the run.
pub(crate) fn go_on() -> Result<()> {
    match ccam_fit::stop::is_set() {
        true => Err(Error::new("the run was stopped").of_kind(ErrorKind::Stopped)),
        false => Ok(()),
    }
}

/// Leaves a stopped run by unwinding to [`record`], for callbacks that cannot return an error.
pub(crate) fn leave_if_stopped() {
    if let Err(stopped) = go_on() {
        panic::resume_unwind(Box::new(stopped));
    }
}
