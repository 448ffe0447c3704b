//! Stock-recruit curves, and the equilibrium that each one gives.

use ccam_data::stock::RecruitmentModel;
use ccam_model::population::log_recruits;
use serde::{Deserialize, Serialize};

/// The shape of a stock-recruit curve.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Form {
    /// alpha S / (1 + beta S).
    BevertonHolt,
    /// alpha S exp(-beta S).
    Ricker,
    /// alpha min(S, 1 / beta).
    HockeyStick,
}

impl Form {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::BevertonHolt => "beverton-holt",
            Self::Ricker => "ricker",
            Self::HockeyStick => "hockey-stick",
        }
    }
}

/// A curve with slope alpha at the origin, which bends at an SSB of the order of 1 / beta.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct StockRecruit {
    pub(crate) form: Form,
    pub(crate) log_alpha: f64,
    pub(crate) log_beta: f64,
}

impl StockRecruit {
    /// Expected log recruits from the parent SSB.
    pub(crate) fn log_recruits(&self, ssb: f64) -> f64 {
        let fitted = |model| log_recruits(model, self.log_alpha, self.log_beta, ssb, 0.0);
        match self.form {
            Form::BevertonHolt => fitted(RecruitmentModel::BevertonHolt),
            Form::Ricker => fitted(RecruitmentModel::Ricker),
            Form::HockeyStick => self.log_alpha + ssb.ln().min(-self.log_beta),
        }
    }

    /// The recruits that the parents of one recruit leave in a sparse stock. Below 1 it dies out.
    pub(crate) fn replacement(&self, spawners_per_recruit: f64) -> f64 {
        self.log_alpha.exp() * spawners_per_recruit
    }

    /// Recruits at equilibrium, for a stock that replaces itself.
    pub(crate) fn equilibrium_recruits(&self, spawners_per_recruit: f64) -> f64 {
        let replacement = self.replacement(spawners_per_recruit);
        let beta_times_ssb = match self.form {
            Form::BevertonHolt => replacement - 1.0,
            Form::Ricker => replacement.ln(),
            Form::HockeyStick => replacement,
        };
        beta_times_ssb / self.log_beta.exp() / spawners_per_recruit
    }
}
