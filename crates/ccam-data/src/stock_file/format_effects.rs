//! The settings of WHAM's parts. Their comments are also the help of the JSON Schema.

use super::groups::Groups;
use crate::TableSource;
use crate::stock::{ActsOn, CompositionForm, FirstNumbers, SelectivityForm, VaryBy};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// How the numbers at age arise.
///
/// Correlated errors and exact survival exclude heavy tails and a prior on the first year. Under a
/// stock-recruit curve, `coupled`, `autocorrelated_recruits` and a covariate on recruitment need a first
/// age of 1.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct NumbersSection {
    /// The first year's numbers: `states` (the default), `parameters` or `equilibrium`.
    pub(crate) first_year: Option<FirstNumbers>,
    /// Later recruits: `random` (the default), or `parameters`, one for each year.
    ///
    /// Parameters have no recruitment model.
    pub(crate) recruits: Option<YearlyForm>,
    /// Survival: `random` (the default), or `exact`, with no process error.
    pub(crate) survival: Option<SurvivalForm>,
    /// Along what the errors of survival correlate: `age`, `year` or `age-and-year`. By default they do not.
    pub(crate) survival_correlated_by: Option<VaryBy>,
    /// Whether the recruits are the first age of the correlated errors of survival. By default they are
    /// apart.
    pub(crate) coupled: Option<bool>,
    /// Whether the errors of recruits that are not `coupled` correlate from year to year. By default they
    /// do not.
    pub(crate) autocorrelated_recruits: Option<bool>,
}

/// How a yearly value is found.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum YearlyForm {
    /// It is a random effect.
    Random,
    /// Each year has a parameter, with no penalty.
    Parameters,
}

/// How fish survive a year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SurvivalForm {
    /// With a process error.
    Random,
    /// Just as F and M say.
    Exact,
}

/// A selectivity, which fleets and indices refer to by its name.
///
/// A fitted value has the parameter `logit_selectivity_NAME_VALUE`. By age, that is the logit of the value.
/// Otherwise it is the logit of the value over the number of ages, with ages counted from 1.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SelectivitySection {
    /// A name for the selectivity.
    pub(crate) name: String,
    /// `by-age` (with values age1, age2 and so on), `logistic` (a50, k) or `double-logistic` (a1, k1, a2, k2).
    pub(crate) form: SelectivityForm,
    /// The values that are not fitted, as in `{ age4 = 1, age5 = 1 }`.
    ///
    /// By age, fix one at 1. An age at 0 is left out of compositions.
    #[serde(default)]
    pub(crate) fixed: BTreeMap<String, f64>,
    /// Adds random effects by `age`, `year` or `age-and-year`. By default there are none.
    ///
    /// They act on each value that is not at a limit. `age` needs the form `by-age`, whose ages then vary
    /// about one shared value.
    pub(crate) varies_by: Option<VaryBy>,
    /// Along what the random effects correlate: `age`, `year` or `age-and-year`. By default they do not.
    pub(crate) correlated_by: Option<VaryBy>,
}

/// How the proportions at age are observed.
///
/// A year counts if its sample size and at least two ages are above 0, with or without a total.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CompositionSection {
    /// `multinomial` (the default), `dirichlet-multinomial`, `linear-dirichlet-multinomial`,
    /// `dirichlet` or `logistic-normal`.
    pub(crate) form: Option<CompositionForm>,
    /// Each year's effective sample size. A year with 0 is not used.
    ///
    /// Required, except for `dirichlet`.
    pub(crate) sample_size: Option<TableSource>,
    /// Dirichlet or logistic normal: whether an age with none is pooled with the next older. By default it is left out.
    pub(crate) pool_zeros: Option<bool>,
    /// Logistic normal: whether the errors of neighbouring ages correlate. By default they do not.
    pub(crate) correlated: Option<bool>,
    /// For an index: its amounts by year and age, on any scale.
    ///
    /// Required there.
    pub(crate) values: Option<TableSource>,
    /// For an index: whether its `values` are of weight. By default they are of numbers.
    pub(crate) by_weight: Option<bool>,
}

/// Natural mortality that is fitted.
///
/// Without random effects it keeps the yearly pattern of `biology.natural_mortality`, which must be above
/// 0. It excludes a process for that table.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MortalitySection {
    /// The mean of log M: `given` (the default), or fitted as `constant`, `by-age` or `from-weight`.
    pub(crate) mean: Option<MeanForm>,
    /// By age: ages that share a mean. By default none do.
    pub(crate) groups: Option<Groups>,
    /// Adds random effects by `age`, `year` or `age-and-year`. By default there are none.
    pub(crate) varies_by: Option<VaryBy>,
    /// Along what the random effects correlate: `age`, `year` or `age-and-year`. By default they do not.
    pub(crate) correlated_by: Option<VaryBy>,
}

/// The mean of log M.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum MeanForm {
    /// That of each age's given M over the years.
    Given,
    /// One parameter for all ages.
    Constant,
    /// A parameter for each group of ages.
    ByAge,
    /// A fitted power of the stock weight.
    FromWeight,
}

/// A yearly series, such as a temperature, that is seen with error and may act on the stock.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LatentCovariateSection {
    /// A name for the series.
    pub(crate) name: String,
    /// Its observations by year. They may have gaps, and run outside the model's years.
    ///
    /// A peel, or a `last_year` that cuts the data, drops those after the last year.
    pub(crate) values: TableSource,
    /// The SD of each observation. By default one SD is fitted.
    pub(crate) sd: Option<TableSource>,
    /// How its true value moves: `ar1` (the default) or `random-walk`.
    pub(crate) process: Option<CovariateProcess>,
    /// What it is added to the log of: `mortality`, `alpha`, `beta` or `alpha-and-beta`. By default nothing.
    pub(crate) acts_on: Option<ActsOn>,
    /// The years from a value to its effect. By default 1 for recruitment, and else 0.
    pub(crate) lag: Option<usize>,
}

/// How the true value of a covariate moves.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CovariateProcess {
    /// It returns toward a fitted mean.
    Ar1,
    /// It takes independent steps from a fitted first value.
    RandomWalk,
}

/// The lag of a covariate whose settings give none.
pub(crate) fn default_lag(acts_on: Option<ActsOn>) -> usize {
    usize::from(acts_on.is_some_and(|target| target != ActsOn::Mortality))
}

/// The variance of the log of a lognormal value with this CV: log(1 + CV²).
pub(crate) fn log_variance(cv: f64) -> f64 {
    (cv * cv).ln_1p()
}
