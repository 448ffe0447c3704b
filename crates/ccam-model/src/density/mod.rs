//! The distributions of errors. Each file has one, with its nll, its draw and its residuals.

pub(crate) mod beta;
pub(crate) mod censored;
pub(crate) mod constant;
pub(crate) mod counts;
pub(crate) mod dirichlet;
pub(crate) mod heavy_tailed;
pub(crate) mod log_ratios;
pub(crate) mod negative_binomial;
pub(crate) mod normal;

use crate::{Density, Member};
use rand::Rng;

/// The joint distribution of some members about their predictions. An absent member has no effect.
pub(crate) trait ErrorDensity<T> {
    /// The negative log density, with all its constants.
    fn nll(&self, members: &[Member<T>]) -> T;

    /// A new actual value for each member.
    fn draw(&self, members: &[Member<f64>], rng: &mut dyn Rng) -> Vec<f64>
    where
        T: Into<f64>;

    /// Each member's residual, given those before it.
    fn residuals(&self, members: &[Member<f64>]) -> Vec<Deviate>
    where
        T: Into<f64>;

    /// A member's actual value if it had no error.
    fn middle(&self, member: &Member<f64>) -> f64 {
        member.predicted
    }

    /// The same distribution as a [`Density`], if that can express it.
    fn published(&self) -> Option<Density<T>> {
        None
    }
}

/// A standard normal number that is known to lie within `half_width` of `middle`.
#[derive(Clone, Copy)]
pub(crate) struct Deviate {
    pub(crate) middle: f64,
    pub(crate) half_width: f64,
}

impl Deviate {
    /// The normal values that have the chance of a count (Dunn and Smyth 1996), from the chances of
    /// less and of no more. The least and the greatest count lack one of the two.
    fn between(below: Option<f64>, up_to: Option<f64>) -> Self {
        /// Nearly all of a tail lies within this of its start.
        const REACH: f64 = 10.0;
        let (lower, upper) = match (below.map(normal_quantile), up_to.map(normal_quantile)) {
            (Some(lower), upper) => (lower, upper.unwrap_or(lower + REACH)),
            (None, Some(upper)) => (upper - REACH, upper),
            (None, None) => (f64::NAN, f64::NAN),
        };
        Self {
            middle: lower.midpoint(upper),
            half_width: (upper - lower) / 2.0,
        }
    }

    pub(crate) fn exactly(middle: f64) -> Self {
        Self {
            middle,
            half_width: 0.0,
        }
    }
}

/// The standard normal value with this chance below it, kept finite.
fn normal_quantile(chance: f64) -> f64 {
    -std::f64::consts::SQRT_2
        * statrs::function::erf::erfc_inv(2.0 * chance.clamp(1e-300, 1.0 - 1e-15))
}
