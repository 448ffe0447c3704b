//! Indices of abundance, and errors across ages.

use super::effects::Selection;
use super::parts::{ErrorOptions, OtherMeasure, is_default};
use crate::YearAge;
use serde::{Deserialize, Serialize};

/// Normal errors across the columns of a table of log observations.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AgeErrors {
    /// For each column its log SD, or `None` for an age that is never observed.
    pub sd: Vec<Option<String>>,
    /// How the columns of one year correlate.
    pub correlation: AgeCorrelation,
    /// What changes these errors.
    #[serde(default, skip_serializing_if = "is_default")]
    pub options: ErrorOptions,
}

/// The correlation of errors across ages. It spans the columns that have an SD, in order.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AgeCorrelation {
    /// None.
    Independent,
    /// The log distance of each neighbouring pair; two ages correlate by 0.5^(their distance).
    Ar(Vec<String>),
    /// Any correlation: the entries below a unit diagonal, row by row, of an unscaled Cholesky factor.
    Unstructured(Vec<String>),
}

/// A survey or other index of abundance.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Index {
    /// The user's name for the index.
    pub name: String,
    /// What it is proportional to.
    pub measures: Measure,
    /// A measure in place of `measures`, which is then `Catch`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub other_measure: Option<OtherMeasure>,
    /// The selectivity of a total biomass or total numbers.
    #[serde(default, skip_serializing_if = "is_default")]
    pub selection: Option<Selection>,
    /// A row for each model year, zeros kept: a column for each age it covers, or one column.
    pub values: YearAge,
    /// The share of the year's M that comes before it.
    pub timing: f64,
    /// The share of the year's F that comes before it.
    pub f_timing: f64,
    /// For each column, its log catchability.
    pub catchability: Vec<String>,
    /// For each column, the log of its power, if it has one.
    pub power: Vec<Option<String>>,
    /// The errors across the columns; every column has an SD.
    pub errors: AgeErrors,
}

impl Index {
    /// An index of total biomass that is part of no fit, so its parameters have no names.
    pub fn of_biomass(name: &str, values: YearAge, timing: f64) -> Self {
        Self {
            name: name.to_owned(),
            measures: Measure::TotalBiomass,
            other_measure: None,
            selection: None,
            values,
            timing,
            f_timing: timing,
            catchability: vec![String::new()],
            power: vec![None],
            errors: AgeErrors {
                sd: vec![None],
                correlation: AgeCorrelation::Independent,
                options: ErrorOptions::default(),
            },
        }
    }
}

/// What an index is proportional to.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Measure {
    /// Numbers at age at the survey's timing.
    NumbersAtAge {
        /// The position, among the stock's ages, of the first column.
        first_age: usize,
        /// Whether the last column also counts all older fish.
        plus_group: bool,
    },
    /// Eggs of the mature females alive at the survey's timing.
    EggProduction,
    /// SSB at spawning time; the index's timing plays no part.
    Ssb,
    /// The catch weight of all fleets; timing plays no part.
    Catch,
    /// Mid-year biomass weighted by each age's share of F; timing plays no part.
    FishableBiomass,
    /// Numbers times stock weight at the survey's timing.
    TotalBiomass,
    /// Numbers of all ages at the survey's timing.
    TotalNumbers,
}
