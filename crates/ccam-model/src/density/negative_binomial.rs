//! Counts that scatter more than Poisson counts do.

use super::{Deviate, ErrorDensity};
use crate::curves::{LogGamma, Softplus};
use crate::population::logistic;
use crate::{Member, Number};
use rand::{Rng, RngExt};
use rand_distr::{Gamma, Poisson};
use statrs::function::beta::checked_beta_reg;

/// Each member's actual value is a count, and its prediction the log of its mean.
pub(crate) struct NegativeBinomial<T> {
    /// The logit of φ, the mean over the variance.
    pub(crate) logit_phi: T,
}

impl<T: Number> ErrorDensity<T> for NegativeBinomial<T> {
    /// `−log(Γ(r + n) / (Γ(n) Γ(r + 1)) · φⁿ (1 − φ)ʳ)`, with `n = mean · φ / (1 − φ)`.
    fn nll(&self, members: &[Member<T>]) -> T {
        let log_gamma = |x: T| x.through::<LogGamma>();
        let (of_n, of_count) = (
            (-self.logit_phi).through::<Softplus>(),
            self.logit_phi.through::<Softplus>(),
        );
        let costs = members.iter().map(|member| {
            let (count, n) = (member.actual, (member.predicted + self.logit_phi).exp());
            member.present
                * (log_gamma(n) - log_gamma(count + n)
                    + log_gamma(count + 1.0)
                    + n * of_n
                    + count * of_count)
        });
        costs.sum()
    }

    /// A Poisson count about a gamma mean.
    fn draw(&self, members: &[Member<f64>], rng: &mut dyn Rng) -> Vec<f64>
    where
        T: Into<f64>,
    {
        let odds = f64::exp(self.logit_phi.into());
        let counts = members.iter().map(|member| {
            let mean = Gamma::new(member.predicted.exp() * odds, 1.0 / odds)
                .map_or(0.0, |gamma| rng.sample(gamma));
            Poisson::new(mean).map_or(0.0, |poisson| rng.sample(poisson))
        });
        counts.collect()
    }

    fn residuals(&self, members: &[Member<f64>]) -> Vec<Deviate>
    where
        T: Into<f64>,
    {
        let logit_phi: f64 = self.logit_phi.into();
        let deviates = members.iter().map(|member| {
            let (count, n) = (member.actual.floor(), (member.predicted + logit_phi).exp());
            let below = |count: f64| checked_beta_reg(n, count, logistic(logit_phi)).ok();
            Deviate::between(below(count), below(count + 1.0))
        });
        deviates.collect()
    }
}
