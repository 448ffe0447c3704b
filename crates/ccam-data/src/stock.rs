//! A validated stock: its data and its model, aligned on the model's years and ages.
//!
//! Years and ages are positions counted from zero unless a field says otherwise. Parameters are
//! given by their names in `parameters.csv`; two places that give the same name share it.

mod check;
mod conflicts;
mod edit;
mod edit_effects;
mod edit_parts;
mod effects;
mod fleet;
mod index;
mod parameters;
mod parts;
mod query;
mod query_effects;
mod sampling;
mod validate;
mod validate_effects;
mod validate_parts;

pub use effects::{
    ActsOn, Composition, CompositionForm, Correlations, CovariateObservation, CurveValue,
    FirstNumbers, IndexAges, LatentCovariate, MortalityMean, MortalityModel, NumbersOptions,
    RandomEffects, Selection, SelectivityCurve, SelectivityForm, SeparableOptions, TotalErrors,
    VaryBy,
};
pub use fleet::{
    CatchLikelihood, CatchScale, Fishing, Fleet, Selectivity, SelectivityBlock, StepCorrelation,
    TotalCatch,
};
pub use index::{AgeCorrelation, AgeErrors, Index, Measure};
pub use parts::{
    Autoregression, BiologyProcesses, Centre, CurveForm, Depensation, ErrorOptions, ExtraSd,
    FleetSum, Landings, LevelAndPattern, LogRatios, OtherMeasure, ProcessOptions, RecruitmentCurve,
    RecruitmentPeriod, SpawningArea, SpawningIndex, StepOptions, TableProcess, TagRecord, Tagging,
    Weights,
};

pub(crate) use validate_parts::is_correlation;

use crate::YearAge;
use parts::is_default;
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
    /// How the likelihood of catch bounds is approximated.
    #[serde(default, skip_serializing_if = "is_default")]
    pub approximation: Approximation,
    /// The labels of biomass and numbers.
    #[serde(default)]
    pub units: Units,
    /// Mortality, maturity and weights.
    pub biology: Biology,
    /// The stock-recruit relation.
    pub recruitment: Recruitment,
    /// For each age, the log SD of its process error: recruitment first, then survival.
    pub process_sd: Vec<String>,
    /// What changes those process errors.
    #[serde(default, skip_serializing_if = "is_default")]
    pub process: ProcessOptions,
    /// The catch fleets, at least one.
    pub fleets: Vec<Fleet>,
    /// The surveys and other indices.
    pub indices: Vec<Index>,
    /// Catches that are known only for several fleets together.
    #[serde(default, skip_serializing_if = "is_default")]
    pub fleet_sums: Vec<FleetSum>,
    /// Tagging data, by type.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tags: Vec<Tagging>,
    /// An index of SSB by area and period.
    #[serde(default, skip_serializing_if = "is_default")]
    pub spawning_index: Option<SpawningIndex>,
    /// Parameters that are one with another: each name, and the name that stands for it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shared: BTreeMap<String, String>,
    /// How the numbers at age arise.
    #[serde(default, skip_serializing_if = "is_default")]
    pub numbers: NumbersOptions,
    /// The selectivity curves of fleets and indices.
    #[serde(default, skip_serializing_if = "is_default")]
    pub selectivities: Vec<SelectivityCurve>,
    /// Covariates that are seen with error.
    #[serde(default, skip_serializing_if = "is_default")]
    pub latent_covariates: Vec<LatentCovariate>,
    /// The model of M, if that is not simply given.
    #[serde(default, skip_serializing_if = "is_default")]
    pub mortality: Option<MortalityModel>,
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

/// How the likelihood of catch bounds is approximated. Without bounds the two are the same.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Approximation {
    /// By its curvature at the mode, as CCAM does. It has several minima, and biased estimates.
    #[default]
    Laplace,
    /// By the normal that gives each catch its right mean and variance.
    MomentMatched,
}

/// The units of the data, as reports label them. They change no number.
///
/// Catch numbers times weights must be in the unit of the total catch: thousands times kg gives tonnes.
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
    /// The tables that are fitted.
    #[serde(default, skip_serializing_if = "is_default")]
    pub processes: BiologyProcesses,
}

/// How recruits follow from the stock.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Recruitment {
    /// The form of the relation. Its parameters are `log_alpha` and `log_beta`, where it has them.
    pub model: RecruitmentModel,
    /// Yearly series that shift log recruitment.
    pub covariates: Vec<Covariate>,
    /// A curve in place of `model`, which is then `Mean` for an autoregression and else `BevertonHolt`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub curve: Option<RecruitmentCurve>,
    /// Later periods of mean recruitment, in order.
    #[serde(default, skip_serializing_if = "is_default")]
    pub periods: Vec<RecruitmentPeriod>,
}

impl Recruitment {
    pub(crate) fn of_model(model: RecruitmentModel) -> Self {
        Self {
            model,
            covariates: Vec::new(),
            curve: None,
            periods: Vec::new(),
        }
    }

    /// A curve that [`RecruitmentModel`] has a name for is held under that name.
    pub(crate) fn of_curve(curve: RecruitmentCurve) -> Self {
        let (model, curve) = match (curve.form, curve.depensation) {
            (CurveForm::BevertonHolt, None) => (RecruitmentModel::BevertonHolt, None),
            (CurveForm::Ricker, None) => (RecruitmentModel::Ricker, None),
            (CurveForm::Autoregressive, _) => (RecruitmentModel::Mean, Some(curve)),
            _ => (RecruitmentModel::BevertonHolt, Some(curve)),
        };
        Self {
            curve,
            ..Self::of_model(model)
        }
    }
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

impl Prior {
    /// A prior with this mean and standard deviation.
    pub fn new(mean: f64, sd: f64) -> Self {
        Self { mean, sd }
    }
}

/// Settings of the reference points.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReferencePointSettings {
    /// The number of last years over which weights, maturity and M are averaged.
    pub biology_years: usize,
    /// The number of last years with fishing over which selectivity is averaged.
    pub selectivity_years: usize,
    /// The first and last calendar year of the recruitments to average; by default all, or the last period
    /// of mean recruitment.
    pub recruitment_years: Option<(i32, i32)>,
    /// Percentages of unfished spawners per recruit to solve for. The first sets the LRP and USR.
    pub spr: Vec<f64>,
    /// The limit reference point, as a share of SSB at the first SPR level.
    pub lrp: f64,
    /// The upper stock reference, as a share of SSB at the first SPR level.
    pub usr: f64,
    /// The time of year at which SSB is counted.
    pub basis: SsbBasis,
    /// The weights of the spawners per recruit on 1 January: `stock` (the default), as DFO does, or `jan1`.
    #[serde(skip_serializing_if = "SprWeight::is_default")]
    pub spr_weight: SprWeight,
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
            spr_weight: SprWeight::default(),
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

/// The weights by which spawners per recruit are counted on 1 January.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SprWeight {
    /// The weights at spawning.
    #[default]
    Stock,
    /// The weights on 1 January, as in the SSB that the LRP is compared with.
    Jan1,
}

impl SprWeight {
    fn is_default(&self) -> bool {
        *self == Self::default()
    }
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
