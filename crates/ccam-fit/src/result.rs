//! A fitted stock: what `fit.json` holds.

use crate::average::{quantile, sorted};
pub(crate) use ccam_data::normal::Z_95;
use ccam_data::stock::Fleet;
use ccam_data::{Stock, YearAge};
use ccam_model::Series;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Each series, year by year.
pub(crate) type AllSeries = BTreeMap<Quantity, Vec<Option<Estimate>>>;

/// A fitted stock, with all that a projection needs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fit {
    /// The version of this file's layout.
    pub format_version: u32,
    /// The version of the program that made the fit.
    pub program_version: String,
    /// Whether the gradient is flat, the Hessian positive definite, and the stock's size known.
    pub converged: bool,
    /// The negative log likelihood, priors included.
    pub nll: f64,
    /// Akaike's information criterion.
    pub aic: f64,
    /// The largest component of the gradient, in size.
    pub max_gradient: f64,
    /// For an unconverged fit: which parameters are at fault, and what to try.
    pub problems: Vec<String>,
    /// What the user should know even so.
    pub warnings: Vec<String>,
    /// The number of starts that were tried.
    pub starts: usize,
    /// How many of them reached this minimum.
    pub starts_at_best: usize,
    /// The higher minima that other starts reached, lowest first.
    pub other_minima: Vec<Minimum>,
    /// Every parameter, fixed ones included.
    pub parameters: Vec<Parameter>,
    /// The covariance of `parameters`, with zeros for fixed ones, if the Hessian could be inverted.
    pub covariance: Option<Vec<Vec<f64>>>,
    /// Log numbers at age on 1 January.
    pub log_n: YearAge,
    /// The log F states, a row for each year: the first fleet's, then the next's.
    pub log_f: YearAge,
    /// The states of the model's other parts, by name; missing where a year has none.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub other_states: BTreeMap<String, YearAge>,
    /// The age positions whose first-year numbers nothing observes, and so have a vague prior.
    pub unobserved_ages: Vec<usize>,
    /// Each fleet's F at age.
    pub f_at_age: Vec<YearAge>,
    /// The yearly series. A year is `None` where it has no value, such as catch without weights.
    pub series: BTreeMap<Quantity, Vec<Option<Estimate>>>,
    /// The data and the model, with the hashes of the input files.
    pub stock: Stock,
}

/// A local minimum of the likelihood.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Minimum {
    /// Its negative log likelihood.
    pub nll: f64,
    /// SSB at spawning in the last year.
    pub final_ssb: f64,
    /// How many starts reached it.
    pub starts: usize,
}

/// One parameter, on the scale on which it is fitted.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name, which says its scale.
    pub name: String,
    /// Its estimate, or its value if fixed.
    pub estimate: f64,
    /// Its standard error, unless it is fixed or held at a limit, or the Hessian could not be inverted.
    pub se: Option<f64>,
    /// Whether it was held at its value.
    pub fixed: bool,
    /// The same on the natural scale.
    pub natural: Natural,
}

/// A parameter on its natural scale.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Natural {
    /// The estimate.
    pub value: f64,
    /// The 95% interval, where there is a standard error.
    pub interval: Option<(f64, f64)>,
}

/// A yearly series of a fit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Quantity {
    /// SSB at spawning.
    Ssb,
    /// SSB on 1 January.
    SsbJan1,
    /// Mean F over the Fbar ages, all fleets together.
    Fbar,
    /// Numbers at the first age.
    Recruits,
    /// Catch weight, all fleets together.
    Catch,
    /// Biomass of all ages on 1 January.
    TotalBiomass,
    /// Catch over SSB on 1 January.
    ExploitationRate,
    /// Mean M over the Fbar ages. A fit has it only if M is fitted.
    NaturalMortality,
}

impl Quantity {
    /// The series that every fit has, in the order of `summary.csv`.
    pub const ALL: &[Self] = &[
        Self::Ssb,
        Self::SsbJan1,
        Self::Fbar,
        Self::Recruits,
        Self::Catch,
        Self::TotalBiomass,
        Self::ExploitationRate,
    ];

    /// The series that a fit of this stock has.
    pub fn all_of(stock: &Stock) -> Vec<Self> {
        let fits_m =
            stock.mortality.is_some() || stock.biology.processes.natural_mortality.is_some();
        [Self::ALL, &[Self::NaturalMortality][..usize::from(fits_m)]].concat()
    }

    pub(crate) fn of<T>(self, series: &Series<T>) -> &T {
        match self {
            Self::Ssb => &series.ssb,
            Self::SsbJan1 => &series.ssb_jan1,
            Self::Fbar => &series.fbar,
            Self::Recruits => &series.recruits,
            Self::Catch => &series.catch,
            Self::TotalBiomass => &series.total_biomass,
            Self::ExploitationRate => &series.exploitation_rate,
            Self::NaturalMortality => &series.natural_mortality,
        }
    }

    /// Catch has no value in a year when an open fleet has no catch weights.
    pub(crate) fn is_defined(self, stock: &Stock, year: usize) -> bool {
        let is_weighed = |fleet: &Fleet| fleet.closed[year] || !fleet.weight[(year, 0)].is_nan();
        !matches!(self, Self::Catch | Self::ExploitationRate) || stock.fleets.iter().all(is_weighed)
    }

    /// Its column name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ssb => "ssb",
            Self::SsbJan1 => "ssb_jan1",
            Self::Fbar => "fbar",
            Self::Recruits => "recruits",
            Self::Catch => "catch",
            Self::TotalBiomass => "total_biomass",
            Self::ExploitationRate => "exploitation_rate",
            Self::NaturalMortality => "natural_mortality",
        }
    }
}

/// A quantity that cannot be negative, with its uncertainty.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate.
    pub value: f64,
    /// The standard error of its log, unless the Hessian could not be inverted.
    pub log_se: Option<f64>,
    /// A 95% interval that is not lognormal: of a catch that has bounds, or from draws.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) bounded_interval: Option<(f64, f64)>,
}

impl Estimate {
    /// An estimate with the standard error of its log.
    pub fn new(value: f64, log_se: Option<f64>) -> Self {
        Self {
            value,
            log_se,
            bounded_interval: None,
        }
    }

    /// The median and middle 95% of those draws that have a value, if half of them do.
    #[doc(hidden)]
    pub fn of_draws(draws: &[f64]) -> Option<Self> {
        let known = sorted(draws.iter().copied().filter(|draw| draw.is_finite()));
        let [lo, value, hi] = [0.025, 0.5, 0.975].map(|share| quantile(&known, share));
        (2 * known.len() >= draws.len().max(1)).then(|| Self {
            value,
            log_se: Some(if lo > 0.0 {
                (hi / lo).ln() / (2.0 * Z_95)
            } else {
                0.0
            }),
            bounded_interval: Some((lo, hi)),
        })
    }

    /// The 95% interval, if there is a standard error and the ends are finite.
    pub fn interval(&self) -> Option<(f64, f64)> {
        let factor = (Z_95 * self.log_se?).exp();
        self.bounded_interval
            .or(Some((self.value / factor, self.value * factor)))
            .filter(|(_, hi)| hi.is_finite())
    }
}

impl Fit {
    /// One yearly series.
    pub fn series(&self, quantity: Quantity) -> &[Option<Estimate>] {
        self.series.get(&quantity).map_or(&[], Vec::as_slice)
    }

    /// The parameter of this name, if the model has it.
    pub fn parameter(&self, name: &str) -> Option<&Parameter> {
        let name = self.stock.shared.get(name).map_or(name, String::as_str);
        self.parameters
            .iter()
            .find(|parameter| parameter.name == name)
    }
}
