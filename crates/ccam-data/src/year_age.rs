//! A table with a row for each year and a column for each age.

use serde::{Deserialize, Serialize};
use std::ops::{Index, IndexMut};

/// A year by age table, indexed from zero as `table[(year, age)]`.
///
/// A missing value is NaN in memory and `null` in JSON.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(try_from = "Rows", into = "Rows")]
pub struct YearAge {
    years: usize,
    ages: usize,
    values: Vec<f64>,
}

type Rows = Vec<Vec<Option<f64>>>;

impl YearAge {
    /// A table whose cells are `cell(year, age)`.
    pub fn from_fn(years: usize, ages: usize, mut cell: impl FnMut(usize, usize) -> f64) -> Self {
        let values = (0..years * ages)
            .map(|i| cell(i / ages, i % ages))
            .collect();
        Self {
            years,
            ages,
            values,
        }
    }

    /// A table with one value throughout.
    pub fn filled(years: usize, ages: usize, value: f64) -> Self {
        Self::from_fn(years, ages, |_, _| value)
    }

    /// The number of rows.
    #[inline]
    pub fn years(&self) -> usize {
        self.years
    }

    /// The number of columns.
    #[inline]
    pub fn ages(&self) -> usize {
        self.ages
    }

    /// One year's values.
    #[inline]
    pub fn row(&self, year: usize) -> &[f64] {
        &self.values[year * self.ages..(year + 1) * self.ages]
    }

    /// One year's values, to change.
    #[inline]
    pub fn row_mut(&mut self, year: usize) -> &mut [f64] {
        &mut self.values[year * self.ages..(year + 1) * self.ages]
    }

    /// Every value, year after year.
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Adds a year at the end. Panics if the row has another number of ages.
    pub fn push_year(&mut self, row: &[f64]) {
        assert_eq!(row.len(), self.ages, "a row needs one value for each age");
        self.values.extend_from_slice(row);
        self.years += 1;
    }

    /// Cuts the table, or lengthens it with missing values.
    pub(crate) fn resize(&mut self, years: usize) {
        self.years = years;
        self.values.resize(years * self.ages, f64::NAN);
    }

    /// Makes missing the last year that has a value, and the years before it up to this count.
    pub(crate) fn clear_last_recorded(&mut self, count: usize) {
        let last = self.values.iter().rposition(|value| !value.is_nan());
        let end = last.map_or(0, |last| last / self.ages + 1);
        self.values[end.saturating_sub(count) * self.ages..].fill(f64::NAN);
    }

    /// The table with each missing value taken from the nearest year that has one at that age, or
    /// else from the nearest age.
    pub(crate) fn with_gaps_filled(&self) -> Self {
        let mut filled = self.clone();
        for age in 0..self.ages {
            let column: Vec<f64> = (0..self.years).map(|year| self[(year, age)]).collect();
            (0..)
                .zip(from_nearest(&column))
                .for_each(|(year, value)| filled[(year, age)] = value);
        }
        for year in 0..self.years {
            let row = from_nearest(filled.row(year));
            filled.row_mut(year).copy_from_slice(&row);
        }
        filled
    }

    /// The table with a function of each value in its place.
    pub(crate) fn map(&self, function: impl Fn(f64) -> f64) -> Self {
        Self::from_fn(self.years, self.ages, |year, age| {
            function(self[(year, age)])
        })
    }

    /// Keeps the first `years` rows.
    pub fn truncate(&mut self, years: usize) {
        self.years = self.years.min(years);
        self.values.truncate(self.years * self.ages);
    }
}

/// Each value, or else the nearest that is not missing; the earlier of two as near.
fn from_nearest(values: &[f64]) -> Vec<f64> {
    let known: Vec<usize> = (0..values.len())
        .filter(|&at| !values[at].is_nan())
        .collect();
    let nearest = |at: usize| {
        let after = known.partition_point(|&other| other < at);
        let around = known[after.saturating_sub(1)..].iter().take(2);
        around
            .min_by_key(|other| other.abs_diff(at))
            .map_or(f64::NAN, |&other| values[other])
    };
    (0..values.len()).map(nearest).collect()
}

impl Index<(usize, usize)> for YearAge {
    type Output = f64;
    #[inline]
    fn index(&self, (year, age): (usize, usize)) -> &f64 {
        &self.row(year)[age]
    }
}

impl IndexMut<(usize, usize)> for YearAge {
    #[inline]
    fn index_mut(&mut self, (year, age): (usize, usize)) -> &mut f64 {
        &mut self.row_mut(year)[age]
    }
}

impl PartialEq for YearAge {
    fn eq(&self, other: &Self) -> bool {
        let same = |(a, b): (&f64, &f64)| a == b || (a.is_nan() && b.is_nan());
        (self.years, self.ages) == (other.years, other.ages)
            && self.values.iter().zip(&other.values).all(same)
    }
}

impl From<YearAge> for Rows {
    fn from(table: YearAge) -> Self {
        let cell = |value: &f64| (!value.is_nan()).then_some(*value);
        (0..table.years)
            .map(|year| table.row(year).iter().map(cell).collect())
            .collect()
    }
}

impl TryFrom<Rows> for YearAge {
    type Error = &'static str;
    fn try_from(rows: Rows) -> Result<Self, Self::Error> {
        let ages = rows.first().map_or(0, Vec::len);
        if rows.iter().any(|row| row.len() != ages) {
            return Err("the rows of a table differ in length");
        }
        Ok(Self::from_fn(rows.len(), ages, |year, age| {
            rows[year][age].unwrap_or(f64::NAN)
        }))
    }
}
