//! All that chance decides in one replicate, drawn once and shared by every procedure.

mod arma;
pub(crate) mod biology;
pub(crate) mod changes;
mod covariance;
pub(crate) mod draws;
pub(crate) mod fitted;
mod growth;
pub(crate) mod history;
pub(crate) mod joint;
pub(crate) mod start;
pub(crate) mod survival;
pub(crate) mod uncertain;

use crate::biology::Biology;
use crate::missing::MissingDraws;
use crate::pattern::Pattern;
use crate::random::Streams;
use crate::recruitment::Recruits;
use crate::survey::SurveyDraws;
use ccam_data::{Error, YearAge};
use start::Start;

/// The random draws of one replicate. Row 0 of each table is the last fished year.
#[derive(Debug, Clone)]
pub struct Future {
    /// For the draws that only some procedures need.
    pub(crate) streams: Streams,
    pub(crate) start: Start,
    pub(crate) biology: Biology,
    /// Each fleet's F at age, at an Fbar of 1; none for a closed fleet.
    pub(crate) usual_pattern: Vec<Vec<f64>>,
    /// The pattern of each row, if it changes; otherwise that of the start holds.
    pub(crate) patterns: Vec<Pattern>,
    /// The sum of the open fleets' patterns, with a row for each of those or else one.
    pub(crate) selectivity: YearAge,
    /// Each row's selectivity curves, if the fit has any.
    pub(crate) selectivities: Vec<Vec<Vec<f64>>>,
    /// Each row's newest values of the covariates that are states, if the fit has any.
    pub(crate) covariates: Vec<Vec<f64>>,
    /// The fleets' catch weights, weighted by their F.
    pub(crate) catch_weight: YearAge,
    /// The factor by which chance moves the survivors of each age after the first.
    pub(crate) survival: YearAge,
    /// Its rows count from the last assessed year.
    pub(crate) recruits: Recruits,
    /// The factor for each row's recruits.
    pub(crate) recruits_times: Vec<f64>,
    /// A row from which the recruits are this number instead.
    pub(crate) replaced_recruits: Option<(usize, f64)>,
    /// The assessment's error for each cohort, if the model has a perceived stock.
    pub(crate) cohort_errors: Vec<f64>,
    /// Why it cannot be projected, if a formula of the model gave an unusable value.
    pub(crate) fault: Option<Error>,
    pub(crate) missing: Vec<MissingDraws>,
    pub(crate) surveys: Vec<SurveyDraws>,
}

impl Future {
    pub(crate) fn pattern(&self, row: usize) -> &Pattern {
        self.patterns.get(row).unwrap_or(&self.start.pattern)
    }
}
