//! The draws of all chains, with their summaries and checks.

use super::chain::Chain;
use super::checks::{self, Check};
use super::draw::Draw;
use super::medians::{SeriesDraws, summarise};
use super::priors::UsedPrior;
use crate::{Estimate, Fit, Parameter, Quantity, unobserved};
use ccam_data::Result;

/// Draws from the joint posterior of a stock's parameters and states.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Posterior {
    /// Each chain, with its draws.
    pub chains: Vec<Chain>,
    /// The prior of each free parameter.
    pub priors: Vec<UsedPrior>,
    /// The checks of each free parameter, and then of each year's SSB, F and recruits.
    pub checks: Vec<Check>,
    /// Why the draws cannot be trusted, and what to try; empty if they can.
    pub problems: Vec<String>,
    /// What the user should know even so.
    pub warnings: Vec<String>,
    /// Only its stock, parameters, states, F and series mean anything.
    #[doc(hidden)]
    pub medians: Fit,
    series: SeriesDraws,
}

impl Posterior {
    pub(super) fn new(
        fit: &Fit,
        guide: &Fit,
        priors: Vec<UsedPrior>,
        chains: Vec<Chain>,
    ) -> Result<Self> {
        let draws: Vec<&Draw> = chains.iter().flat_map(|chain| &chain.draws).collect();
        let (medians, series) = summarise(fit, &draws)?;
        let checks = checks::of(fit, &chains, &series);
        let mut warnings = checks::warnings(fit, &medians, &priors, &chains);
        let held = guide.unobserved_ages.iter();
        warnings.extend(held.map(|&age| unobserved::cohort_warning(&fit.stock, age)));
        Ok(Self {
            problems: checks::problems(&checks, &chains),
            warnings,
            chains,
            priors,
            checks,
            medians,
            series,
        })
    }

    /// Whether the chains pass their checks.
    pub fn converged(&self) -> bool {
        self.problems.is_empty()
    }

    /// Every draw, chain after chain.
    pub fn draws(&self) -> impl Iterator<Item = &Draw> {
        self.chains.iter().flat_map(|chain| &chain.draws)
    }

    /// Each parameter's median, SD and middle 95%.
    pub fn parameters(&self) -> &[Parameter] {
        &self.medians.parameters
    }

    /// Each year's median and middle 95% of a series.
    pub fn series(&self, quantity: Quantity) -> &[Option<Estimate>] {
        self.medians.series(quantity)
    }

    /// The draws of a series, by year and then by draw; NaN where it has no value.
    pub fn series_draws(&self, quantity: Quantity) -> &[Vec<f64>] {
        self.series.get(&quantity).map_or(&[], Vec::as_slice)
    }

    /// The check on which the chains agree least.
    pub fn highest_r_hat(&self) -> Option<&Check> {
        checks::highest_r_hat(&self.checks)
    }

    /// The check with the fewest effective draws.
    pub fn fewest_effective(&self) -> Option<&Check> {
        checks::fewest_effective(&self.checks)
    }
}
