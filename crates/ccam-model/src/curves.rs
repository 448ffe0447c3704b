//! The curves of one variable from which the terms are built.

use crate::{Curve, elementary};
use num_dual::DualNum;
use std::f64::consts::FRAC_1_SQRT_2;

pub(crate) const HALF_LOG_TWO_PI: f64 = 0.918_938_533_204_672_7;

pub(crate) struct Exp;

impl Curve for Exp {
    #[inline(always)]
    fn at<D: DualNum<Primitive = f64> + Copy>(x: D, _: f64) -> D {
        x.exp()
    }

    #[inline(always)]
    fn is_ordinary(x: f64) -> bool {
        x.abs() < elementary::EXP_LIMIT
    }

    #[inline(always)]
    fn quickly<D: DualNum<Primitive = f64> + Copy>(x: D, _: f64) -> D {
        elementary::exp(x)
    }
}

pub(crate) struct Ln;

impl Curve for Ln {
    #[inline(always)]
    fn at<D: DualNum<Primitive = f64> + Copy>(x: D, _: f64) -> D {
        x.ln()
    }

    #[inline(always)]
    fn is_ordinary(x: f64) -> bool {
        (1e-300..1e300).contains(&x)
    }

    #[inline(always)]
    fn quickly<D: DualNum<Primitive = f64> + Copy>(x: D, _: f64) -> D {
        elementary::ln(x)
    }
}

pub(crate) struct Reciprocal;

impl Curve for Reciprocal {
    #[inline(always)]
    fn at<D: DualNum<Primitive = f64> + Copy>(x: D, _: f64) -> D {
        x.recip()
    }
}

/// log(1 + exp(x))
pub(crate) struct Softplus;

impl Curve for Softplus {
    #[inline]
    fn at<D: DualNum<Primitive = f64> + Copy>(x: D, _: f64) -> D {
        if x.re() > 0.0 {
            x + (-x).exp().ln_1p()
        } else {
            x.exp().ln_1p()
        }
    }
}

/// The log of the gamma function of a positive number, by Stirling's series eight places on.
pub(crate) struct LogGamma;

impl LogGamma {
    #[inline(always)]
    fn with_log<D: DualNum<Primitive = f64> + Copy>(x: D, ln: impl Fn(D) -> D) -> D {
        let (shifted, skipped) = (
            x + 8.0,
            (1..8).fold(x, |product, k| product * (x + f64::from(k))),
        );
        let inverse = shifted.recip();
        let series = [-1.0 / 1680.0, 1.0 / 1260.0, -1.0 / 360.0, 1.0 / 12.0]
            .into_iter()
            .fold(D::from(1.0 / 1188.0), |tail, term| {
                tail * inverse * inverse + term
            });
        (shifted - 0.5) * ln(shifted) - shifted + series * inverse + HALF_LOG_TWO_PI - ln(skipped)
    }
}

impl Curve for LogGamma {
    #[inline]
    fn at<D: DualNum<Primitive = f64> + Copy>(x: D, _: f64) -> D {
        Self::with_log(x, |x| x.ln())
    }

    #[inline(always)]
    fn is_ordinary(x: f64) -> bool {
        (1e-30..1e10).contains(&x)
    }

    #[inline(always)]
    fn quickly<D: DualNum<Primitive = f64> + Copy>(x: D, _: f64) -> D {
        Self::with_log(x, elementary::ln)
    }
}

/// -log(Phi(w - x) - Phi(-w - x)): the cost of being at `x` when the bounds are -w and w, all in
/// edge widths (Cadigan 2016). At w = 0 it is minus the standard normal log density.
pub(crate) struct Censored;

impl Curve for Censored {
    #[inline]
    fn at<D: DualNum<Primitive = f64> + Copy>(x: D, w: f64) -> D {
        let distance = if x.re() < 0.0 { -x } else { x };
        let spread = w * distance.re();
        if w < 1e-4 && spread < 0.05 {
            // The two tails would cancel; expand the integral between them about its middle.
            let y2 = x * x * (w * w);
            let correction =
                y2 * (y2 * (y2 * (1.0 / 2835.0) - 1.0 / 180.0) + 1.0 / 6.0) - w * w / 6.0;
            let log_width = if w > 0.0 { (2.0 * w).ln() } else { 0.0 };
            return x * x * 0.5 - correction + (HALF_LOG_TWO_PI - log_width);
        }
        let near = log_phi(-distance + w);
        // The far tail is then below rounding, beside the near one.
        if spread > 25.0 || w > 10.0 {
            return -near;
        }
        -near - (-(log_phi(-distance - w) - near).exp_m1()).ln()
    }
}

/// The log of the standard normal distribution function, accurate in both tails.
pub(crate) fn log_phi<D: DualNum<Primitive = f64> + Copy>(x: D) -> D {
    let at = x.re();
    if at > 10.0 {
        return D::from(0.0);
    }
    if at < -10.0 {
        // Laplace's continued fraction for Mills' ratio, whose derivatives do not cancel.
        let fraction = (1..=14)
            .rev()
            .fold(-x, |tail, k| tail.recip() * f64::from(k) - x);
        return -x * x * 0.5 - fraction.ln() - HALF_LOG_TWO_PI;
    }
    // `num-dual` has no error function, so Phi enters as its Taylor polynomial about `at`.
    let phi = 0.5 * libm::erfc(-at * FRAC_1_SQRT_2);
    let density = (-0.5 * at * at - HALF_LOG_TWO_PI).exp();
    let h = x - at;
    (h * (h * (h * ((at * at - 1.0) / 6.0) - at / 2.0) + 1.0) * density + phi).ln()
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use approx::assert_relative_eq;
    use num_dual::Dual3_64;

    fn orders<C: Curve>(x: f64, shape: f64) -> [f64; 4] {
        let curve = if C::is_ordinary(x) { C::quickly } else { C::at };
        let y = curve(Dual3_64::from_re(x).derivative(), shape);
        [y.re, y.v1, y.v2, y.v3]
    }

    /// Each of the three derivatives must match differences of the order below it.
    pub(crate) fn check_orders<C: Curve>(x: f64, shape: f64) {
        let (step, at) = (2e-3, orders::<C>(x, shape));
        for order in 0..3 {
            let central = |h: f64| {
                (orders::<C>(x + h, shape)[order] - orders::<C>(x - h, shape)[order]) / (2.0 * h)
            };
            let difference = (4.0 * central(step) - central(2.0 * step)) / 3.0;
            assert_relative_eq!(
                at[order + 1],
                difference,
                epsilon = 2e-7,
                max_relative = 1e-6
            );
        }
    }

    #[test]
    fn derivatives_match_differences() {
        for x in [0.5, 0.9, 1.0, 2.3, 17.0] {
            check_orders::<Exp>(x, 0.0);
            check_orders::<Exp>(-x, 0.0);
            check_orders::<Ln>(x, 0.0);
            check_orders::<LogGamma>(x, 0.0);
            check_orders::<Softplus>(x - 1.5, 0.0);
            assert_relative_eq!(
                orders::<LogGamma>(x, 0.0)[0],
                libm::lgamma(x),
                epsilon = 1e-12
            );
            check_orders::<Reciprocal>(x, 0.0);
        }
        for w in [0.0, 1e-9, 1e-3, 0.5, 4.0, 10.0, 30.0] {
            for outside in [-w, -3.0, -0.4, 0.0, 1.0, 6.0, 10.0, 40.0] {
                check_orders::<Censored>(w + outside, w);
                check_orders::<Censored>(-w - outside, w);
            }
        }
    }

    #[test]
    fn the_censored_term_is_the_plain_difference_where_that_works() {
        let phi = |x: f64| 0.5 * libm::erfc(-x * FRAC_1_SQRT_2);
        for w in [5e-5, 0.01, 1.0, 9.0, 25.0] {
            for x in [0.0, 0.7, w, w + 3.0, w + 11.0, w + 30.0] {
                let plain = -(phi(w - x) - phi(-w - x)).ln();
                assert_relative_eq!(Censored::at(x, w), plain, epsilon = 1e-10);
                assert_relative_eq!(Censored::at(-x, w), plain, epsilon = 1e-10);
            }
        }
    }

    #[test]
    fn the_censored_term_follows_its_asymptote_a_thousand_edges_out() {
        let t = 1000.0_f64;
        let value = t * t / 2.0 + t.ln() + HALF_LOG_TWO_PI + t.powi(-2);
        for side in [-1.0, 1.0] {
            let at = orders::<Censored>(side * (20.0 + t), 20.0);
            assert_relative_eq!(at[0], value, max_relative = 1e-15);
            assert_relative_eq!(
                side * at[1],
                t + 1.0 / t - 2.0 * t.powi(-3),
                max_relative = 1e-14
            );
            assert_relative_eq!(
                at[2],
                1.0 - t.powi(-2) + 6.0 * t.powi(-4),
                max_relative = 1e-14
            );
            assert_relative_eq!(
                side * at[3],
                2.0 * t.powi(-3) - 24.0 * t.powi(-5),
                max_relative = 1e-8
            );
        }
    }
}
