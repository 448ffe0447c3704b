//! Tests of what every command writes: its reports, its tables, and the safety of its folder.

mod browser;
mod lowestoft;
mod marks;
mod names;
mod safety;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

const DEMO: &str = "data/demo/stock.toml";

/// Every file under a folder, by its path from there. An empty folder counts as an empty file.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (path, name) = (entry.path(), PathBuf::from(entry.file_name()));
        if path.is_file() {
            files.insert(name, fs::read(path).unwrap());
            continue;
        }
        let inner = contents(&path);
        if inner.is_empty() {
            files.insert(name.clone(), Vec::new());
        }
        files.extend(
            inner
                .into_iter()
                .map(|(path, bytes)| (name.join(path), bytes)),
        );
    }
    files
}

/// The text of each file with this extension under a folder.
fn texts(folder: &Path, extension: &str) -> Vec<(PathBuf, String)> {
    let files = contents(folder).into_iter();
    files
        .filter(|(path, _)| path.extension().is_some_and(|found| found == extension))
        .map(|(path, bytes)| (path, String::from_utf8(bytes).unwrap()))
        .collect()
}
