//! A TOML settings file with its overrides: stock, study, rule and preparation files alike.

mod explain;
mod key;
mod overrides;
mod parsed;

pub use parsed::Settings;

use crate::{Error, Faults, Files, Result, files, limits, text};
use serde::de::DeserializeOwned;
use std::path::{Path, PathBuf};
use toml::{Table, Value};

/// The command line's say in how a settings file is read.
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    /// The folder of the data files; by default, that of the settings file.
    pub data_dir: Option<PathBuf>,
    /// Overrides, each `dotted.key=value`.
    pub set: Vec<String>,
}

impl Settings {
    /// Reads a file and applies the overrides. The file is the first of [`Files::inputs`].
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let bytes = files::read_file(path, limits::SETTINGS_BYTES)?;
        let text = text::decode(&bytes).map_err(|error| error.in_file(path))?;
        let beside = path.parent().unwrap_or(Path::new(""));
        let files = Files::in_folder(options.data_dir.as_deref().unwrap_or(beside));
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        files.note(&name, path.to_owned(), &bytes);
        Self::parse(path, &text, files)?.with_overrides(options)
    }

    /// Parses settings held in a string. Messages call them `file`.
    pub fn parse(file: impl AsRef<Path>, text: &str, files: Files) -> Result<Self> {
        let mut settings = Self {
            file: file.as_ref().to_owned(),
            text: text.trim_start_matches('\u{feff}').into(),
            root: Table::new().into(),
            overridden: Vec::new(),
            files,
            has_data_dir: false,
        };
        match settings.text.parse::<Table>() {
            Ok(table) => settings.root = table.into(),
            Err(error) => return Err(settings.syntax_error(&error)),
        }
        Ok(settings)
    }

    /// Settings with no file, only the overrides. Data files are sought in the working folder.
    pub fn without_file(options: &ReadOptions) -> Result<Self> {
        let files = Files::in_folder(options.data_dir.clone().unwrap_or_default());
        Self::parse("settings", "", files)?.with_overrides(options)
    }

    fn with_overrides(mut self, options: &ReadOptions) -> Result<Self> {
        self.has_data_dir = options.data_dir.is_some();
        for assignment in &options.set {
            self.set(assignment)?;
        }
        Ok(self)
    }

    /// These settings with their data in the folder that they name, unless the command line names one.
    pub(crate) fn with_data_in(&self, folder: Option<&str>) -> Self {
        let folder = folder.filter(|_| !self.has_data_dir);
        let files = folder.map_or_else(|| self.files.clone(), |folder| self.files.within(folder));
        Self {
            files,
            ..self.clone()
        }
    }

    /// Adds a data file that is held in memory. It hides any file of that name on disk.
    pub fn add_file(&mut self, name: impl Into<String>, contents: impl Into<Vec<u8>>) {
        self.files.hold(name.into(), contents.into());
    }

    /// The settings as a `T`. Every unknown key, and every `nan` or `inf`, is reported at once.
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T> {
        self.deserialize_at("", self.root.clone())
    }

    /// A value put together from the settings as a `T`, with its faults placed under a key.
    pub fn deserialize_at<T: DeserializeOwned>(&self, key: &str, mut root: Value) -> Result<T> {
        let mut faults = Faults::default();
        let mut prefix = key::resolve(&self.root, key);
        self.refuse_non_finite(&root, &mut prefix, &mut faults);
        loop {
            match serde_path_to_error::deserialize(root.clone()) {
                Ok(value) => return faults.finish().map(|()| value),
                Err(error) => {
                    if !self.explain(&error, &prefix, &mut root, &mut faults) {
                        faults.finish()?;
                    }
                }
            }
        }
    }

    /// An error that points at a key, or at the nearest table around it if it is not set.
    pub fn error(&self, key: &str, message: impl Into<String>) -> Error {
        self.locate(key, Error::new(message))
    }

    /// Points an error at a key, unless it names a file of its own.
    pub fn locate(&self, key: &str, error: Error) -> Error {
        match error.names_a_file() {
            true => error,
            false => self.point(&key::resolve(&self.root, key), error, false),
        }
    }

    /// The value at a key, if it is set.
    pub fn get(&self, key: &str) -> Option<&Value> {
        key::get(&self.root, &key::resolve(&self.root, key))
    }

    /// The settings file, as the user named it.
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// The data files, with the record of those read and of the warnings.
    pub fn files(&self) -> &Files {
        &self.files
    }

    /// The settings as TOML, with the overrides applied.
    pub fn to_toml(&self) -> String {
        match &self.root {
            Value::Table(table) if !self.overridden.is_empty() => table.to_string(),
            _ => self.text.to_string(),
        }
    }
}
