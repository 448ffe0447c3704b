//! A Lowestoft year by age file, in any layout.

use super::file::Lowestoft;
use crate::table::{Cells, Columns};
use crate::{Faults, Result, limits, words};

/// The rows before the values: codes, years, ages and layout.
const HEADER_ROWS: usize = 4;

impl Lowestoft<'_> {
    pub(crate) fn year_age(&mut self) -> Result<Cells> {
        self.read_on()?;
        let years = self.years(1)?;
        let layout = self.whole_number(3, 0, "the layout code")?;
        // Notes may follow the values.
        let end = (HEADER_ROWS..self.grid.rows()).rfind(|&row| self.leading_numbers(row) > 0);
        let body = HEADER_ROWS..end.map_or(HEADER_ROWS, |last| last + 1);
        let (years, columns) = match layout {
            1 => (Some(years), Columns::Ages(self.ages(2)?)),
            2 => (None, Columns::Ages(self.ages(2)?)),
            3 => (None, Columns::One),
            5 => (Some(years), Columns::One),
            6 => (
                Some(years),
                Columns::Named(vec!["lower".into(), "upper".into()]),
            ),
            7 => {
                let width = body
                    .clone()
                    .next()
                    .map_or(1, |row| self.leading_numbers(row));
                let names = (1..=width.clamp(1, limits::AGES)).map(|column| column.to_string());
                (Some(years), Columns::Named(names.collect()))
            }
            _ => {
                return Err(self.grid.error(3, 0, format!("unknown layout code {layout}")).remedy(
                    "Use 1 (year by age), 2 (one row for all years), 3 (one number), 5 (one number a year), \
                     6 (lower and upper bounds) or 7 (covariates).",
                ));
            }
        };
        let mut cells = Cells::new(self.grid.origin.clone(), years, columns);
        let (rows, width) = (cells.rows(), cells.columns.len());
        let on_one_line =
            layout == 5 && body.len() == 1 && self.leading_numbers(body.start) == rows;
        if body.len() < rows && !on_one_line {
            let message = format!(
                "expected {} of values, found {}",
                words::count(rows, "row"),
                body.len()
            );
            return Err(self.grid.error(body.end - 1, 0, message).remedy(format!(
                "Add the missing rows, or correct the years on line {}.",
                self.line(1)
            )));
        }
        let is_dated = match &cells.years {
            Some(years) if layout != 7 && !on_one_line => {
                self.starts_with_years(body.start, years)?
            }
            _ => false,
        };
        let skipped = usize::from(is_dated);
        let mut faults = Faults::default();
        let mut too_wide = None;
        for position in 0..rows {
            let (row, first) = if on_one_line {
                (body.start, position)
            } else {
                (body.start + position, skipped)
            };
            match faults.keep(self.check_width(row, skipped + width)) {
                Some(wide) if wide && !on_one_line => too_wide = too_wide.or(Some(row)),
                Some(_) => {}
                None => continue,
            }
            for column in 0..width {
                let value = faults.keep(self.grid.number(row, first + column)).flatten();
                cells.set(
                    position,
                    column,
                    value,
                    self.grid.place(row, first + column),
                );
            }
        }
        self.warn_of_surplus(too_wide, "columns");
        self.warn_of_surplus(body.clone().nth(rows), "rows");
        faults.keep(self.add_weights(&mut cells, 0..usize::MAX));
        faults.finish().map(|()| cells)
    }
}
