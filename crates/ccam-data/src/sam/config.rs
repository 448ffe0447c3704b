//! SAM's settings, from a `model.cfg` or a saved fit, as entries of rows of words.

use crate::error::both;
use crate::{Error, Files, Result, limits, text, words};
use indexmap::IndexMap;
use std::path::{Path, PathBuf};

/// The number that ages share where they share a parameter; `None` where unused.
pub(crate) type Key = Option<usize>;

const MOST_ENTRIES: usize = 1000;

/// A configuration. With no entries it stands for SAM's defaults.
#[derive(Debug, Default)]
pub(crate) struct Config {
    path: PathBuf,
    /// Takes the warnings.
    files: Files,
    entries: IndexMap<String, Rows>,
    /// Whether SAM has fitted these settings to these data, so that they belong together.
    pub(super) is_saved: bool,
}

/// The words under one `$name`, which stands on `line`.
#[derive(Debug)]
struct Rows {
    line: usize,
    rows: Vec<Vec<String>>,
}

impl Config {
    /// SAM's defaults, whose warnings go to `files`.
    pub(crate) fn defaults(files: &Files) -> Self {
        Self {
            path: files.path(""),
            files: files.clone(),
            ..Self::default()
        }
    }

    /// The `conf` of a saved fit.
    pub(super) fn of_saved(path: &Path, entries: Vec<(&str, Vec<Vec<String>>)>) -> Self {
        let mut config = Self {
            path: path.to_owned(),
            is_saved: true,
            ..Self::default()
        };
        for (name, rows) in entries {
            config
                .entries
                .entry(name.to_owned())
                .or_insert(Rows { line: 0, rows });
        }
        config
    }

    /// Reads a `model.cfg`.
    pub(crate) fn read(files: &Files, name: &str) -> Result<Self> {
        let (path, bytes) = (&files.path(name), &files.read(name)?);
        let fault = |line: usize, message: String| {
            Error::new(message).in_file(path).at(format!("line {line}"))
        };
        if bytes.len() as u64 > limits::SETTINGS_BYTES {
            return Err(Error::new("this is too large to be a SAM configuration").in_file(path));
        }
        let text = text::decode(bytes).map_err(|error| error.in_file(path))?;
        let mut entries: IndexMap<String, Rows> = IndexMap::new();
        for (line, content) in (1..).zip(text.lines()) {
            // Some versions of SAM list an entry's choices after a bar, outside any comment.
            let content = content.split(['#', '|']).next().unwrap_or_default();
            let parts = content.split(|c: char| c.is_whitespace() || "\"'“”".contains(c));
            let mut row: Vec<String> = parts
                .filter(|word| !word.is_empty())
                .map(str::to_owned)
                .collect();
            if let Some(name) = row.first().and_then(|word| word.strip_prefix('$')) {
                if let Some(earlier) = entries.insert(
                    name.to_owned(),
                    Rows {
                        line,
                        rows: Vec::new(),
                    },
                ) {
                    let message =
                        format!("{} is also at line {}", words::quote(&row[0]), earlier.line);
                    return Err(fault(line, message).remedy("Keep one of the two."));
                }
                if entries.len() > MOST_ENTRIES {
                    return Err(fault(
                        line,
                        format!("the file is over the limit of {MOST_ENTRIES} entries"),
                    ));
                }
                row.remove(0);
            }
            match entries.last_mut() {
                _ if row.is_empty() => {}
                Some((_, entry)) => entry.rows.push(row),
                None if !text.contains('$') && row[0].parse::<f64>().is_ok() => {
                    return Err(Error::new("this is in the older form of SAM's settings, without names such as $minAge, which is not read")
                        .in_file(path)
                        .remedy("Set the model up in the R package stockassessment, and write it with saveConf(). \
                            Or run `ccam init` for SAM's default model, and carry the settings over by hand."));
                }
                None => {
                    let error = fault(
                        line,
                        format!(
                            "expected an entry such as $minAge, found {}",
                            words::quote(&row[0])
                        ),
                    );
                    return Err(error.remedy(
                        "Write the file with saveConf() of the R package stockassessment.",
                    ));
                }
            }
        }
        if entries.is_empty() {
            return Err(Error::new("the file has no entries")
                .in_file(path)
                .remedy("Save it again, or remove it to use SAM's defaults."));
        }
        Ok(Self {
            path: path.to_owned(),
            files: files.clone(),
            entries,
            is_saved: false,
        })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    pub(super) fn remove(&mut self, name: &str) {
        self.entries.shift_remove(name);
    }

    pub(crate) fn warn(&self, warning: impl ToString) {
        self.files.warn(warning);
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        self.files.warnings()
    }

    /// Whether an entry has any value but -1 and NA.
    pub(crate) fn is_used(&self, name: &str) -> bool {
        !self.words(name).all(is_unused)
    }

    /// The values of an entry that need not be whole.
    pub(super) fn reals(&self, name: &str) -> Result<Vec<f64>> {
        let real = |word: &str| {
            let number = word.parse().ok().filter(|number: &f64| number.is_finite());
            number.ok_or_else(|| {
                self.error(
                    name,
                    format!("expected a number, found {}", words::quote(word)),
                )
            })
        };
        self.words(name).map(real).collect()
    }

    /// The rows of an entry, however many there are.
    pub(super) fn rows(&self, name: &str) -> Result<Vec<Vec<Key>>> {
        let mut keys = self.keys(name)?.into_iter();
        let rows = self
            .entries
            .get(name)
            .into_iter()
            .flat_map(|entry| &entry.rows);
        Ok(rows
            .map(|row| keys.by_ref().take(row.len()).collect())
            .collect())
    }

    /// SAM reads no further than it needs to. Keys beyond that may still be a slip.
    fn warn_of_spare<'a>(&self, name: &str, what: &str, mut spare: impl Iterator<Item = &'a str>) {
        if spare.any(|word| !is_unused(word)) {
            self.files.warn(format!(
                "the spare {what} at the end of ${name} have no effect, here as in SAM"
            ));
        }
    }

    /// An error that no one entry is the cause of.
    pub(super) fn whole_error(&self, message: String) -> Error {
        Error::new(message).in_file(&self.path)
    }

    pub(crate) fn error(&self, name: &str, message: impl Into<String>) -> Error {
        let line = self
            .entries
            .get(name)
            .map_or(String::new(), |entry| format!("line {}: ", entry.line));
        let line = if self.is_saved { "conf" } else { &line };
        Error::new(message)
            .in_file(&self.path)
            .at(format!("{line}${name}"))
    }

    /// The values of an entry, row after row.
    pub(crate) fn words(&self, name: &str) -> impl Iterator<Item = &str> {
        let rows = self
            .entries
            .get(name)
            .into_iter()
            .flat_map(|entry| &entry.rows);
        rows.flatten().map(String::as_str)
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.words(name).next().is_some()
    }

    /// The values of an entry, however many there are.
    pub(crate) fn keys(&self, name: &str) -> Result<Vec<Key>> {
        let key = |word: &str| match word.parse::<f64>() {
            _ if is_unused(word) => Ok(None),
            Ok(number) if number.fract() == 0.0 && (0.0..1e9).contains(&number) => {
                Ok(Some(number as usize))
            }
            _ => Err(self.error(
                name,
                format!(
                    "expected a whole number from 0, -1 or NA, found {}",
                    words::quote(word)
                ),
            )),
        };
        self.words(name).map(key).collect()
    }

    /// Refuses an entry unless it has at least `count` values, for the reason given.
    pub(crate) fn check_count(&self, name: &str, count: usize, reason: &str) -> Result<()> {
        match self.words(name).count() {
            found if found >= count => {
                self.warn_of_spare(name, "values", self.words(name).skip(count));
                Ok(())
            }
            found => Err(self.error(
                name,
                format!(
                    "expected {}{reason}, found {found}",
                    words::count(count, "value")
                ),
            )),
        }
    }

    /// The values of an entry that is present, none of which may be unused.
    pub(crate) fn numbers(
        &self,
        name: &str,
        count: usize,
        reason: &str,
    ) -> Result<Option<Vec<usize>>> {
        if !self.has(name) {
            return Ok(None);
        }
        self.check_count(name, count, reason)?;
        let numbers: Option<Vec<usize>> = self.keys(name)?.into_iter().take(count).collect();
        numbers
            .map(Some)
            .ok_or_else(|| self.error(name, "expected whole numbers from 0, found -1 or NA"))
    }

    pub(crate) fn number(&self, name: &str) -> Result<Option<usize>> {
        Ok(self.numbers(name, 1, "")?.map(|numbers| numbers[0]))
    }

    /// The meaning of a code.
    pub(crate) fn choice<T: Copy>(
        &self,
        name: &str,
        code: usize,
        choices: &[(usize, T, &str)],
    ) -> Result<T> {
        let found = choices.iter().find(|(known, ..)| *known == code);
        found.map(|(_, choice, _)| *choice).ok_or_else(|| {
            let known = words::list(
                choices
                    .iter()
                    .map(|(code, _, meaning)| format!("{code} ({meaning})")),
            );
            self.error(name, format!("ccam does not have option {code}"))
                .remedy(format!("It has {known}."))
        })
    }

    /// The rows of an entry that is present. `each` says what a row stands for.
    pub(crate) fn matrix(
        &self,
        name: &str,
        rows: usize,
        columns: usize,
        each: &str,
    ) -> Result<Option<Vec<Vec<Key>>>> {
        let Some(entry) = self
            .entries
            .get(name)
            .filter(|entry| !entry.rows.is_empty())
        else {
            return Ok(None);
        };
        let odd = entry
            .rows
            .iter()
            .map(Vec::len)
            .find(|&width| width < columns);
        // Keys in a spare row are those of a fleet that was not found.
        let lacks_fleet = !self.is_saved
            && name != "keyParScaledYA"
            && entry
                .rows
                .iter()
                .skip(rows)
                .flatten()
                .any(|word| !is_unused(word));
        if entry.rows.len() < rows || lacks_fleet || odd.is_some() {
            let shape = |rows, columns| {
                format!(
                    "{} of {}",
                    words::count(rows, "row"),
                    words::count(columns, "value")
                )
            };
            let message = format!(
                "expected {}, found {}",
                shape(rows, columns),
                shape(entry.rows.len(), odd.unwrap_or(columns))
            );
            return Err(self.error(name, message).remedy(format!(
                "Give a row for {each}. Is this the configuration of these data?"
            )));
        }
        let spare = entry.rows.iter().flat_map(|row| &row[columns..]);
        self.warn_of_spare(name, "columns", spare.map(String::as_str));
        let mut keys = self.rows(name)?;
        keys.truncate(rows);
        keys.iter_mut().for_each(|row| row.truncate(columns));
        Ok(Some(keys))
    }

    /// The model's ages, which are by default those from the first to the last given.
    pub(crate) fn ages(&self, default: (usize, usize)) -> Result<Vec<usize>> {
        let (first, last) = both(self.number("minAge"), self.number("maxAge"))?;
        let (first, last) = (first.unwrap_or(default.0), last.unwrap_or(default.1));
        if first >= last || last > limits::AGES {
            let most = limits::AGES;
            return Err(self.error(
                "maxAge",
                format!("expected an age above $minAge and at most {most}, found {last}"),
            ));
        }
        Ok((first..=last).collect())
    }
}

pub(super) fn is_unused(word: &str) -> bool {
    word == "NA" || word.parse() == Ok(-1.0)
}
