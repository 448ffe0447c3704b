//! The yearly series that a rule can read, and their names.

use ccam_project::Record;
use std::ops::Range;

/// A yearly series, which may have gaps.
#[derive(Debug, Clone, Copy)]
pub struct Series<'a> {
    pub(crate) first_year: i32,
    /// Its values lie `stride` apart, as a column of a table does.
    values: &'a [f64],
    stride: usize,
}

impl<'a> Series<'a> {
    pub(crate) fn new(first_year: i32, values: &'a [f64]) -> Self {
        Self {
            first_year,
            values,
            stride: 1,
        }
    }

    /// The same without the years after `last`.
    pub(crate) fn until(self, last: i32) -> Self {
        let kept = (last + 1 - self.first_year).max(0) as usize * self.stride;
        Self {
            values: &self.values[..kept.min(self.values.len())],
            ..self
        }
    }
}

impl Series<'_> {
    /// The last year that it spans, with a value or without.
    pub(crate) fn last_year(&self) -> i32 {
        self.first_year + self.values.len().div_ceil(self.stride) as i32 - 1
    }

    /// The value of a calendar year, if it has one.
    pub fn get(&self, year: i32) -> Option<f64> {
        let position = usize::try_from(year.checked_sub(self.first_year)?).ok()?;
        let value = self.values.get(position.checked_mul(self.stride)?);
        value.copied().filter(|value| !value.is_nan())
    }

    /// Each year that has a value, with that value, oldest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (i32, f64)> {
        (self.first_year..self.last_year() + 1).filter_map(|year| Some((year, self.get(year)?)))
    }

    /// The values, newest first.
    pub fn latest(&self) -> impl Iterator<Item = f64> {
        self.iter().rev().map(|(_, value)| value)
    }
}

/// One column of one of a record's indices.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct IndexColumn {
    pub(crate) index: usize,
    pub(crate) column: usize,
}

impl IndexColumn {
    /// Each index with one value a year, by its name; and each age of a survey at age, as `NAME_age_3`.
    pub(crate) fn all(record: &Record) -> Vec<(String, Self)> {
        let mut all = Vec::new();
        for (index, (name, values)) in record.indices.iter().enumerate() {
            if values.ages() == 1 {
                all.push((name.clone(), Self { index, column: 0 }));
            }
            for (column, age) in ages(record, index).enumerate() {
                all.push((format!("{name}_age_{age}"), Self { index, column }));
            }
        }
        all
    }

    pub(crate) fn of(self, record: &Record) -> Series<'_> {
        let table = &record.indices[self.index].1;
        Series {
            first_year: record.first_year,
            values: table.values().get(self.column..).unwrap_or_default(),
            stride: table.ages(),
        }
    }
}

/// The ages of the index at a position; none unless it is of numbers at age.
pub(crate) fn ages(record: &Record, index: usize) -> Range<usize> {
    let (name, values) = &record.indices[index];
    let first = record.first_ages.get(name);
    first.map_or(0..0, |&first| first..first + values.ages())
}
