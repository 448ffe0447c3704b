//! Where in a settings file a table came from, so that its faults can point there.

use ccam_data::{Error, Faults, Result, Settings};
use serde::Serialize;
use std::ops::RangeInclusive;

/// A table of settings, which may be merged from several tables of its file.
#[derive(Debug, Clone)]
pub struct Place<'a> {
    settings: &'a Settings,
    /// The dotted keys of those tables; the one that wins comes first.
    keys: Vec<String>,
}

impl<'a> Place<'a> {
    /// The table at a dotted key; the whole file if the key is empty.
    pub fn new(settings: &'a Settings, key: impl Into<String>) -> Self {
        Self {
            settings,
            keys: vec![key.into()],
        }
    }

    /// The same, taking what it lacks from another table.
    pub fn or(mut self, key: impl Into<String>) -> Self {
        self.keys.push(key.into());
        self
    }

    /// The table of this name inside it.
    pub fn under(&self, name: &str) -> Self {
        let keys = self
            .keys
            .iter()
            .map(|key| format!("{key}.{name}"))
            .collect();
        Self {
            settings: self.settings,
            keys,
        }
    }

    /// The settings file.
    pub fn settings(&self) -> &'a Settings {
        self.settings
    }

    /// The dotted key at which a setting of this table stands, or would stand.
    pub fn key(&self, name: &str) -> String {
        let is_set = |key: &&String| self.settings.get(key).is_some();
        let inside = self.under(name).keys;
        let table = self.keys.iter().find(is_set).unwrap_or(&self.keys[0]);
        let found = inside.iter().find(is_set).cloned();
        found.unwrap_or_else(|| format!("{table}.{name}"))
    }

    /// An error that points at a setting; at the table if the name is empty.
    pub fn error(&self, name: &str, message: impl Into<String>) -> Error {
        self.locate(name, Error::new(message))
    }

    /// Points an error at a setting, unless it names a file of its own.
    pub fn locate(&self, name: &str, error: Error) -> Error {
        self.settings.locate(&self.key(name), error)
    }

    /// A setting that must be given.
    pub fn require<T>(&self, name: &str, value: Option<T>) -> Result<T> {
        let missing = || self.error(name, format!("the setting `{name}` is missing"));
        value.ok_or_else(|| missing().remedy("Add it."))
    }

    /// A number that must lie in a range, whose upper end may be infinite.
    pub fn within(&self, name: &str, value: f64, range: RangeInclusive<f64>) -> Result<f64> {
        let remedy = match (*range.start(), *range.end()) {
            _ if range.contains(&value) => return Ok(value),
            (low, f64::INFINITY) => format!("Give {low} or more."),
            (low, high) => format!("Give a value from {low} to {high}."),
        };
        Err(self
            .error(name, format!("{value} is out of range"))
            .remedy(remedy))
    }

    /// A number that must be 0 or more.
    pub fn not_negative(&self, name: &str, value: f64) -> Result<f64> {
        self.within(name, value, 0.0..=f64::INFINITY)
    }

    /// A number that must be above 0.
    pub fn positive(&self, name: &str, value: f64) -> Result<f64> {
        let fault = || self.error(name, format!("{value} is out of range"));
        (value > 0.0)
            .then_some(value)
            .ok_or_else(|| fault().remedy("Give a value above 0."))
    }

    /// Refuses each setting of the table that its `model` does not use.
    pub(crate) fn allow_only(&self, table: &impl Serialize, used: &[&str]) -> Result<()> {
        let table = toml::Table::try_from(table).map_err(|e| self.error("", e.to_string()))?;
        let model = table
            .get("model")
            .map_or(String::new(), ToString::to_string);
        let mut faults = Faults::default();
        for name in table
            .keys()
            .filter(|name| *name != "model" && !used.contains(&name.as_str()))
        {
            let fault = self.error(name, format!("`{name}` plays no part in the model {model}"));
            faults.push(fault.remedy("Remove it, or choose another model."));
        }
        faults.finish()
    }
}
