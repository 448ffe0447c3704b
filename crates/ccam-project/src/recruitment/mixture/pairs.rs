//! The data that a mixture is fitted to.

use crate::stock_recruit::StockRecruit;
use serde::{Deserialize, Serialize};

/// How recruitments scatter about their curve.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Errors {
    /// Normal errors are added, and drawn again until the recruitment is positive.
    #[default]
    Normal,
    /// Normal errors are added to the logs, so the curve is the median.
    Lognormal,
}

impl Errors {
    /// Recruits on the scale on which the errors are normal.
    pub(crate) fn scaled(self, recruits: f64) -> f64 {
        match self {
            Self::Normal => recruits,
            Self::Lognormal => recruits.ln(),
        }
    }

    pub(super) fn expected(self, curve: &StockRecruit, ssb: f64) -> f64 {
        match self {
            Self::Normal => curve.log_recruits(ssb).exp(),
            Self::Lognormal => curve.log_recruits(ssb),
        }
    }
}

/// Past recruitments, each with its parents' SSB.
#[derive(Debug, Clone)]
pub(crate) struct Pairs {
    pub(crate) ssb: Vec<f64>,
    pub(crate) recruits: Vec<f64>,
    pub(crate) errors: Errors,
}
