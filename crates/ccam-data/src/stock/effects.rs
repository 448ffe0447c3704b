//! The parts of WHAM's models: fixed effects, selectivity curves, compositions, and fitted M.
//!
//! Each is off by default. A correlation is named by its inverse hyperbolic tangent.

use super::parts::Centre;
use crate::YearAge;
use serde::{Deserialize, Serialize};

/// How the numbers at age arise, where they are not states with independent errors.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct NumbersOptions {
    /// How the first year's numbers are found.
    pub first_year: FirstNumbers,
    /// Whether each later year's recruits are a parameter, `log_recruits_YEAR`. The recruitment
    /// model is then `RandomWalk`, and neither it nor its SD plays a part in the fit.
    pub fixed_recruits: bool,
    /// Whether survival has no error. Its SDs are then no parameters.
    pub exact_survival: bool,
    /// How the errors of survival correlate.
    pub survival: Correlations,
    /// Whether the recruits are the first age of those errors, and not apart from them.
    pub coupled: bool,
    /// The correlation of successive errors of recruitment, if they are apart. This and `coupled`
    /// need recruits that are predicted one year ahead.
    pub recruitment_by_year: Option<String>,
}

/// How the first year's numbers are found.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FirstNumbers {
    /// They are states, like those of later years.
    #[default]
    States,
    /// Each age has a parameter, `log_n_first_ageAGE`.
    Parameters,
    /// They are in equilibrium, with the parameters `log_recruits_first` and `log_f_first`.
    Equilibrium,
}

/// The correlations of a table of errors: `by_age^|a − b| · by_year^|y − z|`.
///
/// With them, the marginal SD is the named one over `√((1 − by_age²) (1 − by_year²))`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Correlations {
    /// Between neighbouring columns.
    pub by_age: Option<String>,
    /// Between neighbouring years.
    pub by_year: Option<String>,
}

/// Random effects with one SD.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RandomEffects {
    /// What they vary by.
    pub by: VaryBy,
    /// Their log SD.
    pub sd: String,
    /// Their correlations, along what they vary by.
    pub correlations: Correlations,
}

/// What random effects vary by. For a selectivity, an age is any value of its curve.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum VaryBy {
    /// Each age of each year has its own.
    #[default]
    AgeAndYear,
    /// Each age has one, which all years share.
    Age,
    /// Each year has one, which all ages share.
    Year,
}

/// A selectivity that fleets and indices refer to by its position.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SelectivityCurve {
    /// The user's name for it.
    pub name: String,
    /// Its form.
    pub form: SelectivityForm,
    /// One for each age; or `a50` and `k`; or `a1`, `k1`, `a2` and `k2`. Ages count from 1 here.
    pub values: Vec<CurveValue>,
    /// Added to the logit of each value that is not at a limit, from the first to the last year
    /// that uses the curve.
    pub effects: Option<RandomEffects>,
}

/// The form of a selectivity.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SelectivityForm {
    /// A value from 0 to 1 for each age.
    #[default]
    ByAge,
    /// logistic((age - a50) / k), over its value at the last age.
    Logistic,
    /// logistic((age - a1) / k1) times logistic((a2 - age) / k2).
    DoubleLogistic,
}

/// A value of a selectivity: from 0 to 1 by age, and else from 0 to the number of ages.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CurveValue {
    /// As given.
    Given(f64),
    /// Its upper limit times the logistic function of this parameter.
    Fitted(String),
}

impl SelectivityCurve {
    /// Whether it selects the age at this position.
    pub fn selects(&self, age: usize) -> bool {
        self.form != SelectivityForm::ByAge || self.values[age] != CurveValue::Given(0.0)
    }
}

/// What changes a fleet whose fishing is separable.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SeparableOptions {
    /// The start of the names `NAME_YEAR`, if each year with catch data has its log F as a
    /// parameter. Any other year takes that of the last such year before it, or else of the first.
    /// The SD of the walk is then no parameter.
    pub yearly_f: Option<String>,
    /// Empty, or for each year the position of its selectivity curve. The fleet then has one block,
    /// which is `Unfished` at the ages that no curve selects and `Full` at the others.
    pub curves: Vec<usize>,
}

/// What changes the errors of a lognormal total catch.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TotalErrors {
    /// Empty, or each year's SD of the log. The total's own SD is then no parameter.
    pub given_sd: Vec<f64>,
    /// What the predicted catch is of the reported.
    pub centre: Centre,
}

/// How the proportions at age of a catch or an index are observed. A year counts if its sample size
/// and at least two of the ages that are selected are above 0. A missing amount is 0.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Composition {
    /// The distribution.
    pub form: CompositionForm,
    /// For the Dirichlet and the logistic normal: whether an age with none is pooled with the next
    /// older that has some, and not left out.
    pub pools_zeros: bool,
    /// Each year's sample size.
    pub sample_size: Vec<f64>,
    /// The log of the precision, or for the logistic normal of the SD; none for the multinomial.
    pub dispersion: Option<String>,
    /// For the logistic normal: the logit of the correlation of neighbouring ages.
    pub correlation: Option<String>,
}

/// The distribution of proportions at age.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CompositionForm {
    /// Counts, with the given sample size.
    #[default]
    Multinomial,
    /// Counts that scatter more, with a fitted precision.
    DirichletMultinomial,
    /// The same, with a precision in proportion to the sample size.
    LinearDirichletMultinomial,
    /// Proportions, with a fitted precision.
    Dirichlet,
    /// Normal log ratios, with a fitted SD over the root of the sample size.
    LogisticNormal,
}

/// The selectivity and the ages of an index of total biomass or total numbers.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Selection {
    /// The position of its selectivity curve.
    pub curve: usize,
    /// The weight of its fish, if that is not the stock weight.
    pub weight: Option<YearAge>,
    /// Its proportions at age.
    pub ages: Option<IndexAges>,
}

/// The proportions at age of an index.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct IndexAges {
    /// Amounts by year and the stock's ages, on any scale.
    pub amounts: YearAge,
    /// Whether they are of weight, and not of numbers.
    pub are_weights: bool,
    /// How they are observed.
    pub composition: Composition,
}

/// M as `log M = mean + effect`, to which covariates add. In a fit's stock, the table of M holds the
/// estimates. A stock with a covariate that acts on M must have this.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MortalityModel {
    /// M as it was given, for every year and age.
    pub given: YearAge,
    /// The mean of each age.
    pub mean: MortalityMean,
    /// Without these, the effect is the given log M less its mean over the years.
    pub effects: Option<RandomEffects>,
}

/// The mean of log M at each age.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MortalityMean {
    /// That of the given M over the years.
    #[default]
    Given,
    /// A parameter for each age.
    Fitted(Vec<String>),
    /// `log_m − exp(log_m_exponent) · log(stock weight)`, with parameters of those names.
    FromWeight,
}

/// A yearly series that is a state, and is seen with error.
///
/// Its states run from the earlier of its first observation and `max(1, lag)` years before the
/// model, to the later of its last observation and the model's last year.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LatentCovariate {
    /// The user's name for it.
    pub name: String,
    /// Its observations, in order of year.
    pub observations: Vec<CovariateObservation>,
    /// The log SD of those that have none of their own.
    pub observation_sd: Option<String>,
    /// The mean of an autoregression, or the first value of a random walk.
    pub level: String,
    /// The log SD of its steps.
    pub sd: String,
    /// The correlation of an autoregression; none for a random walk.
    pub correlation: Option<String>,
    /// The years from a value to what it acts on.
    pub lag: usize,
    /// What it acts on, with the coefficient.
    pub effect: Option<(ActsOn, String)>,
}

/// One observation of a covariate.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CovariateObservation {
    /// The calendar year.
    pub year: i32,
    /// The value.
    pub value: f64,
    /// Its SD, if that is given.
    pub sd: Option<f64>,
}

/// What a covariate is added to. One that acts on recruits needs them predicted one year ahead.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ActsOn {
    /// Log M at all ages.
    Mortality,
    /// Log alpha, and so log recruits.
    Alpha,
    /// Log beta of a Beverton-Holt curve.
    Beta,
    /// Both log alpha and log beta of a Beverton-Holt curve.
    AlphaAndBeta,
}
