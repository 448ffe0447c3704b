//! Finds the years and ages in a table that is wide, long or transposed.

use super::cells::{Cells, Columns, pick_column};
use super::{Shape, Term};
use crate::table::{Table, labels, number};
use crate::{Error, Faults, Result, limits, words};

/// A table with its years down the rows, however it was saved. Row 0 is the header.
struct View<'a> {
    table: &'a Table,
    /// The rows of the grid that are in use, the header first.
    lines: Vec<usize>,
    /// The columns of the grid that are in use.
    fields: Vec<usize>,
    transposed: bool,
}

impl View<'_> {
    fn size(&self) -> (usize, usize) {
        let size = (self.lines.len(), self.fields.len());
        if self.transposed {
            (size.1, size.0)
        } else {
            size
        }
    }

    fn in_grid(&self, row: usize, column: usize) -> (usize, usize) {
        let (line, field) = if self.transposed {
            (column, row)
        } else {
            (row, column)
        };
        (self.lines[line], self.fields[field])
    }

    fn text(&self, row: usize, column: usize) -> &str {
        match self.in_grid(row, column) {
            (line, field) if line == self.table.header => &self.table.names()[field],
            (line, field) => self.table.grid.text(line, field),
        }
    }

    fn error(&self, row: usize, column: usize, message: String) -> Error {
        let (line, field) = self.in_grid(row, column);
        self.table.grid.error(line, field, message)
    }

    fn has_numbers(&self, column: usize) -> bool {
        let mut cells = (1..self.size().0).map(|row| self.text(row, column));
        cells.any(|text| number::is_number(text) || text == number::UNSAVED_FORMULA)
    }

    /// The year or age in a cell.
    fn label<T>(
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
        })
    }

    fn age(&self, row: usize, column: usize) -> Result<usize> {
        let what = format!("an age from 0 to {}", limits::AGES);
        self.label(row, column, &what, |text| {
            labels::age(text).filter(|age| *age <= limits::AGES)
        })
    }
}

/// A year that cannot be an age.
fn is_calendar_year(text: &str) -> bool {
    labels::year(text).is_some_and(|year| year >= 1000)
}

/// One number of the table: its year and age, where the table has them, and its row and column.
struct Entry {
    year: Option<i32>,
    age: Option<usize>,
    at: (usize, usize),
}

pub(super) fn read(table: &Table, term: &Term, shape: Shape) -> Result<Cells> {
    let view = view(table, term)?;
    let (rows, columns) = view.size();
    let heading = |column: usize| view.text(0, column);
    let first_cell = |column: usize| if rows > 1 { view.text(1, column) } else { "" };
    let age_column = (0..columns)
        .find(|&c| labels::is_age_heading(heading(c)) && !is_calendar_year(first_cell(c)));
    let year_column = (0..columns)
        .find(|&c| labels::is_year_heading(heading(c)) && Some(c) != age_column)
        .or(
            (labels::age(heading(0)).is_none() || is_calendar_year(heading(0)))
                .then_some(0)
                .filter(|_| is_calendar_year(first_cell(0))),
        );
    let Some(key) = year_column
        .or(age_column)
        .or((rows == 2 && shape == Shape::AtAge).then_some(0))
    else {
        return Err(view
            .error(0, 0, "cannot find the years".into())
            .remedy("Start the table with a row of headings, one of them `year`."));
    };
    // An unnamed column before the years holds row numbers.
    let is_values = |&c: &usize| {
        Some(c) != year_column && Some(c) != age_column && (c >= key || !heading(c).is_empty())
    };
    let others: Vec<usize> = (0..columns).filter(is_values).collect();
    let has_header = !is_calendar_year(heading(key));
    let is_wide = shape == Shape::AtAge
        && has_header
        && age_column.is_none()
        && term.column.is_none()
        && others.iter().any(|&c| labels::age(heading(c)).is_some());
    let values = match is_wide {
        true => age_columns(&view, &others)?,
        false if !has_header && others.len() > 1 && term.column.is_none() => {
            return Err(view
                .error(0, key, "the table has no header".into())
                .remedy("Add a first row of headings: `year`, then the ages."));
        }
        false => vec![(value_column(&view, &others, term)?, None)],
    };
    if year_column.is_none() && age_column.is_none() && !is_wide {
        return Err(view
            .error(0, 0, "cannot find years or ages".into())
            .remedy("Head a column `year` or `age`."));
    }
    let (mut entries, mut faults) = (Vec::new(), Faults::default());
    for row in usize::from(has_header)..rows {
        let mut keys = year_column.iter().chain(&age_column);
        let is_summary = keys.any(|&column| labels::is_summary(view.text(row, column)));
        // A row of units, or a remark.
        let is_text = !(0..columns).any(|column| {
            view.text(row, column)
                .starts_with(|c: char| c.is_ascii_digit())
                || number::is_number(view.text(row, column))
        });
        if is_summary
            || (is_text
                && labels::year(view.text(row, key)).is_none()
                && labels::age(view.text(row, key)).is_none())
        {
            continue;
        }
        let year = year_column
            .map(|column| view.label(row, column, "a year", labels::year))
            .transpose();
        let age = age_column.map(|column| view.age(row, column)).transpose();
        if let (Some(year), Some(age)) = (faults.keep(year), faults.keep(age)) {
            entries.extend(values.iter().map(|&(column, heading)| Entry {
                year,
                age: age.or(heading),
                at: (row, column),
            }));
        }
        if entries.len() > 2 * limits::YEARS * limits::AGES {
            break;
        }
    }
    let cells = fill(&view, &entries, key, &mut faults);
    let cells = faults.keep(cells);
    faults.finish()?;
    cells.ok_or_else(|| Error::new("the table has no rows of data"))
}

/// The rows that pass the term's filter and the columns that hold something, turned if need be.
fn view<'a>(table: &'a Table, term: &Term) -> Result<View<'a>> {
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
        lines.retain(|&line| table.grid.text(line, field) == wanted);
        fields.retain(|&other| other != field);
        if lines.is_empty() {
            return Err(
                Error::new(format!("no row has `{wanted}` in the column `{name}`"))
                    .remedy("Correct `where`."),
            );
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

/// The columns of a wide table with their ages. Totals and columns of text are passed over.
fn age_columns(view: &View, others: &[usize]) -> Result<Vec<(usize, Option<usize>)>> {
    let is_age = |&&column: &&usize| {
        let heading = view.text(0, column);
        labels::age(heading).is_some() || (!labels::is_summary(heading) && view.has_numbers(column))
    };
    let with_age = |&column: &usize| match view.age(0, column) {
        Ok(age) => Ok((column, Some(age))),
        Err(error) => Err(error
            .remedy("Head each column of numbers with its age, as 1, age1 or 10+, or remove it.")),
    };
    others.iter().filter(is_age).map(with_age).collect()
}

/// The one column of values of a long table or a series.
fn value_column(view: &View, others: &[usize], term: &Term) -> Result<usize> {
    let mut candidates = others.to_vec();
    if term.column.is_none() && candidates.len() > 1 {
        candidates.retain(|&column| view.has_numbers(column));
    }
    // A total beside a single column repeats it.
    if let (None, &[first, second]) = (&term.column, &candidates[..])
        && (1..view.size().0).all(|row| view.text(row, first) == view.text(row, second))
    {
        candidates.pop();
    }
    let names: Vec<&str> = candidates
        .iter()
        .map(|&column| view.text(0, column))
        .collect();
    Ok(candidates[pick_column(term.column.as_ref(), &names)?])
}

fn fill(view: &View, entries: &[Entry], key: usize, faults: &mut Faults) -> Result<Cells> {
    fn distinct<T: Ord>(labels: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
        let labels: Option<std::collections::BTreeSet<T>> = labels.collect();
        labels.map(Vec::from_iter)
    }
    if entries.is_empty() {
        return Err(Error::new("the table has no rows of data"));
    }
    let years = distinct(entries.iter().map(|entry| entry.year));
    let ages = distinct(entries.iter().map(|entry| entry.age));
    if let Some(&[first, .., last]) = years.as_deref()
        && (last - first) as usize >= limits::YEARS
    {
        return Err(Error::new(format!(
            "years {first} to {last} are more than the limit of {} years",
            limits::YEARS
        )));
    }
    let grid = &view.table.grid;
    let mut cells = Cells::new(
        grid.origin.clone(),
        years,
        ages.map_or(Columns::One, Columns::Ages),
    );
    let mut repeated_row = None;
    for &Entry {
        year,
        age,
        at: (row, column),
    } in entries
    {
        let (line, field) = view.in_grid(row, column);
        let value = faults.keep(grid.number(line, field)).flatten();
        let target = (
            cells.row_of(year.unwrap_or(0)),
            cells.column_of(age.unwrap_or(0)),
        );
        if let (Some(to_row), Some(to_column)) = target
            && let Some((first_line, first_column)) =
                cells.set(to_row, to_column, value, grid.place(line, field))
            && repeated_row.replace(row) != Some(row)
        {
            let labels = year
                .map(|year| format!("year {year}"))
                .into_iter()
                .chain(age.map(|age| format!("age {age}")));
            let message = format!(
                "duplicate: {} is also at line {first_line}, column {first_column}",
                words::list(labels)
            );
            faults.push(view.error(row, key, message).remedy(
                "Give each year and age once. To pick the rows of one fleet or area, set where = { column = \"value\" }.",
            ));
        }
    }
    Ok(cells)
}
