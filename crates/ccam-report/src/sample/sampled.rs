//! A posterior and its fit, as the terminal and the report describe them.

use crate::format::fixed;
use crate::labels::counted;
use ccam_fit::Fit;
use ccam_fit::sample::Posterior;
use ccam_project::{PosteriorPoints, ReferencePoints};

/// A posterior, beside the fit that guided its sampler.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Sampled<'a> {
    /// The fit.
    pub fit: &'a Fit,
    /// Its reference points.
    pub fit_points: &'a ReferencePoints,
    /// The posterior.
    pub posterior: &'a Posterior,
    /// Its reference points.
    pub points: &'a PosteriorPoints,
}

impl<'a> Sampled<'a> {
    /// A fit and its posterior, each with its reference points.
    pub fn new(
        fit: &'a Fit,
        fit_points: &'a ReferencePoints,
        posterior: &'a Posterior,
        points: &'a PosteriorPoints,
    ) -> Self {
        Self {
            fit,
            fit_points,
            posterior,
            points,
        }
    }

    /// What the user should know, beyond the problems of the chains.
    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        self.posterior.warnings.iter().chain(&self.points.warnings)
    }

    /// The size of the run, and the worst of its checks.
    pub fn convergence(&self) -> String {
        let chains = &self.posterior.chains;
        let mut text = format!(
            "{} of {} from {}, with {}.",
            counted(chains.len(), "chain"),
            counted(chains[0].draws.len(), "draw"),
            counted(chains[0].iterations, "iteration"),
            counted(
                chains.iter().map(|chain| chain.divergences).sum(),
                "divergence"
            )
        );
        let worst = (self.posterior.highest_r_hat()).zip(self.posterior.fewest_effective());
        text.extend(worst.map(|(highest, fewest)| {
            format!(
                " The highest R-hat is {} ({}), and the fewest effective draws {} ({}).",
                fixed(highest.r_hat, 3),
                highest.name,
                fixed(fewest.effective_draws, 0),
                fewest.name
            )
        }));
        text
    }
}
