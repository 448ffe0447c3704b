//! Finds data files, and records what was read.

use crate::stock::InputFile;
use crate::{Error, Result, limits, words};
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The data files of one run: a folder, or named files in memory.
///
/// Clones share one record of the files read and the warnings raised.
#[derive(Debug, Clone, Default)]
pub struct Files {
    folder: PathBuf,
    memory: Arc<BTreeMap<String, Vec<u8>>>,
    memory_only: bool,
    record: Arc<Mutex<Record>>,
}

#[derive(Debug, Default)]
struct Record {
    inputs: Vec<InputFile>,
    warnings: Vec<String>,
}

impl Files {
    /// Files whose names are relative to a folder.
    pub fn in_folder(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: folder.into(),
            ..Self::default()
        }
    }

    /// Files given by name and content. Nothing is read from disk.
    pub fn in_memory(
        files: impl IntoIterator<Item = (impl Into<String>, impl Into<Vec<u8>>)>,
    ) -> Self {
        let mut held = Self {
            memory_only: true,
            ..Self::default()
        };
        for (name, bytes) in files {
            held.hold(name.into(), bytes.into());
        }
        held
    }

    pub(crate) fn hold(&mut self, name: String, bytes: Vec<u8>) {
        Arc::make_mut(&mut self.memory).insert(name, bytes);
    }

    /// Where a named file lies. Either kind of slash separates folders.
    pub fn path(&self, name: &str) -> PathBuf {
        if self.memory.contains_key(name) {
            return name.into();
        }
        self.folder.join(name.replace('\\', "/"))
    }

    /// Whether a name stands for a file on disk.
    pub(crate) fn is_on_disk(&self, name: &str) -> bool {
        !self.memory_only && !self.memory.contains_key(name)
    }

    /// The bytes of a named file, whose hash is recorded.
    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        let path = self.path(name);
        let bytes = match self.memory.get(name) {
            Some(bytes) => bytes.clone(),
            None if self.memory_only => {
                return Err(Error::new(format!("no table is named `{name}`"))
                    .remedy(words::suggest(name, self.memory.keys().map(String::as_str))));
            }
            None => read_file(&path, limits::FILE_BYTES)?,
        };
        self.note(name, path, &bytes);
        Ok(bytes)
    }

    /// Every file read so far, in order.
    pub fn inputs(&self) -> Vec<InputFile> {
        self.record().inputs.clone()
    }

    /// Records something that the user should know, once.
    pub fn warn(&self, warning: impl ToString) {
        let (warning, mut record) = (warning.to_string(), self.record());
        if !record.warnings.contains(&warning) {
            record.warnings.push(warning);
        }
    }

    /// Every warning so far, in order.
    pub fn warnings(&self) -> Vec<String> {
        self.record().warnings.clone()
    }

    /// The files of a folder that is named like a file, with the same record.
    pub(crate) fn within(&self, folder: &str) -> Self {
        Self {
            folder: self.path(folder),
            ..self.clone()
        }
    }

    /// The same files, with an empty record.
    pub(crate) fn afresh(&self) -> Self {
        Self {
            record: Arc::default(),
            ..self.clone()
        }
    }

    pub(crate) fn note(&self, name: &str, path: PathBuf, bytes: &[u8]) {
        if self.record().inputs.iter().all(|input| input.path != path) {
            let hash = Sha256::digest(bytes);
            self.record().inputs.push(InputFile {
                name: name.to_owned(),
                sha256: hash.iter().map(|byte| format!("{byte:02x}")).collect(),
                path,
            });
        }
    }

    /// Records files that were read elsewhere, each once.
    pub fn add_inputs(&self, inputs: Vec<InputFile>) {
        let mut record = self.record();
        for input in inputs {
            if !record.inputs.contains(&input) {
                record.inputs.push(input);
            }
        }
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The bytes of a file of at most `limit` bytes.
pub(crate) fn read_file(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let shown = path.display();
    let unreadable = |error: std::io::Error| {
        let fault = match error.kind() {
            ErrorKind::NotFound | ErrorKind::InvalidFilename => {
                Error::new(format!("cannot find {shown}"))
                    .remedy(look_for(path))
                    .caused_by("no such file")
            }
            _ if path.is_dir() => Error::new(format!("{shown} is a folder")).remedy("Name a file."),
            _ => Error::new(format!("cannot read {shown}: {error}"))
                .remedy("Check that you may read it, and close any program that has it open."),
        };
        fault.of_kind(crate::error::ErrorKind::File)
    };
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    let mut bytes = Vec::new();
    if size <= limit {
        // A pipe or a device has no size to check beforehand.
        let mut limited = file.take(limit + 1);
        limited.read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if size.max(bytes.len() as u64) > limit {
        let megabytes = limit / 1_000_000;
        let message = format!("{shown} is larger than the limit of {megabytes} MB");
        return Err(Error::new(message).remedy("Check that it is the file you meant."));
    }
    Ok(bytes)
}

/// The names of the files in a folder, in order.
pub(crate) fn names_in(folder: &Path) -> std::io::Result<Vec<String>> {
    let entries = std::fs::read_dir(Path::new(".").join(folder))?.flatten();
    let files = entries.filter(|entry| entry.path().is_file());
    let mut names: Vec<_> = files.flat_map(|f| f.file_name().into_string()).collect();
    names.sort();
    Ok(names)
}

fn look_for(path: &Path) -> String {
    if path.to_string_lossy().contains(char::is_control) {
        return r#"In "double quotes", \t, \n and the like are not letters. Write a Windows path with / or in 'single quotes'."#.into();
    }
    let names = path.parent().and_then(|folder| names_in(folder).ok());
    let names = names.unwrap_or_default();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let advice = "Check the name. Data files are sought beside the TOML file, or in --data-dir.";
    match words::nearest(&name, names.iter().map(String::as_str)) {
        Some(nearest) => format!("{advice} The nearest name there is `{nearest}`."),
        None => advice.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::Files;

    #[test]
    fn a_backslash_that_toml_took_for_an_escape_is_explained() {
        let error = Files::in_folder("").read("data\numbers.csv").unwrap_err();
        assert!(error.plain().contains("'single quotes'"));
    }
}
