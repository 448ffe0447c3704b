//! Files that another program has open. Windows cannot rename or replace those.

use std::io;
use std::time::Duration;

/// Windows's `ERROR_ACCESS_DENIED`, `ERROR_SHARING_VIOLATION` and `ERROR_LOCK_VIOLATION`.
const WINDOWS_CODES: [i32; 3] = [5, 32, 33];
const PAUSES_IN_MS: [u64; 5] = [10, 40, 150, 400, 900];

/// Whether an error may come from that. Other systems call a file on a Windows share busy.
pub(super) fn is_in_use(error: &io::Error) -> bool {
    let code = error.raw_os_error().filter(|_| cfg!(windows));
    error.kind() == io::ErrorKind::ResourceBusy
        || code.is_some_and(|code| WINDOWS_CODES.contains(&code))
}

/// Outwaits a virus scanner or a sync client, which holds each new file for a moment.
pub(super) fn patiently<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    for pause in PAUSES_IN_MS {
        match attempt() {
            Err(error) if is_in_use(&error) => std::thread::sleep(Duration::from_millis(pause)),
            outcome => return outcome,
        }
    }
    attempt()
}
