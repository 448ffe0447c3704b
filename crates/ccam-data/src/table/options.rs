//! Settings that say how to read a table file.

use super::number::Decimal;
use crate::{Error, Result, words};
use serde::{Deserialize, Serialize};

/// How to read a file that could be read in more than one way.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct TableOptions {
    /// The sheet of a workbook that has several.
    pub sheet: Option<Pick>,
    /// The decimal mark, where the file's numbers do not settle it.
    pub decimal: Option<Decimal>,
    /// Further cell texts that mean no value.
    pub missing: Vec<String>,
}

/// One of several things, by name or by position.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(
    untagged,
    expecting = "expected a name in quotes, or a position from 1"
)]
pub enum Pick {
    /// Counted from 1.
    Position(usize),
    /// Case, accents and punctuation do not matter.
    Name(String),
}

impl Pick {
    /// The position, from 0, of the pick among names of this kind.
    pub(crate) fn find(&self, kind: &str, names: &[impl AsRef<str>]) -> Result<usize> {
        let names = || names.iter().map(AsRef::as_ref);
        let name = match self {
            Self::Position(position) if (1..=names().len()).contains(position) => {
                return Ok(position - 1);
            }
            Self::Position(position) => {
                return Err(Error::new(format!("there is no {kind} {position}"))
                    .remedy(format!("Count from 1 among: {}.", words::list(names()))));
            }
            Self::Name(name) => name,
        };
        let matching = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..)
                .zip(names())
                .filter(|(_, n)| same(n))
                .map(|(i, _)| i)
                .collect()
        };
        let mut found = matching(&|other| other == name);
        if found.is_empty() {
            found = matching(&|other| words::fold(other) == words::fold(name));
        }
        match found[..] {
            [only] => Ok(only),
            [] => Err(Error::new(format!("no {kind} is named `{name}`"))
                .remedy(words::suggest(name, names()))),
            _ => Err(
                Error::new(format!("more than one {kind} is named `{name}`"))
                    .remedy("Rename all but one."),
            ),
        }
    }

    /// A remedy that asks for the setting which picks one of the names.
    pub(crate) fn ask(setting: &str, names: &[impl AsRef<str>]) -> String {
        let first = names.first().map_or("", AsRef::as_ref);
        let all = words::list(names.iter().map(AsRef::as_ref));
        format!(
            "Pick one by name or position, as in {{ file = \"...\", {setting} = {first:?} }}. There are: {all}."
        )
    }
}

impl Pick {
    /// The name, or the position written out.
    pub(crate) fn text(&self) -> String {
        match self {
            Self::Position(position) => position.to_string(),
            Self::Name(name) => name.clone(),
        }
    }
}
