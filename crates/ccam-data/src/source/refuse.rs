//! Errors about the values of a table, which point at their cells.

use super::term::Shape;
use super::year_table::YearTable;
use crate::error::all;
use crate::{Error, Faults, Result, YearAge, words};
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

impl YearTable<'_> {
    /// An error about the value of a year and age (any age, for a series) that points at its cell.
    pub fn error(&self, year: i32, age: usize, message: impl AsRef<str>) -> Error {
        let by_age = self.shape == Shape::AtAge;
        let cell = if by_age {
            format!("{year}, age {age}")
        } else {
            year.to_string()
        };
        let message = message.as_ref();
        let counted = || self.files().filter(|(part, _)| part.years.contains(&year));
        let at_fault = counted()
            .find(|(_, cells)| cells.value(year, age).is_nan() || cells.value(year, age) < 0.0);
        match at_fault.or(counted().next()) {
            Some((_, cells)) => {
                cells.error(year, age, format!("{} in {cell}: {message}", self.key))
            }
            None => self
                .settings
                .error(&self.key, format!("in {cell}: {message}")),
        }
    }

    /// The values on these years and ages, all of which must be there.
    pub fn complete_on(
        &self,
        years: RangeInclusive<i32>,
        ages: RangeInclusive<usize>,
    ) -> Result<YearAge> {
        let table = self.on(years.clone(), ages.clone())?;
        let cells = years.flat_map(|year| ages.clone().map(move |age| (year, age)));
        let gaps = cells
            .zip(table.values())
            .filter(|(_, value)| value.is_nan());
        self.refuse_gaps(gaps.map(|(cell, _)| cell)).map(|()| table)
    }

    /// Refuses the missing values at these years and ages. Whole years and ages are named once.
    pub(crate) fn refuse_gaps(&self, gaps: impl Iterator<Item = (i32, usize)>) -> Result<()> {
        let mut absent = vec![(BTreeSet::new(), BTreeSet::new()); self.parts.len()];
        let (mut uncovered, mut empty) = (BTreeSet::new(), Vec::new());
        for (year, age) in gaps {
            let lacking = self.files().zip(&mut absent).find(|((part, cells), _)| {
                part.years.contains(&year) && cells.value(year, age).is_nan()
            });
            match lacking {
                Some(((_, cells), (years, _))) if cells.row_of(year).is_none() => {
                    years.insert(year.into());
                }
                Some(((_, cells), (_, ages))) if cells.column_of(age).is_none() => {
                    ages.insert(age as i64);
                }
                Some(_) => empty.push((year, age)),
                None => _ = uncovered.insert(year.into()),
            }
        }
        let mut faults = Faults::default();
        for ((_, cells), (years, ages)) in self.files().zip(absent) {
            for (noun, lacking, settings) in [
                ("year", years, "`first_year` and `last_year`"),
                ("age", ages, "`ages`"),
            ] {
                if !lacking.is_empty() {
                    let noun = if lacking.len() > 1 {
                        format!("{noun}s")
                    } else {
                        noun.to_owned()
                    };
                    let message = format!(
                        "{} lacks {noun} {}, which the model needs",
                        self.key,
                        words::runs(lacking)
                    );
                    faults.push(cells.origin.error(message).remedy(format!(
                        "Add to the table, or narrow the model with {settings}."
                    )));
                }
            }
        }
        if !uncovered.is_empty() {
            faults.push(self.settings.error(
                &self.key,
                format!("there is no value for {}", words::runs(uncovered)),
            ));
        }
        faults.keep(self.refuse_cells(&empty, |_, _| {
            "the value is missing, and the model needs it".to_owned()
        }));
        faults.finish()
    }

    /// Refuses these cells: a few one by one, but many by the first and their years.
    pub(crate) fn refuse_cells(
        &self,
        cells: &[(i32, usize)],
        fault: impl Fn(i32, usize) -> String,
    ) -> Result<()> {
        const FEW: usize = 4;
        let refuse = |&(year, age): &(i32, usize), more: &str| {
            Err::<(), _>(self.error(year, age, fault(year, age) + more))
        };
        match cells {
            [first, ..] if self.files().next().is_none() => refuse(first, ""),
            [first, rest @ ..] if cells.len() > FEW => {
                let years: BTreeSet<i64> = rest.iter().map(|(year, _)| (*year).into()).collect();
                refuse(
                    first,
                    &format!(
                        " (and likewise {} more, in {})",
                        rest.len(),
                        words::runs(years)
                    ),
                )
            }
            _ => all(cells.iter().map(|cell| refuse(cell, ""))).map(drop),
        }
    }
}
