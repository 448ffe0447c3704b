//! The assessed history of a stock, whichever program estimated it.

pub(crate) mod fitted;
pub(crate) mod modelled;
pub(crate) mod tables;

use crate::biology::Biology;
use crate::numeric::mean;
use crate::pattern::{Pattern, mean_catch_weight, total_f};
use crate::place::Place;
use crate::schedule::Schedule;
use ccam_data::{Error, Result, YearAge, words};
use ccam_model::OwnedModel;
use std::ops::Range;
use std::sync::Arc;

/// The point estimates of an assessment.
#[derive(Debug, Clone)]
pub(crate) struct Past {
    pub(crate) first_year: i32,
    pub(crate) first_age: usize,
    pub(crate) plus_group: bool,
    pub(crate) fbar_ages: (usize, usize),
    /// Numbers on 1 January.
    pub(crate) numbers: YearAge,
    /// The number of years whose catch is known. A projection fishes the later ones.
    pub(crate) fished_years: usize,
    pub(crate) fleets: Vec<String>,
    /// Each fleet's F at age.
    pub(crate) f: Vec<YearAge>,
    /// How the fleets fished in the last year with any fishing.
    pub(crate) pattern: Pattern,
    /// A fit's catch in that year over the reported catch, if they differ.
    pub(crate) catch_over_reported: Option<f64>,
    /// The position of that year in a fit.
    pub(crate) fishing_row: usize,
    /// A fit's model, and the values of its states and parameters.
    pub(crate) model: Option<Arc<OwnedModel>>,
    pub(crate) states: Vec<f64>,
    pub(crate) parameters: Vec<f64>,
    pub(crate) biology: Biology,
}

impl Past {
    pub(crate) fn years(&self) -> usize {
        self.numbers.years()
    }

    pub(crate) fn ages(&self) -> usize {
        self.numbers.ages()
    }

    pub(crate) fn last_year(&self) -> i32 {
        self.first_year + self.years() as i32 - 1
    }

    pub(crate) fn last_fished_year(&self) -> i32 {
        self.first_year + self.fished_years as i32 - 1
    }

    /// The number of assessed years after the last fished one, and so the future's row of the last.
    pub(crate) fn unfished_years(&self) -> usize {
        self.years() - self.fished_years
    }

    /// The future's row whose numbers a projection starts from.
    pub(crate) fn starting_row(&self) -> usize {
        self.unfished_years().min(1)
    }

    /// The row here of a future's row. If no year was fished, the first stands in for row 0.
    pub(crate) fn row_of(&self, future_row: usize) -> usize {
        (self.fished_years + future_row).saturating_sub(1)
    }

    /// The position of the fleet that the setting `key` names.
    pub(crate) fn fleet(&self, name: &str, place: &Place, key: &str) -> Result<usize> {
        self.fleets
            .iter()
            .position(|fleet| fleet == name)
            .ok_or_else(|| {
                let remedy = words::suggest(name, self.fleets.iter().map(String::as_str));
                place
                    .error(key, format!("there is no fleet `{name}`"))
                    .remedy(remedy)
            })
    }

    /// The rows of a span of calendar years; all rows if there is none.
    pub(crate) fn rows(&self, span: Option<(i32, i32)>) -> Result<Range<usize>> {
        let (first, last) = (self.first_year, self.last_year());
        let (from, to) = span.unwrap_or((first, last));
        if from > to || from < first || to > last {
            return Err(
                Error::new(format!("{from} to {to} is not a span of assessed years")).remedy(
                    format!("Give a first and a last year within {first} to {last}."),
                ),
            );
        }
        Ok((from - first) as usize..(to - first) as usize + 1)
    }

    /// The positions of a first and a last age, which are the setting `name`.
    pub(crate) fn positions(
        &self,
        (from, to): (usize, usize),
        place: &Place,
        name: &str,
    ) -> Result<(usize, usize)> {
        let (first, last) = (self.first_age, self.first_age + self.ages() - 1);
        if from > to || from < first || to > last {
            let fault = place.error(
                name,
                format!("{from} to {to} is not a span of the stock's ages"),
            );
            return Err(fault.remedy(format!(
                "Give a first and a last age within {first} to {last}."
            )));
        }
        Ok((from - first, to - first))
    }

    /// The recruitments in some rows.
    pub(crate) fn recruits(&self, rows: Range<usize>) -> Vec<f64> {
        rows.map(|year| self.numbers[(year, 0)]).collect()
    }

    /// Each fleet's F at age in a row.
    pub(crate) fn f_in(&self, row: usize) -> Vec<Vec<f64>> {
        self.f.iter().map(|f| f.row(row).to_vec()).collect()
    }

    /// The SSB at spawning in each row. Where F is not known, none comes before spawning.
    pub(crate) fn ssb(&self) -> Vec<f64> {
        let in_row = |row| {
            let f: Vec<f64> = total_f(&self.f_in(row))
                .iter()
                .map(|f| f.max(0.0))
                .collect();
            self.biology.step(row, self.numbers.row(row), &f).ssb()
        };
        (0..self.years()).map(in_row).collect()
    }

    /// The arithmetic mean of the recruitments in some rows.
    pub(crate) fn mean_recruits(&self, rows: Range<usize>) -> f64 {
        mean(self.recruits(rows))
    }

    /// Each fleet's catch weights, averaged over its last `years` years.
    pub(crate) fn catch_weights(&self, years: usize) -> Vec<Vec<f64>> {
        let weights = self.biology.catch_weight.iter();
        weights.map(|table| recent_mean(table, years)).collect()
    }

    /// The biology of the last `years` years, averaged, and fished in the given pattern.
    pub(crate) fn schedule(&self, years: usize, pattern: &[Vec<f64>]) -> Schedule {
        let mut schedule = Biology::schedule(self.plus_group, |table| {
            recent_mean(table(&self.biology), years)
        });
        schedule.fish(pattern, &self.catch_weights(years));
        let own = self.biology.fleet_f_before_spawning.iter();
        let own: Vec<_> = own.map(|table| recent_mean(table, years)).collect();
        for age in (0..self.ages()).filter(|_| !own.is_empty()) {
            schedule.f_before_spawning[age] =
                mean_catch_weight(pattern, age, |fleet| own[fleet][age]);
        }
        schedule
    }
}

/// The rows before `end` that are not missing, latest first.
pub(crate) fn latest_rows(table: &YearAge, end: usize) -> impl Iterator<Item = &[f64]> {
    let rows = (0..end).rev().map(|year| table.row(year));
    rows.filter(|row| !row[0].is_nan())
}

/// The last `count` rows that are not missing, oldest first.
pub(crate) fn recent_rows(table: &YearAge, count: usize) -> Vec<&[f64]> {
    let mut rows: Vec<_> = latest_rows(table, table.years()).take(count).collect();
    rows.reverse();
    rows
}

/// The mean of the last `count` rows that are not missing; NaN if all are.
pub(crate) fn recent_mean(table: &YearAge, count: usize) -> Vec<f64> {
    let mut means = mean_row(latest_rows(table, table.years()).take(count));
    means.resize(table.ages(), f64::NAN);
    means
}

/// The mean of some rows, age by age.
pub(crate) fn mean_row<'a>(mut rows: impl Iterator<Item = &'a [f64]>) -> Vec<f64> {
    let (mut sums, mut count) = (rows.next().unwrap_or_default().to_vec(), 1.0);
    for row in rows {
        sums.iter_mut()
            .zip(row)
            .for_each(|(sum, value)| *sum += value);
        count += 1.0;
    }
    sums.iter_mut().for_each(|sum| *sum /= count);
    sums
}
