//! Tests of `fit`, `diagnose`, `compare` and `simulate`.

mod compare;
mod diagnose;
mod export;
mod fit;
mod mackerel;
mod matched;
mod sam;
mod sample;
mod simulate;

use crate::support::{Row, ccam, expect_exit, read_csv};
use ccam_fit::Fit;
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::Path;
use tempfile::TempDir;

const DEMO: &str = "data/demo/stock.toml";

/// A finished run of a command.
struct Ran {
    folder: TempDir,
    stdout: String,
    stderr: String,
}

/// Runs a command on a file into a new folder, and checks its exit status. Flags are split at spaces.
#[track_caller]
fn run(command: &str, file: impl AsRef<OsStr>, flags: &str, status: i32) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let (stdout, stderr) = expect_exit(
        ccam()
            .args(command.split(' '))
            .arg(file)
            .args(flags.split_whitespace())
            .arg("--out")
            .arg(folder.path()),
        status,
    );
    Ran {
        folder,
        stdout,
        stderr,
    }
}

impl Ran {
    fn path(&self, name: &str) -> std::path::PathBuf {
        self.folder.path().join(name)
    }

    #[track_caller]
    fn table(&self, name: &str) -> Vec<Row> {
        read_csv(self.path(name))
    }

    #[track_caller]
    fn fit(&self) -> Fit {
        Fit::read(self.path("fit.json")).unwrap()
    }

    /// The text of every file at the top of the folder.
    fn files(&self) -> BTreeMap<String, String> {
        let entries = std::fs::read_dir(self.folder.path())
            .unwrap()
            .map(|entry| entry.unwrap().path());
        let read = |path: &Path| {
            Some((
                path.file_name()?.to_str()?.to_owned(),
                std::fs::read_to_string(path).ok()?,
            ))
        };
        entries.filter_map(|path| read(&path)).collect()
    }
}

#[track_caller]
fn assert_mentions(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "`{word}` is not in:\n{text}");
    }
}
