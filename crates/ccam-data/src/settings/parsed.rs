//! What a settings file holds once it is parsed.

use super::key::Step;
use crate::Files;
use std::path::PathBuf;
use std::sync::Arc;
use toml::Value;

/// Parsed settings, which know where each came from and where their data files are.
///
/// A key is dotted. An entry of a list is picked by its `name` or by its position from 1, as in
/// `index.egg_survey.timing` or `catch.total.lower.2.times`.
#[derive(Debug, Clone)]
pub struct Settings {
    pub(super) file: PathBuf,
    pub(super) text: Arc<str>,
    pub(super) root: Value,
    pub(super) overridden: Vec<Vec<Step>>,
    pub(super) files: Files,
    /// Whether the command line named the folder of the data files.
    pub(super) has_data_dir: bool,
}
