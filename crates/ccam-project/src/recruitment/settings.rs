//! The settings of future recruitment.

use super::mixture::pairs::Errors;
use crate::numeric::Average;
use crate::place::Place;
use crate::stock_recruit::Form;
use ccam_data::Result;
use serde::{Deserialize, Serialize};

/// How recruitment goes on.
#[derive(Debug, Clone, Default, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RecruitmentSettings {
    /// What recruitment varies around.
    pub(super) model: FutureRecruitmentModel,
    /// The first and last year of the recruitments that it draws on; all by default.
    pub(super) years: Option<(i32, i32)>,
    /// The SD of log recruitment; by default the fit's, or that of the years.
    pub(super) sigma: Option<f64>,
    /// The autocorrelation of its errors; by default that of the years' recruitments.
    pub(super) rho: Option<f64>,
    /// Whether sigma^2 / 2 is taken off log recruitment; true by default, except for a random walk or a fitted mean.
    pub(super) bias_correction: Option<bool>,
    /// The average of the years that the model `mean` takes: arithmetic, or geometric without a bias correction.
    pub(super) average: Option<Average>,
    /// The slope of a given curve at the origin.
    pub(super) alpha: Option<f64>,
    /// One over the SSB at which a given curve bends.
    pub(super) beta: Option<f64>,
    /// In place of `alpha` and `beta`: the unfished SSB, with `steepness` or `breakpoint`.
    pub(super) unfished_ssb: Option<f64>,
    /// The share of the unfished recruits that a fifth of the unfished SSB gives.
    pub(super) steepness: Option<f64>,
    /// The SSB at which a hockey stick levels off.
    pub(super) breakpoint: Option<f64>,
    /// The curves of a mixture; all three by default.
    pub(super) curves: Option<Vec<Form>>,
    /// The scale on which a mixture or a surrogate varies; normal by default.
    pub(super) errors: Option<Errors>,
    /// The lowest recruitment of a surrogate; a tenth of the lowest past one by default.
    pub(super) floor: Option<f64>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum FutureRecruitmentModel {
    /// The fit's own model, with each replicate's parameters.
    #[default]
    Fitted,
    /// The mean recruitment of the years.
    Mean,
    /// One of the years' recruitments, drawn anew each year.
    Resample,
    /// Last year's recruitment.
    RandomWalk,
    /// alpha S / (1 + beta S).
    BevertonHolt,
    /// alpha S exp(-beta S).
    Ricker,
    /// alpha min(S, 1 / beta).
    HockeyStick,
    /// For each replicate, one of several curves that are fitted to the years by MCMC.
    Mixture,
    /// A series with the spectrum of the years' recruitments, and random phases.
    Surrogate,
}

impl RecruitmentSettings {
    pub(crate) fn is_mixture(&self) -> bool {
        self.model == FutureRecruitmentModel::Mixture
    }

    pub(crate) fn is_curve(&self) -> bool {
        use FutureRecruitmentModel::{BevertonHolt, HockeyStick, Mixture, Ricker};
        matches!(self.model, BevertonHolt | Ricker | HockeyStick | Mixture)
    }

    /// Puts a model that needs nothing in place of the fitted one.
    pub(crate) fn do_without_fit(&mut self) {
        if self.model == FutureRecruitmentModel::Fitted {
            self.model = FutureRecruitmentModel::Resample;
        }
    }

    /// Refuses the settings that its model does not use.
    pub(super) fn check_used(&self, fit_walks: bool, place: &Place) -> Result<()> {
        let used: &[&str] = match self.model {
            FutureRecruitmentModel::Fitted if fit_walks => &["sigma", "bias_correction"],
            FutureRecruitmentModel::Fitted => &["years", "sigma", "rho", "bias_correction"],
            FutureRecruitmentModel::Mean => {
                &["years", "sigma", "rho", "bias_correction", "average"]
            }
            FutureRecruitmentModel::BevertonHolt
            | FutureRecruitmentModel::Ricker
            | FutureRecruitmentModel::HockeyStick => &[
                "years",
                "sigma",
                "rho",
                "bias_correction",
                "alpha",
                "beta",
                "unfished_ssb",
                "steepness",
                "breakpoint",
            ],
            FutureRecruitmentModel::Mixture => &["years", "curves", "errors"],
            FutureRecruitmentModel::Surrogate => &["years", "errors", "floor"],
            FutureRecruitmentModel::RandomWalk => &["years", "sigma", "bias_correction"],
            FutureRecruitmentModel::Resample => &["years"],
        };
        place
            .allow_only(self, used)
            .map_err(|error| match self.model {
                FutureRecruitmentModel::Fitted if fit_walks => {
                    error.context("the fitted recruitment is a random walk")
                }
                _ => error,
            })
    }
}
