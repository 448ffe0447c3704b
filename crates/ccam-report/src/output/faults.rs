//! The errors of writing into a folder.

use ccam_data::{Error, ErrorKind};
use std::io;
use std::path::Path;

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
