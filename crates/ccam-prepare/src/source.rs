//! The setting that names a table of records and maps its columns, and the checks on its numbers.

use ccam_data::{Decimal, Pick, Result, Settings, TableOptions};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::fmt;

/// A table with a row for each fish, tow or landing.
#[derive(Debug, Clone, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a table such as { file = \"samples.csv\" }"
)]
pub(crate) struct Source {
    pub(crate) file: String,
    sheet: Option<Pick>,
    decimal: Option<Decimal>,
    #[serde(default)]
    missing: Vec<String>,
    /// The file's heading for each of our column names.
    #[serde(default)]
    pub(crate) columns: BTreeMap<String, String>,
    /// A value for every row, for a column that the file lacks.
    #[serde(default)]
    pub(crate) constants: BTreeMap<String, Label>,
    /// A factor for a column, to change its unit.
    #[serde(default)]
    pub(crate) times: BTreeMap<String, f64>,
    /// The values that a row must have, by the file's headings.
    #[serde(default, rename = "where")]
    pub(crate) filter: BTreeMap<String, Labels>,
}

impl Source {
    pub(crate) fn options(&self) -> TableOptions {
        TableOptions {
            sheet: self.sheet.clone(),
            decimal: self.decimal,
            missing: self.missing.clone(),
        }
    }
}

/// A name or a code.
#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, expecting = "expected a name or a number")]
pub(crate) enum Label {
    Number(f64),
    Text(String),
}

impl Label {
    pub(crate) fn matches(&self, text: &str) -> bool {
        match self {
            Self::Number(number) => text.parse() == Ok(*number),
            Self::Text(name) => name == text,
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(formatter),
            Self::Text(name) => name.fmt(formatter),
        }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, expecting = "expected a name, a number or a list of them")]
pub(crate) enum Labels {
    One(Label),
    Any(Vec<Label>),
}

impl Labels {
    pub(crate) fn matches(&self, text: &str) -> bool {
        match self {
            Self::One(label) => label.matches(text),
            Self::Any(labels) => labels.iter().any(|label| label.matches(text)),
        }
    }
}

/// The numbers that a column or a setting may hold.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Allowed {
    Positive,
    NotNegative,
    Between(f64, f64),
    Whole(i32, i32),
}

/// Beyond this a number is a mistake, and squares of it could overflow.
const LARGEST: f64 = 1e30;

impl Allowed {
    pub(crate) const YEAR: Self = Self::Whole(1000, 2999);
    pub(crate) const AGE: Self = Self::Whole(0, 200);
    pub(crate) const DAY: Self = Self::Between(1.0, 366.0);
    pub(crate) const ANY: Self = Self::Between(-LARGEST, LARGEST);

    /// The value, or what was expected in its place.
    pub(crate) fn check(self, value: f64) -> std::result::Result<f64, String> {
        let expected = match self {
            _ if value.abs() > LARGEST => format!("a number smaller than {LARGEST:e}"),
            Self::Positive if value < 1.0 / LARGEST => "a number above 0".to_owned(),
            Self::NotNegative if value < 0.0 => "0 or more".to_owned(),
            Self::Between(low, high) if !(low..=high).contains(&value) => {
                format!("a number from {low} to {high}")
            }
            Self::Whole(low, high)
                if value.fract() != 0.0 || !(low.into()..=high.into()).contains(&value) =>
            {
                format!("a whole number from {low} to {high}")
            }
            _ => return Ok(value),
        };
        let found = format!("{value:?}");
        Err(format!(
            "expected {expected}, found {}",
            found.trim_end_matches(".0")
        ))
    }

    /// Checks the value of a setting.
    pub(crate) fn setting(self, settings: &Settings, key: &str, value: f64) -> Result<f64> {
        self.check(value)
            .map_err(|message| settings.error(key, message))
    }
}

/// Refuses settings that would have no effect.
pub(crate) fn refuse(settings: &Settings, keys: &[&str], reason: &str) -> Result<()> {
    match keys.iter().find(|key| settings.get(key).is_some()) {
        Some(key) => {
            let message = format!("this setting has no effect, since {reason}");
            Err(settings.error(key, message).remedy("Remove it."))
        }
        None => Ok(()),
    }
}

/// A table that the step cannot do without.
pub(crate) fn required<'a>(
    settings: &Settings,
    key: &str,
    source: &'a Option<Source>,
) -> Result<&'a Source> {
    source.as_ref().ok_or_else(|| {
        let error = settings.error(key, format!("the table `{key}` is not named"));
        error.remedy(format!(
            "Add `{key}.file = \"...\"`, or give --set {key}.file=FILE."
        ))
    })
}
