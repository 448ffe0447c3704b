//! The numbers of an ASAP file, taken field by field.
//!
//! Only their order tells what they are, so one too many or too few shifts all that follow. The
//! fault then shows far from its cause, and the layout of the lines is the clue to that.

use crate::{Error, Result, YearAge, words};
use std::ops::RangeInclusive;

struct Word<'a> {
    text: &'a str,
    line: usize,
    /// Whether a line of comment alone lies between it and the word before.
    follows_heading: bool,
}

pub(super) struct Fields<'a> {
    words: Vec<Word<'a>>,
    next: usize,
    /// The first sign of a miscount.
    suspect: Option<String>,
}

impl<'a> Fields<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let (mut words, mut follows_heading) = (Vec::new(), false);
        for (line, whole) in (1..).zip(text.lines()) {
            follows_heading |= whole.trim_start().starts_with('#');
            for text in whole
                .split('#')
                .next()
                .unwrap_or_default()
                .split_whitespace()
            {
                words.push(Word {
                    text,
                    line,
                    follows_heading: std::mem::take(&mut follows_heading),
                });
            }
        }
        Self {
            words,
            next: 0,
            suspect: None,
        }
    }

    /// The line of the last number that was taken.
    pub(super) fn line(&self) -> usize {
        self.line_of(self.next.saturating_sub(1))
    }

    pub(super) fn seems_miscounted(&self) -> bool {
        self.suspect.is_some()
    }

    fn line_of(&self, position: usize) -> usize {
        self.words.get(position).map_or(1, |word| word.line)
    }

    fn error(&self, position: usize, field: &str, fault: &str) -> Error {
        let error =
            Error::new(format!("{field}: {fault}")).at(format!("line {}", self.line_of(position)));
        match &self.suspect {
            Some(sign) => error.remedy(format!("Numbers are probably missing or left over before this: {sign}.")),
            None => error.remedy("Check this field, the sizes at the top of the file, and that the file is a whole ASAP3 .dat file."),
        }
    }

    /// Notes the first field that does not keep to its lines.
    fn review_layout(&mut self, field: &str, start: usize, width: usize) {
        let taken = &self.words[start..self.next];
        let (Some(last), None) = (taken.last(), &self.suspect) else {
            return;
        };
        let heading = taken[1..].iter().find(|word| word.follows_heading);
        let stops_in_line = self
            .words
            .get(self.next)
            .is_some_and(|word| word.line == last.line);
        let odd_row = taken
            .chunk_by(|a, b| a.line == b.line)
            .find(|row| row.len() != width);
        self.suspect = match (heading, odd_row) {
            (None, _) if !stops_in_line => None,
            (_, Some(row)) if taken.len() > width && row[0].line < heading.unwrap_or(last).line => {
                Some(format!(
                    "line {} has {} of {field}, whose rows have {width}",
                    row[0].line,
                    words::count(row.len(), "number")
                ))
            }
            (Some(word), _) => Some(format!(
                "{field} runs on past the comment before line {}",
                word.line
            )),
            (None, _) => Some(format!("{field} ends in the middle of line {}", last.line)),
        };
    }

    pub(super) fn table(&mut self, field: &str, rows: usize, columns: usize) -> Result<YearAge> {
        let (start, count) = (self.next, rows * columns);
        self.next = self.words.len().min(start + count);
        self.review_layout(field, start, columns);
        let number = |position: usize| {
            let text = self.words[position].text;
            let value = text.parse().ok().filter(|value: &f64| value.is_finite());
            value.ok_or_else(|| {
                self.error(
                    position,
                    field,
                    &format!("expected a number, found {}", words::quote(text)),
                )
            })
        };
        let values = (start..self.next)
            .map(number)
            .collect::<Result<Vec<f64>>>()?;
        if values.len() < count {
            let fault = format!(
                "the file ends after {} of its {}",
                values.len(),
                words::count(count, "number")
            );
            return Err(self.error(self.next.saturating_sub(1), field, &fault));
        }
        Ok(YearAge::from_fn(rows, columns, |row, column| {
            values[row * columns + column]
        }))
    }

    pub(super) fn list(&mut self, field: &str, count: usize) -> Result<Vec<f64>> {
        Ok(self.table(field, 1, count)?.values().to_vec())
    }

    /// Passes over fields that the model does not use, each of its own size.
    pub(super) fn skip(&mut self, field: &str, sizes: &[usize]) -> Result<()> {
        sizes
            .iter()
            .try_for_each(|&count| self.list(field, count).map(drop))
    }

    /// Numbers that must each pass a test.
    pub(super) fn checked(
        &mut self,
        field: &str,
        count: usize,
        expected: &str,
        holds: impl Fn(f64) -> bool,
    ) -> Result<Vec<f64>> {
        let values = self.list(field, count)?;
        match values.iter().position(|&value| !holds(value)) {
            Some(wrong) => Err(self.error(
                self.next - count + wrong,
                field,
                &format!("expected {expected}, found {}", values[wrong]),
            )),
            None => Ok(values),
        }
    }

    pub(super) fn whole_numbers(
        &mut self,
        field: &str,
        count: usize,
        range: RangeInclusive<usize>,
    ) -> Result<Vec<usize>> {
        let (least, most) = range.into_inner();
        let holds =
            |value: f64| value.fract() == 0.0 && (least as f64..=most as f64).contains(&value);
        let values = self.checked(
            field,
            count,
            &format!("a whole number from {least} to {most}"),
            holds,
        )?;
        Ok(values.into_iter().map(|value| value as usize).collect())
    }

    pub(super) fn whole_number(
        &mut self,
        field: &str,
        range: RangeInclusive<usize>,
    ) -> Result<usize> {
        Ok(self.whole_numbers(field, 1, range)?[0])
    }

    /// Numbers that are checked only if they are used.
    pub(super) fn settings(&mut self, field: &'static str, count: usize) -> Result<Vec<Setting>> {
        let values = self.list(field, count)?;
        let positions = self.next - count..;
        Ok(positions
            .zip(values)
            .map(|(position, value)| Setting {
                field,
                value,
                line: self.line_of(position),
            })
            .collect())
    }
}

/// One number, with its place.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    field: &'static str,
    pub(super) value: f64,
    line: usize,
}

impl Setting {
    pub(super) fn error(self, expected: &str) -> Error {
        Error::new(format!(
            "{}: expected {expected}, found {}",
            self.field, self.value
        ))
        .at(format!("line {}", self.line))
    }

    /// The position, from 0, of a choice that is counted from 1.
    pub(super) fn choice(self, choices: usize) -> Result<usize> {
        let chosen = (0..choices).find(|&choice| (choice + 1) as f64 == self.value);
        chosen.ok_or_else(|| {
            self.error(&format!("a whole number from 1 to {choices}"))
                .remedy("Correct it, or set the index's use to 0.")
        })
    }
}
