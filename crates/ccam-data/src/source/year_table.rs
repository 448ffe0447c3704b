//! A table source once its files are read, ready to be laid on a model's years and ages.

use super::term::{Numbers, Shape};
use crate::table::{Cells, Columns};
use crate::{Result, Settings, YearAge, words};
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

/// Values by calendar year, and perhaps by age, that know their places in their files.
///
/// A value is the sum of the parts that count in its year. It is missing if one of them is.
#[derive(Debug, Clone)]
pub struct YearTable<'a> {
    pub(super) settings: &'a Settings,
    pub(super) key: String,
    pub(super) shape: Shape,
    pub(super) parts: Vec<Part>,
}

#[derive(Debug, Clone)]
pub(super) struct Part {
    pub(super) values: Values,
    pub(super) times: f64,
    pub(super) years: RangeInclusive<i32>,
    pub(super) limits: (f64, f64),
}

#[derive(Debug, Clone)]
pub(super) enum Values {
    File(Cells),
    Given(Numbers),
    /// A value for each year that is asked for, once they are supplied.
    Derived(Option<Vec<f64>>),
}

impl YearTable<'_> {
    /// The first and last year that the files cover, or `None` if the values hold for any year.
    pub fn years(&self) -> Option<RangeInclusive<i32>> {
        let dated = || {
            self.files()
                .filter_map(|(part, cells)| Some((part, cells.years.as_ref()?)))
        };
        let covered = |year: &i32| {
            dated().all(|(part, years)| {
                !part.years.contains(year)
                    || (years.first() <= Some(year) && Some(year) <= years.last())
            })
        };
        let listed =
            dated().flat_map(|(part, years)| years.iter().filter(|year| part.years.contains(year)));
        let years: BTreeSet<i32> = listed.copied().filter(covered).collect();
        Some(*years.first()?..=*years.last()?)
    }

    /// The first and last age of the files, or `None` if the values hold for any age.
    pub fn ages(&self) -> Option<RangeInclusive<usize>> {
        let ages = self.files().flat_map(|(_, cells)| match &cells.columns {
            Columns::Ages(ages) => ages.as_slice(),
            _ => &[],
        });
        let ages: BTreeSet<usize> = ages.copied().collect();
        Some(*ages.first()?..=*ages.last()?)
    }

    /// The time of year that a Lowestoft survey file gives.
    pub fn timing(&self) -> Option<f64> {
        self.files().find_map(|(_, cells)| cells.timing)
    }

    /// The values on these years and ages, with NaN where there is none.
    pub fn on(&self, years: RangeInclusive<i32>, ages: RangeInclusive<usize>) -> Result<YearAge> {
        let (rows, columns) = (years.clone().count(), ages.clone().count());
        let (wanted, noun) = if self.shape == Shape::Series {
            (rows, "year")
        } else {
            (columns, "age")
        };
        for part in &self.parts {
            let fault = match &part.values {
                Values::Given(Numbers::Each(list)) if list.len() != wanted => {
                    format!(
                        "expected {}, one for each {noun}, found {}",
                        words::count(wanted, "value"),
                        list.len()
                    )
                }
                Values::Derived(None) => "`from` applies only to total catch".to_owned(),
                _ => continue,
            };
            return Err(self.settings.error(&self.key, fault));
        }
        let table = YearAge::from_fn(rows, columns, |row, column| {
            let (year, age) = (years.start() + row as i32, ages.start() + column);
            let counted = self.parts.iter().filter(|part| part.years.contains(&year));
            let values = counted.map(|part| {
                let value = match &part.values {
                    Values::File(cells) => cells.value(year, age),
                    Values::Given(Numbers::One(value)) => *value,
                    Values::Given(Numbers::Each(list)) => {
                        list[if self.shape == Shape::Series {
                            row
                        } else {
                            column
                        }]
                    }
                    Values::Derived(values) => {
                        values.as_ref().map_or(f64::NAN, |values| values[row])
                    }
                };
                (value * part.times).clamp(part.limits.0, part.limits.1)
            });
            values.reduce(|sum, value| sum + value).unwrap_or(f64::NAN)
        });
        match table.values().iter().any(|value| value.is_infinite()) {
            true => Err(self
                .settings
                .error(&self.key, "the values are too large to hold")
                .remedy("Use a larger unit.")),
            false => Ok(table),
        }
    }

    /// A series on these years, with `None` where there is no value.
    pub fn series_on(&self, years: RangeInclusive<i32>) -> Result<Vec<Option<f64>>> {
        let table = self.on(years, 0..=0)?;
        Ok(table
            .values()
            .iter()
            .map(|value| (!value.is_nan()).then_some(*value))
            .collect())
    }

    /// Gives the values of `from`, one for each year that will be asked for.
    pub(crate) fn supply(&mut self, values: &[f64]) {
        for part in &mut self.parts {
            if let Values::Derived(slot) = &mut part.values {
                *slot = Some(values.to_vec());
            }
        }
    }

    /// Whether a file that counts in a year has no row for it.
    pub(crate) fn lacks_year(&self, year: i32) -> bool {
        self.files()
            .any(|(part, cells)| part.years.contains(&year) && cells.row_of(year).is_none())
    }

    /// Refuses a file that gives its observations weights, where the settings do not say how to use them.
    pub(crate) fn refuse_unused_weights(&self, section: &str) -> Result<()> {
        match self.files().find(|(_, cells)| cells.weights.is_some()) {
            Some((_, cells)) => Err(cells
                .origin
                .error(format!("SAM takes the weights of {} from a #'@weight block, which no setting uses", self.key))
                .remedy(format!(
                    "Under {section}, set `relative_weights` or `variances` to this table with block = \"weight\"; or remove the block."
                ))),
            None => Ok(()),
        }
    }

    /// Refuses a file without ages, whose values would be taken for those of every age.
    pub(crate) fn require_ages(&self) -> Result<()> {
        match self
            .files()
            .find(|(_, cells)| !matches!(cells.columns, Columns::Ages(_)))
        {
            Some((_, cells)) => Err(cells
                .origin
                .error(format!(
                    "{} needs values by age, and this table has no ages",
                    self.key
                ))
                .remedy("Give a column for each age, or the columns year, age and value.")),
            None => Ok(()),
        }
    }

    /// Refuses a file whose years have two digits or count from 1.
    pub(crate) fn require_calendar_years(&self) -> Result<()> {
        for (_, cells) in self.files() {
            if let Some(&[.., last @ ..100]) = cells.years.as_deref() {
                let message =
                    format!("the highest year is {last}, but other tables have calendar years");
                return Err(cells
                    .origin
                    .error(message)
                    .remedy("Write each year with four digits."));
            }
        }
        Ok(())
    }

    pub(crate) fn key(&self) -> &str {
        &self.key
    }

    pub(super) fn files(&self) -> impl Iterator<Item = (&Part, &Cells)> {
        self.parts.iter().filter_map(|part| match &part.values {
            Values::File(cells) => Some((part, cells)),
            _ => None,
        })
    }
}
