//! The hidden folder where files wait for the commit, and its removal however the run ends.

use super::in_use::patiently;
use super::lock::Lock;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

const PREFIX: &str = ".ccam-staging-";

/// What each open run would leave behind. Holding the lock keeps [`interrupt`] waiting.
static OPEN: Mutex<Vec<Traces>> = Mutex::new(Vec::new());

#[derive(Debug)]
struct Traces {
    staging: PathBuf,
    /// The folders that the run made, deepest first.
    made: Vec<PathBuf>,
}

impl Traces {
    fn remove(&self) {
        let _ = fs::remove_dir_all(&self.staging);
        // Only empty folders go, so a committed run keeps its own.
        for folder in &self.made {
            let _ = fs::remove_dir(folder);
        }
    }
}

fn open_runs() -> MutexGuard<'static, Vec<Traces>> {
    OPEN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the process with `status`, leaving no partial output. For a Ctrl-C handler's thread.
///
/// A commit that has begun is allowed to finish first.
pub fn interrupt(status: i32) -> ! {
    let runs = open_runs();
    runs.iter().for_each(Traces::remove);
    std::process::exit(status)
}

/// Keeps out interrupts, and other processes that write to the folder, until it is dropped.
pub(super) fn exclusive(folder: &Path) -> impl Sized + use<> {
    (Lock::wait_for(folder), open_runs())
}

/// A run's staging folder.
#[derive(Debug)]
pub(super) struct Staging {
    path: PathBuf,
    /// Tells other processes that the run is alive.
    alive: Option<Lock>,
}

impl Staging {
    pub(super) fn new(folder: &Path) -> io::Result<Self> {
        let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.exists();
        let missing = folder.ancestors().take_while(is_missing);
        let made = missing.map(Path::to_owned).collect();
        fs::create_dir_all(folder).map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => io::Error::other("it is a file"),
            _ => error,
        })?;
        let others_wait = Lock::wait_for(folder);
        if others_wait.is_some() {
            remove_abandoned(folder);
        }
        let mut runs = open_runs();
        let staging = tempfile::Builder::new().prefix(PREFIX).tempdir_in(folder);
        // The kind alone, since the full error names a temporary path.
        let path = staging.map_err(|error| error.kind())?.keep();
        runs.push(Traces {
            staging: path.clone(),
            made,
        });
        let alive = Lock::wait_for(&path);
        // Before an interrupt can end the process, which would leave the lock's file.
        drop(others_wait);
        Ok(Self { alive, path })
    }

    pub(super) fn new_folder(&self) -> PathBuf {
        self.path.join("new")
    }

    /// Where a new file waits.
    pub(super) fn new_path(&self, name: &str) -> PathBuf {
        self.new_folder().join(name)
    }

    /// Where a replaced file waits, in case the commit must be undone.
    pub(super) fn old_path(&self, name: &str) -> PathBuf {
        self.path.join("old").join(name)
    }

    pub(super) fn holds(&self, path: &Path) -> bool {
        path.starts_with(&self.path)
    }

    pub(super) fn create(&self, name: &str) -> io::Result<File> {
        let _no_interrupt = open_runs();
        let path = self.new_path(name);
        make_parent(&path)?;
        // Where case does not tell names apart, one file must not silently replace another.
        File::create_new(path)
    }

    /// Writes one file whole, ahead of the commit.
    pub(super) fn write_directly(&self, path: &Path, text: &str) -> io::Result<()> {
        let _no_interrupt = open_runs();
        let draft = self.path.join("draft");
        File::create(&draft)?.write_all(text.as_bytes())?;
        patiently(|| fs::rename(&draft, path))
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        let mut runs = open_runs();
        // Windows may keep a folder that has an open file.
        self.alive = None;
        let own = runs.extract_if(.., |traces| traces.staging == self.path);
        own.for_each(|traces| traces.remove());
    }
}

pub(super) fn make_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}

/// Removes the staging folders of runs that were killed.
fn remove_abandoned(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let is_staging = entry.file_name().to_string_lossy().starts_with(PREFIX);
        if is_staging && Lock::is_free(&entry.path()) {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}
