//! The parts that a model may have beyond the usual ones. Each is off by default.
//!
//! A share of heavy tails `p` gives each whitened error the density `(1 − p) · normal + p · t₃`.

use crate::YearAge;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Whether a setting can be left out of a saved fit.
pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// What changes the errors of a table of observations. Of the changes to an SD, the first that
/// applies is the only one: a weight, an extra SD, a link to the prediction.
///
/// Leaving a missing value out is exact only for normal errors whose SD no state moves. Otherwise
/// its log is a state, in each year whose row has any number, a zero included.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ErrorOptions {
    /// The weights of the observations.
    pub weights: Option<Weights>,
    /// Cells whose SD is multiplied by a fitted factor. The first that fits a cell is used.
    pub extra_sd: Vec<ExtraSd>,
    /// Empty, or for each column the log of `k`, if its variance is `log(1 + σ · prediction^(k − 1))`.
    pub variance_links: Vec<Option<String>>,
    /// By year, a correlation matrix over the columns that have an SD, in place of the fitted one.
    pub given_correlations: BTreeMap<usize, YearAge>,
    /// The share of heavy tails.
    pub heavy_tails: f64,
    /// What the prediction is of the observation.
    pub centre: Centre,
    /// Makes the errors additive logistic normal, and excludes the other options.
    pub ratios: Option<LogRatios>,
}

/// The weight `w` of each observation, missing where it has none.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Weights {
    /// A table of the observations' own shape.
    pub values: YearAge,
    /// Whether the SD is `√w`, and not `σ / √w`.
    pub are_variances: bool,
}

/// One cell whose SD is multiplied by a fitted factor.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExtraSd {
    /// The year's position.
    pub year: usize,
    /// The column of the observed table.
    pub column: usize,
    /// The log of the factor.
    pub parameter: String,
}

/// Errors in the log ratio of each column to the last, and in the log of their sum.
///
/// The SDs and the correlation are those of the ratios, so they span all observed columns but the
/// last, whose SD is not a parameter.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LogRatios {
    /// The log SD of the sum.
    pub total_sd: String,
    /// Years in which the sum has another log SD.
    pub other_total_sd: BTreeMap<usize, String>,
}

/// What changes the process errors of log N.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ProcessOptions {
    /// Empty, or each age's share of heavy tails.
    pub heavy_tails: Vec<f64>,
    /// What the recruitment model predicts.
    pub recruitment_centre: Centre,
    /// What survival predicts.
    pub survival_centre: Centre,
    /// Empty, or for each age the mean about which the first year's log N has its process error.
    pub first_year_means: Vec<String>,
}

/// Which point of a lognormal distribution an equation predicts.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Centre {
    /// The median.
    #[default]
    Median,
    /// The mean: the log is lowered by half the variance.
    Mean,
    /// The mode: the log is raised by the variance.
    Mode,
}

impl Centre {
    /// The multiple of the variance that is added to the predicted log.
    pub fn shift(self) -> f64 {
        match self {
            Self::Median => 0.0,
            Self::Mean => -0.5,
            Self::Mode => 1.0,
        }
    }
}

/// What changes the yearly steps of a fleet's log F.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct StepOptions {
    /// The share of heavy tails.
    pub heavy_tails: f64,
    /// Empty, or for each state the mean about which the first year's log F has a step's error.
    pub first_year_means: Vec<String>,
    /// Replaces the random walk, whose SDs and correlation are then no parameters, and excludes
    /// the other options.
    pub level_and_pattern: Option<LevelAndPattern>,
}

/// Log F as its mean over the states, the level, and each state's distance from that, the pattern.
/// Each follows an autoregression.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LevelAndPattern {
    /// `v[y] ~ Normal(ρ · v[y−1] + intercept, σ)`, with one intercept.
    pub level: Autoregression,
    /// The same for each state but the last, with an intercept for each.
    pub pattern: Autoregression,
}

/// The parameters of some series that share an autoregression of order 1.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Autoregression {
    /// One for each series.
    pub intercepts: Vec<String>,
    /// The inverse hyperbolic tangent of ρ.
    pub correlation: String,
    /// The log SD.
    pub sd: String,
}

/// The part of a fleet's catch that is landed. The tables have the catch weights' years.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Landings {
    /// The share of the numbers caught.
    pub share: YearAge,
    /// Mean weight in the landings.
    pub weight: YearAge,
    /// Mean weight in the discards.
    pub discard_weight: YearAge,
}

/// The tables of biology that are fitted.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct BiologyProcesses {
    /// Of M, on the log scale.
    pub natural_mortality: Option<TableProcess>,
    /// Of maturity, on the logit scale.
    pub maturity: Option<TableProcess>,
    /// Of the stock weight, on the log scale; and of the weight on 1 January if that is the same.
    pub stock_weight: Option<TableProcess>,
}

/// A table as states, which are smooth along ages and cohorts and are observed with error.
///
/// The states take the place of the stock's table in the years that `observed` has. In a fit's
/// stock, that table holds their estimates.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TableProcess {
    /// What was observed, from the model's first year on. Any value may be missing.
    pub observed: YearAge,
    /// How many years the states run past that table.
    pub years_ahead: usize,
    /// For each age, the mean of its states.
    pub means: Vec<String>,
    /// Their log SD.
    pub sd: String,
    /// The log strength of the ties between neighbouring years: at the same age, along a cohort,
    /// and if there is a third, at the last age.
    pub ties: Vec<String>,
    /// For each age, the log SD of its observations; for maturity, the logit of a thousandth of
    /// their beta precision.
    pub observation_sd: Vec<String>,
}

impl TableProcess {
    /// As many as SAM has.
    pub(crate) const USUAL_YEARS_AHEAD: usize = 10;

    /// The stock's table before any fit: what was observed, with its gaps filled.
    pub(crate) fn stand_in(&self, years: usize) -> YearAge {
        let mut table = self.observed.clone();
        table.resize(years.max(table.years()));
        table = table.with_gaps_filled();
        table.resize(years);
        table
    }
}

/// A stock-recruit curve with parameters `a`, `b` and `g`, at the SSB `S`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CurveForm {
    /// a S / (1 + b S).
    BevertonHolt,
    /// a S exp(-b S).
    Ricker,
    /// a min(S, b) / b.
    HockeyStick,
    /// A hockey stick of slope a, whose corner at b is rounded by g.
    LogisticHockeyStick,
    /// b (S + sqrt(a^2 + g^2 / 4) - sqrt((S - a)^2 + g^2 / 4)).
    BentHyperbola,
    /// a S^b, with b between 0 and 1.
    Power,
    /// a S^(b + 1.0001).
    ConvexPower,
    /// a S / (1 + (S / b)^g).
    Shepherd,
    /// a S / (1 + b g S)^g.
    Hassell,
    /// a S^g exp(-b S).
    SailaLorda,
    /// a S^g / (1 + b S^g).
    SigmoidBevertonHolt,
    /// Log recruits return toward log a, whatever the SSB.
    Autoregressive,
}

/// What lowers recruitment at a low SSB `S`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Depensation {
    /// A factor of S / (S + d).
    Hyperbolic,
    /// A factor of logistic(l (S - d)).
    Logistic,
}

/// A stock-recruit curve that [`RecruitmentModel`](super::RecruitmentModel) has no name for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecruitmentCurve {
    /// Its form.
    pub form: CurveForm,
    /// Its depensation, if any.
    pub depensation: Option<Depensation>,
}

impl RecruitmentCurve {
    /// A curve of this form.
    pub fn new(form: CurveForm, depensation: Option<Depensation>) -> Self {
        Self { form, depensation }
    }

    /// The names of its parameters, in order: those of the form, then those of depensation.
    pub fn parameters(self) -> Vec<&'static str> {
        use CurveForm::*;
        let own: &[&str] = match self.form {
            BevertonHolt | Ricker | HockeyStick | ConvexPower => &["log_alpha", "log_beta"],
            Power => &["log_alpha", "logit_beta"],
            Autoregressive => &["log_alpha", "atanh_rho_recruitment"],
            _ => &["log_alpha", "log_beta", "log_gamma"],
        };
        let depensation: &[&str] = match self.depensation {
            None => &[],
            Some(Depensation::Hyperbolic) => &["log_depensation"],
            Some(Depensation::Logistic) => &["log_depensation", "log_depensation_slope"],
        };
        [own, depensation].concat()
    }
}

/// A later period with a mean recruitment of its own.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecruitmentPeriod {
    /// The position of the year of its first recruits.
    pub from_year: usize,
    /// The parameter that takes the place of `log_alpha`.
    pub log_alpha: String,
}

/// What an index without ages measures, where [`Measure`](super::Measure) has no name for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OtherMeasure {
    /// The catch weight itself, with the variance that the SDs of the catch at age imply. The
    /// index's catchability and SD are no parameters.
    TotalCatch,
    /// The same for the landings.
    TotalLandings,
    /// Proportional to Fbar.
    Fbar,
}

/// The catch at age of several fleets together, in years when it was not split. Its errors are
/// those of its fleets, which must have lognormal catches.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FleetSum {
    /// The user's name for it.
    pub name: String,
    /// The positions of its fleets.
    pub fleets: Vec<usize>,
    /// Catch numbers by year and the stock's ages, zeros kept.
    pub numbers: YearAge,
    /// The weights of those numbers.
    pub weights: Option<Weights>,
}

/// Tagged fish of one type. The number recaptured is negative binomial.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tagging {
    /// The user's name for it.
    pub name: String,
    /// The logit of the share that survives tagging.
    pub survival: String,
    /// The logit of the mean of a count over its variance.
    pub dispersion: String,
    /// The fish in one unit of the stock's numbers.
    pub fish_per_unit: f64,
    /// The releases, each with one year's recaptures.
    pub records: Vec<TagRecord>,
}

/// One release, and what one year's scanning found of it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TagRecord {
    /// The position of the year of release.
    pub year: usize,
    /// The position of the age at release.
    pub age: usize,
    /// The calendar year of recapture, by which a peel cuts.
    pub recapture_year: i32,
    /// The fish released.
    pub released: f64,
    /// The fish of their year class that were scanned.
    pub scanned: f64,
    /// The tags found.
    pub recaptured: f64,
}

/// An index of SSB that is sampled by area and period, such as one of larvae. The areas' shares of
/// the SSB walk at random.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SpawningIndex {
    /// The areas.
    pub areas: Vec<SpawningArea>,
    /// For each area but the first, the log SD of the steps of its log share against the first's.
    pub share_sd: Vec<String>,
    /// The inverse hyperbolic tangent of the correlation of those steps; none with two areas.
    pub share_correlation: Option<String>,
}

/// One area of a spawning index.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SpawningArea {
    /// The user's name for it.
    pub name: String,
    /// A row for each model year and a column for each period.
    pub values: YearAge,
    /// The weights of those values.
    pub weights: Option<Weights>,
    /// Its log catchability.
    pub catchability: String,
    /// The log of a power on the whole prediction, if it has one.
    pub power: Option<String>,
    /// Its log SD.
    pub sd: String,
    /// For each period but the first, its log share against the first's.
    pub timings: Vec<String>,
}
