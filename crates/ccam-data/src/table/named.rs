//! A table with named columns, under any titles and above any notes.

use super::grid::Grid;
use super::options::{Pick, TableOptions};
use super::range::CellRange;
use super::workbook::{self, is_workbook};
use super::{delimited, labels, number};
use crate::{Error, Files, Result, text, words};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

/// A table of named columns, without its title, empty rows and closing total or notes.
///
/// Rows and columns are counted from 0.
#[derive(Debug)]
pub struct Table {
    pub(crate) grid: Grid,
    /// The row of the grid that holds the names.
    pub(crate) header: usize,
    /// The rows of the grid that hold data.
    pub(crate) body: Range<usize>,
    names: Vec<String>,
}

impl Files {
    /// Reads a named table. Its hash and any warnings are recorded.
    pub fn table(&self, name: &str, options: &TableOptions) -> Result<Table> {
        let table = Table::parse(&self.path(name), &self.read(name)?, options)?;
        for row in table.body.end..table.grid.rows() {
            let line = table.grid.place(row, 0).0;
            self.warn(format!(
                "{name}: line {line} is a total or a note, and is not read as data"
            ));
        }
        if let Some(doubt) = table.doubtful_point() {
            self.warn(format!("{name}: {doubt}"));
        }
        Ok(table)
    }
}

impl Table {
    /// Reads the bytes of a file. Messages call it `path`.
    pub fn parse(path: &Path, bytes: &[u8], options: &TableOptions) -> Result<Self> {
        Self::parse_range(path, bytes, options, None)
    }

    /// The same for a part of the file.
    pub(crate) fn parse_range(
        path: &Path,
        bytes: &[u8],
        options: &TableOptions,
        range: Option<&CellRange>,
    ) -> Result<Self> {
        let grid = match (is_workbook(bytes), &options.sheet) {
            (true, _) => workbook::read(path, bytes, options),
            (false, Some(_)) => {
                Err(Error::new("`sheet` is set, but this is not a workbook").remedy("Remove it."))
            }
            (false, None) => {
                text::decode(bytes).and_then(|text| delimited::read(path, &text, options))
            }
        };
        let grid = match range {
            Some(range) => grid.and_then(|grid| grid.within(range)),
            None => grid,
        };
        grid.and_then(Self::from_grid)
            .map_err(|error| error.in_file(path))
    }

    fn from_grid(grid: Grid) -> Result<Self> {
        let header = find_header(&grid).ok_or_else(|| Error::new("the file holds no table"))?;
        let mut names: Vec<String> = (0..grid.width(header))
            .map(|c| grid.text(header, c).to_owned())
            .collect();
        let is_closing = |row: usize| {
            let first = grid.filled(row).next().unwrap_or("");
            let is_note =
                names.len() > 1 && first.contains(' ') && !grid.filled(row).any(number::is_number);
            labels::is_summary(first) || (is_note && grid.filled(row).count() < names.len().min(3))
        };
        let last = (header + 1..grid.rows()).rfind(|&row| !is_closing(row));
        let body = header + 1..last.unwrap_or(header) + 1;
        // R leaves out the heading of its row names. Between commas, a split decimal looks the same.
        let one_longer =
            |row| grid.length(row) == grid.length(header) + 1 && grid.width(row) > names.len();
        if matches!(grid.delimiter, Some(b'\t' | b' ' | b';'))
            && !names.iter().any(|name| labels::is_year_heading(name))
            && !body.is_empty()
            && body.clone().all(one_longer)
        {
            names.insert(0, String::new());
        }
        for row in body.clone() {
            check_length(&grid, row, names.len())?;
        }
        Ok(Self {
            grid,
            header,
            body,
            names,
        })
    }

    /// A warning if a workbook's numbers are text such as `1.234`, and nothing settles their mark.
    pub(crate) fn doubtful_point(&self) -> Option<String> {
        self.grid.doubtful_point(self.body.clone())
    }

    /// The file, as messages name it.
    pub fn path(&self) -> &Path {
        &self.grid.origin.path
    }

    /// The names of the columns.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of rows of data.
    pub fn rows(&self) -> usize {
        self.body.len()
    }

    /// The column with this name, whatever its case, accents and punctuation.
    /// `year` and `age` also find their French and plural forms.
    pub fn column(&self, name: &str) -> Result<usize> {
        let found = Pick::Name(name.to_owned()).find("column", &self.names);
        found.or_else(|error| {
            let same = |other: &String| match name {
                "year" => labels::is_year_heading(other),
                "age" => labels::is_age_heading(other),
                _ => false,
            };
            let mut alike = (0..).zip(&self.names).filter(|(_, other)| same(other));
            match (alike.next(), alike.next()) {
                (Some((column, _)), None) => Ok(column),
                _ => Err(error
                    .in_file(self.path())
                    .at(format!("line {}", self.grid.place(self.header, 0).0))),
            }
        })
    }

    /// A cell's text, or `None` if it is empty or NA.
    pub fn text(&self, row: usize, column: usize) -> Option<&str> {
        let row = self.body.start + row;
        (!self.grid.is_missing(row, column)).then(|| self.grid.text(row, column))
    }

    /// A cell's finite number, or `None` if it is empty or NA.
    pub fn number(&self, row: usize, column: usize) -> Result<Option<f64>> {
        self.grid.number(self.body.start + row, column)
    }

    /// The line of the file on which a row stands.
    pub fn line(&self, row: usize) -> usize {
        self.grid.place(self.body.start + row, 0).0 as usize
    }

    /// An error that names the file, line and column of a cell.
    pub fn error(&self, row: usize, column: usize, message: impl Into<String>) -> Error {
        self.grid.error(self.body.start + row, column, message)
    }
}

/// The first row as wide as most are; narrower ones above it are titles.
fn find_header(grid: &Grid) -> Option<usize> {
    let top = 0..grid.rows().min(200);
    let mut widths = BTreeMap::new();
    for row in top.clone().filter(|&row| grid.filled(row).count() > 1) {
        *widths.entry(grid.width(row)).or_insert(0) += 1;
    }
    let usual = widths
        .into_iter()
        .max_by_key(|&(_, rows)| rows)
        .map_or(1, |(width, _)| width);
    let wide = top.clone().find(|&row| grid.width(row) >= usual)?;
    let names_years =
        |row: usize| grid.filled(row).any(labels::is_year_heading) && grid.filled(row).count() > 1;
    let has_numbers = |row: usize| grid.filled(row).any(number::is_number);
    // A title with commas may be as wide as the table.
    let below = (wide..top.end).take_while(|&row| row == wide || !has_numbers(row - 1));
    if let Some(row) = below
        .filter(|&row| grid.width(row) >= usual)
        .find(|&row| names_years(row))
    {
        return Some(row);
    }
    // A header narrower than its rows is still the header, whether R's or at fault.
    let is_header = |&above: &usize| {
        let has_ages = grid.filled(above).filter_map(labels::age).count() > 1;
        names_years(above) || (grid.width(above) + 1 == usual && (has_ages || usual > 3))
    };
    let is_data =
        grid.filled(wide).next().is_some_and(number::is_number) && !grid.text(wide, 0).is_empty();
    Some(
        wide.checked_sub(1)
            .filter(|above| is_data && is_header(above))
            .unwrap_or(wide),
    )
}

/// Refuses a row whose cells may have slipped from under their headings.
fn check_length(grid: &Grid, row: usize, columns: usize) -> Result<()> {
    // Workbooks store no empty cells, and editors trim trailing tabs.
    let may_be_short = matches!(grid.delimiter, None | Some(b'\t'));
    let (found, remedy) = if grid.length(row) > columns && grid.width(row) > columns {
        (
            grid.width(row),
            "Give every column a heading, and put quotes around a cell that holds the delimiter, such as a decimal comma.",
        )
    } else if grid.length(row) < columns && !may_be_short {
        (grid.length(row), "Write NA where a value is missing.")
    } else {
        return Ok(());
    };
    let message = format!(
        "the row has {}, but the header has {columns}",
        words::count(found, "cell")
    );
    Err(grid.error(row, found.min(columns), message).remedy(remedy))
}
