//! What every part of a stock file is read against: its tables, years and ages.

use super::format::StockFile;
use super::tables::{self, FleetSettings, Tables, entry_key};
use crate::error::{all, both};
use crate::{Error, Result, Settings, YearAge, YearTable, limits, words};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

pub(super) struct Reader<'a> {
    pub(super) settings: &'a Settings,
    pub(super) file: &'a StockFile,
    pub(super) years: RangeInclusive<i32>,
    /// The years of the data, before `first_year` and `last_year` cut them short.
    pub(super) data_years: RangeInclusive<i32>,
    pub(super) ages: Vec<usize>,
    /// The parameter names made up so far.
    pub(super) claimed: RefCell<BTreeSet<String>>,
    tables: Tables<'a>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        settings: &'a Settings,
        file: &'a StockFile,
        fleets: &[FleetSettings],
    ) -> Result<Self> {
        let tables = tables::read(settings, file, fleets)?;
        let is_calendar =
            |table: &YearTable| table.years().is_some_and(|years| *years.end() >= 1000);
        if tables.values().any(is_calendar) {
            all(tables.values().map(YearTable::require_calendar_years))?;
        }
        let catches: Vec<_> = fleets
            .iter()
            .filter_map(|fleet| tables.get(&fleet.key("catch.numbers")))
            .collect();
        let totals = fleets.iter().flat_map(|fleet| {
            ["catch.total.lower", "catch.total.values"].map(|name| fleet.key(name))
        });
        let indices = (0..)
            .zip(&file.index)
            .map(|(position, index)| entry_key("index", position, &index.name) + ".values");
        let joint = tables::joint(file).map(|(key, _)| key);
        let others = totals
            .chain(indices)
            .chain(joint)
            .filter_map(|key| tables.get(&key));
        let spans = catches
            .iter()
            .copied()
            .chain(others)
            .filter_map(YearTable::years);
        let ((years, data_years), ages) = both(
            model_years(settings, file, spans.reduce(widest)),
            model_ages(
                settings,
                file,
                catches
                    .iter()
                    .filter_map(|table| table.ages())
                    .reduce(widest),
            ),
        )?;
        Ok(Self {
            settings,
            file,
            years,
            data_years,
            ages,
            claimed: RefCell::default(),
            tables,
        })
    }

    pub(super) fn year_count(&self) -> usize {
        self.years.clone().count()
    }

    pub(super) fn year(&self, position: usize) -> i32 {
        self.years.start() + position as i32
    }

    /// The position of a calendar year, if the model has it.
    pub(super) fn position(&self, year: i32) -> Option<usize> {
        (self.years.contains(&year)).then(|| (year - self.years.start()) as usize)
    }

    pub(super) fn all_ages(&self) -> RangeInclusive<usize> {
        self.ages[0]..=self.ages[self.ages.len() - 1]
    }

    pub(super) fn has_plus_group(&self) -> bool {
        self.file.plus_group.unwrap_or(true)
    }

    pub(super) fn optional_table(&self, key: &str) -> Option<&YearTable<'a>> {
        self.tables.get(key)
    }

    pub(super) fn table(&self, key: &str) -> Result<&YearTable<'a>> {
        self.optional_table(key)
            .ok_or_else(|| self.missing(key, "Give a file, a number or a list."))
    }

    pub(super) fn missing(&self, key: &str, remedy: &str) -> Error {
        let (table, name) = key.rsplit_once('.').unwrap_or(("", key));
        self.settings
            .error(table, format!("the setting `{name}` is missing"))
            .remedy(remedy)
    }

    /// Refuses those of a table's settings that are set, since they do not apply.
    pub(super) fn unused(&self, table: &str, names: &[&str], circumstance: &str) -> Result<()> {
        let keys = names.iter().map(|name| format!("{table}.{name}"));
        let refuse = |key: String| {
            let error = self
                .settings
                .error(&key, format!("this setting has no effect {circumstance}"));
            Err::<(), _>(error.remedy(format!(
                "Remove it. On the command line, that is --set {key}="
            )))
        };
        all(keys
            .filter(|key| self.settings.get(key).is_some())
            .map(refuse))
        .map(drop)
    }

    pub(super) fn warn(&self, key: &str, warning: impl AsRef<str>) {
        self.settings
            .files()
            .warn(format!("{key}: {}", warning.as_ref()));
    }

    /// The position of one of the model's ages.
    pub(super) fn age(&self, key: &str, age: usize) -> Result<usize> {
        self.ages.binary_search(&age).map_err(|_| {
            let (first, last) = self.all_ages().into_inner();
            let error = self
                .settings
                .error(key, format!("the model has no age {age}"));
            error.remedy(format!(
                "Its ages are {first} to {last}; the top-level `ages` sets them."
            ))
        })
    }

    /// The positions of a first and last age.
    pub(super) fn age_range(
        &self,
        key: &str,
        (first, last): (usize, usize),
    ) -> Result<(usize, usize)> {
        if first > last {
            return Err(self
                .settings
                .error(key, "the first age is above the last")
                .remedy("Write [first, last]."));
        }
        both(self.age(key, first), self.age(key, last))
    }

    /// Refuses a year outside the data. One that is only cut off passes.
    pub(super) fn check_year(&self, key: &str, year: i32) -> Result<()> {
        let (first, last) = self.data_years.clone().into_inner();
        match self.data_years.contains(&year) {
            true => Ok(()),
            false => Err(self.settings.error(
                key,
                format!("{year} is outside the years of the data, {first} to {last}"),
            )),
        }
    }

    /// The years from a first to a last, both within the data.
    pub(super) fn year_range(
        &self,
        key: &str,
        (first, last): (i32, i32),
    ) -> Result<RangeInclusive<i32>> {
        both(self.check_year(key, first), self.check_year(key, last))?;
        match first <= last {
            true => Ok(first..=last),
            false => Err(self
                .settings
                .error(key, "the first year is after the last")
                .remedy("Write years = [first, last].")),
        }
    }

    pub(super) fn share(&self, key: &str, value: f64) -> Result<f64> {
        match (0.0..=1.0).contains(&value) {
            true => Ok(value),
            false => Err(self
                .settings
                .error(key, format!("expected a share from 0 to 1, found {value}"))),
        }
    }

    pub(super) fn positive(&self, key: &str, value: f64) -> Result<f64> {
        match value > 0.0 {
            true => Ok(value),
            false => Err(self
                .settings
                .error(key, format!("expected a number above 0, found {value}"))),
        }
    }

    /// The years and ages of the cells for which a condition holds.
    pub(super) fn cells(&self, values: &YearAge, holds: impl Fn(f64) -> bool) -> Vec<(i32, usize)> {
        let found = values
            .values()
            .iter()
            .enumerate()
            .filter(|(_, value)| holds(**value));
        found
            .map(|(cell, _)| {
                (
                    self.year(cell / values.ages()),
                    self.ages[0] + cell % values.ages(),
                )
            })
            .collect()
    }

    /// Refuses values below 0 or above `most`, naming their cells.
    pub(super) fn check_range(
        &self,
        table: &YearTable,
        values: &YearAge,
        most: f64,
        expected: &str,
    ) -> Result<()> {
        let outside = self.cells(values, |value| value < 0.0 || value > most);
        table.refuse_cells(&outside, |year, age| {
            let value = values[((year - self.years.start()) as usize, age - self.ages[0])];
            format!("expected {expected}, found {value}")
        })
    }

    /// The years at these positions, as in "1968-1970, 1975".
    pub(super) fn name_years(&self, positions: impl IntoIterator<Item = usize>) -> String {
        words::runs(
            positions
                .into_iter()
                .map(|position| self.year(position).into()),
        )
    }
}

fn widest<T: Ord + Copy>(a: RangeInclusive<T>, b: RangeInclusive<T>) -> RangeInclusive<T> {
    *a.start().min(b.start())..=*a.end().max(b.end())
}

/// The model's years, and those of the data.
fn model_years(
    settings: &Settings,
    file: &StockFile,
    data: Option<RangeInclusive<i32>>,
) -> Result<(RangeInclusive<i32>, RangeInclusive<i32>)> {
    let dated = data.clone().filter(|_| file.simulation.is_none());
    let end = |key: &str, given: Option<i32>, default: Option<i32>| {
        let (first, last) = dated.clone().unwrap_or(0..=limits::LAST_YEAR).into_inner();
        match given.or(default) {
            Some(year) if (first..=last).contains(&year) => Ok(year),
            Some(year) => Err(settings.error(
                key,
                format!("expected a year from {first} to {last}, found {year}"),
            )),
            None => Err(settings
                .error(
                    "",
                    format!("no catch or index table has years, and `{key}` is not set"),
                )
                .remedy("Name a file of catch numbers, or set `first_year` and `last_year`.")),
        }
    };
    let (first, last) = both(
        end(
            "first_year",
            file.first_year,
            data.as_ref().map(|years| *years.start()),
        ),
        end(
            "last_year",
            file.last_year,
            data.as_ref().map(|years| *years.end()),
        ),
    )?;
    if !(limits::FEWEST_YEARS..=limits::YEARS).contains(&(first..=last).count()) {
        let (fewest, most) = (limits::FEWEST_YEARS, limits::YEARS);
        let message = format!(
            "the model would run from {first} to {last}, but it needs {fewest} to {most} years"
        );
        return Err(settings.error(
            if file.last_year.is_some() {
                "last_year"
            } else {
                "first_year"
            },
            message,
        ));
    }
    Ok((first..=last, data.into_iter().fold(first..=last, widest)))
}

fn model_ages(
    settings: &Settings,
    file: &StockFile,
    data: Option<RangeInclusive<usize>>,
) -> Result<Vec<usize>> {
    let (first, last) = file.ages.or(data.map(RangeInclusive::into_inner)).ok_or_else(|| {
        let error = settings.error("", "no table of catch numbers has ages, and `ages` is not set");
        error.remedy("Give `numbers` under [catch] a file with a column for each age, or set ages = [first, last].")
    })?;
    if first >= last || last > limits::AGES {
        let message = format!(
            "the model needs two or more ages from 0 to {}, found {first} to {last}",
            limits::AGES
        );
        return Err(settings.error("ages", message));
    }
    Ok((first..=last).collect())
}
