//! The weights of observations that SAM reads from comments under a table.

use super::file::{Lowestoft, block_name};
use crate::table::{Cells, number};
use crate::{Result, words};
use std::ops::Range;

const LAYOUT: &str = "Under the table, write #'@weight, and then a line for each of its years, which starts \
    with #' and has a weight or NA for each of its ages.";

impl Lowestoft<'_> {
    /// The numbers of the lines, counted from 1, that open a block of weights.
    pub(super) fn weight_blocks(&self) -> impl Iterator<Item = usize> {
        let is_weights = |text: &str| {
            matches!(
                text.split_once('#')
                    .and_then(|(_, comment)| block_name(comment))
                    .as_deref(),
                Some("weight" | "weights")
            )
        };
        (1..)
            .zip(&self.lines)
            .filter(move |(_, text)| is_weights(text))
            .map(|(line, _)| line)
    }

    /// Refuses any block above a line, where there is no table that it could belong to.
    pub(super) fn refuse_weights_above(&self, end: usize) -> Result<()> {
        match self.weight_blocks().find(|&line| line < end) {
            Some(line) => Err(self.weights_error(
                line,
                "these weights follow no table by year that could have them".into(),
            )),
            None => Ok(()),
        }
    }

    /// Gives a table the block of weights that lies within these lines, if one does.
    pub(super) fn add_weights(&self, cells: &mut Cells, lines: Range<usize>) -> Result<()> {
        let start = match self
            .weight_blocks()
            .filter(|line| lines.contains(line))
            .collect::<Vec<_>>()[..]
        {
            [] => return Ok(()),
            [start] => start,
            [_, second, ..] => {
                return Err(self.weights_error(second, "the table has weights already".into()));
            }
        };
        let rows = self.lines[start..]
            .iter()
            .map_while(|text| text.trim_start().strip_prefix('#'));
        let rows = rows.map(|text| {
            Vec::from_iter(text.trim_start_matches(['#', '\'', '’']).split_whitespace())
        });
        let is_value =
            |word: &&str| number::is_missing(word) || word.parse::<f64>().is_ok_and(f64::is_finite);
        let rows: Vec<Vec<&str>> = rows
            .take_while(|row| row.first().is_some_and(is_value))
            .collect();
        let width = cells.columns.len();
        if let Some(row) = rows
            .iter()
            .position(|row| row.len() != width || !row.iter().all(is_value))
        {
            return Err(self.weights_error(
                start + 1 + row,
                format!("expected {}", words::count(width, "weight")),
            ));
        }
        if rows.len() != cells.rows() {
            let message = format!(
                "expected {} of weights, found {}",
                words::count(cells.rows(), "row"),
                rows.len()
            );
            return Err(self.weights_error(start, message));
        }
        cells.weights = Some(
            rows.concat()
                .iter()
                .map(|word| word.parse().unwrap_or(f64::NAN))
                .collect(),
        );
        Ok(())
    }

    fn weights_error(&self, line: usize, message: String) -> crate::Error {
        (self.grid.origin.error(message).at(format!("line {line}"))).remedy(LAYOUT)
    }
}
