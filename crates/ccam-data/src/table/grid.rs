//! The cells of a file, each with its place, before any is given a meaning.

use super::number::{self, Decimal, Evidence};
use super::options::TableOptions;
use super::range::CellRange;
use crate::{Error, Result, limits, words};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// Where cells came from, to name their places.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin {
    pub(crate) path: PathBuf,
    pub(crate) sheet: Option<String>,
}

/// A line and a column, counted from 1.
pub(crate) type Place = (u32, u32);

impl Origin {
    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).in_file(&self.path)
    }

    pub(crate) fn error_at(&self, (line, column): Place, message: impl Into<String>) -> Error {
        self.error(message).at(match &self.sheet {
            Some(sheet) => format!("sheet {sheet}, cell {}{line}", letters(column)),
            None => format!("line {line}, column {column}"),
        })
    }
}

/// A spreadsheet's name for a column.
fn letters(column: u32) -> String {
    match column.checked_sub(1) {
        Some(n) => format!("{}{}", letters(n / 26), char::from(b'A' + (n % 26) as u8)),
        None => String::new(),
    }
}

/// Rows of trimmed cells in one buffer. Empty rows are left out.
#[derive(Debug, Default)]
pub(crate) struct Grid {
    pub(crate) origin: Origin,
    /// What parts the cells of a text file; a space stands for any white space.
    pub(crate) delimiter: Option<u8>,
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<u32>,
    /// For each cell, whether a workbook stored it as a number, so that its point is sure.
    stored: Vec<bool>,
    /// For each row, its line and where its cells end in `ends`.
    rows: Vec<(u32, u32)>,
    /// The columns of the file that lie to the left of the first here.
    skipped_columns: u32,
    options: TableOptions,
    evidence: Evidence,
}

impl Grid {
    pub(crate) fn new(path: &Path, delimiter: Option<u8>, options: &TableOptions) -> Self {
        Self {
            origin: Origin {
                path: path.to_owned(),
                sheet: None,
            },
            delimiter,
            options: options.clone(),
            ..Self::default()
        }
    }

    /// Adds a cell to the open row.
    pub(crate) fn push(&mut self, text: &str, stored_number: bool) -> Result<()> {
        if self.ends.len() >= limits::CELLS
            || (self.text.len() + text.len()) as u64 > limits::FILE_BYTES
        {
            let (cells, megabytes) = (limits::CELLS / 1_000_000, limits::FILE_BYTES / 1_000_000);
            let message =
                format!("the table is over the limit of {cells} million cells or {megabytes} MB");
            return Err(self
                .origin
                .error(message)
                .remedy("Keep only the data in it."));
        }
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}');
        if !stored_number {
            self.evidence.add(text, self.open_cells());
        }
        self.text.push_str(text);
        self.ends.push(self.text.len() as u32);
        self.stored.push(stored_number);
        Ok(())
    }

    /// The cells in a range, which keep their places.
    pub(super) fn within(&self, range: &CellRange) -> Result<Self> {
        let mut part = Self::new(&self.origin.path, self.delimiter, &self.options);
        part.origin = self.origin.clone();
        part.skipped_columns = range.columns.start() - 1;
        for (row, (line, _)) in self.rows.iter().enumerate() {
            if range.lines.contains(line) {
                let end = self.length(row).min(*range.columns.end() as usize);
                for column in part.skipped_columns as usize..end {
                    part.push(
                        self.text(row, column),
                        self.stored[self.first_cell(row) + column],
                    )?;
                }
                part.end_row(*line as usize);
            }
        }
        match part.rows() {
            0 => {
                Err(Error::new("the cells of `range` are empty")
                    .remedy("Check `range` and `sheet`."))
            }
            _ => Ok(part),
        }
    }

    /// The number of cells in the open row.
    pub(crate) fn open_cells(&self) -> usize {
        self.ends.len() - self.first_cell(self.rows())
    }

    /// Closes the open row, which stood on this line.
    pub(crate) fn end_row(&mut self, line: usize) {
        let first = self.first_cell(self.rows());
        if self.start_of(first) == self.text.len() {
            self.ends.truncate(first);
            self.stored.truncate(first);
        } else {
            self.rows.push((line as u32, self.ends.len() as u32));
        }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows.len()
    }

    /// The number of cells in a row, empty ones included.
    pub(crate) fn length(&self, row: usize) -> usize {
        self.first_cell(row + 1) - self.first_cell(row)
    }

    /// The number of cells in a row, up to the last that holds something.
    pub(crate) fn width(&self, row: usize) -> usize {
        let last = (0..self.length(row)).rfind(|&column| !self.text(row, column).is_empty());
        last.map_or(0, |last| last + 1)
    }

    /// The cells of a row that hold something.
    pub(crate) fn filled(&self, row: usize) -> impl Iterator<Item = &str> {
        let cells = (0..self.length(row)).map(move |column| self.text(row, column));
        cells.filter(|text| !text.is_empty())
    }

    /// A cell's text, empty beyond the end of its row.
    pub(crate) fn text(&self, row: usize, column: usize) -> &str {
        let cell = self.first_cell(row) + column;
        match column < self.length(row) {
            true => &self.text[self.start_of(cell)..self.ends[cell] as usize],
            false => "",
        }
    }

    pub(crate) fn is_missing(&self, row: usize, column: usize) -> bool {
        let text = self.text(row, column);
        number::is_missing(text) || self.options.missing.iter().any(|word| word == text)
    }

    /// A cell's number, or `None` if it is missing.
    pub(crate) fn number(&self, row: usize, column: usize) -> Result<Option<f64>> {
        if self.is_missing(row, column) {
            return Ok(None);
        }
        let text = self.text(row, column);
        if text == number::UNSAVED_FORMULA {
            return Err(self
                .error(row, column, "the cell has a formula, but no saved value")
                .remedy("Open the workbook in a spreadsheet program, have it recalculate, and save it again.")
                .caused_by("unsaved formula"));
        }
        let decimal = match self.options.decimal {
            _ if self.stored[self.first_cell(row) + column] => Decimal::Point,
            Some(decimal) => decimal,
            None if !text.contains(['.', ',']) => Decimal::Point,
            None => self.decimal_of(row, column)?,
        };
        number::parse(text, decimal).map(Some).ok_or_else(|| {
            let remedy = match number::is_number(text) {
                true => "Its decimal mark is not the one that the setting `decimal` gives.".to_owned(),
                false => format!(
                    "Correct the cell. If it means no value, write NA, or set missing = [{}] beside `file`.",
                    words::quote(text).replace('`', "\"")
                ),
            };
            let message = format!("expected a number, found {}", words::quote(text));
            self.error(row, column, message).remedy(remedy).caused_by("no number")
        })
    }

    fn decimal_of(&self, row: usize, column: usize) -> Result<Decimal> {
        let text = self.text(row, column);
        let (point, comma) = match (
            number::parse(text, Decimal::Point),
            number::parse(text, Decimal::Comma),
        ) {
            (Some(point), Some(comma)) => (point, comma),
            (None, Some(_)) => return Ok(Decimal::Comma),
            _ => return Ok(Decimal::Point),
        };
        // Semicolons are the sign of a locale in which a point may part thousands.
        let usual = (self.delimiter != Some(b';')).then_some(Decimal::Point);
        self.evidence.settle(text, column, usual).ok_or_else(|| {
            self.error(row, column, format!("`{text}` is ambiguous: it could be {point} or {comma}"))
                .caused_by("decimal mark")
                .remedy(format!(
                    "Beside `file`, set decimal = \"point\" for {point} or decimal = \"comma\" for {comma}, \
                     as in {{ file = \"...\", decimal = \"comma\" }}."
                ))
        })
    }

    /// A warning of the first text in these rows of a workbook whose point may as well part thousands.
    pub(super) fn doubtful_point(&self, rows: Range<usize>) -> Option<String> {
        if self.origin.sheet.is_none()
            || self.options.decimal.is_some()
            || !self.evidence.is_empty()
        {
            return None;
        }
        let mut cells = rows.flat_map(|row| (0..self.length(row)).map(move |column| (row, column)));
        let (row, column) = cells.find(|&(row, column)| {
            let text = self.text(row, column);
            !self.stored[self.first_cell(row) + column]
                && text.contains('.')
                && number::is_number(text)
        })?;
        let (line, letter) = self.place(row, column);
        Some(format!(
            "cell {}{line} holds `{}` as text, and its point is taken as a decimal point; store it as a number, or set `decimal`",
            letters(letter),
            self.text(row, column)
        ))
    }

    pub(crate) fn place(&self, row: usize, column: usize) -> Place {
        (self.rows[row].0, self.skipped_columns + column as u32 + 1)
    }

    pub(crate) fn error(&self, row: usize, column: usize, message: impl Into<String>) -> Error {
        self.origin.error_at(self.place(row, column), message)
    }

    fn first_cell(&self, row: usize) -> usize {
        row.checked_sub(1)
            .map_or(0, |above| self.rows[above].1 as usize)
    }

    fn start_of(&self, cell: usize) -> usize {
        cell.checked_sub(1)
            .map_or(0, |before| self.ends[before] as usize)
    }
}
