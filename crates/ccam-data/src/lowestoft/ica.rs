//! Indices of SSB in the layout of ICA: counts of indices and years, then a row for each year.

use super::file::Lowestoft;
use super::survey::Survey;
use crate::table::{Cells, Columns};
use crate::{Faults, Result, limits, words};

impl Lowestoft<'_> {
    /// Every index. A column of an earlier assessment's estimates is none.
    pub(crate) fn ssb_indices(&mut self) -> Result<Vec<Survey>> {
        self.read_on()?;
        self.refuse_weights_above(usize::MAX)?;
        let count = self.whole_number(0, 0, "the number of indices")? as usize;
        let declared = self.whole_number(0, 1, "the number of years")?;
        let (rows, labels): (Vec<usize>, Vec<usize>) =
            (1..self.grid.rows()).partition(|&row| self.leading_numbers(row) > 0);
        if count > limits::SERIES || rows.len() > limits::YEARS {
            return Err(self
                .grid
                .error(0, 0, "the file holds too many indices or years"));
        }
        if declared != rows.len() as i64 {
            let message = format!(
                "the header has {declared} years, but the file has {}",
                words::count(rows.len(), "row")
            );
            return Err(self
                .grid
                .error(0, 1, message)
                .remedy("Correct the number of years."));
        }
        let width = self.leading_numbers(rows[0]);
        let mut columns: Vec<usize> = (1..width).collect();
        if columns.len() > count {
            let estimates = self.whole_number(0, 2, "the column of the VPA")?;
            columns.retain(|&column| column as i64 + 1 != estimates);
        }
        if columns.len() != count {
            let message = format!(
                "the header gives {count} for the number of indices, but the rows have {}",
                columns.len()
            );
            return Err(self.grid.error(0, 0, message).remedy(
                "Give the number of indices, the number of years, and the column of the VPA, which is usually 2.",
            ));
        }
        let years = self.rising_years(&rows)?;
        let (mut surveys, mut faults) = (Vec::new(), Faults::default());
        for (position, &column) in columns.iter().enumerate() {
            let mut cells = Cells::new(self.grid.origin.clone(), Some(years.clone()), Columns::One);
            for (year, &row) in rows.iter().enumerate() {
                let value = self
                    .check_width(row, width)
                    .and_then(|_| self.grid.number(row, column));
                let value = faults.keep(value).flatten().filter(|value| *value >= 0.0);
                cells.set(year, 0, value, self.grid.place(row, column));
            }
            // The names stand above the columns, or on lines of their own.
            let name = match labels[..] {
                [row, ..] if self.grid.width(row) == width && row < rows[0] => {
                    self.grid.text(row, column).to_owned()
                }
                _ if labels.len() == count => self.name_on(self.line(labels[position])),
                _ => format!(
                    "{} {}",
                    self.grid
                        .origin
                        .path
                        .file_stem()
                        .unwrap_or_default()
                        .display(),
                    position + 1
                ),
            };
            surveys.push(Survey {
                name: name.trim_matches('\'').to_owned(),
                cells,
            });
        }
        faults.finish().map(|()| surveys)
    }

    fn rising_years(&self, rows: &[usize]) -> Result<Vec<i32>> {
        let mut years = Vec::new();
        for &row in rows {
            let year = self
                .calendar_year(row)
                .filter(|year| Some(year) > years.last());
            years.push(year.ok_or_else(|| {
                let found = words::quote(self.grid.text(row, 0));
                self.grid.error(
                    row,
                    0,
                    format!("expected a year after that of the row above, found {found}"),
                )
            })?);
        }
        Ok(years)
    }
}
