//! An assessment's data, arranged as SAM has them.

use crate::YearAge;
use crate::stock::{Landings, Measure, TagRecord};
use std::collections::BTreeMap;

/// Every table starts at the model's first year. Those of biology have the model's ages, and may
/// have more or fewer years than the model.
#[derive(Debug, Default)]
pub(crate) struct SamData {
    pub(crate) first_year: i32,
    pub(crate) years: usize,
    pub(crate) ages: Vec<usize>,
    /// The ages of Fbar if the settings give none.
    pub(crate) main_ages: (usize, usize),
    pub(crate) natural_mortality: YearAge,
    pub(crate) maturity: YearAge,
    pub(crate) stock_weight: YearAge,
    pub(crate) m_before_spawning: YearAge,
    /// What SAM calls fleets, in the order of the rows of its keys.
    pub(crate) series: Vec<Series>,
}

/// One source of observations.
#[derive(Debug)]
pub(crate) struct Series {
    /// A name that no other has.
    pub(crate) name: String,
    pub(crate) kind: Kind,
    /// The age or period of each column; none for an index without ages.
    pub(crate) ages: Vec<usize>,
    /// A row for each model year. A value that SAM takes as missing is 0.
    pub(crate) values: YearAge,
    pub(crate) weights: Option<YearAge>,
    /// By the year's position, a correlation matrix over all the columns.
    pub(crate) correlations: BTreeMap<usize, YearAge>,
}

#[derive(Debug)]
pub(crate) enum Kind {
    Catch(Box<CatchTables>),
    Survey {
        timing: Option<f64>,
        /// What it measures if it has no ages, and the settings do not say.
        likely: Measure,
    },
    /// Each record with its type, counted from 0.
    Tags(Vec<(usize, TagRecord)>),
    SpawningArea,
    /// The positions of the series that it sums.
    Sum(Vec<usize>),
}

#[derive(Debug, Default)]
pub(crate) struct CatchTables {
    pub(crate) weight: YearAge,
    pub(crate) f_before_spawning: YearAge,
    pub(crate) landings: Landings,
}

impl Series {
    /// One of its tables on other ages.
    pub(super) fn on_ages(&self, table: &YearAge, ages: &[usize]) -> YearAge {
        if self.ages.is_empty() {
            return table.clone();
        }
        YearAge::from_fn(table.years(), ages.len(), |year, column| {
            let own = self.ages.binary_search(&ages[column]);
            own.map_or(f64::NAN, |own| table[(year, own)])
        })
    }

    /// The ages that have a value in some year.
    pub(super) fn ages_where(&self, holds: fn(f64) -> bool) -> Vec<usize> {
        let has = |column: &usize| {
            (0..self.values.years()).any(|year| holds(self.values[(year, *column)]))
        };
        (0..self.ages.len())
            .filter(has)
            .map(|column| self.ages[column])
            .collect()
    }

    pub(super) fn has_rows(&self, year: usize) -> bool {
        self.values.row(year).iter().any(|value| !value.is_nan())
    }
}

impl SamData {
    /// The catch fleets, each with its row.
    pub(super) fn catches(&self) -> impl Iterator<Item = (usize, &CatchTables)> {
        let series = self.series.iter().enumerate();
        series.filter_map(|(row, series)| match &series.kind {
            Kind::Catch(tables) => Some((row, &**tables)),
            _ => None,
        })
    }

    /// A table of biology on the model's years.
    pub(super) fn on_years(&self, table: &YearAge) -> YearAge {
        YearAge::from_fn(self.years, self.ages.len(), |year, age| {
            match year < table.years() {
                true => table[(year, age)],
                false => f64::NAN,
            }
        })
    }

    /// The position of a calendar year, if the model has it.
    pub(super) fn position(&self, year: usize) -> Option<usize> {
        let position = year.checked_sub(self.first_year as usize);
        position.filter(|&position| position < self.years)
    }
}
