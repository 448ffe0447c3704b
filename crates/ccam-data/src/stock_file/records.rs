//! Files with a record on each row: tags, and given correlations.

use super::names::Owner;
use super::part_format::{CORRELATION_COLUMNS, TAG_COLUMNS, TagsSection};
use super::reader::Reader;
use super::tables::entry_key;
use crate::error::all;
use crate::stock::{TagRecord, Tagging, is_correlation};
use crate::{Error, Result, Table, TableOptions, YearAge, words};
use std::collections::BTreeMap;

/// A table, and where it has the columns that are needed.
struct Records<const N: usize> {
    table: Table,
    columns: [usize; N],
}

impl<const N: usize> Records<N> {
    /// The numbers of a row, of which the first `whole` must be whole.
    fn row(&self, row: usize, whole: usize) -> Result<[f64; N]> {
        let mut numbers = [0.0; N];
        for (field, number) in numbers.iter_mut().enumerate() {
            *number = match self.table.number(row, self.columns[field])? {
                Some(value) if field >= whole || value.fract() == 0.0 => value,
                Some(value) => {
                    return Err(self.error(
                        row,
                        field,
                        format!("expected a whole number, found {value}"),
                    ));
                }
                None => {
                    return Err(self
                        .error(row, field, "the value is missing".into())
                        .remedy("Give it, or remove the row."));
                }
            };
        }
        Ok(numbers)
    }

    fn error(&self, row: usize, field: usize, message: String) -> Error {
        self.table.error(row, self.columns[field], message)
    }
}

impl Reader<'_> {
    fn records<const N: usize>(
        &self,
        key: &str,
        file: &str,
        names: [&str; N],
    ) -> Result<Records<N>> {
        let table = self.settings.files().table(file, &TableOptions::default());
        let table = table.map_err(|error| self.settings.locate(key, error))?;
        let columns = all(names.map(|name| table.column(name)))?;
        if table.rows() == 0 {
            return Err(self.settings.error(key, "the file has no records"));
        }
        let columns = std::array::from_fn(|field| columns[field]);
        Ok(Records { table, columns })
    }

    pub(super) fn tags(&self) -> Result<Vec<Tagging>> {
        let sections = self.file.tags.iter().enumerate();
        all(sections.map(|(position, section)| {
            self.tagging(&entry_key("tags", position, &section.name), section)
        }))
    }

    fn tagging(&self, key: &str, section: &TagsSection) -> Result<Tagging> {
        let records_key = format!("{key}.records");
        let file = self.records(&records_key, &section.records, TAG_COLUMNS)?;
        let records = all((0..file.table.rows()).map(|row| self.tag_record(&file, row)))?;
        let (survival, dispersion) = Owner::index(&section.name, self.file.tags.len()).tags();
        Ok(Tagging {
            name: section.name.clone(),
            survival,
            dispersion,
            fish_per_unit: self.positive(&format!("{key}.fish_per_unit"), section.fish_per_unit)?,
            records: records.into_iter().flatten().collect(),
        })
    }

    /// A record, unless `first_year` or `last_year` cuts it off.
    fn tag_record(&self, file: &Records<6>, row: usize) -> Result<Option<TagRecord>> {
        let values @ [year, age, recapture_year, released, scanned, recaptured] =
            file.row(row, 3)?;
        let (first, last) = self.data_years.clone().into_inner();
        let checks = [
            (
                self.data_years.contains(&(year as i32)),
                format!("a year of the data, {first} to {last}"),
            ),
            (
                age >= self.ages[0] as f64,
                format!("an age of {} or more", self.ages[0]),
            ),
            (
                recapture_year >= year,
                "the year of release, or a later one".into(),
            ),
            (released > 0.0, "a number above 0".into()),
            (scanned > 0.0, "a number above 0".into()),
            (recaptured >= 0.0, "0 or more".into()),
        ];
        if let Some(field) = checks.iter().position(|(holds, _)| !holds) {
            return Err(file.error(
                row,
                field,
                format!("expected {}, found {}", checks[field].1, values[field]),
            ));
        }
        let is_later = *self.years.end() < last && recapture_year as i32 > *self.years.end();
        Ok(self
            .position(year as i32)
            .filter(|_| !is_later)
            .map(|year| TagRecord {
                year,
                age: (age as usize - self.ages[0]).min(self.ages.len() - 1),
                recapture_year: recapture_year as i32,
                released,
                scanned,
                recaptured,
            }))
    }

    /// By the year's position, a matrix over these ages.
    pub(super) fn given_correlations(
        &self,
        key: &str,
        name: &str,
        ages: &[usize],
    ) -> Result<BTreeMap<usize, YearAge>> {
        let file = self.records(key, name, CORRELATION_COLUMNS)?;
        let size = ages.len();
        let unknown = YearAge::from_fn(size, size, |a, b| if a == b { 1.0 } else { f64::NAN });
        let mut matrices = BTreeMap::new();
        all((0..file.table.rows()).map(|row| {
            let values @ [year, .., correlation] = file.row(row, 3)?;
            let column = |field: usize| {
                ages.iter()
                    .position(|&age| age as f64 == values[field])
                    .ok_or_else(|| {
                        let known = words::runs(ages.iter().map(|&age| age as i64));
                        file.error(
                            row,
                            field,
                            format!("expected an observed age, {known}, found {}", values[field]),
                        )
                    })
            };
            let (a, b) = (column(1)?, column(2)?);
            self.check_year(key, year as i32)?;
            let matrix = matrices
                .entry(year as i32)
                .or_insert_with(|| unknown.clone());
            if (matrix[(a, b)] - correlation).abs() > 1e-8 {
                return Err(file.error(
                    row,
                    3,
                    format!("these ages already have the correlation {}", matrix[(a, b)]),
                ));
            }
            (matrix[(a, b)], matrix[(b, a)]) = (correlation, correlation);
            Ok(())
        }))?;
        all(matrices.iter().map(|(year, matrix)| {
            let fault = match matrix.values().iter().position(|value| value.is_nan()) {
                Some(cell) => Error::new(format!(
                    "{year} has no correlation of ages {} and {}",
                    ages[cell / size],
                    ages[cell % size]
                ))
                .remedy("Give every pair of ages in each year that the file has."),
                None if is_correlation(matrix) => return Ok(()),
                None => Error::new(format!(
                    "the correlations of {year} are not positive definite"
                ))
                .remedy("Give them with more digits, or shrink them toward 0."),
            };
            Err(fault.in_file(file.table.path()))
        }))?;
        let in_model = matrices
            .into_iter()
            .filter_map(|(year, matrix)| Some((self.position(year)?, matrix)));
        Ok(in_model.collect())
    }
}
