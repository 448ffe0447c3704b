//! Builds CSV tables that lose no digit and that a spreadsheet cannot run.

use std::fmt::Write as _;
use std::io;

/// A CSV table, filled cell by cell.
///
/// ```
/// let mut table = ccam_report::Csv::new(["year", "fleet", "catch"]);
/// table.cell(2020).cell("=trawl").cell(f64::NAN).end_row();
/// assert_eq!(table.as_str(), "year,fleet,catch\n2020,'=trawl,\n");
/// ```
#[derive(Debug, Clone)]
pub struct Csv {
    text: String,
    columns: usize,
    filled: usize,
}

impl Csv {
    /// A table with these column names.
    pub fn new(header: impl IntoIterator<Item = impl Cell>) -> Self {
        let mut table = Self {
            text: String::new(),
            columns: 0,
            filled: 0,
        };
        table.cells(header);
        table.columns = table.filled;
        table.end_row();
        table
    }

    /// Adds a cell to the current row.
    pub fn cell(&mut self, value: impl Cell) -> &mut Self {
        if self.filled > 0 {
            self.text.push(',');
        }
        value.write(&mut self.text);
        self.filled += 1;
        self
    }

    /// Adds several cells to the current row.
    pub fn cells(&mut self, values: impl IntoIterator<Item = impl Cell>) -> &mut Self {
        for value in values {
            self.cell(value);
        }
        self
    }

    /// Adds the two ends of an interval, or two empty cells.
    pub fn interval(&mut self, ends: Option<(f64, f64)>) -> &mut Self {
        let (lo, hi) = ends.unzip();
        self.cell(lo).cell(hi)
    }

    /// Ends the row. Panics if it does not have one cell for each column.
    pub fn end_row(&mut self) {
        assert_eq!(self.filled, self.columns, "a row needs a cell per column");
        self.text.push('\n');
        self.filled = 0;
    }

    /// The text of the table.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Moves the rows so far into a writer, so that a huge table is never whole in memory.
    pub(crate) fn drain_into(&mut self, writer: &mut dyn io::Write) -> io::Result<()> {
        writer.write_all(self.text.as_bytes())?;
        self.text.clear();
        Ok(())
    }

    /// The text with one more column, which has the same value in every row.
    pub(crate) fn with_constant_column(&self, name: &str, value: &str) -> String {
        let mut text = String::with_capacity(self.text.len());
        let (mut quoted, mut addition) = (false, name);
        for character in self.text.chars() {
            quoted ^= character == '"';
            if character == '\n' && !quoted {
                text.extend([",", std::mem::replace(&mut addition, value)]);
            }
            text.push(character);
        }
        text
    }
}

/// A value that can fill a cell: a number, a flag, text, or an `Option` of one.
pub trait Cell {
    /// Appends the cell, quoted if need be.
    fn write(&self, text: &mut String);
}

/// The shortest digits that read back exactly. NaN and infinities are empty cells.
impl Cell for f64 {
    fn write(&self, text: &mut String) {
        let _ = match self.abs() {
            0.0 => write!(text, "0"),
            1e-5..1e16 => write!(text, "{self}"),
            size if size.is_finite() => write!(text, "{self:e}"),
            _ => Ok(()),
        };
    }
}

/// Text that a spreadsheet would take for a formula gets a leading apostrophe.
impl Cell for str {
    fn write(&self, text: &mut String) {
        let is_formula =
            self.starts_with(['\t', '\r']) || self.trim_start().starts_with(['=', '+', '-', '@']);
        let guard = if is_formula { "'" } else { "" };
        // Semicolons and tabs split cells in some spreadsheets, and could start a formula there.
        if self.contains([',', '"', '\n', '\r', ';', '\t']) {
            text.extend(["\"", guard, &self.replace('"', "\"\""), "\""]);
        } else {
            text.extend([guard, self]);
        }
    }
}

impl Cell for String {
    fn write(&self, text: &mut String) {
        self.as_str().write(text);
    }
}

impl<T: Cell + ?Sized> Cell for &T {
    fn write(&self, text: &mut String) {
        (**self).write(text);
    }
}

impl<T: Cell> Cell for Option<T> {
    fn write(&self, text: &mut String) {
        if let Some(value) = self {
            value.write(text);
        }
    }
}

macro_rules! displayed_cells {
    ($($kind:ty),*) => {$(
        impl Cell for $kind {
            fn write(&self, text: &mut String) {
                let _ = write!(text, "{self}");
            }
        }
    )*};
}
displayed_cells!(bool, i32, i64, u32, u64, usize);

#[cfg(test)]
mod tests {
    use super::*;

    fn written(value: impl Cell) -> String {
        let mut text = String::new();
        value.write(&mut text);
        text
    }

    #[test]
    fn numbers_read_back_exactly() {
        for value in [0.1 + 0.2, -1e-300, 5e-324, 1e22, 34908.123456789, -3.0] {
            assert_eq!(written(value).parse(), Ok(value));
            assert!(written(value).len() < 25);
        }
        assert_eq!(written(-0.0), "0");
    }

    #[test]
    fn missing_numbers_are_empty() {
        for value in [None, Some(f64::NAN), Some(f64::NEG_INFINITY)] {
            assert_eq!(written(value), "");
        }
    }

    #[test]
    fn formulas_stay_text() {
        for name in ["=1+1", "+1", "-x", "@sum", " =1"] {
            assert_eq!(written(name), format!("'{name}"));
        }
        assert_eq!(written("=a(\"b\",1)"), "\"'=a(\"\"b\"\",1)\"");
    }

    #[test]
    fn a_constant_column_skips_line_breaks_inside_cells() {
        let mut table = Csv::new(["name"]);
        table.cell("a\nb").end_row();
        let text = table.with_constant_column("converged", "false");
        assert_eq!(text, "name,converged\n\"a\nb\",false\n");
    }
}
