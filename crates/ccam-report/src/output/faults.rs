//! The errors of writing into a folder.

use ccam_data::{Error, ErrorKind};
use std::io;
use std::path::{Path, PathBuf};

pub(super) fn write_fault(path: &Path, error: &io::Error) -> Error {
    Error::new(format!("cannot write this file: {error}"))
        .of_kind(ErrorKind::File)
        .in_file(path)
        .remedy("Free some space, close programs that hold the file, or give another --out.")
}

pub(super) fn overwrites_input(path: &Path) -> Error {
    Error::new("this file is an input of the run, and a result would overwrite it")
        .in_file(path)
        .remedy("Give another folder with --out.")
}

pub(super) fn held_open(path: &Path, unplaced: Option<PathBuf>) -> Error {
    let remedy = "Close it there, as in Excel, and run again";
    Error::new("cannot replace this file: another program has it open, or it is protected")
        .of_kind(ErrorKind::File)
        .in_file(path)
        .remedy(match unplaced {
            Some(place) => format!("{remedy}; or use this run's files, in {}.", place.display()),
            None => format!("{remedy}."),
        })
}
