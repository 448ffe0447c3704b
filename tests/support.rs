//! Runs the command and reads what it wrote.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A row of a CSV file, by column name.
pub(crate) type Row = BTreeMap<String, String>;

/// The root of the repository.
pub(crate) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A path in the folder of real data and reference results beside the repository.
pub(crate) fn shared(path: &str) -> PathBuf {
    let path = root().join("../shared").join(path);
    assert!(path.exists(), "this test needs {}", path.display());
    path
}

/// The command, to be run from the root of the repository.
pub(crate) fn ccam() -> assert_cmd::Command {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_ccam"));
    command.current_dir(root());
    command
}

/// Runs the command, checks its exit status, and returns its standard output and error.
#[track_caller]
pub(crate) fn expect_exit(command: &mut assert_cmd::Command, status: i32) -> (String, String) {
    let output = command.assert().code(status).get_output().clone();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (text(output.stdout), text(output.stderr))
}

/// Every row of a CSV file.
#[track_caller]
pub(crate) fn read_csv(path: impl AsRef<Path>) -> Vec<Row> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

/// The number in a column of a row.
#[track_caller]
pub(crate) fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}
