//! A validated stock: its data and its model, aligned on the model's years and ages.
//!
//! Years and ages are positions counted from zero unless a field says otherwise. Parameters are
//! given by their names in `parameters.csv`; two places that give the same name share it.

mod edit;
mod query;
mod validate;

use crate::YearAge;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Everything a fit needs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stock {
    /// The title of the assessment.
    pub name: String,
    /// The calendar year of position 0.
    pub first_year: i32,
    /// The number of model years.
    pub years: usize,
    /// The age of position 0, which is also the lag from SSB to recruits.
    pub first_age: usize,
    /// The number of ages, at least two.
    pub ages: usize,
    /// Whether the oldest age keeps its own survivors.
    pub plus_group: bool,
    /// The first and last position, inclusive, of the ages that Fbar averages.
    pub fbar_ages: (usize, usize),
    /// The labels of biomass and numbers.
    #[serde(default)]
    pub units: Units,
    /// Mortality, maturity and weights.
    pub biology: Biology,
    /// The stock-recruit relation.
    pub recruitment: Recruitment,
    /// For each age, the log SD of its process error: recruitment first, then survival.
    pub process_sd: Vec<String>,
    /// The catch fleets, at least one.
    pub fleets: Vec<Fleet>,
    /// The surveys and other indices.
    pub indices: Vec<Index>,
    /// Starting values, by parameter name.
    pub initial: BTreeMap<String, f64>,
    /// Parameters held at a value.
    pub fixed: BTreeMap<String, f64>,
    /// Normal priors, on the scale of the parameter's estimate.
    pub priors: BTreeMap<String, Prior>,
    /// How reference points are worked out.
    pub reference_points: ReferencePointSettings,
    /// The first year's true state, for simulating a stock that has no data yet.
    pub simulation: Option<SimulationStart>,
    /// Where the stock came from.
    pub provenance: Provenance,
}

/// The units of the data, as reports label them. They change no number.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Units {
    /// The unit of numbers times weights.
    pub biomass: String,
    /// The unit of catch numbers.
    pub numbers: String,
}

impl Default for Units {
    fn default() -> Self {
        Self {
            biomass: "t".into(),
            numbers: "thousands".into(),
        }
    }
}

/// Biological tables. Each has a value for every model year and age.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Biology {
    /// M, per year.
    pub natural_mortality: YearAge,
    /// The proportion mature.
    pub maturity: YearAge,
    /// Weight at spawning.
    pub stock_weight: YearAge,
    /// Weight on 1 January; the stock weight if none was given.
    pub jan1_weight: YearAge,
    /// The proportion female, present whenever an index measures egg production.
    pub proportion_female: Option<YearAge>,
    /// Eggs per mature female, present whenever an index measures egg production.
    pub fecundity: Option<YearAge>,
    /// The share of the year's M that comes before spawning.
    pub m_before_spawning: YearAge,
    /// The share of the year's F that comes before spawning.
    pub f_before_spawning: YearAge,
}

/// How recruits follow from the stock.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Recruitment {
    /// The form of the relation. Its parameters are `log_alpha` and `log_beta`, where it has them.
    pub model: RecruitmentModel,
    /// Yearly series that shift log recruitment.
    pub covariates: Vec<Covariate>,
}

/// The form of the stock-recruit relation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum RecruitmentModel {
    /// alpha S / (1 + beta S).
    BevertonHolt,
    /// alpha S exp(-beta S).
    Ricker,
    /// alpha, whatever the SSB.
    Mean,
    /// Last year's recruits.
    RandomWalk,
}

/// A series whose value in one year shifts the next year's log recruitment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Covariate {
    /// The user's name for the series.
    pub name: String,
    /// The parameter that multiplies it.
    pub coefficient: String,
    /// A value for each model year. The last year's is not used by a fit, and 0 if unknown.
    pub values: Vec<f64>,
}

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

/// Normal errors across the columns of a table of log observations.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AgeErrors {
    /// For each column its log SD, or `None` for an age that is never observed.
    pub sd: Vec<Option<String>>,
    /// How the columns of one year correlate.
    pub correlation: AgeCorrelation,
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

/// A survey or other index of abundance.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Index {
    /// The user's name for the index.
    pub name: String,
    /// What it is proportional to.
    pub measures: Measure,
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
            values,
            timing,
            f_timing: timing,
            catchability: vec![String::new()],
            power: vec![None],
            errors: AgeErrors {
                sd: vec![None],
                correlation: AgeCorrelation::Independent,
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

/// A normal prior on a parameter.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Prior {
    /// Its mean.
    pub mean: f64,
    /// Its standard deviation.
    pub sd: f64,
}

/// Settings of the reference points.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReferencePointSettings {
    /// The number of last years over which weights, maturity and M are averaged.
    pub biology_years: usize,
    /// The number of last years over which selectivity is averaged.
    pub selectivity_years: usize,
    /// The first and last calendar year of the recruitments to average; all years if unset.
    pub recruitment_years: Option<(i32, i32)>,
    /// Percentages of unfished spawners per recruit to solve for. The first sets the LRP and USR.
    pub spr: Vec<f64>,
    /// The limit reference point, as a share of SSB at the first SPR level.
    pub lrp: f64,
    /// The upper stock reference, as a share of SSB at the first SPR level.
    pub usr: f64,
    /// The time of year at which SSB is counted.
    pub basis: SsbBasis,
}

impl Default for ReferencePointSettings {
    fn default() -> Self {
        Self {
            biology_years: 15,
            selectivity_years: 1,
            recruitment_years: None,
            spr: vec![40.0],
            lrp: 0.4,
            usr: 0.8,
            basis: SsbBasis::January,
        }
    }
}

/// The time of year at which SSB is counted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum SsbBasis {
    /// On 1 January.
    January,
    /// At spawning.
    Spawning,
}

/// The true state from which a simulated stock starts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SimulationStart {
    /// Recruits in the first year; older ages start in equilibrium with them.
    pub recruits: f64,
    /// The first year's F: one value for all F states, or one for each, fleet after fleet.
    pub f: Vec<f64>,
}

/// Where a stock came from.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Provenance {
    /// The stock file as the user named it, for messages.
    pub file: PathBuf,
    /// The settings as TOML, with overrides applied.
    pub settings: String,
    /// Every file that was read.
    pub inputs: Vec<InputFile>,
    /// What the user should know about the inputs.
    pub warnings: Vec<String>,
}

/// A file that was read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InputFile {
    /// Its name in the settings.
    pub name: String,
    /// The SHA-256 of its bytes, in hexadecimal.
    pub sha256: String,
    /// Where it was found. Not saved, so that results do not depend on the folder.
    #[serde(skip)]
    pub path: PathBuf,
}

impl Stock {
    /// The calendar year at a position.
    pub fn year(&self, position: usize) -> i32 {
        self.first_year + position as i32
    }

    /// The last calendar year of the model.
    pub fn last_year(&self) -> i32 {
        self.year(self.years - 1)
    }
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
