//! The population equations, shared by the fit, the simulator and the projector.

use crate::{Curve, Number, elementary};
use ccam_data::stock::{Centre, Fishing, RecruitmentModel, Selectivity};
use num_dual::DualNum;

/// `N · exp(−M · m_share − F · f_share)`: the fish left once those shares of the year have acted.
#[inline]
pub fn alive<T: Number>(n: T, m: T, f: T, m_share: T, f_share: T) -> T {
    n * (-mortality_before(m, f, m_share, f_share)).exp()
}

/// The mortality that the given shares of the year's M and F add up to.
#[inline]
pub(crate) fn mortality_before<T: Number>(m: T, f: T, m_share: T, f_share: T) -> T {
    m * m_share + f * f_share
}

/// `C = N · F / Z · (1 − exp(−Z))`: the numbers caught at the mortality `f` (Baranov 1918).
#[inline]
pub fn catch_numbers<T: Number>(n: T, f: T, z: T) -> T {
    n * (f * mean_survival(z))
}

/// (1 - exp(-Z)) / Z: the year's mean numbers as a share of those on 1 January.
#[inline]
pub fn mean_survival<T: Number>(z: T) -> T {
    z.through::<MeanSurvival>()
}

/// Near zero the closed form cancels, its third derivative most of all.
const SERIES_BELOW: f64 = 0.03;

pub(crate) struct MeanSurvival;

impl Curve for MeanSurvival {
    #[inline(always)]
    fn at<D: DualNum<Primitive = f64> + Copy>(z: D, _: f64) -> D {
        if z.re().abs() < SERIES_BELOW {
            (2..=10).rev().fold(D::from(1.0), |tail, k| {
                -z * tail * (1.0 / f64::from(k)) + 1.0
            })
        } else {
            (-(-z).exp() + 1.0) / z
        }
    }

    #[inline(always)]
    fn is_ordinary(x: f64) -> bool {
        (SERIES_BELOW..elementary::EXP_LIMIT).contains(&x)
    }

    #[inline(always)]
    fn quickly<D: DualNum<Primitive = f64> + Copy>(x: D, _: f64) -> D {
        (-elementary::exp(-x) + 1.0) / x
    }
}

/// Expected log recruits from the parent SSB, or from last year's log recruits for a random walk.
///
/// `R = α S / (1 + β S)` (Beverton and Holt 1957), `α S exp(−β S)` (Ricker 1954), or `α`.
/// A form that lacks `log_alpha` or `log_beta` ignores it.
#[inline]
pub fn log_recruits<T: Number>(
    model: RecruitmentModel,
    log_alpha: T,
    log_beta: T,
    ssb: T,
    log_previous: T,
) -> T {
    match model {
        RecruitmentModel::BevertonHolt => log_alpha + ssb.ln() - (log_beta.exp() * ssb + 1.0).ln(),
        RecruitmentModel::Ricker => log_alpha + ssb.ln() - log_beta.exp() * ssb,
        RecruitmentModel::Mean => log_alpha,
        RecruitmentModel::RandomWalk => log_previous,
    }
}

/// The inverse of the logit.
#[inline]
pub fn logistic<T: Number>(logit: T) -> T {
    T::from(1.0) / ((-logit).exp() + 1.0)
}

/// A fleet's F at one age and year, from that year's log F states and the named parameters.
pub fn f_at_age(
    fishing: &Fishing,
    year: usize,
    age: usize,
    log_f: &[f64],
    parameter: impl Fn(&str) -> f64,
) -> f64 {
    match fishing {
        Fishing::Separable { blocks, .. } => {
            let block = blocks
                .iter()
                .rfind(|block| block.from_year <= year)
                .unwrap_or(&blocks[0]);
            selectivity(&block.ages[age], parameter) * log_f[0].exp()
        }
        Fishing::AtAge { states, .. } => states[age].map_or(0.0, |state| log_f[state].exp()),
    }
}

/// The value of one age's selectivity.
pub fn selectivity<T: Number>(selectivity: &Selectivity, parameter: impl Fn(&str) -> T) -> T {
    match selectivity {
        Selectivity::Unfished => T::from(0.0),
        Selectivity::Fitted(name) => logistic(parameter(name)),
        Selectivity::Full => T::from(1.0),
    }
}

/// The hyperbolic tangent, which turns a parameter into a correlation.
pub(crate) fn tanh<T: Number>(x: T) -> T {
    logistic(x * 2.0) * 2.0 + -1.0
}

/// The mean of a log whose lognormal has `exp(predicted)` as its median, mean or mode.
#[doc(hidden)]
#[inline]
pub fn centred<T: Number>(predicted: T, centre: Centre, log_sd: T) -> T {
    match centre {
        Centre::Median => predicted,
        _ => predicted + (log_sd * 2.0).exp() * centre.shift(),
    }
}

#[cfg(test)]
mod tests {
    use crate::curves::tests::check_orders;

    #[test]
    fn the_derivatives_of_mean_survival_match_differences() {
        for z in [0.0, 0.01, 0.03, 0.2, 5.0] {
            check_orders::<super::MeanSurvival>(z, 0.0);
        }
    }
}
