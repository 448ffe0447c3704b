//! Proportions that scatter by a beta distribution.

use super::{Deviate, ErrorDensity, normal_quantile};
use crate::curves::{LogGamma, Softplus};
use crate::population::logistic;
use crate::{Member, Number};
use rand::{Rng, RngExt};
use statrs::function::beta::checked_beta_reg;

/// The members are logits, and each one's SD is `1 / √k`, where `k` is its precision.
pub(crate) struct Beta;

/// `k p` and `k (1 − p)`
fn shapes<T: Number>(member: &Member<T>) -> (T, T) {
    let precision = (member.log_sd * -2.0).exp();
    (
        precision * logistic(member.predicted),
        precision * logistic(-member.predicted),
    )
}

impl<T: Number> ErrorDensity<T> for Beta {
    /// `−log Beta(x; k p, k (1 − p))`, as a density of the proportion `x` (Ferrari and Cribari-Neto 2004).
    fn nll(&self, members: &[Member<T>]) -> T {
        let costs = members.iter().map(|member| {
            let (a, b) = shapes(member);
            let precision = (member.log_sd * -2.0).exp();
            let log_beta =
                a.through::<LogGamma>() + b.through::<LogGamma>() - precision.through::<LogGamma>();
            let of_x = (a + -1.0) * (-member.actual).through::<Softplus>()
                + (b + -1.0) * member.actual.through::<Softplus>();
            member.present * (log_beta + of_x)
        });
        costs.sum()
    }

    fn draw(&self, members: &[Member<f64>], rng: &mut dyn Rng) -> Vec<f64> {
        let logits = members.iter().map(|member| {
            let (a, b) = shapes(member);
            let x = rand_distr::Beta::new(a, b).map_or(a / (a + b), |beta| rng.sample(beta));
            (x / (1.0 - x)).ln()
        });
        logits.collect()
    }

    fn residuals(&self, members: &[Member<f64>]) -> Vec<Deviate> {
        let chances = members.iter().map(|member| {
            let (a, b) = shapes(member);
            checked_beta_reg(a, b, logistic(member.actual)).map_or(f64::NAN, normal_quantile)
        });
        chances.map(Deviate::exactly).collect()
    }
}
