//! Reads a table of records through the user's column names, and accounts for every row.

use crate::source::{Allowed, Source};
use ccam_data::{Error, Faults, Result, Settings, Table, words};
use std::cell::RefCell;

/// A heading may carry one of these after its name, as in `length_cm`.
const UNIT_ENDINGS: [&str; 8] = ["mm", "cm", "m", "m3", "g", "kg", "t", "km"];
/// Reading stops after this many bad rows.
const MOST_FAULTS: usize = 20;

/// How many rows of a table were treated in one way.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The table's setting, such as `landings`.
    pub table: String,
    /// What was done: `read`, or what set these rows apart.
    pub treatment: String,
    /// The number of rows.
    pub rows: usize,
    /// The line of the first of them.
    pub first_line: usize,
}

/// One of our columns, as a table supplies it.
#[derive(Debug, Clone)]
pub(crate) struct Field {
    name: &'static str,
    place: Place,
    times: f64,
}

#[derive(Debug, Clone)]
enum Place {
    Column(usize),
    Constant(String),
}

/// A table being read.
pub(crate) struct Records<'a> {
    settings: &'a Settings,
    key: &'static str,
    source: &'a Source,
    table: Table,
    /// The columns that were asked for.
    known: RefCell<Vec<&'static str>>,
    /// Each treatment, whether to warn of it, its count of rows and its first row.
    treated: RefCell<Vec<(&'static str, bool, usize, usize)>>,
}

/// A row of a table.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    records: &'a Records<'a>,
    position: usize,
}

impl<'a> Records<'a> {
    pub(crate) fn open(
        settings: &'a Settings,
        key: &'static str,
        source: &'a Source,
    ) -> Result<Self> {
        let table = settings.files().table(&source.file, &source.options());
        Ok(Self {
            settings,
            key,
            source,
            table: table.map_err(|error| settings.locate(&format!("{key}.file"), error))?,
            known: RefCell::default(),
            treated: RefCell::default(),
        })
    }

    /// A column, if the table has it under its mapped name, its own, or its own with a unit.
    pub(crate) fn optional(&self, name: &'static str) -> Result<Option<Field>> {
        self.known.borrow_mut().push(name);
        let (source, key) = (self.source, self.key);
        let place = match (source.columns.get(name), source.constants.get(name)) {
            (Some(_), Some(_)) => {
                let message = format!("`{name}` is given both as a column and as a constant");
                return Err(self
                    .settings
                    .error(&format!("{key}.constants.{name}"), message));
            }
            (None, Some(constant)) => Some(Place::Constant(constant.to_string())),
            (Some(heading), None) => Some(Place::Column(self.table.column(heading)?)),
            (None, None) => self.unmapped(name)?.map(Place::Column),
        };
        let times = source.times.get(name).copied().unwrap_or(1.0);
        Ok(place.map(|place| Field { name, place, times }))
    }

    fn unmapped(&self, name: &str) -> Result<Option<usize>> {
        let is_mapped = |column: &usize| {
            let mut headings = self.source.columns.values();
            headings.any(|heading| self.table.column(heading).ok() == Some(*column))
        };
        let find = |heading: &str| self.table.column(heading).ok().filter(|at| !is_mapped(at));
        let with_units = UNIT_ENDINGS
            .iter()
            .filter_map(|unit| find(&format!("{name}_{unit}")));
        let same_name = |heading: &&String| heading.eq_ignore_ascii_case(name);
        let repeats = self.table.names().iter().filter(same_name).count() > 1;
        match (find(name), &with_units.collect::<Vec<_>>()[..]) {
            (Some(column), _) | (None, &[column]) => Ok(Some(column)),
            (None, []) if !repeats => Ok(None),
            _ => Err(self.column_fault(name, "more than one column could be")),
        }
    }

    pub(crate) fn required(&self, name: &'static str) -> Result<Field> {
        self.optional(name)?
            .ok_or_else(|| self.column_fault(name, "no column is named"))
    }

    fn column_fault(&self, name: &str, fault: &str) -> Error {
        let described = |heading: &String| {
            let mut mapped = self.source.columns.iter();
            let taken = mapped.find(|(_, other)| *other == heading);
            taken.map_or(heading.clone(), |(ours, _)| {
                format!("{heading} (taken as `{ours}`)")
            })
        };
        self.error(format!("{fault} `{name}`")).remedy(format!(
            "Name the column with `{key}.columns.{name} = \"...\"`, or give every row one value \
             with `{key}.constants.{name}`. The columns are: {}.",
            Vec::from_iter(self.table.names().iter().map(described)).join(", "),
            key = self.key,
        ))
    }

    pub(crate) fn path(&self) -> &std::path::Path {
        self.table.path()
    }

    /// An error about the table as a whole.
    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).in_file(self.path())
    }

    /// Reads every row that `where` keeps, and adds what became of the rows to `tallies`.
    ///
    /// Ask for every column first: a mapping of any other name is refused here.
    pub(crate) fn read(
        &self,
        tallies: &mut Vec<Tally>,
        mut read_row: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        self.check_names()?;
        let filters = self.source.filter.iter();
        let filters = filters.map(|(heading, labels)| Ok((self.table.column(heading)?, labels)));
        let filters = filters.collect::<Result<Vec<_>>>()?;
        let (mut faults, mut bad_rows, mut kept) = (Faults::default(), 0, 0);
        for position in 0..self.table.rows() {
            let row = Row {
                records: self,
                position,
            };
            let text = |column| self.table.text(position, column).unwrap_or("");
            if !filters
                .iter()
                .all(|&(column, labels)| labels.matches(text(column)))
            {
                row.note("left out by `where`");
                continue;
            }
            kept += 1;
            bad_rows += usize::from(faults.keep(read_row(row)).is_none());
            if bad_rows == MOST_FAULTS {
                break;
            }
        }
        faults.finish()?;
        if kept == 0 {
            let reason = if filters.is_empty() {
                "has no rows"
            } else {
                "has no row that `where` keeps"
            };
            return Err(self.error(format!("the table {reason}")));
        }
        let read = ("read", false, self.table.rows(), 0);
        for (treatment, warns, rows, first) in [read].into_iter().chain(self.treated.take()) {
            let first_line = self.table.line(first);
            if warns {
                let (file, rows) = (&self.source.file, words::count(rows, "row"));
                let warning = format!("{file}: {rows} {treatment} (first on line {first_line})");
                self.settings.files().warn(warning);
            }
            tallies.push(Tally {
                table: self.key.to_owned(),
                treatment: treatment.to_owned(),
                rows,
                first_line,
            });
        }
        Ok(())
    }

    fn check_names(&self) -> Result<()> {
        let (source, known) = (self.source, self.known.borrow());
        let given = (source.columns.keys().map(|name| ("columns", name)))
            .chain(source.constants.keys().map(|name| ("constants", name)))
            .chain(source.times.keys().map(|name| ("times", name)));
        for (setting, name) in given {
            if !known.contains(&name.as_str()) {
                let key = format!("{}.{setting}.{name}", self.key);
                let error = self
                    .settings
                    .error(&key, format!("`{name}` is not read from this table"));
                return Err(error.remedy(words::suggest(name, known.iter().copied())));
            }
        }
        Ok(())
    }
}

impl<'a> Row<'a> {
    /// The text of a cell; `None` if it is empty, or if the table has no such column.
    pub(crate) fn text(self, field: impl Into<Option<&'a Field>>) -> Option<&'a str> {
        match &field.into()?.place {
            Place::Column(column) => self.records.table.text(self.position, *column),
            Place::Constant(text) => Some(text),
        }
    }

    /// The number in a cell; `None` if it is empty, or if the table has no such column.
    pub(crate) fn number<'f>(
        self,
        field: impl Into<Option<&'f Field>>,
        allowed: Allowed,
    ) -> Result<Option<f64>> {
        let Some(field) = field.into() else {
            return Ok(None);
        };
        let value = match &field.place {
            Place::Column(column) => self.records.table.number(self.position, *column)?,
            Place::Constant(text) => Some(
                text.parse()
                    .ok()
                    .filter(|value: &f64| value.is_finite())
                    .ok_or_else(|| self.error(field, "expected a number"))?,
            ),
        };
        let checked = value.map(|value| allowed.check(value * field.times));
        checked
            .transpose()
            .map_err(|message| self.error(field, message))
    }

    /// The number in a cell that must not be empty.
    pub(crate) fn needed(self, field: &Field, allowed: Allowed) -> Result<f64> {
        self.number(field, allowed)?.ok_or_else(|| {
            let error = self.error(field, "the value is missing");
            error.remedy("Fill it in, or remove the row.")
        })
    }

    pub(crate) fn year(self, field: &Field) -> Result<i32> {
        Ok(self.needed(field, Allowed::YEAR)? as i32)
    }

    /// An age. One written as `10+` is accepted if it lies within the plus group.
    pub(crate) fn age(self, field: Option<&'a Field>, plus_age: usize) -> Result<Option<usize>> {
        let open_ended = self
            .text(field)
            .and_then(|text| text.strip_suffix('+')?.parse().ok());
        match open_ended.filter(|&age: &u8| usize::from(age) >= plus_age) {
            Some(age) => Ok(Some(age.into())),
            None => Ok(self.number(field, Allowed::AGE)?.map(|age| age as usize)),
        }
    }

    /// The number of fish that the row stands for: one, unless the table has a count.
    pub(crate) fn count(self, field: Option<&Field>) -> Result<f64> {
        field.map_or(Ok(1.0), |field| self.needed(field, Allowed::NotNegative))
    }

    /// An error that points at a cell, or at the constant that stands for it.
    pub(crate) fn error(self, field: &Field, message: impl AsRef<str>) -> Error {
        let (
            Records {
                table,
                settings,
                key,
                ..
            },
            name,
        ) = (self.records, field.name);
        let message = format!("{name}: {}", message.as_ref());
        match field.place {
            Place::Column(column) => table.error(self.position, column, message),
            Place::Constant(_) => settings.error(&format!("{key}.constants.{name}"), message),
        }
    }

    /// Counts the row under a treatment that the user asked for.
    pub(crate) fn note(self, treatment: &'static str) {
        self.tally(treatment, false);
    }

    /// Counts the row under a treatment that the user may not expect, and warns of it.
    pub(crate) fn flag(self, treatment: &'static str) {
        self.tally(treatment, true);
    }

    fn tally(self, treatment: &'static str, warns: bool) {
        let mut treated = self.records.treated.borrow_mut();
        match treated.iter_mut().find(|entry| entry.0 == treatment) {
            Some(entry) => entry.2 += 1,
            None => treated.push((treatment, warns, 1, self.position)),
        }
    }
}
