//! Reads the files of a table source.

use super::data_file::read_cells;
use super::term::{Shape, TableSource, Term};
use super::year_table::{Part, Values, YearTable};
use crate::table::Cells;
use crate::{Error, Faults, Files, Result, Settings, smoothing_spline};

impl TableSource {
    /// Reads values by year and age. `key` is this setting's dotted name, for messages.
    pub fn at_age<'a>(&self, settings: &'a Settings, key: &str) -> Result<YearTable<'a>> {
        self.load(settings, key, Shape::AtAge, false)
    }

    /// Reads one value for each year. `key` is this setting's dotted name, for messages.
    pub fn series<'a>(&self, settings: &'a Settings, key: &str) -> Result<YearTable<'a>> {
        self.load(settings, key, Shape::Series, false)
    }

    /// Reads a yearly series of observations, in which -1 also means missing.
    pub fn observed_series<'a>(&self, settings: &'a Settings, key: &str) -> Result<YearTable<'a>> {
        self.load(settings, key, Shape::Series, true)
    }

    pub(crate) fn load<'a>(
        &self,
        settings: &'a Settings,
        key: &str,
        shape: Shape,
        observed: bool,
    ) -> Result<YearTable<'a>> {
        let (mut parts, mut faults) = (Vec::new(), Faults::default());
        for (position, term) in (1..).zip(&self.0) {
            let key = if self.0.len() > 1 {
                format!("{key}.{position}")
            } else {
                key.to_owned()
            };
            let part = term.load(settings.files(), shape, observed);
            parts.extend(faults.keep(part.map_err(|error| settings.locate(&key, error))));
        }
        faults.finish()?;
        Ok(YearTable {
            settings,
            key: key.to_owned(),
            shape,
            parts,
        })
    }
}

impl Term {
    fn load(&self, files: &Files, shape: Shape, observed: bool) -> Result<Part> {
        self.check()?;
        let values = match (&self.file, &self.value, self.from) {
            (Some(file), None, None) => {
                let mut cells = read_cells(files, file, self, shape)?;
                if self.block.is_some() {
                    let lacking = || {
                        Error::new(format!("the table in {file} has no #'@weight block"))
                            .remedy("Remove `block`.")
                    };
                    cells = cells.into_weights().ok_or_else(lacking)?;
                }
                for value in cells
                    .values
                    .iter_mut()
                    .filter(|value| observed && **value == -1.0)
                {
                    *value = f64::NAN;
                }
                if let Some(spar) = self.smooth {
                    smooth(&mut cells, spar, self.fit_from)?;
                }
                Values::File(cells)
            }
            (None, Some(numbers), None) => Values::Given(numbers.clone()),
            (None, None, Some(_)) => Values::Derived(None),
            _ => {
                return Err(Error::new(
                    "expected exactly one of `file`, `value` and `from`",
                ));
            }
        };
        Ok(Part {
            values,
            times: self.times.unwrap_or(1.0),
            years: self
                .years
                .map_or(i32::MIN..=i32::MAX, |(first, last)| first..=last),
            limits: (
                self.min.unwrap_or(f64::NEG_INFINITY),
                self.max.unwrap_or(f64::INFINITY),
            ),
        })
    }

    fn check(&self) -> Result<()> {
        let for_files = [
            ("column", self.column.is_some()),
            ("fleet", self.fleet.is_some()),
            ("block", self.block.is_some()),
            ("sheet", self.sheet.is_some()),
            ("range", self.range.is_some()),
            ("where", !self.filter.is_empty()),
            ("decimal", self.decimal.is_some()),
            ("missing", !self.missing.is_empty()),
            ("smooth", self.smooth.is_some()),
        ];
        let fault = match for_files
            .iter()
            .find(|(_, set)| *set && self.file.is_none())
        {
            Some((name, _)) => format!("`{name}` has no effect without `file`"),
            None if self.fit_from.is_some() && self.smooth.is_none() => {
                "`fit_from` has no effect without `smooth`".into()
            }
            None if self.years.is_some_and(|(first, last)| first > last) => {
                "`years` must be [first, last]".into()
            }
            None if self.min.zip(self.max).is_some_and(|(min, max)| min > max) => {
                "`min` is above `max`".into()
            }
            None => return Ok(()),
        };
        Err(Error::new(fault))
    }
}

/// Replaces each column by its spline, which also fills the column's gaps.
fn smooth(cells: &mut Cells, spar: f64, fit_from: Option<i32>) -> Result<()> {
    let years = cells
        .years
        .as_ref()
        .ok_or_else(|| Error::new("`smooth` needs a table with a row for each year"))?;
    let at: Vec<f64> = years.iter().map(|&year| year.into()).collect();
    let names = cells.columns.names();
    for (column, name) in names.iter().enumerate() {
        let points = at.iter().copied().zip(
            cells
                .values
                .iter()
                .copied()
                .skip(column)
                .step_by(names.len()),
        );
        let fitted = points.filter(|(year, value)| {
            !value.is_nan() && fit_from.is_none_or(|from| *year >= from.into())
        });
        let (x, y): (Vec<f64>, Vec<f64>) = fitted.unzip();
        let smoothed = smoothing_spline(&x, &y, spar, &at)
            .map_err(|error| error.context(format!("cannot smooth column {name}")))?;
        for (row, value) in smoothed.into_iter().enumerate() {
            cells.values[row * names.len() + column] = value;
        }
    }
    Ok(())
}
