//! What the diagnostics found.

use super::{
    Hindcast, LaplaceCheck, Profile, Refit, ResidualTest, Residuals, Retrospective, SelfTest,
};
use crate::Minimum;

/// Every diagnostic of a fit.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Diagnostics {
    /// What passed, what did not, and what to try.
    pub verdicts: Vec<Verdict>,
    /// Plain, process and one-step-ahead residuals, source by source.
    pub residuals: Vec<Residuals>,
    /// Tests of the one-step-ahead and process residuals.
    pub residual_tests: Vec<ResidualTest>,
    /// The fit with its last years removed.
    pub retrospective: Retrospective,
    /// How well each index is predicted a year ahead.
    pub hindcasts: Vec<Hindcast>,
    /// The fit without each index, if there are several.
    pub left_out: Vec<Refit>,
    /// The minima that scattered starts reached, lowest first.
    pub jitter: Vec<Minimum>,
    /// The number of those starts.
    pub jitters: usize,
    /// Likelihood profiles.
    pub profiles: Vec<Profile>,
    /// How well refits recover the fitted stock from simulated data.
    pub self_test: Option<SelfTest>,
    /// The bias that the Laplace approximation causes.
    pub laplace_check: Option<LaplaceCheck>,
}

/// How a check came out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Grade {
    /// Nothing speaks against the model.
    Pass,
    /// Worth a look.
    Caution,
    /// The model or the fit has a fault.
    Fail,
}

impl Grade {
    /// Its name in tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Caution => "caution",
            Self::Fail => "fail",
        }
    }

    pub(super) fn when(caution: bool, fail: bool) -> Self {
        match (caution, fail) {
            (_, true) => Self::Fail,
            (true, _) => Self::Caution,
            _ => Self::Pass,
        }
    }
}

/// The outcome of one check.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// The check.
    pub check: &'static str,
    /// How it came out.
    pub grade: Grade,
    /// What was found.
    pub finding: String,
    /// What to try; empty after a pass.
    pub advice: &'static str,
}
