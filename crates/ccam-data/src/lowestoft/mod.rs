//! Lowestoft (ICES "VPA") files: year by age tables, surveys, and the index that lists them.

mod survey;
mod year_age;

pub(crate) use survey::Survey;

use crate::table::{Grid, TableOptions, labels, number};
use crate::{Error, Result, limits, words};
use std::ops::RangeInclusive;
use std::path::Path;

/// What a Lowestoft file holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Content {
    YearAge,
    Surveys,
    Index,
}

/// A file split into words, from the line after its title.
pub(crate) struct Lowestoft<'a> {
    grid: Grid,
    lines: Vec<&'a str>,
    /// What the user should know, without the file's name.
    pub(crate) warnings: Vec<String>,
}

impl<'a> Lowestoft<'a> {
    pub(crate) fn new(path: &Path, text: &'a str, options: &TableOptions) -> Result<Self> {
        let most_lines = 500 * limits::YEARS;
        let lines: Vec<&str> = text.lines().take(most_lines + 1).collect();
        if lines.len() > most_lines {
            return Err(
                Error::new(format!("the file is over the limit of {most_lines} lines"))
                    .in_file(path),
            );
        }
        let start = after_title(&lines);
        // A spreadsheet may have saved the file with commas or semicolons; the header shows it.
        let mut header = lines[start..]
            .iter()
            .map(|line| uncommented(line))
            .filter(|line| is_all_numbers(line));
        let header: String = header.by_ref().take(2).collect();
        let delimiter = [';', ','].into_iter().find(|&mark| header.contains(mark));
        let mut grid = Grid::new(path, Some(b' '), options);
        for (number, line) in (1..).zip(&lines).skip(start) {
            let line = uncommented(line);
            let mut push = |word: &str| grid.push(word.trim().trim_matches('"'), false);
            match delimiter.filter(|&mark| line.contains(mark)) {
                Some(mark) => line.split(mark).try_for_each(&mut push)?,
                None => words_of(line).try_for_each(&mut push)?,
            }
            grid.end_row(number);
        }
        let has_code = |line: &&str| {
            line.split_once('#')
                .is_some_and(|(_, comment)| is_r_code(comment))
        };
        let warnings = lines.iter().position(has_code).map(|line| {
            format!(
                "line {}: a comment holds R code, which SAM would run; it was not applied",
                line + 1
            )
        });
        Ok(Self {
            grid,
            lines,
            warnings: warnings.into_iter().collect(),
        })
    }

    /// What the first lines of a text say that it holds, if it is a Lowestoft file at all.
    pub(crate) fn sniff(text: &str) -> Option<Content> {
        let end = text
            .match_indices('\n')
            .nth(200)
            .map_or(text.len(), |(end, _)| end);
        let start = &text[..text.floor_char_boundary(end.min(1 << 20))];
        let file = Lowestoft::new(Path::new(""), start, &TableOptions::default()).ok()?;
        // Rows with gaps can have the shape of a header, but they start with a year or follow headings.
        if file.whole_number(0, 0, "").is_ok_and(|code| code >= 1000)
            || file.lines.first().is_some_and(|line| is_headings(line))
        {
            return None;
        }
        let counts: Vec<usize> = (0..file.grid.rows().min(5))
            .map(|row| file.leading_numbers(row))
            .collect();
        let is_name = |row| file.grid.filled(row).any(|word| !number::is_number(word));
        match counts[..] {
            [1..=2, 2, 2, 1, ..] => Some(Content::YearAge),
            [1..=2, _, 2, 3..=4, 2] if is_name(1) || counts[1] == 1 => Some(Content::Surveys),
            // The first fleet's name is behind a #.
            [1, 2, 4, 2, _] => Some(Content::Surveys),
            [1, 0, 0, ..] => Some(Content::Index),
            _ => None,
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
    fn line(&self, row: usize) -> usize {
        self.grid.place(row, 0).0 as usize
    }

    fn name_on(&self, line: usize) -> String {
        let text = uncommented(self.lines[line - 1].trim_start_matches(['#', ' ']));
        text.trim_matches(|c: char| c.is_whitespace() || "\",;".contains(c))
            .to_owned()
    }

    /// The number of values with which a row starts; any text after them is a remark.
    fn leading_numbers(&self, row: usize) -> usize {
        let is_value = |&column: &usize| {
            self.grid.is_missing(row, column) || number::is_number(self.grid.text(row, column))
        };
        (0..self.grid.width(row)).take_while(is_value).count()
    }

    fn whole_number(&self, row: usize, column: usize, what: &str) -> Result<i64> {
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
    fn range(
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

    fn years(&self, row: usize) -> Result<Vec<i32>> {
        let years = self.range(row, "year", limits::YEARS, limits::LAST_YEAR.into())?;
        Ok(years.map(|year| year as i32).collect())
    }

    fn ages(&self, row: usize) -> Result<Vec<usize>> {
        let ages = self.range(row, "age", limits::AGES, limits::AGES as i64)?;
        Ok(ages.map(|age| age as usize).collect())
    }

    /// Refuses a row with too few values. True if it has more than are declared.
    fn check_width(&self, row: usize, expected: usize) -> Result<bool> {
        // Between commas or semicolons, trailing empty cells are missing values.
        let found = self.grid.length(row);
        if found < expected {
            let message = format!(
                "expected {}, found {found}",
                words::count(expected, "value")
            );
            let remedy = "Write NA where a value is missing, or correct the ages in the header.";
            return Err(self.grid.error(row, found, message).remedy(remedy));
        }
        Ok(self.leading_numbers(row) > expected)
    }

    fn warn_of_surplus(&mut self, row: Option<usize>, what: &str) {
        if let Some(row) = row {
            let line = self.line(row);
            self.warnings.push(format!(
                "line {line}: there are more {what} than the header declares; the rest are not used"
            ));
        }
    }
}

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
        || comment.trim_start().starts_with(['@', '!'])
        || comment.contains("function(")
}
