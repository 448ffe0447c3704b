//! However a run ends, its folder holds no half-written file and no mix of old and new results.

use super::{DEMO, contents};
use crate::support::{ccam, expect_exit, root};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

const FIT: [&str; 4] = ["fit", "--starts", "1", "--out"];

/// A folder with the results of a shorter fit, and their bytes.
fn earlier_results() -> (TempDir, BTreeMap<PathBuf, Vec<u8>>) {
    let folder = TempDir::new().unwrap();
    let changed = ["--set", "biology.natural_mortality=0.25", "--no-report"];
    expect_exit(
        ccam().args(FIT).arg(folder.path()).arg(DEMO).args(changed),
        0,
    );
    let files = contents(folder.path());
    (folder, files)
}

#[track_caller]
fn is_untouched_and_marked(folder: &Path, earlier: &BTreeMap<PathBuf, Vec<u8>>) {
    let mut files = contents(folder);
    assert!(files.remove(Path::new("UNFINISHED.txt")).is_some());
    assert!(files == *earlier, "{:?}", files.keys());
}

#[test]
fn bad_input_marks_the_earlier_results() {
    let (folder, earlier) = earlier_results();
    let (_, messages) = expect_exit(ccam().args(FIT).arg(folder.path()).arg("absent.toml"), 1);
    assert!(messages.contains("from an earlier run"), "{messages}");
    is_untouched_and_marked(folder.path(), &earlier);
}

/// A limit on the size of files makes a write fail part of the way, as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_earlier_results() {
    let (folder, earlier) = earlier_results();
    let mut limited = assert_cmd::Command::new("sh");
    limited.current_dir(root());
    limited.args([
        "-c",
        "trap '' XFSZ; ulimit -f 40; exec \"$@\"",
        "sh",
        env!("CARGO_BIN_EXE_ccam"),
    ]);
    let (_, messages) = expect_exit(limited.args(FIT).arg(folder.path()).arg(DEMO), 1);
    assert!(messages.contains("cannot write this file"), "{messages}");
    is_untouched_and_marked(folder.path(), &earlier);
}

#[test]
fn a_folder_that_cannot_be_written_is_refused_before_any_work() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("file");
    fs::write(&file, "mine").unwrap();
    for out in [file.clone(), file.join("results")] {
        let (_, messages) = expect_exit(ccam().args(FIT).arg(&out).arg("absent.toml"), 1);
        assert!(
            messages.contains("cannot write to this folder"),
            "{messages}"
        );
    }
    assert_eq!(fs::read_to_string(file).unwrap(), "mine");
}

fn spawnable(out: &Path, stock: impl AsRef<Path>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ccam"));
    command
        .current_dir(root())
        .args(FIT)
        .arg(out)
        .arg(stock.as_ref());
    command
}

#[test]
fn a_closed_pipe_loses_no_result() {
    let [closed, open] = [(); 2].map(|()| TempDir::new().unwrap());
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = spawnable(closed.path(), DEMO);
    command.stdout(writer.try_clone().unwrap()).stderr(writer);
    assert!(command.status().unwrap().success());
    assert!(
        spawnable(open.path(), DEMO)
            .output()
            .unwrap()
            .status
            .success()
    );
    assert!(contents(closed.path()) == contents(open.path()));
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_the_earlier_results() {
    let (folder, earlier) = earlier_results();
    // The run waits on a named pipe for its stock file, so the signal always finds it under way.
    let inputs = TempDir::new().unwrap();
    let stock = inputs.path().join("stock.toml");
    assert!(
        Command::new("mkfifo")
            .arg(&stock)
            .status()
            .unwrap()
            .success()
    );
    let mut run = spawnable(folder.path(), &stock)
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    let _held_open = fs::File::create(&stock).unwrap();
    let signal = format!("kill -INT {}", run.id());
    assert!(
        Command::new("sh")
            .args(["-c", &signal])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(run.wait().unwrap().code(), Some(130));
    is_untouched_and_marked(folder.path(), &earlier);
}

#[test]
fn an_input_is_never_overwritten() {
    let (folder, earlier) = earlier_results();
    let weights = format!(
        "biology.natural_mortality='{}'",
        folder.path().join("f_at_age.csv").display()
    );
    let (_, messages) = expect_exit(
        ccam()
            .args(FIT)
            .arg(folder.path())
            .args([DEMO, "--set", &weights]),
        1,
    );
    assert!(
        messages.contains("f_at_age.csv: this file is an input"),
        "{messages}"
    );
    is_untouched_and_marked(folder.path(), &earlier);
}
