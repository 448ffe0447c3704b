//! A span of assessed years that a setting names, and the means of tables over it.

use crate::past::{Past, latest_rows, mean_row};
use crate::place::Place;
use ccam_data::{Result, YearAge, words};
use std::ops::Range;

/// Some rows of the past.
#[derive(Debug, Clone)]
pub(crate) struct Span {
    pub(crate) rows: Range<usize>,
    first_year: i32,
}

impl Span {
    /// The first to the last year of the setting `name`, or else the `usual` rows.
    pub(crate) fn new(
        past: &Past,
        given: Option<(i32, i32)>,
        usual: Range<usize>,
        place: &Place,
        name: &str,
    ) -> Result<Self> {
        let rows = match given {
            Some(_) => past.rows(given).map_err(|e| place.locate(name, e))?,
            None => usual,
        };
        Ok(Self {
            rows,
            first_year: past.first_year,
        })
    }

    /// The mean of the years that a table has; if it has none, of its last earlier one, or its last.
    pub(crate) fn mean(&self, table: &YearAge) -> Vec<f64> {
        let own = self.rows.clone().map(|row| table.row(row));
        let means = mean_row(own.filter(|row| !row[0].is_nan()));
        if !means.is_empty() {
            return means;
        }
        let mut others = latest_rows(table, self.rows.end).chain(latest_rows(table, table.years()));
        (others.next()).map_or(vec![0.0; table.ages()], <[f64]>::to_vec)
    }

    /// A table's own row if it has one, and else the mean.
    pub(crate) fn row_or_mean(&self, table: &YearAge, row: usize) -> Vec<f64> {
        match row < table.years() && !table[(row, 0)].is_nan() {
            true => table.row(row).to_vec(),
            false => self.mean(table),
        }
    }

    /// Those of its years whose row passes a test, for a reader.
    pub(crate) fn years_where(&self, passes: impl Fn(usize) -> bool) -> String {
        let rows = self.rows.clone().filter(|&row| passes(row));
        words::runs(rows.map(|row| i64::from(self.first_year) + row as i64))
    }
}

impl std::fmt::Display for Span {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.years_where(|_| true))
    }
}

/// The `count` rows before `end`, or as many as there are.
pub(crate) fn last_rows(count: usize, end: usize) -> Range<usize> {
    end.saturating_sub(count)..end.max(1)
}
