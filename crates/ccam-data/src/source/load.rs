//! Reads the files of a table source.

use super::year_table::{Part, Values};
use super::{Cells, Columns, TableSource, Term, YearTable, layout};
use crate::lowestoft::{Content, Lowestoft};
use crate::table::{Pick, Table, TableOptions, is_workbook, labels};
use crate::{Error, Faults, Files, Result, Settings, smoothing_spline, text};

/// Whether values by age are wanted, or one for each year.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    AtAge,
    Series,
}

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
            ("sheet", self.sheet.is_some()),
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

/// Reads a file of any format, which is told from its content.
pub(crate) fn read_cells(files: &Files, name: &str, term: &Term, shape: Shape) -> Result<Cells> {
    let (bytes, path) = (files.read(name)?, files.path(name));
    let options = TableOptions {
        sheet: term.sheet.clone(),
        decimal: term.decimal,
        missing: term.missing.clone(),
    };
    let read = || {
        let text = if is_workbook(&bytes) {
            String::new()
        } else {
            text::decode(&bytes)?
        };
        let content = Lowestoft::sniff(&text)
            .or_else(|| is_damaged_lowestoft(name, &text).then_some(Content::YearAge));
        if term.fleet.is_some() && content.is_none() {
            return Err(
                Error::new("`fleet` is set, but this is not a Lowestoft survey file")
                    .remedy("Pick from a table with `column` or `where`."),
            );
        }
        let cells = match content {
            None => layout::read(&Table::parse(&path, &bytes, &options)?, term, shape)?,
            Some(content) => {
                let mut file = Lowestoft::new(&path, &text, &options)?;
                let cells = from_lowestoft(&mut file, content, term, shape)?;
                file.warnings
                    .iter()
                    .for_each(|warning| files.warn(format!("{name}: {warning}")));
                cells
            }
        };
        match (&cells.columns, shape) {
            (Columns::Ages(ages), Shape::Series) if ages.len() > 1 => Err(Error::new(
                "the table is by age, but one value for each year is needed",
            )),
            (_, Shape::Series) => cells.into_column(None),
            _ => Ok(cells),
        }
    };
    read().map_err(|error| error.in_file(&path))
}

/// Whether a file that fits no Lowestoft header was still meant to have one.
fn is_damaged_lowestoft(name: &str, text: &str) -> bool {
    let name = name.to_lowercase();
    let is_heading = |word: &str| labels::is_year_heading(word) || labels::is_age_heading(word);
    let is_header = |line: &str| line.split([' ', '\t', ',', ';']).take(2).any(is_heading);
    let codes = text
        .lines()
        .nth(1)
        .and_then(|line| line.split_whitespace().next()?.parse::<u32>().ok());
    (name.ends_with(".dat") || name.ends_with(".txt"))
        && codes.is_some_and(|code| code < 1000)
        && !text.lines().take(1).any(is_header)
}

fn from_lowestoft(
    file: &mut Lowestoft,
    content: Content,
    term: &Term,
    shape: Shape,
) -> Result<Cells> {
    if term.sheet.is_some() || !term.filter.is_empty() {
        return Err(
            Error::new("`sheet` and `where` have no effect on a Lowestoft file")
                .remedy("Remove them."),
        );
    }
    let cells = match (content, &term.fleet) {
        (Content::Index, _) => {
            return Err(Error::new("this is an index of other files, not a table")
                .remedy("Name one of those files, or let `ccam init` write the stock file."));
        }
        (Content::YearAge, None) => file.year_age()?,
        (_, pick) => {
            let mut surveys = file.surveys()?;
            let names: Vec<&str> = surveys.iter().map(|survey| survey.name.as_str()).collect();
            let position = match pick {
                Some(pick) => pick.find("fleet", &names)?,
                None if names.len() == 1 => 0,
                None => {
                    return Err(Error::new("the file holds several fleets")
                        .remedy(Pick::ask("fleet", &names)));
                }
            };
            surveys.swap_remove(position).cells
        }
    };
    match shape == Shape::Series
        || term.column.is_some()
        || matches!(cells.columns, Columns::Named(_))
    {
        true => cells.into_column(term.column.as_ref()),
        false => Ok(cells),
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
