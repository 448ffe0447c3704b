//! The assessment of a rule with full feedback.

use ccam_data::{Error, Result, Stock, words};
use ccam_fit::Fit;
use ccam_project::{Amount, Place};
use serde::Deserialize;
use std::sync::Arc;

/// An assessment, a forecast, and the catch at an F.
#[derive(Debug, Clone, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct AssessmentSettings {
    /// The Fbar to advise: a formula of the estimated reference points, `ssb`, `ssb_jan1`, `total_biomass` and `last_f`.
    /// Without it, the procedure's own rule acts on the assessment, with reference points that stay fixed.
    pub(crate) f: Option<Amount>,
    /// The stock file of the assessment; by default that of the base, with the base's changes. It does not
    /// follow an operating model's changes, so it can be wrong.
    pub(crate) stock: Option<String>,
    /// Changes to the settings of its stock file, such as another M.
    #[serde(default)]
    #[schemars(with = "serde_json::Map<String, serde_json::Value>")]
    pub(crate) change: toml::Table,
    /// The catch data of the simulated years; `removals` by default. A year with no catch is a closed year.
    #[serde(default)]
    pub(super) catch_data: CatchData,
    /// A catch that is taken off the advice, for missing catch; 0 by default.
    #[serde(default)]
    pub(super) allowance: f64,
    /// The advice when the fit does not converge; `last-tac` by default.
    #[serde(default)]
    pub(super) on_failure: Fallback,
    /// Indices that reach the assessment a year before the catch does. They need a `data_lag` of 2 or more.
    #[serde(default)]
    pub(super) early_indices: Vec<String>,
    /// How near a refit comes to its minimum, in standard errors; 0.02 by default, and 0 for an exact one.
    pub(super) tolerance: Option<f64>,
    /// Lets data that a projection cannot simulate, such as tags, end with the real ones.
    #[serde(default)]
    data_may_end: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum CatchData {
    /// Catch at age and total catch of all removals, drawn from the operating model's fitted errors. Bounds
    /// keep their last ratio.
    #[default]
    Removals,
    /// Only what was taken of the TAC, believed to be exact.
    Reported,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Fallback {
    /// The last TAC.
    #[default]
    LastTac,
    /// The rule, on a forecast from the last fit that converged, through the TACs since.
    LastAssessment,
}

/// A procedure's assessment of the real data.
pub(crate) enum First {
    Fitted(Arc<Fit>),
    /// Only its stock, while a study is being checked.
    Unfitted(Box<Stock>),
}

impl First {
    pub(super) fn stock(&self) -> &Stock {
        match self {
            Self::Fitted(fit) => &fit.stock,
            Self::Unfitted(stock) => stock,
        }
    }
}

/// Gives that assessment.
pub(crate) type FirstFit<'a> = &'a dyn Fn(&AssessmentSettings, &Place) -> Result<First>;

/// Refuses an assessment that cannot take the data that the truth will give.
pub(crate) fn check_matches(assessed: &Stock, truth: &Stock) -> Result<()> {
    let fleets = |stock: &Stock| {
        stock
            .fleets
            .iter()
            .map(|fleet| fleet.name.clone())
            .collect::<Vec<_>>()
    };
    let is_simulated = |index: &ccam_data::stock::Index| {
        truth
            .indices
            .iter()
            .any(|own| own.name == index.name && own.values.ages() == index.values.ages())
    };
    let what = if (assessed.first_age, assessed.ages) != (truth.first_age, truth.ages) {
        "ages"
    } else if assessed.last_year() != truth.last_year() {
        "last year"
    } else if fleets(assessed) != fleets(truth) {
        "fleets"
    } else if !assessed.indices.iter().all(is_simulated) {
        "indices"
    } else {
        return Ok(());
    };
    Err(Error::new(format!("the assessment and the operating model differ in their {what}"))
        .remedy("Give both the same ages, fleets and last year. The assessment may leave indices out, but not add any."))
}

impl AssessmentSettings {
    /// The assessment's data that will not go on. Those make it worse than the real one, so they must be allowed.
    pub(crate) fn ending_data(
        &self,
        assessed: &Stock,
        truth: &Stock,
        place: &Place,
    ) -> Result<Vec<String>> {
        let ending = assessed.unsimulated_data(truth);
        match (ending.is_empty(), self.data_may_end) {
            (false, false) => Err(place
                .error("", format!("the operating model simulates no new data of {}", words::list(&ending)))
                .remedy("Set data_may_end = true in this table to go on with the real ones alone, or take them out with `change`.")),
            (true, true) => Err(place
                .error("data_may_end", "all the data of this assessment are simulated")
                .remedy("Remove it.")),
            _ => Ok(ending),
        }
    }
}
