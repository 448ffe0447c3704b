//! A Lowestoft survey (tuning) file.

use super::file::Lowestoft;
use crate::table::{Cells, Columns};
use crate::{Faults, Result, limits, words};

/// One fleet of a survey file.
pub(crate) struct Survey {
    pub(crate) name: String,
    /// The values divided by the effort, and the survey's timing.
    pub(crate) cells: Cells,
}

impl Lowestoft<'_> {
    /// Every fleet. They are counted, since the declared number is often wrong.
    pub(crate) fn surveys(&mut self) -> Result<Vec<Survey>> {
        self.read_on()?;
        let (mut surveys, mut faults) = (Vec::new(), Faults::default());
        let starts: Vec<usize> = (1..self.grid.rows())
            .filter(|&row| self.starts_fleet(row))
            .collect();
        let mut room = limits::CELLS / 10;
        for (position, &start) in starts.iter().enumerate() {
            let end = starts.get(position + 1).map_or(self.grid.rows(), |&next| {
                self.name_row(next).unwrap_or(next)
            });
            let name = self.name_on(self.name_line(start));
            let lines = self.line(start)
                ..starts
                    .get(position + 1)
                    .map_or(usize::MAX, |&next| self.line(next));
            let cells = self.fleet(start, end, &mut room);
            let cells =
                cells.and_then(|mut cells| self.add_weights(&mut cells, lines).map(|()| cells));
            surveys.extend(faults.keep(cells).map(|cells| Survey { name, cells }));
        }
        faults.keep(self.refuse_weights_above(starts.first().map_or(0, |&first| self.line(first))));
        if starts.first().is_none_or(|&first| first > 2) {
            faults.push(
                self.grid
                    .origin
                    .error("cannot find the header of the first fleet")
                    .remedy(FLEET),
            );
        }
        faults.finish().map(|()| surveys)
    }

    /// Whether a row holds a fleet's years: two numbers under a name, then four, then two.
    fn starts_fleet(&self, row: usize) -> bool {
        row + 2 < self.grid.rows()
            && self.leading_numbers(row) == 2
            && self.leading_numbers(row + 1) == 4
            && self.leading_numbers(row + 2) == 2
    }

    /// The nearest line above a fleet's years that is not blank.
    fn name_line(&self, start: usize) -> usize {
        let above = self.line(start - 1);
        let named =
            start > 1 && self.leading_numbers(start - 1) < self.grid.width(start - 1).min(2);
        let commented = (above + 1..self.line(start)).rfind(|&line| !self.name_on(line).is_empty());
        commented.filter(|_| !named).unwrap_or(above)
    }

    /// The row of a fleet's name, unless that is behind a #.
    fn name_row(&self, start: usize) -> Option<usize> {
        (self.name_line(start) == self.line(start - 1)).then_some(start - 1)
    }

    fn fleet(&mut self, start: usize, end: usize, room: &mut usize) -> Result<Cells> {
        let years = self.years(start)?;
        let columns = match self.whole_number(start + 2, 0, "the first age")? {
            ..0 => Columns::One,
            _ => Columns::Ages(self.ages(start + 2)?),
        };
        let last = (start + 3..end).rfind(|&row| self.leading_numbers(row) > 0);
        let body = start + 3..last.map_or(start + 3, |last| last + 1);
        let (rows, width) = (years.len(), columns.len());
        if body.len() < rows {
            let message = format!(
                "expected {} for these years, found {}",
                words::count(rows, "row"),
                body.len()
            );
            return Err(self
                .grid
                .error(start, 0, message)
                .remedy("Add the missing rows, or correct the years."));
        }
        if let Some(row) = body
            .clone()
            .skip(rows)
            .find(|&row| self.leading_numbers(row) == 0)
        {
            return Err(self
                .grid
                .error(row, 0, "cannot read the header of this fleet")
                .remedy(FLEET));
        }
        *room = room
            .checked_sub(rows * width)
            .ok_or_else(|| self.grid.error(start, 0, "the file holds too many surveys"))?;
        let is_dated = self.starts_with_years(body.start, &years)?;
        let has_effort = !is_dated
            || body
                .clone()
                .take(rows)
                .any(|row| self.leading_numbers(row) > width + 1);
        if !has_effort {
            let line = self.line(body.start);
            self.warnings.push(format!(
                "line {line}: the rows have their year in place of the effort, which is taken as 1"
            ));
        }
        let first = usize::from(is_dated) + usize::from(has_effort);
        let mut cells = Cells::new(self.grid.origin.clone(), Some(years), columns);
        let share = |column| self.grid.number(start + 1, column);
        cells.timing = share(2)?.zip(share(3)?).map(|(from, to)| (from + to) / 2.0);
        let (mut faults, mut too_wide, mut no_effort) = (Faults::default(), None, None);
        for (position, row) in body.clone().take(rows).enumerate() {
            let Some(wide) = faults.keep(self.check_width(row, first + width)) else {
                continue;
            };
            too_wide = too_wide.or(wide.then_some(row));
            let effort = match has_effort {
                true => faults.keep(self.grid.number(row, first - 1)).flatten(),
                false => Some(1.0),
            };
            let effort = effort.filter(|effort| *effort > 0.0);
            for column in 0..width {
                let value = faults
                    .keep(self.grid.number(row, first + column))
                    .flatten()
                    .filter(|value| *value != -1.0);
                if effort.is_none() && value.is_some_and(|value| value > 0.0) {
                    no_effort.get_or_insert(self.line(row));
                }
                let value = value.zip(effort).map(|(value, effort)| value / effort);
                cells.set(
                    position,
                    column,
                    value,
                    self.grid.place(row, first + column),
                );
            }
        }
        self.warnings.extend(
            no_effort
                .map(|line| format!("line {line}: a year without a positive effort is left out")),
        );
        self.warn_of_surplus(too_wide, "columns");
        self.warn_of_surplus(body.clone().nth(rows), "rows");
        faults.finish().map(|()| cells)
    }
}

const FLEET: &str = "Each fleet has a line for its name; its first and last year; two codes and the start and \
    end of the survey; its first and last age; then a line for each year.";
