//! Locks between processes. They are on files, since Windows and NFS cannot lock a folder.

use super::in_use::patiently;
use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

const NAME: &str = ".ccam-lock";
/// Far more than the runs that can be waiting for one folder.
const MOST_TURNS: usize = 10_000;

/// Keeps other runs out of a folder. Its file is there only until it is dropped.
#[derive(Debug)]
pub(super) struct Lock {
    path: PathBuf,
    file: File,
}

impl Lock {
    /// Waits for the folder. `None` if its file system has no locks.
    pub(super) fn wait_for(folder: &Path) -> Option<Self> {
        let path = folder.join(NAME);
        for _ in 0..MOST_TURNS {
            let file = patiently(|| open(&path)).ok()?;
            if file.lock().is_err() {
                drop(file);
                let _ = fs::remove_file(&path);
                return None;
            }
            if file.metadata().ok()?.len() == 0 {
                return Some(Self { path, file });
            }
        }
        None
    }

    /// Whether it is certain that no run holds the folder.
    pub(super) fn is_free(folder: &Path) -> bool {
        open(&folder.join(NAME)).is_ok_and(|file| file.try_lock().is_ok())
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if fs::remove_file(&self.path).is_ok() {
            // Tells the runs that wait on this file that it is no longer the folder's.
            let _ = self.file.set_len(1);
        }
    }
}

fn open(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.write(true).create(true).truncate(false).open(path)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

    #[test]
    fn one_holds_a_folder_at_a_time_and_no_file_stays() {
        let (folder, is_held) = (tempfile::tempdir().unwrap(), AtomicBool::new(false));
        let take_turns = || {
            for _ in 0..20 {
                let _lock = Lock::wait_for(folder.path()).unwrap();
                assert!(!is_held.swap(true, SeqCst));
                assert!(!Lock::is_free(folder.path()));
                std::thread::sleep(std::time::Duration::from_micros(200));
                is_held.store(false, SeqCst);
            }
        };
        std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(take_turns))));
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
