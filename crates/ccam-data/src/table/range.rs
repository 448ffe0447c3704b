//! A block of cells, as a spreadsheet names it.

use crate::{Error, Result, words};
use std::ops::RangeInclusive;

/// Lines and columns, counted from 1.
#[derive(Debug)]
pub(crate) struct CellRange {
    pub(crate) sheet: Option<String>,
    pub(super) lines: RangeInclusive<u32>,
    pub(super) columns: RangeInclusive<u32>,
}

impl CellRange {
    /// Reads `B4:M60`, `$B$4:$M$60`, `B4:M`, `B:M`, `4:60` or `'Catch at age'!B4:M60`.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        Self::from_corners(text).ok_or_else(|| {
            Error::new(format!("{} is not a range of cells", words::quote(text)))
                .remedy("Give the top left and the bottom right cell, as in range = \"B4:M60\".")
        })
    }

    fn from_corners(text: &str) -> Option<Self> {
        let (sheet, cells) = match text.rsplit_once('!') {
            Some((sheet, cells)) => (Some(sheet.trim_matches('\'').replace("''", "'")), cells),
            None => (None, text),
        };
        let (from, to) = cells.split_once(':')?;
        let ([left, top], [right, bottom]) = (corner(from, 1)?, corner(to, u32::MAX)?);
        (top > 0 && top <= bottom && left <= right).then_some(Self {
            sheet,
            lines: top..=bottom,
            columns: left..=right,
        })
    }
}

/// The column and line of a cell. Either is `open` where it is left out.
fn corner(text: &str, open: u32) -> Option<[u32; 2]> {
    let text = text.trim().replace('$', "").to_ascii_uppercase();
    let digits = text.trim_start_matches(|c: char| c.is_ascii_uppercase());
    let column = match &text.as_bytes()[..text.len() - digits.len()] {
        [] => open,
        [_, _, _, _, ..] => return None,
        letters => (letters.iter()).fold(0, |sum, letter| 26 * sum + u32::from(letter - b'A') + 1),
    };
    match digits {
        "" => (!text.is_empty()).then_some([column, open]),
        _ => Some([column, digits.parse().ok()?]),
    }
}
