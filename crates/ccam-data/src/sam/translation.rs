//! What every part of a configuration is read against, and where SAM keeps each parameter.

use super::config::{Config, Key};
use super::data::SamData;
use crate::{Result, words};
use std::cell::RefCell;
use std::collections::BTreeMap;

/// An element of one of SAM's parameters.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Origin {
    pub(super) vector: &'static str,
    pub(super) element: usize,
    pub(super) scale: Scale,
}

/// How our parameter follows from SAM's.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Scale {
    Times(f64),
    Atanh,
}

/// A configuration beside its data.
pub(super) struct Translation<'a> {
    pub(super) config: &'a Config,
    pub(super) data: &'a SamData,
    pub(super) ages: &'a [usize],
    /// Each of our parameters that is one of SAM's.
    pub(super) origins: RefCell<BTreeMap<String, Origin>>,
    /// Those that are constants in SAM.
    pub(super) fixed: RefCell<BTreeMap<String, f64>>,
    /// For each of our F states, the position of SAM's.
    pub(super) f_states: RefCell<Vec<usize>>,
}

impl<'a> Translation<'a> {
    pub(super) fn new(config: &'a Config, data: &'a SamData) -> Self {
        Self {
            config,
            data,
            ages: &data.ages,
            origins: RefCell::default(),
            fixed: RefCell::default(),
            f_states: RefCell::default(),
        }
    }

    pub(super) fn rows(&self) -> usize {
        self.data.series.len()
    }

    /// Records that a name stands for an element of one of SAM's parameters.
    pub(super) fn name(
        &self,
        name: impl Into<String>,
        vector: &'static str,
        element: usize,
    ) -> String {
        self.scaled(name, (vector, element), Scale::Times(1.0))
    }

    pub(super) fn scaled(
        &self,
        name: impl Into<String>,
        (vector, element): (&'static str, usize),
        scale: Scale,
    ) -> String {
        let (name, origin) = (
            name.into(),
            Origin {
                vector,
                element,
                scale,
            },
        );
        self.origins.borrow_mut().insert(name.clone(), origin);
        name
    }

    /// Gives names the elements of one of SAM's parameters, on from those that are taken.
    pub(super) fn name_next(&self, names: Vec<String>, vector: &'static str) -> Vec<String> {
        let taken = self
            .origins
            .borrow()
            .values()
            .filter(|origin| origin.vector == vector)
            .count();
        let numbered = names.into_iter().zip(taken..);
        numbered
            .map(|(name, element)| self.name(name, vector, element))
            .collect()
    }

    pub(super) fn fix(&self, name: impl Into<String>, value: f64) -> String {
        let name = name.into();
        self.fixed.borrow_mut().insert(name.clone(), value);
        name
    }

    /// An entry with a row for each series, if it is present.
    pub(super) fn matrix(&self, name: &str, columns: usize) -> Result<Option<Vec<Vec<Key>>>> {
        let catches = self.data.catches().count();
        let others = words::count(self.rows() - catches, "survey");
        let each = match catches {
            1 => format!("the catch and for each of the {others} that were found"),
            _ => format!("each of the {catches} catch fleets and {others} that were found"),
        };
        self.config.matrix(name, self.rows(), columns, &each)
    }

    /// One of `count` values, in an entry that may have one for all; 0 if it is absent.
    pub(super) fn one_of(
        &self,
        name: &str,
        position: usize,
        count: usize,
        each: &str,
    ) -> Result<f64> {
        match self.config.reals(name)?[..] {
            [] => Ok(0.0),
            [all] => Ok(all),
            ref values if values.iter().all(|&value| value == 0.0) => Ok(0.0),
            ref values => {
                self.config
                    .check_count(name, count, &format!(", one for each {each}"))?;
                Ok(values[position])
            }
        }
    }

    /// The same for a share of heavy tails.
    pub(super) fn share(
        &self,
        name: &str,
        position: usize,
        count: usize,
        each: &str,
    ) -> Result<f64> {
        match self.one_of(name, position, count, each)? {
            share @ 0.0..=1.0 => Ok(share),
            other => Err(self
                .config
                .error(name, format!("expected a share from 0 to 1, found {other}"))),
        }
    }

    /// Whether an entry of one value, 0 or 1, is on.
    pub(super) fn is_on(&self, name: &str) -> Result<bool> {
        let code = self.config.number(name)?.unwrap_or(0);
        self.config
            .choice(name, code, &[(0, false, "off"), (1, true, "on")])
    }
}

/// The ages that share each key, in the order of the keys.
pub(super) fn lists(keys: impl IntoIterator<Item = (usize, usize)>) -> BTreeMap<usize, Vec<usize>> {
    let mut lists: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (age, key) in keys {
        lists.entry(key).or_default().push(age);
    }
    lists
}
