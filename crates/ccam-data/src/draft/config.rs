//! SAM's `model.cfg`, as entries of rows of words.

use crate::error::all;
use crate::{Error, Files, Result, limits, text, words};
use indexmap::IndexMap;
use std::path::PathBuf;

/// The number that ages share where they share a parameter; `None` where unused.
pub(super) type Key = Option<usize>;

/// The entries that every version of SAM writes.
pub(super) const BASIC: [&str; 10] = [
    "minAge",
    "maxAge",
    "fbarRange",
    "keyLogFsta",
    "keyVarF",
    "corFlag",
    "keyLogFpar",
    "keyVarLogN",
    "keyVarObs",
    "stockRecruitmentModelCode",
];
/// The other entries that are carried over.
const FURTHER: [&str; 8] = [
    "maxAgePlusGroup",
    "keyQpow",
    "obsCorStruct",
    "keyCorObs",
    "noScaledYears",
    "keyScaledYears",
    "keyParScaledYA",
    "keyBiomassTreat",
];
/// Some versions of SAM always write a value here, which only curves that are refused would read.
const OF_OTHER_CURVES: &str = "hockeyStickCurve";
const MOST_ENTRIES: usize = 1000;

/// A configuration. With no entries it stands for SAM's defaults.
#[derive(Debug, Default)]
pub(super) struct Config {
    path: PathBuf,
    /// Takes the warnings.
    files: Files,
    entries: IndexMap<String, Rows>,
}

/// The words under one `$name`, which stands on `line`.
#[derive(Debug)]
struct Rows {
    line: usize,
    rows: Vec<Vec<String>>,
}

impl Config {
    /// Reads a file, and refuses every option in it that the model does not have.
    pub(super) fn read(files: &Files, name: &str) -> Result<Self> {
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
        let config = Self {
            path: path.to_owned(),
            files: files.clone(),
            entries,
        };
        all(config.entries.keys().map(|name| config.check_inert(name)))?;
        Ok(config)
    }

    fn check_inert(&self, name: &str) -> Result<()> {
        if BASIC.contains(&name) || FURTHER.contains(&name) || name == OF_OTHER_CURVES {
            return Ok(());
        }
        let is_switch = ["fixVarToWeight", "logNMeanAssumption", "initState"].contains(&name)
            || name.starts_with("fracMix")
            || name.ends_with("Model");
        let (inert, is_inert): (_, fn(&str) -> bool) = match name {
            "obsLikelihoodFlag" => ("\"LN\"", |word| word == "LN"),
            _ if is_switch => ("0", |word| word.parse() == Ok(0.0)),
            _ => ("empty, -1 or NA", is_unused),
        };
        match self.words(name).find(|word| !is_inert(word)) {
            None => Ok(()),
            // A model that is on is refused by its own entry.
            Some(_) if self.is_of_absent_part(name) => {
                self.files.warn(format!("${name} has no effect, here as in SAM, since the model lacks the part that reads it"));
                Ok(())
            }
            Some(word) => Err(self
                .error(name, format!("ccam does not have this option, which is set to {}", words::quote(word)))
                .remedy(format!("To fit the model without it, make it {inert} in a copy of the file. The results will then differ from SAM's."))),
        }
    }

    /// Whether only a part of SAM's that is off, or else refused, would read an entry.
    fn is_of_absent_part(&self, name: &str) -> bool {
        const KEYS: [&str; 5] = [
            "keyStockWeight",
            "keyCatchWeight",
            "keyMature",
            "keyMortality",
            "keyVarLogP",
        ];
        match name {
            "constRecBreaks" => !matches!(self.number("stockRecruitmentModelCode"), Ok(Some(3))),
            _ => KEYS.iter().any(|start| name.starts_with(start)),
        }
    }

    /// SAM reads no further than it needs to. Keys beyond that may still be a slip.
    fn warn_of_spare<'a>(&self, name: &str, what: &str, mut spare: impl Iterator<Item = &'a str>) {
        if spare.any(|word| !is_unused(word)) {
            self.files.warn(format!(
                "the spare {what} at the end of ${name} have no effect, here as in SAM"
            ));
        }
    }

    pub(super) fn error(&self, name: &str, message: impl Into<String>) -> Error {
        let line = self
            .entries
            .get(name)
            .map_or(String::new(), |entry| format!("line {}: ", entry.line));
        Error::new(message)
            .in_file(&self.path)
            .at(format!("{line}${name}"))
    }

    /// The values of an entry, row after row.
    pub(super) fn words(&self, name: &str) -> impl Iterator<Item = &str> {
        let rows = self
            .entries
            .get(name)
            .into_iter()
            .flat_map(|entry| &entry.rows);
        rows.flatten().map(String::as_str)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.words(name).next().is_some()
    }

    /// The values of an entry, however many there are.
    pub(super) fn keys(&self, name: &str) -> Result<Vec<Key>> {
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
    pub(super) fn check_count(&self, name: &str, count: usize, reason: &str) -> Result<()> {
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
    pub(super) fn numbers(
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

    pub(super) fn number(&self, name: &str) -> Result<Option<usize>> {
        Ok(self.numbers(name, 1, "")?.map(|numbers| numbers[0]))
    }

    /// The meaning of a code.
    pub(super) fn choice<T: Copy>(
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
    pub(super) fn matrix(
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
        let lacks_fleet = name != "keyParScaledYA"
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
        let mut keys = self.keys(name)?.into_iter();
        let read = entry.rows[..rows].iter().map(|row| {
            let mut row: Vec<Key> = keys.by_ref().take(row.len()).collect();
            row.truncate(columns);
            row
        });
        Ok(Some(read.collect()))
    }
}

fn is_unused(word: &str) -> bool {
    word == "NA" || word.parse() == Ok(-1.0)
}
