//! Proportions that scatter by a Dirichlet distribution.

use super::{Deviate, ErrorDensity, normal_quantile};
use crate::curves::LogGamma;
use crate::{Member, Number};
use rand::{Rng, RngExt};
use rand_distr::Gamma;
use statrs::function::beta::checked_beta_reg;

/// Below this, what is left of a composition is rounding.
pub(super) const NOTHING_LEFT: f64 = 1e-9;

/// The members that are present are the logs of proportions, which sum to 1.
pub(crate) struct Dirichlet<T> {
    /// One in the years that have a composition.
    pub(crate) is_sampled: T,
    pub(crate) precision: T,
}

impl<T: Number> ErrorDensity<T> for Dirichlet<T> {
    /// `−log Γ(Σ w) − Σ ((w − 1) log x − log Γ(w))`, with `w = precision · p`.
    fn nll(&self, members: &[Member<T>]) -> T {
        let costs = members.iter().map(|member| {
            let w = self.precision * member.predicted.exp();
            member.present * (w.through::<LogGamma>() - (w + -1.0) * member.actual)
        });
        costs.sum::<T>() - self.is_sampled * self.precision.through::<LogGamma>()
    }

    fn draw(&self, members: &[Member<f64>], rng: &mut dyn Rng) -> Vec<f64>
    where
        T: Into<f64>,
    {
        scattered(members, self.precision.into(), rng)
            .into_iter()
            .map(f64::ln)
            .collect()
    }

    /// A proportion's share of what the earlier ones left is beta. The last has no residual.
    fn residuals(&self, members: &[Member<f64>]) -> Vec<Deviate>
    where
        T: Into<f64>,
    {
        let (precision, mut left, mut expected_left): (f64, _, _) =
            (self.precision.into(), 1.0, 1.0);
        let deviates = members.iter().map(|member| {
            let (seen, expected) = (
                member.present * member.actual.exp(),
                member.present * member.predicted.exp(),
            );
            let share = seen / left;
            (left, expected_left) = (left - seen, expected_left - expected);
            let chance = checked_beta_reg(precision * expected, precision * expected_left, share);
            Deviate::exactly(
                chance
                    .ok()
                    .filter(|_| left > NOTHING_LEFT)
                    .map_or(f64::NAN, normal_quantile),
            )
        });
        deviates.collect()
    }
}

/// Proportions from a Dirichlet about the predictions of the members that are present.
pub(super) fn scattered(members: &[Member<f64>], precision: f64, rng: &mut dyn Rng) -> Vec<f64> {
    let gammas = members.iter().map(|member| {
        let shape = member.present * precision * member.predicted.exp();
        Gamma::new(shape, 1.0).map_or(0.0, |gamma| rng.sample(gamma).max(f64::MIN_POSITIVE))
    });
    let gammas: Vec<f64> = gammas.collect();
    let sum: f64 = gammas.iter().sum();
    gammas.iter().map(|gamma| gamma / sum).collect()
}
