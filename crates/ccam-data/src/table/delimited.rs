//! Text tables: CSV, TSV and their kin.

use super::grid::Grid;
use super::options::TableOptions;
use crate::Result;
use std::path::Path;

/// In order of trust: a comma may be a decimal mark, and a space may part thousands.
const DELIMITERS: [u8; 5] = *b"\t;|, ";
/// The number of lines that the delimiter is judged on.
const SAMPLE: usize = 60;

pub(super) fn read(path: &Path, text: &str, options: &TableOptions) -> Result<Grid> {
    // Excel's own way to declare the delimiter.
    let declared = match text
        .lines()
        .next()
        .unwrap_or("")
        .trim_matches('"')
        .as_bytes()
    {
        [b's', b'e', b'p', b'=', delimiter] if delimiter.is_ascii() => Some(*delimiter),
        _ => None,
    };
    let delimiter = declared.unwrap_or_else(|| sniff(text));
    let mut grid = Grid::new(path, Some(delimiter), options);
    let mut lines = (1..)
        .zip(text.lines())
        .skip(usize::from(declared.is_some()));
    let mut splitter = Splitter::new(delimiter);
    while let Some((number, line)) = lines.next() {
        if is_comment(line) {
            continue;
        }
        splitter.feed(line, |cell| grid.push(cell, false))?;
        while splitter.in_quotes {
            let Some((_, line)) = lines.next() else {
                let place = (number as u32, grid.open_cells() as u32 + 1);
                let error = grid
                    .origin
                    .error_at(place, "this quotation mark is never closed");
                return Err(error.remedy("Close it or remove it."));
            };
            splitter.feed(line, |cell| grid.push(cell, false))?;
        }
        grid.end_row(number);
    }
    Ok(grid)
}

fn is_comment(line: &str) -> bool {
    // A spreadsheet's errors, in English and French, start a row of data.
    const ERRORS: [&str; 11] = [
        "#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#VALEUR!", "#NAME?", "#NOM?", "#NUM!", "#NOMBRE!",
        "#NULL!", "#NUL!",
    ];
    line.starts_with('#') && !ERRORS.iter().any(|error| line.starts_with(error))
}

/// The first delimiter that parts at least half of the lines.
fn sniff(text: &str) -> u8 {
    // A year without values shows no delimiter once its trailing tabs are gone.
    let tells = |line: &&str| !line.trim().bytes().all(|byte| byte.is_ascii_digit());
    let lines = text.lines().filter(tells).filter(|line| !is_comment(line));
    let lines: Vec<&str> = lines.take(SAMPLE).collect();
    let parts = |line: &str, delimiter: u8| {
        // Trailing tabs and spaces part nothing, unless the line is a padded title.
        let mut cells = 0;
        let counted = Splitter::new(delimiter).feed(line.trim_end(), |_| {
            cells += 1;
            Ok(())
        });
        counted.is_ok() && cells > 1
    };
    let fits = |delimiter: &u8| {
        // Titles above and notes below may outnumber the rows of a short table; they have no digits.
        let rows = lines.iter().filter(|line| {
            line.bytes().filter(u8::is_ascii_digit).count()
                > line.bytes().filter(u8::is_ascii_alphabetic).count()
        });
        let most = |lines: &[&str]| {
            2 * lines.iter().filter(|line| parts(line, *delimiter)).count() >= lines.len()
        };
        let rows: Vec<&str> = rows.copied().collect();
        most(if rows.len() > 1 { &rows } else { &lines })
    };
    DELIMITERS.into_iter().find(fits).unwrap_or(b';')
}

/// Splits lines into cells. Unlike a strict CSV parser it takes quotes after a space, runs of
/// spaces as one delimiter, and tells when a quote is left open, which would swallow later rows.
struct Splitter {
    delimiter: char,
    cell: String,
    in_quotes: bool,
}

impl Splitter {
    fn new(delimiter: u8) -> Self {
        Self {
            delimiter: delimiter.into(),
            cell: String::new(),
            in_quotes: false,
        }
    }

    fn feed(&mut self, line: &str, mut emit: impl FnMut(&str) -> Result<()>) -> Result<()> {
        let by_spaces = self.delimiter == ' ';
        let mut letters = if by_spaces { line.trim() } else { line }
            .chars()
            .peekable();
        let mut blank = self.cell.is_empty();
        while let Some(letter) = letters.next() {
            if self.in_quotes {
                match letter == '"' && letters.next_if_eq(&'"').is_none() {
                    true => self.in_quotes = false,
                    false => self.cell.push(letter),
                }
            } else if letter == self.delimiter || (by_spaces && letter == '\t') {
                while letters
                    .next_if(|next| by_spaces && matches!(next, ' ' | '\t'))
                    .is_some()
                {}
                emit(&self.cell)?;
                self.cell.clear();
                blank = true;
            } else if letter == '"' && blank {
                (self.in_quotes, blank) = (true, false);
            } else {
                blank &= letter.is_whitespace();
                self.cell.push(letter);
            }
        }
        if self.in_quotes {
            self.cell.push(' ');
            return Ok(());
        }
        emit(&self.cell)?;
        self.cell.clear();
        Ok(())
    }
}
