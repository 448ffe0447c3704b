//! The settings of the egg index.

use super::shape::Shape;
use crate::source::Source;
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Options {
    pub(super) tows: Option<Source>,
    pub(super) eggs: Option<Eggs>,
    pub(super) incubation: Option<Incubation>,
    #[serde(default)]
    pub(super) skip_years: Vec<i32>,
    #[serde(default)]
    pub(super) method: Method,
    pub(super) variogram: Option<GivenVariogram>,
    pub(super) variograms: Option<Source>,
    pub(super) grid: Option<Source>,
    pub(super) grid_spacing: Option<f64>,
    pub(super) grid_reach: Option<f64>,
    pub(super) gonads: Option<Source>,
    pub(super) spawning: Option<Source>,
    pub(super) season_tail: Option<f64>,
    pub(super) area: Option<f64>,
    pub(super) unit: Option<f64>,
}

#[derive(Default, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Method {
    #[default]
    Kriging,
    Mean,
}

/// What the table gives for each tow.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Eggs {
    Counts,
    Density,
    Dep,
}

/// The time that eggs take to pass the counted stages: ln(hours) = intercept + slope ln(T).
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Incubation {
    intercept: f64,
    slope: f64,
}

impl Default for Incubation {
    fn default() -> Self {
        Self {
            intercept: 7.76,
            slope: -1.61,
        }
    }
}

impl Incubation {
    /// The hours taken at a temperature in degrees Celsius, which must be above 0.
    pub(super) fn hours(&self, temperature: f64) -> f64 {
        (self.intercept + self.slope * temperature.ln()).exp()
    }
}

/// The setting `variogram`: a form to fit, or a whole model for every year.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct GivenVariogram {
    #[serde(default)]
    pub(super) model: Shape,
    pub(super) nugget: Option<f64>,
    pub(super) sill: Option<f64>,
    pub(super) range: Option<f64>,
}
