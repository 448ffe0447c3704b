//! The error that every crate reports for bad input or a file fault.

use std::path::{Path, PathBuf};

/// A result whose error is bad input or a file fault.
pub type Result<T> = std::result::Result<T, Error>;

/// What is wrong, where, and what to do about it.
#[derive(Debug, Clone, thiserror::Error, miette::Diagnostic)]
#[error("{}{message}", self.prefix())]
pub struct Error {
    message: String,
    file: Option<PathBuf>,
    place: Option<String>,
    #[help]
    help: Option<String>,
}

impl Error {
    /// An error that says what is wrong.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            file: None,
            place: None,
            help: None,
        }
    }

    /// Names the file at fault, unless one is named already.
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.file.get_or_insert_with(|| file.as_ref().to_owned());
        self
    }

    /// Names the place in the file: a line, a cell or a setting.
    pub fn at(mut self, place: impl Into<String>) -> Self {
        self.place = Some(place.into());
        self
    }

    /// Gives the remedy.
    pub fn remedy(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    fn prefix(&self) -> String {
        let file = self.file.iter().map(|file| file.display().to_string());
        file.chain(self.place.clone())
            .map(|part| part + ": ")
            .collect()
    }
}
