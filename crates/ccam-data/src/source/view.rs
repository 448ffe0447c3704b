//! The rows and columns of a table that are in use, with the years down the rows.

use super::term::Term;
use crate::table::{Table, labels, number};
use crate::{Error, Result, limits, words};

/// A table with its years down the rows, however it was saved. Row 0 is the header.
pub(super) struct View<'a> {
    pub(super) table: &'a Table,
    /// The rows of the grid that are in use, the header first.
    lines: Vec<usize>,
    /// The columns of the grid that are in use.
    fields: Vec<usize>,
    transposed: bool,
}

impl View<'_> {
    pub(super) fn size(&self) -> (usize, usize) {
        let size = (self.lines.len(), self.fields.len());
        if self.transposed {
            (size.1, size.0)
        } else {
            size
        }
    }

    pub(super) fn in_grid(&self, row: usize, column: usize) -> (usize, usize) {
        let (line, field) = if self.transposed {
            (column, row)
        } else {
            (row, column)
        };
        (self.lines[line], self.fields[field])
    }

    pub(super) fn text(&self, row: usize, column: usize) -> &str {
        match self.in_grid(row, column) {
            (line, field) if line == self.table.header => &self.table.names()[field],
            (line, field) => self.table.grid.text(line, field),
        }
    }

    pub(super) fn error(&self, row: usize, column: usize, message: String) -> Error {
        let (line, field) = self.in_grid(row, column);
        self.table.grid.error(line, field, message)
    }

    pub(super) fn has_numbers(&self, column: usize) -> bool {
        self.below(column)
            .any(|text| number::is_number(text) || text == number::UNSAVED_FORMULA)
    }

    /// The texts of a column, under its heading.
    pub(super) fn below(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        (1..self.size().0).map(move |row| self.text(row, column))
    }

    /// The year or age in a cell.
    pub(super) fn label<T>(
        &self,
        row: usize,
        column: usize,
        what: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<T> {
        let text = self.text(row, column);
        parse(text).ok_or_else(|| {
            let found = if text.is_empty() {
                "an empty cell".to_owned()
            } else {
                words::quote(text)
            };
            self.error(row, column, format!("expected {what}, found {found}"))
                .caused_by("no year or age")
        })
    }

    pub(super) fn age(&self, row: usize, column: usize) -> Result<usize> {
        let what = format!("an age from 0 to {}", limits::AGES);
        self.label(row, column, &what, |text| {
            labels::age(text).filter(|age| *age <= limits::AGES)
        })
    }
}

/// A year that cannot be an age.
pub(super) fn is_calendar_year(text: &str) -> bool {
    labels::year(text).is_some_and(|year| year >= 1000)
}

/// The rows that pass the term's filter and the columns that hold something, turned if need be.
pub(super) fn view<'a>(
    table: &'a Table,
    term: &Term,
    warnings: &mut Vec<String>,
) -> Result<View<'a>> {
    let mut lines: Vec<usize> = table.body.clone().collect();
    let in_use = |&field: &usize| {
        !table.names()[field].is_empty()
            || lines
                .iter()
                .any(|&line| !table.grid.text(line, field).is_empty())
    };
    let mut fields: Vec<usize> = (0..table.names().len()).filter(in_use).collect();
    for (name, wanted) in &term.filter {
        let field = table.column(name)?;
        let wanted = wanted.text();
        if let Some(row) = spelt_otherwise(table, &lines, field, &wanted) {
            warnings.push(format!(
                "`where` leaves out line {}, which has {} and not {}; if they are the same, spell them alike",
                table.grid.place(row, field).0,
                words::quote(table.grid.text(row, field)),
                words::quote(&wanted),
            ));
        }
        lines.retain(|&line| table.grid.text(line, field) == wanted);
        fields.retain(|&other| other != field);
        if lines.is_empty() {
            return Err(
                Error::new(format!("no row has `{wanted}` in the column `{name}`"))
                    .remedy("Correct `where`."),
            );
        }
        if let Some(line) = unlabelled_below(table, &lines, field) {
            warnings.push(format!(
                "`where` leaves out line {line}, whose {} is empty; if it is also {}, \
                 as under a merged cell, write that in every row",
                words::quote(name),
                words::quote(&wanted),
            ));
        }
    }
    if fields.is_empty() {
        return Err(Error::new("the table has no column of values"));
    }
    lines.insert(0, table.header);
    let names = || fields.iter().map(|&field| table.names()[field].as_str());
    let years_across = names()
        .skip(1)
        .filter(|name| is_calendar_year(name))
        .count();
    let years_down = lines
        .iter()
        .skip(1)
        .take(3)
        .all(|&line| is_calendar_year(table.grid.text(line, fields[0])));
    let transposed = years_across > 0 && 2 * years_across + 2 >= fields.len() && !years_down;
    Ok(View {
        table,
        lines,
        fields,
        transposed,
    })
}

/// The line of the first row of data that follows a kept row and has nothing in this column.
fn unlabelled_below(table: &Table, kept: &[usize], field: usize) -> Option<u32> {
    let grid = &table.grid;
    let is_unlabelled = |&row: &usize| {
        table.body.contains(&row)
            && grid.text(row, field).is_empty()
            && grid.filled(row).any(number::is_number)
            && !grid.filled(row).any(labels::is_summary)
    };
    let row = kept.iter().map(|row| row + 1).find(is_unlabelled)?;
    Some(grid.place(row, field).0)
}

/// The first of these rows whose word differs from the wanted one only in case, accents or punctuation.
fn spelt_otherwise(table: &Table, rows: &[usize], field: usize, wanted: &str) -> Option<usize> {
    let folded = Some(words::fold(wanted)).filter(|word| word.contains(char::is_alphabetic))?;
    rows.iter().copied().find(|&row| {
        let text = table.grid.text(row, field);
        text != wanted && words::fold(text) == folded
    })
}
