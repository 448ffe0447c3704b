//! What a manager sees when advice is due.

use super::series::{IndexColumn, Series, ages};
use ccam_data::{Error, Result, words};
use ccam_project::{Perceived, Record};
use std::cell::{Cell, RefCell};
use std::ops::Range;

/// The data at hand for one year's advice. Nothing here is the true stock.
#[derive(Debug)]
pub struct Observed<'a> {
    pub(crate) record: &'a Record,
    pub(crate) data_lag: usize,
    pub(crate) last_tac: f64,
    /// Whether the advice rests on that.
    pub(crate) used_last_tac: Cell<bool>,
    /// The steps of the working, if anyone wants them.
    pub(crate) working: Option<RefCell<Working>>,
    /// This year's assessment; `Some(None)` if it failed.
    pub(crate) assessment: Cell<Option<Option<Assessment>>>,
}

/// How a rule came to its advice.
#[derive(Debug, Default)]
pub(crate) struct Working {
    pub(crate) steps: Vec<WorkingStep>,
    pub(crate) warnings: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct WorkingStep {
    pub(crate) label: String,
    pub(crate) value: f64,
    pub(crate) note: String,
}

impl Working {
    pub(crate) fn add(&mut self, label: &str, value: f64, note: impl Into<String>) {
        self.steps.push(WorkingStep {
            label: label.to_owned(),
            value,
            note: note.into(),
        });
    }
}

/// What an assessment made of its last year.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Assessment {
    /// The calendar year.
    pub year: i32,
    /// SSB at spawning.
    pub ssb: f64,
    /// Fbar.
    pub fbar: f64,
}

impl<'a> Observed<'a> {
    /// The year that the advice is for.
    pub fn year(&self) -> i32 {
        self.record.next_year()
    }

    /// The last year of the catches and indices at hand.
    pub fn last_data_year(&self) -> i32 {
        self.year() - self.data_lag as i32
    }

    /// The TAC of the year before.
    pub fn last_tac(&self) -> f64 {
        self.used_last_tac.set(true);
        self.last_tac
    }

    /// The TAC of each simulated year so far.
    pub fn tac(&self) -> Series<'a> {
        Series::new(self.record.first_year, &self.record.tac)
    }

    /// The latest perceived stock, if the operating model has a `perception` and one is at hand.
    pub fn perceived(&self) -> Option<&'a Perceived> {
        self.record
            .assessments
            .iter()
            .rfind(|stock| stock.year <= self.last_data_year())
    }

    /// The reported catch.
    pub fn catch(&self) -> Series<'a> {
        self.known(&self.record.catch)
    }

    /// Each index that has one value a year, with its name.
    pub fn indices(&self) -> impl Iterator<Item = (&'a str, Series<'a>)> {
        let indices = self
            .record
            .indices
            .iter()
            .filter(|(_, values)| values.ages() == 1);
        indices.map(|(name, values)| (name.as_str(), self.known(values.values())))
    }

    /// The index of this name, which must have one value a year.
    pub fn index(&self, name: &str) -> Result<Series<'a>> {
        let found = self.indices().find(|(known, _)| *known == name);
        found.map(|(_, series)| series).ok_or_else(|| {
            Error::new(format!("no index with one value a year is named `{name}`"))
                .remedy(words::suggest(name, self.indices().map(|(name, _)| name)))
        })
    }

    /// Each survey of numbers at age, with its name and its ages.
    pub fn indices_at_age(&self) -> impl Iterator<Item = (&'a str, Range<usize>)> {
        let indices = self.record.indices.iter().enumerate();
        let aged = indices.map(|(index, (name, _))| (name.as_str(), ages(self.record, index)));
        aged.filter(|(_, ages)| !ages.is_empty())
    }

    /// One age of the survey of this name.
    pub fn index_at_age(&self, name: &str, age: usize) -> Result<Series<'a>> {
        let index = self
            .record
            .indices
            .iter()
            .position(|(known, _)| known == name);
        let found = index.map(|index| (index, ages(self.record, index)));
        let Some((index, ages)) = found.filter(|(_, ages)| !ages.is_empty()) else {
            return Err(
                Error::new(format!("no survey at age is named `{name}`")).remedy(words::suggest(
                    name,
                    self.indices_at_age().map(|(name, _)| name),
                )),
            );
        };
        if !ages.contains(&age) {
            return Err(
                Error::new(format!("the survey `{name}` has no age {age}")).remedy(format!(
                    "Give an age from {} to {}.",
                    ages.start,
                    ages.end - 1
                )),
            );
        }
        Ok(self.index_at(IndexColumn {
            index,
            column: age - ages.start,
        }))
    }

    pub(crate) fn index_at(&self, column: IndexColumn) -> Series<'a> {
        column.of(self.record).until(self.last_data_year())
    }

    /// Notes a step of the working, for a reader of the advice.
    pub fn show(&self, label: impl std::fmt::Display, value: f64) {
        if let Some(working) = &self.working {
            working.borrow_mut().add(
                &label.to_string(),
                value,
                if value.is_nan() { "too few values" } else { "" },
            );
        }
    }

    /// Reports this year's assessment, or `None` if it failed.
    pub fn assessed(&self, assessment: Option<Assessment>) {
        self.assessment.set(Some(assessment));
    }

    fn known(&self, values: &'a [f64]) -> Series<'a> {
        Series::new(self.record.first_year, values).until(self.last_data_year())
    }
}
