//! Tests of `ccam prepare`.

mod catch;
mod eggs;
mod fecundity;
mod maturity;
mod smooth;
mod walk;

use crate::support::{Row, ccam, expect_exit, read_csv, shared};
use std::fs;
use std::path::PathBuf;
use tempfile::TempDir;

/// A finished run of one step.
struct Prepared {
    folder: TempDir,
    /// Its standard error.
    messages: String,
}

impl Prepared {
    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join("out").join(name)
    }

    #[track_caller]
    fn table(&self, name: &str) -> Vec<Row> {
        read_csv(self.path(name))
    }

    /// The first row of a table that has this value in a column.
    #[track_caller]
    fn row(&self, name: &str, column: &str, value: impl ToString) -> Row {
        let mut rows = self.table(name).into_iter();
        rows.find(|row| row[column] == value.to_string()).unwrap()
    }

    #[track_caller]
    fn says(&self, words: &str) -> &Self {
        assert!(self.messages.contains(words), "{}", self.messages);
        self
    }
}

/// Runs a step on these settings and files, and checks its exit status.
#[track_caller]
fn prepare(step: &str, settings: &str, files: &[(&str, &str)], status: i32) -> Prepared {
    let folder = TempDir::new().unwrap();
    for (name, text) in files.iter().chain(&[("step.toml", settings)]) {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let mut command = ccam();
    command.current_dir(&folder);
    command.args(["prepare", step, "step.toml", "--out", "out"]);
    let (_, messages) = expect_exit(&mut command, status);
    assert_eq!(folder.path().join("out").exists(), status == 0);
    Prepared { folder, messages }
}

/// A file of real data, as a TOML string.
fn real(name: &str) -> String {
    format!("'{}'", shared(&format!("data/{name}")).display())
}

/// Checks that a number rounds to the digits that are printed.
#[track_caller]
fn rounds_to(value: f64, printed: &str) {
    let decimals = printed.split_once('.').map_or(0, |parts| parts.1.len());
    assert_eq!(format!("{value:.decimals$}"), printed, "from {value}");
}

/// Checks that columns of a row round to the digits that are printed.
#[track_caller]
fn holds(row: &Row, printed: &[(&str, &str)]) {
    for (column, printed) in printed {
        rounds_to(crate::support::number(row, column), printed);
    }
}
