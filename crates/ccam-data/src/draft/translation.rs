//! What every part of a configuration is read against: its fleets and ages.

use super::config::{Config, Key};
use super::data::StockData;
use crate::error::both;
use crate::{Result, limits, words};
use std::collections::BTreeMap;

/// A configuration beside its data. Fleet 0 is the catch; the surveys follow.
pub(super) struct Translation<'a> {
    pub(super) config: &'a Config,
    pub(super) data: &'a StockData<'a>,
    pub(super) ages: Vec<usize>,
}

impl<'a> Translation<'a> {
    pub(super) fn new(config: &'a Config, data: &'a StockData) -> Result<Self> {
        let (first, last) = both(config.number("minAge"), config.number("maxAge"))?;
        let (first, last) = (
            first.unwrap_or(data.ages().0),
            last.unwrap_or(data.ages().1),
        );
        if first >= last || last > limits::AGES {
            return Err(config.error(
                "maxAge",
                format!(
                    "expected an age above $minAge and at most {}, found {last}",
                    limits::AGES
                ),
            ));
        }
        Ok(Self {
            config,
            data,
            ages: (first..=last).collect(),
        })
    }

    pub(super) fn fleets(&self) -> usize {
        self.data.surveys.len() + 1
    }

    pub(super) fn warn(&self, warning: String) {
        self.data.folder.files.warn(warning);
    }

    /// An entry with a row for each fleet, if it is present.
    pub(super) fn matrix(&self, name: &str, columns: usize) -> Result<Option<Vec<Vec<Key>>>> {
        let each = format!(
            "the catch and for each of the {} that were found",
            words::count(self.data.surveys.len(), "survey")
        );
        self.config.matrix(name, self.fleets(), columns, &each)
    }
}

/// The ages that share each key, in the order of the keys.
pub(super) fn lists(keys: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut lists: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (age, key) in keys {
        lists.entry(key).or_default().push(age);
    }
    lists.into_values().collect()
}
