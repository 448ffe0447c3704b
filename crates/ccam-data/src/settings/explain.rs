//! Turns faults in the settings into errors that point into the file.

use super::key::{self, Step};
use super::parsed::Settings;
use crate::{Error, Faults, words};
use serde_path_to_error::Segment;
use std::ops::Range;
use toml::Value;
use toml::de::{DeTable, DeValue};

type PathError = serde_path_to_error::Error<toml::de::Error>;

/// A line longer than this is not shown under a message.
const LONGEST_SNIPPET: usize = 400;
/// A table with more keys than this is not searched for further unknown ones.
const MOST_RETRIED_KEYS: usize = 100;

impl Settings {
    pub(super) fn syntax_error(&self, error: &toml::de::Error) -> Error {
        let span = error.span().unwrap_or(0..0);
        let line = self.line_around(span.start);
        let remedy = if line.contains(['“', '”', '‘', '’']) {
            "Use straight quotes (\"), not the curly ones of a word processor."
        } else if line.contains(['\u{a0}', '\u{202f}']) {
            "The line has a no-break space, as text from a web page may. Type its spaces again."
        } else if line.contains('\\') {
            "Write a Windows path with / or in 'single quotes'."
        } else {
            "In TOML, text goes in \"quotes\", numbers have a decimal point, and a key is set once."
        };
        self.show(Error::new(error.message()).remedy(remedy), span, "")
    }

    /// Records a fault of deserialization. True if `root` was mended, so that more can be found.
    pub(super) fn explain(
        &self,
        error: &PathError,
        prefix: &[Step],
        root: &mut Value,
        faults: &mut Faults,
    ) -> bool {
        let step = |segment: &Segment| match segment {
            Segment::Seq { index } => Some(Step::Item(*index)),
            Segment::Map { key } => Some(Step::Key(key.clone())),
            _ => None,
        };
        let mut path: Vec<Step> = error.path().iter().filter_map(step).collect();
        let message = error.inner().message();
        let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
        let (name, known) = quoted.split_first().map_or(("", &[][..]), |(n, k)| (n, k));
        let known = known.iter().copied();
        if message.starts_with("unknown field") {
            if path.last() != Some(&Step::Key(name.to_owned())) {
                path.push(Step::Key(name.to_owned()));
            }
            let fault = Error::new(format!("unknown setting `{name}`"));
            let fault = fault.remedy(words::suggest(name, known.clone()));
            faults.push(self.point(&[prefix, &path].concat(), fault, true));
            let table = key::get_mut(root, &path[..path.len() - 1]).and_then(Value::as_table_mut);
            let table = table.filter(|table| table.len() <= MOST_RETRIED_KEYS);
            return table.and_then(|table| table.remove(name)).is_some();
        }
        let fault = if message.starts_with("unknown variant") {
            Error::new(format!("unknown choice `{name}`")).remedy(words::suggest(name, known))
        } else if !message.starts_with("missing field") {
            Error::new(in_plain_words(message))
        } else if faults.is_empty() {
            Error::new(format!("the setting `{name}` is missing")).remedy("Add it.")
        } else {
            // Most likely it is the misspelt one, which is reported already.
            return false;
        };
        faults.push(self.point(&[prefix, &path].concat(), fault, false));
        false
    }

    pub(super) fn refuse_non_finite(&self, at: &Value, path: &mut Vec<Step>, faults: &mut Faults) {
        let inside: Vec<(Step, &Value)> = match at {
            Value::Float(number) if !number.is_finite() => {
                let fault = Error::new(format!("expected a finite number, found {number}"));
                return faults.push(self.point(path, fault, false));
            }
            Value::Array(items) => (0..).map(Step::Item).zip(items).collect(),
            Value::Table(table) => table
                .iter()
                .map(|(k, v)| (Step::Key(k.clone()), v))
                .collect(),
            _ => return,
        };
        for (step, value) in inside {
            path.push(step);
            self.refuse_non_finite(value, path, faults);
            path.pop();
        }
    }

    /// Points an error at the value at a path, or at its key.
    pub(super) fn point(&self, path: &[Step], error: Error, at_key: bool) -> Error {
        let key = key::dotted(&self.root, path);
        let error = error.in_file(&self.file);
        if path.is_empty() {
            return error;
        }
        let (span, whole) = self.span(path, at_key);
        let changed = |set: &Vec<Step>| path.starts_with(set) || (!whole && set.starts_with(path));
        match span {
            _ if self.overridden.iter().any(changed) => error.at(format!("{key} (overridden)")),
            Some(span) => self.show(error, span, &key),
            None => error.at(key),
        }
    }

    /// The bytes of as much of a path as the file holds, and whether that is all of it.
    fn span(&self, path: &[Step], at_key: bool) -> (Option<Range<usize>>, bool) {
        let Ok(root) = DeTable::parse(&self.text) else {
            return (None, false);
        };
        let root = DeValue::Table(root.into_inner());
        let (mut here, mut span) = (&root, None);
        for step in path {
            let found = match (here, step) {
                (DeValue::Table(table), Step::Key(key)) => {
                    let entry = table.iter().find(|(name, _)| name.get_ref() == key);
                    entry.map(|(name, value)| {
                        (if at_key { name.span() } else { value.span() }, value)
                    })
                }
                (_, Step::Item(item)) => here.get(*item).map(|value| (value.span(), value)),
                _ => None,
            };
            match found {
                Some((bytes, value)) => (here, span) = (value.get_ref(), Some(bytes)),
                None => return (span, false),
            }
        }
        (span, true)
    }

    fn show(&self, error: Error, span: Range<usize>, key: &str) -> Error {
        let before = &self.text[..self.text.floor_char_boundary(span.start)];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
        let separator = if key.is_empty() { "" } else { ": " };
        let place = format!("line {line}, column {column}{separator}{key}");
        let error = error.in_file(&self.file).at(place);
        match self.line_around(span.start).len().max(span.len()) <= LONGEST_SNIPPET {
            true => error.snippet(&self.file, &self.text, span),
            false => error,
        }
    }

    fn line_around(&self, byte: usize) -> &str {
        let before = &self.text[..self.text.floor_char_boundary(byte)];
        let start = before.rfind('\n').map_or(0, |end| end + 1);
        self.text[start..].lines().next().unwrap_or("")
    }
}

/// Serde's message without Rust's words for types.
fn in_plain_words(message: &str) -> String {
    const WORDS: [(&str, &str); 17] = [
        ("invalid type: ", "found "),
        ("invalid value: ", "found "),
        ("invalid length ", "found a list of "),
        ("found sequence", "found a list"),
        ("found map", "found a table"),
        ("floating point", "the number"),
        ("found integer", "found the number"),
        ("found string", "found the text"),
        ("a sequence", "a list in [brackets]"),
        ("a tuple of size", "a list of"),
        ("a boolean", "true or false"),
        ("expected a string", "expected text in quotes"),
        ("expected f64", "expected a number"),
        ("expected i32", "expected a whole number"),
        ("expected usize", "expected a whole number, 0 or more"),
        ("expected u64", "expected a whole number, 0 or more"),
        ("expected u32", "expected a whole number, 0 or more"),
    ];
    if message.contains("unit variant") {
        return "expected the name of a choice, in quotes".to_owned();
    }
    let message = match message.split_once("expected struct ") {
        Some((found, _)) => format!("{found}expected a table of settings"),
        None => message.replace("fewer elements in array", "fewer values"),
    };
    WORDS
        .iter()
        .fold(message, |text, (from, to)| text.replace(from, to))
}
