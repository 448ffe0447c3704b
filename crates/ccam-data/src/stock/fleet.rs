//! A fleet: its fishing mortality, its catch and their likelihood.

use super::effects::{Composition, SeparableOptions, TotalErrors};
use super::index::AgeErrors;
use super::parts::{Landings, StepOptions, TableProcess, is_default};
use crate::YearAge;
use serde::{Deserialize, Serialize};

/// A fleet that takes catch.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fleet {
    /// The user's name for the fleet; `catch` when the stock file names none.
    pub name: String,
    /// How its F is modelled.
    pub fishing: Fishing,
    /// Catch numbers as read, zeros kept. Missing where unobserved or where the age is not fished.
    pub numbers: YearAge,
    /// Mean weight in the catch. A year is whole, or missing whole and without catch data.
    pub weight: YearAge,
    /// How catch numbers are observed.
    pub likelihood: CatchLikelihood,
    /// How total catch weight is observed, if it is.
    pub total: Option<TotalCatch>,
    /// For each year, whether the fishery was closed: F is 0 and catches have no term.
    pub closed: Vec<bool>,
    /// What changes its separable fishing.
    #[serde(default, skip_serializing_if = "is_default")]
    pub separable: SeparableOptions,
    /// What changes the errors of its lognormal total.
    #[serde(default, skip_serializing_if = "is_default")]
    pub total_errors: TotalErrors,
    /// In place of `likelihood`, which is then `Proportions` with SDs that are no parameters.
    #[serde(default, skip_serializing_if = "is_default")]
    pub composition: Option<Composition>,
    /// What changes the yearly steps of its log F.
    #[serde(default, skip_serializing_if = "is_default")]
    pub steps: StepOptions,
    /// The share of its F that comes before spawning, if that is not the stock's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub f_before_spawning: Option<YearAge>,
    /// The part of its catch that is landed, if not all is.
    #[serde(default, skip_serializing_if = "is_default")]
    pub landings: Option<Landings>,
    /// Its catch weights as states, on the log scale.
    #[serde(default, skip_serializing_if = "is_default")]
    pub weight_process: Option<TableProcess>,
}

/// The model of a fleet's fishing mortality.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fishing {
    /// One random walk of log F, times a selectivity.
    Separable {
        /// The log SD of the walk.
        sd: String,
        /// Selectivity in blocks of years, in order; the first starts at year 0.
        blocks: Vec<SelectivityBlock>,
    },
    /// Correlated random walks of log F at age.
    AtAge {
        /// For each age its F state, numbered from 0 without gaps, or `None` if it is not fished.
        states: Vec<Option<usize>>,
        /// For each state, the log SD of its walk.
        sd: Vec<String>,
        /// How the steps of the states correlate. `Independent` when there is one state.
        correlation: StepCorrelation,
    },
}

/// Selectivity over a run of years.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SelectivityBlock {
    /// The position of the block's first year.
    pub from_year: usize,
    /// The selectivity of each age. The same ages are unfished in every block.
    pub ages: Vec<Selectivity>,
}

/// The selectivity of one age.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Selectivity {
    /// Zero.
    Unfished,
    /// The logistic function of the named parameter.
    Fitted(String),
    /// One.
    Full,
}

/// The correlation between the yearly steps of F states, with the name of its parameter.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StepCorrelation {
    /// None.
    Independent,
    /// rho = tanh(parameter) between every pair.
    CompoundSymmetry(String),
    /// rho = tanh(parameter), to the power of the distance between the states.
    Ar1(String),
}

/// The likelihood of catch numbers at age.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[expect(
    clippy::large_enum_variant,
    reason = "a box would change a public type"
)]
pub enum CatchLikelihood {
    /// Continuation-ratio logits of the proportions at age.
    Proportions {
        /// For each age, the log SD of its logit; `None` for unfished ages and the oldest fished.
        sd: Vec<Option<String>>,
        /// The count that stands in for a zero, in the units of the numbers.
        zero: f64,
    },
    /// Lognormal numbers at age.
    Lognormal {
        /// The errors, over all the stock's ages.
        errors: AgeErrors,
        /// Cells whose reported catch is the true catch divided by a fitted factor.
        scaling: Vec<CatchScale>,
    },
}

/// One cell of catch scaling.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CatchScale {
    /// The year's position.
    pub year: usize,
    /// The age's position.
    pub age: usize,
    /// The log of the factor.
    pub parameter: String,
}

/// The likelihood of total catch weight. A year with `None` has no term; values are positive.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TotalCatch {
    /// Between bounds, or known where the two are equal.
    Censored {
        /// Each year's lower and upper bound.
        bounds: Vec<Option<(f64, f64)>>,
        /// The SD of the edges, on the log scale.
        edge: f64,
    },
    /// Lognormal about a reported value.
    Lognormal {
        /// Each year's reported catch.
        values: Vec<Option<f64>>,
        /// The log SD. A given SD is this parameter in [`Stock::fixed`].
        sd: String,
    },
}

impl Fishing {
    /// The number of log F states in each year.
    pub fn states(&self) -> usize {
        match self {
            Self::Separable { .. } => 1,
            Self::AtAge { sd, .. } => sd.len(),
        }
    }

    /// Whether the fleet catches fish of the age at this position.
    pub fn catches(&self, age: usize) -> bool {
        match self {
            Self::Separable { blocks, .. } => blocks[0].ages[age] != Selectivity::Unfished,
            Self::AtAge { states, .. } => states[age].is_some(),
        }
    }
}
