//! The lines of a Lowestoft file, and what its header says that it holds.

use crate::table::{Grid, TableOptions, labels, number};
use crate::{Result, limits, words};
use std::ops::RangeInclusive;
use std::path::Path;

/// What a Lowestoft file holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Content {
    YearAge,
    Surveys,
    /// Indices without ages, in the layout of the program ICA.
    SsbIndices,
    Index,
}

/// A file split into words, from the line after its title.
pub(crate) struct Lowestoft<'a> {
    pub(super) grid: Grid,
    /// The lines that have been split, and the others.
    pub(super) lines: Vec<&'a str>,
    unread: std::str::Lines<'a>,
    delimiter: Option<char>,
    /// What the user should know, without the file's name.
    pub(crate) warnings: Vec<String>,
}

impl<'a> Lowestoft<'a> {
    /// Splits the first lines of a text, which are enough for [`Self::content`].
    pub(crate) fn open(path: &Path, text: &'a str, options: &TableOptions) -> Result<Self> {
        let mut unread = text.lines();
        let lines: Vec<&str> = unread.by_ref().take(HEADER_LINES).collect();
        let start = after_title(&lines);
        // A spreadsheet may have saved the file with commas or semicolons; the header shows it.
        let header = lines[start..].iter().map(|line| uncommented(line));
        let header: String = header.filter(|line| is_all_numbers(line)).take(2).collect();
        let mut file = Self {
            grid: Grid::new(path, Some(b' '), options),
            lines,
            unread,
            delimiter: [';', ','].into_iter().find(|&mark| header.contains(mark)),
            warnings: Vec::new(),
        };
        (start..file.lines.len()).try_for_each(|line| file.split(line))?;
        Ok(file)
    }

    /// Splits the other lines, and looks at the comments.
    pub(super) fn read_on(&mut self) -> Result<()> {
        const MOST_LINES: usize = 500 * limits::YEARS;
        while let Some(line) = self.unread.next() {
            if self.lines.len() == MOST_LINES {
                let message = format!("the file is over the limit of {MOST_LINES} lines");
                return Err(self.grid.origin.error(message));
            }
            self.lines.push(line);
            self.split(self.lines.len() - 1)?;
        }
        let comments = (1..).zip(&self.lines);
        let mut comments =
            comments.filter_map(|(line, text)| Some((line, text.split_once('#')?.1)));
        let is_block = |text: &str, names: [&str; 2]| {
            block_name(text).is_some_and(|name| names.contains(&&*name))
        };
        if let Some((line, _)) = comments
            .clone()
            .find(|(_, text)| is_block(text, ["cov", "cor"]))
        {
            let message = "SAM takes the correlations of the observations from this comment, which is not read";
            return Err(self.grid.origin.error(message).at(format!("line {line}")).remedy(
                "Import the saved fit. Or remove the block from a copy of the file, and give them as `correlations` under `errors`.",
            ));
        }
        if let Some((line, _)) = comments.find(|(_, text)| {
            is_r_code(text) && !is_block(text, ["weight", "weights"]) && !text.contains("sumof")
        }) {
            self.warnings.push(format!(
                "line {line}: a comment holds R code, which SAM would run; it was not applied"
            ));
        }
        Ok(())
    }

    fn split(&mut self, position: usize) -> Result<()> {
        let line = uncommented(self.lines[position]);
        let mut push = |word: &str| self.grid.push(word.trim().trim_matches('"'), false);
        match self.delimiter.filter(|&mark| line.contains(mark)) {
            Some(mark) => line.split(mark).try_for_each(&mut push)?,
            None => words_of(line).try_for_each(&mut push)?,
        }
        self.grid.end_row(position + 1);
        Ok(())
    }

    /// What the header says that the file holds, if it is a Lowestoft file at all.
    pub(crate) fn content(&self) -> Option<Content> {
        // Rows with gaps can have the shape of a header, but they start with a year or follow headings.
        if self.whole_number(0, 0, "").is_ok_and(|code| code >= 1000)
            || self.lines.first().is_some_and(|line| is_headings(line))
        {
            return None;
        }
        let counts: Vec<usize> = (0..self.grid.rows().min(5))
            .map(|row| self.leading_numbers(row))
            .collect();
        let is_name = |row| self.grid.filled(row).any(|word| !number::is_number(word));
        match counts[..] {
            [1..=2, 2, 2, 1, ..] => Some(Content::YearAge),
            [1..=2, _, 2, 3..=4, 2] if is_name(1) || counts[1] == 1 => Some(Content::Surveys),
            // The first fleet's name is behind a #.
            [1, 2, 4, 2, _] => Some(Content::Surveys),
            [1, 0, 0, ..] => Some(Content::Index),
            [3, _, _, ..] if self.has_ica_header() => Some(Content::SsbIndices),
            _ => None,
        }
    }

    /// Whether the first row counts the indices and years of the rows below, and is no row of ages.
    fn has_ica_header(&self) -> bool {
        let [Ok(indices), Ok(years), Ok(vpa_column)] =
            [0, 1, 2].map(|column| self.whole_number(0, column, ""))
        else {
            return false;
        };
        let Some(row) = (1..self.grid.rows()).find(|&row| self.leading_numbers(row) > 1) else {
            return false;
        };
        let values = self.leading_numbers(row) as i64 - 1;
        (1..=values).contains(&indices)
            && values <= indices + 1
            && vpa_column <= indices + 2
            && (years, vpa_column) != (indices + 1, indices + 2)
            && self.calendar_year(row).is_some()
    }

    /// The text above the header.
    pub(crate) fn title(&self) -> String {
        self.lines[..after_title(&self.lines)].join(" ")
    }

    /// The calendar year with which a row starts, if it does.
    pub(super) fn calendar_year(&self, row: usize) -> Option<i32> {
        labels::year(self.grid.text(row, 0)).filter(|year| *year >= 1000)
    }

    /// Whether each of these rows starts with its year, which the format does not provide for.
    pub(super) fn starts_with_years(&self, first_row: usize, years: &[i32]) -> Result<bool> {
        let found: Option<Vec<i32>> = (first_row..first_row + years.len())
            .map(|row| self.calendar_year(row))
            .collect();
        let Some(found) = found else {
            return Ok(false);
        };
        // One mistyped year does not make the others data.
        let steps = found
            .windows(2)
            .filter(|pair| pair[1] - pair[0] == 1)
            .count();
        match (0..years.len()).find(|&row| found[row] != years[row]) {
            None => Ok(true),
            Some(row) if steps >= 3 && 2 * steps >= years.len() => {
                let message = format!(
                    "the rows start with years, and this one has {} where the header gives {}",
                    found[row], years[row]
                );
                Err(self
                    .grid
                    .error(first_row + row, 0, message)
                    .remedy("Correct the header, or the year of the row."))
            }
            Some(_) => Ok(false),
        }
    }

    /// The type code of a year by age file, which may well be wrong.
    pub(crate) fn type_code(&self) -> Option<i64> {
        self.whole_number(0, 1, "the file type").ok()
    }

    /// The files that an index file names.
    pub(crate) fn listed_files(&self) -> Vec<String> {
        (1..self.grid.rows())
            .map(|row| self.name_on(self.line(row)))
            .collect()
    }

    /// The line of a row, counted from 1.
    pub(super) fn line(&self, row: usize) -> usize {
        self.grid.place(row, 0).0 as usize
    }

    pub(super) fn name_on(&self, line: usize) -> String {
        let text = uncommented(self.lines[line - 1].trim_start_matches(['#', ' ']));
        text.trim_matches(|c: char| c.is_whitespace() || "\",;".contains(c))
            .to_owned()
    }

    /// The number of values with which a row starts; any text after them is a remark.
    pub(super) fn leading_numbers(&self, row: usize) -> usize {
        let is_value = |&column: &usize| {
            self.grid.is_missing(row, column) || number::is_number(self.grid.text(row, column))
        };
        (0..self.grid.width(row)).take_while(is_value).count()
    }

    pub(super) fn whole_number(&self, row: usize, column: usize, what: &str) -> Result<i64> {
        if row >= self.grid.rows() {
            return Err(self
                .grid
                .origin
                .error(format!("the file ends before {what}"))
                .remedy(HEADER));
        }
        let text = self.grid.text(row, column);
        match text.parse::<f64>() {
            Ok(number) if number.fract() == 0.0 => Ok(number as i64),
            _ => {
                let found = if text.is_empty() {
                    "nothing".to_owned()
                } else {
                    words::quote(text)
                };
                Err(self
                    .grid
                    .error(row, column, format!("expected {what}, found {found}"))
                    .remedy(HEADER))
            }
        }
    }

    /// The first and last year or age on a row.
    pub(super) fn range(
        &self,
        row: usize,
        noun: &str,
        most: usize,
        highest: i64,
    ) -> Result<RangeInclusive<i64>> {
        let first = self.whole_number(row, 0, &format!("the first {noun}"))?;
        let last = self.whole_number(row, 1, &format!("the last {noun}"))?;
        let fault = if last < first {
            format!("the last {noun}, {last}, is before the first, {first}")
        } else if last.abs_diff(first) >= most as u64 {
            format!("{noun}s {first} to {last} are more than the limit of {most} {noun}s")
        } else if first < 0 || last > highest {
            format!("expected {noun}s from 0 to {highest}, found {first} to {last}")
        } else {
            return Ok(first..=last);
        };
        Err(self
            .grid
            .error(row, 0, fault)
            .remedy(format!("This line gives the first and last {noun}.")))
    }

    pub(super) fn years(&self, row: usize) -> Result<Vec<i32>> {
        let years = self.range(row, "year", limits::YEARS, limits::LAST_YEAR.into())?;
        Ok(years.map(|year| year as i32).collect())
    }

    pub(super) fn ages(&self, row: usize) -> Result<Vec<usize>> {
        let ages = self.range(row, "age", limits::AGES, limits::AGES as i64)?;
        Ok(ages.map(|age| age as usize).collect())
    }

    /// Refuses a row with too few values. True if it has more than are declared.
    pub(super) fn check_width(&self, row: usize, expected: usize) -> Result<bool> {
        // Between commas or semicolons, trailing empty cells are missing values.
        let found = self.grid.length(row);
        if found < expected {
            let message = format!(
                "expected {}, found {found}",
                words::count(expected, "value")
            );
            let remedy = "Write NA where a value is missing, or correct the ages in the header.";
            return Err(self
                .grid
                .error(row, found, message)
                .remedy(remedy)
                .caused_by("short row"));
        }
        Ok(self.leading_numbers(row) > expected)
    }

    pub(super) fn warn_of_surplus(&mut self, row: Option<usize>, what: &str) {
        if let Some(row) = row {
            let line = self.line(row);
            self.warnings.push(format!(
                "line {line}: there are more {what} than the header declares; the rest are not used"
            ));
        }
    }
}

/// A header lies within this many lines.
const HEADER_LINES: usize = 200;
const HEADER: &str = "A Lowestoft file starts with a title, two codes, the first and last year, the first and \
    last age, and a layout code. A table starts with a row of headings, one of them `year`.";

fn uncommented(line: &str) -> &str {
    match line
        .match_indices('#')
        .find(|(at, _)| !line[*at..].starts_with("#N/A"))
    {
        Some((at, _)) => &line[..at],
        None => line,
    }
}

/// Words between tabs and spaces. A no-break space parts thousands, not words.
fn words_of(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '\t'])
        .filter(|word| !word.trim().is_empty())
}

/// Whether a line heads a table whose years run across, as `age, 2001, 2002` does.
fn is_headings(line: &str) -> bool {
    let words: Vec<&str> = line
        .split([' ', '\t', ',', ';', '"'])
        .filter(|word| !word.is_empty())
        .take(4)
        .collect();
    matches!(&words[..], [first, rest @ ..] if rest.len() > 2
        && (labels::is_age_heading(first) || labels::is_year_heading(first))
        && rest.iter().all(|word| labels::year(word).is_some()))
}

fn is_all_numbers(line: &str) -> bool {
    let mut words = line
        .split([' ', '\t', ',', ';', '"'])
        .filter(|word| !word.is_empty())
        .peekable();
    words.peek().is_some() && words.all(|word| word.parse::<f64>().is_ok())
}

/// The position of the first line after the title, which may be missing or run over several lines.
fn after_title(lines: &[&str]) -> usize {
    let first_word = |line: &str| {
        line.split([' ', '\t', ',', ';', '"'])
            .find(|word| !word.is_empty())
            .and_then(labels::year)
    };
    let title = lines
        .iter()
        .position(|line| !line.trim().is_empty())
        .unwrap_or(0);
    // The codes are small numbers, and a title that starts with a number starts with a year.
    let is_codes = |(at, line): (usize, &&str)| {
        first_word(line).is_some_and(|code| code < 1000)
            && (at > title || is_all_numbers(uncommented(line)))
    };
    lines
        .iter()
        .enumerate()
        .position(is_codes)
        .unwrap_or(lines.len().min(title + 1))
}

fn is_r_code(comment: &str) -> bool {
    comment.contains("<-")
        || comment
            .trim_start_matches(['#', '\'', ' ', '\t'])
            .starts_with(['@', '!'])
        || comment.contains("function(")
}

/// The name of the block that a comment such as `#'@weight` opens, in lower case.
pub(super) fn block_name(comment: &str) -> Option<String> {
    let name = comment
        .trim_start_matches(['#', '\'', '’', ' ', '\t'])
        .strip_prefix('@')?;
    let name = name
        .trim_start()
        .split(|c: char| !c.is_alphabetic())
        .next()?;
    Some(name.to_lowercase())
}
