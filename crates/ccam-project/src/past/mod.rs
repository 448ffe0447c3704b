//! The assessed history of a stock, whichever program estimated it.

pub(crate) mod fitted;
pub(crate) mod tables;

use crate::Place;
use crate::numeric::mean;
use crate::schedule::Schedule;
use ccam_data::{Error, Result, YearAge};
use ccam_model::population::alive;
use std::ops::Range;

/// Biological tables, with a row for each year.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Biology {
    /// M, per year.
    pub(crate) natural_mortality: YearAge,
    /// The proportion mature.
    pub(crate) maturity: YearAge,
    /// Weight at spawning.
    pub(crate) stock_weight: YearAge,
    /// Weight on 1 January.
    pub(crate) jan1_weight: YearAge,
    /// The proportion female, if known.
    pub(crate) proportion_female: Option<YearAge>,
    /// Eggs per mature female, if known.
    pub(crate) fecundity: Option<YearAge>,
    /// The share of the year's M that comes before spawning.
    pub(crate) m_before_spawning: YearAge,
    /// The share of the year's F that comes before spawning.
    pub(crate) f_before_spawning: YearAge,
    /// Each fleet's mean weight in the catch. A past year may be missing whole.
    pub(crate) catch_weight: Vec<YearAge>,
}

/// The point estimates of an assessment.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Past {
    pub(crate) first_year: i32,
    pub(crate) first_age: usize,
    pub(crate) plus_group: bool,
    pub(crate) fbar_ages: (usize, usize),
    /// Numbers on 1 January.
    pub(crate) numbers: YearAge,
    /// Whether the last year has numbers but no catch yet, so that a projection fishes it.
    pub(crate) open_last_year: bool,
    pub(crate) fleets: Vec<String>,
    /// Each fleet's F at age.
    pub(crate) f: Vec<YearAge>,
    /// Each fleet's last F at age, scaled so that the Fbar of all fleets is 1.
    pub(crate) pattern: Vec<Vec<f64>>,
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
            self.biology.ssb(row, self.numbers.row(row), &f)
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
        let average = |table| recent_mean(table, years);
        let mut schedule = self.biology.schedule(self.plus_group, average);
        schedule.fish(pattern, &self.catch_weights(years));
        schedule
    }
}

impl Biology {
    /// The SSB at spawning of the numbers `n` under the total F `f`.
    pub(crate) fn ssb(&self, row: usize, n: &[f64], f: &[f64]) -> f64 {
        let (m, maturity) = (self.natural_mortality.row(row), self.maturity.row(row));
        let shares = (
            self.m_before_spawning.row(row),
            self.f_before_spawning.row(row),
        );
        let weight = self.stock_weight.row(row);
        let spawning = |a: usize| alive(n[a], m[a], f[a], shares.0[a], shares.1[a]);
        (0..n.len())
            .map(|a| spawning(a) * maturity[a] * weight[a])
            .sum()
    }

    /// An unfished schedule of the values that `pick` takes from each table.
    pub(crate) fn schedule<'a>(
        &'a self,
        plus_group: bool,
        pick: impl Fn(&'a YearAge) -> Vec<f64>,
    ) -> Schedule {
        Schedule {
            m: pick(&self.natural_mortality),
            maturity: pick(&self.maturity),
            stock_weight: pick(&self.stock_weight),
            jan1_weight: pick(&self.jan1_weight),
            m_before_spawning: pick(&self.m_before_spawning),
            f_before_spawning: pick(&self.f_before_spawning),
            selectivity: vec![0.0; self.maturity.ages()],
            catch_weight: vec![0.0; self.maturity.ages()],
            plus_group,
        }
    }
}

/// The last `count` rows that are not missing, oldest first.
pub(crate) fn recent_rows(table: &YearAge, count: usize) -> Vec<&[f64]> {
    let rows = (0..table.years()).rev().map(|year| table.row(year));
    let mut rows: Vec<_> = rows.filter(|row| !row[0].is_nan()).take(count).collect();
    rows.reverse();
    rows
}

/// The mean of the last `count` rows that are not missing.
pub(crate) fn recent_mean(table: &YearAge, count: usize) -> Vec<f64> {
    let rows = recent_rows(table, count);
    let of_age = |age| mean(rows.iter().map(|row| row[age]));
    (0..table.ages()).map(of_age).collect()
}

/// The F at age of all fleets together.
pub(crate) fn total_f(f: &[Vec<f64>]) -> Vec<f64> {
    let of_age = |age: usize| f.iter().map(|fleet| fleet[age]).sum();
    (0..f[0].len()).map(of_age).collect()
}

/// The mean over `fbar_ages` of the F of all fleets.
pub(crate) fn fbar(f: &[impl AsRef<[f64]>], fbar_ages: (usize, usize)) -> f64 {
    let total = |age: usize| f.iter().map(|fleet| fleet.as_ref()[age]).sum();
    mean((fbar_ages.0..=fbar_ages.1).map(total))
}

/// Each fleet's F, scaled to an Fbar of 1. It stays as it is if Fbar is 0.
pub(crate) fn pattern_of(mut f: Vec<Vec<f64>>, fbar_ages: (usize, usize)) -> Vec<Vec<f64>> {
    let level = fbar(&f, fbar_ages);
    if level > 0.0 {
        f.iter_mut().flatten().for_each(|f| *f /= level);
    }
    f
}

/// The mean of several years' patterns.
pub(crate) fn mean_pattern(patterns: &[Vec<Vec<f64>>]) -> Vec<Vec<f64>> {
    let of_fleet = |fleet: usize| {
        let of_age = |age: usize| mean(patterns.iter().map(|pattern| pattern[fleet][age]));
        (0..patterns[0][fleet].len()).map(of_age).collect()
    };
    (0..patterns[0].len()).map(of_fleet).collect()
}
