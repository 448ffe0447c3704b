//! The settings of an index.

use ccam_data::TableSource;
use serde::Deserialize;

/// How an index goes on.
#[derive(Debug, Clone, Default, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SurveySettings {
    /// Whether it is observed in future; by default, if it has a value in the last three years.
    pub(super) continues: Option<bool>,
    /// The share of the year's M that comes before it.
    pub(super) timing: Option<f64>,
    /// The share of the year's F that comes before it.
    pub(super) f_timing: Option<f64>,
    /// The SD of its log; the fitted one by default.
    pub(super) sd: Option<f64>,
    /// The SD of an error in its log that a replicate keeps for all years, as from a change of vessel.
    pub(super) calibration_sd: Option<f64>,
    /// A factor for all its future values.
    pub(super) times: Option<f64>,
    /// The first and last projected year in which it has no value.
    pub(super) missing_years: Option<(i32, i32)>,
    /// Declares an index that no fit has: its value per unit of surveyed biomass.
    pub(super) catchability: Option<f64>,
    /// A declared index's selectivity at age; 1 by default.
    pub(super) selectivity: Option<TableSource>,
    /// Its weight at age; the stock weight by default.
    pub(super) weight: Option<TableSource>,
    /// Its real values, by year. The simulated ones follow their last year.
    pub(super) values: Option<TableSource>,
}
