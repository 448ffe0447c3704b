//! Expectation propagation for quantities that are known between bounds (Minka 2001).
//!
//! Each pair of bounds is replaced by a site: the normal factor that gives the quantity the mean
//! and variance that it has under the bounds themselves.

use crate::Curve;
use crate::curves::Censored;
use num_dual::Dual2_64;

/// Where the rest of the model says nothing of a quantity, it is given this precision.
const LEAST_PRECISION: f64 = 1e-2;

/// A site's pull is judged over at least this distance. Where parameters alone set the quantity, a
/// wrong pull moves no state, but still enters the gradient.
const LEAST_REACH: f64 = 0.1;

/// Bounds at `−half_width` and `half_width`, whose edges have the SD `edge`.
#[derive(Debug, Clone, Copy)]
pub struct Bounds {
    /// Half the distance between them.
    pub half_width: f64,
    /// The SD of their edges.
    pub edge: f64,
}

/// The mean and variance of a normal distribution.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moments {
    /// Its mean.
    pub mean: f64,
    /// Its variance.
    pub variance: f64,
}

/// The factor `exp(−precision · d² / 2 + shift · d)` of a quantity `d`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Site {
    /// Its precision.
    pub precision: f64,
    /// Its precision times its mean.
    pub shift: f64,
}

impl Site {
    /// The normal with the mean and variance of the bounds alone.
    pub fn start(Bounds { half_width, edge }: Bounds) -> Self {
        Self {
            precision: (half_width * half_width / 3.0 + edge * edge).recip(),
            shift: 0.0,
        }
    }

    /// The site that has the slope and curvature of the bounds at `d`, as Laplace's method sees them.
    pub fn tangent(bounds: Bounds, d: f64) -> Self {
        let cost = cost(
            bounds,
            Moments {
                mean: d,
                variance: 0.0,
            },
        );
        Self {
            precision: cost.v2,
            shift: cost.v2 * d - cost.v1,
        }
    }

    /// What the rest of the model says of a quantity that has these moments with the site.
    pub fn cavity(self, marginal: Moments) -> Moments {
        let variance = (marginal.variance.recip() - self.precision)
            .max(LEAST_PRECISION)
            .recip();
        Moments {
            mean: marginal.mean + variance * self.slope(marginal.mean),
            variance,
        }
    }

    fn slope(self, d: f64) -> f64 {
        self.precision * d - self.shift
    }

    /// The site that is `share` of the way to `other`; beyond it if `share` is over 1.
    #[must_use]
    pub fn toward(self, other: Self, share: f64) -> Self {
        let precision = self.precision + share * (other.precision - self.precision);
        if precision < 0.0 {
            return other;
        }
        Self {
            precision,
            shift: self.shift + share * (other.shift - self.shift),
        }
    }
}

/// `−log Z`, the cost of the bounds to a normal quantity, with its derivatives in the mean.
fn cost(bounds: Bounds, quantity: Moments) -> Dual2_64 {
    let sd = (quantity.variance + bounds.edge * bounds.edge).sqrt();
    Censored::at(
        Dual2_64::from_re(quantity.mean).derivative() / sd,
        bounds.half_width / sd,
    )
}

/// What one sweep makes of a site.
pub(super) struct Matched {
    pub(super) site: Site,
    /// How far the mean moves under the bounds, in SDs, and the relative change in the SD.
    pub(super) mismatch: [f64; 2],
    /// The nll with the bounds, less that with the old site.
    pub(super) correction: f64,
}

/// With `a` and `k` the slope and curvature of `−log Z` in the cavity's mean `m`, and `v` its
/// variance, the quantity has the mean `m − v a` and the variance `v (1 − v k)` under the bounds
/// (Cunningham, Hennig and Lacoste-Julien 2011). In this form nothing cancels far in the tails.
pub(super) fn match_moments(bounds: Bounds, site: Site, marginal: Moments) -> Matched {
    let cavity = site.cavity(marginal);
    let Dual2_64 {
        re: cost,
        v1: slope,
        v2: curvature,
        ..
    } = cost(bounds, cavity);
    let least_kept = bounds.edge.powi(2) / (cavity.variance + bounds.edge.powi(2));
    let kept = (1.0 - cavity.variance * curvature).clamp(least_kept, 1.0);
    let (d, pull) = (marginal.mean, site.slope(marginal.mean));
    let narrowing = 1.0 + site.precision * cavity.variance;
    Matched {
        site: Site {
            precision: curvature.max(0.0) / kept,
            shift: (curvature.max(0.0) * cavity.mean - slope) / kept,
        },
        mismatch: [
            (pull - slope) * (cavity.variance * narrowing).sqrt().max(LEAST_REACH),
            (kept * narrowing).ln() / 2.0,
        ],
        correction: cost
            - narrowing.ln() / 2.0
            - (site.precision * d / 2.0 - site.shift) * d
            - cavity.variance * pull * pull / 2.0,
    }
}

/// The share of the way that sites move in a sweep, from the last two sweeps' mismatches, by the
/// rule of Irons and Tuck (1969). It damps sweeps that overshoot, and lengthens those that creep.
#[derive(Default)]
pub(super) struct Relaxation {
    last: Vec<f64>,
    share: f64,
}

impl Relaxation {
    pub(super) fn next(&mut self, mismatches: Vec<f64>) -> f64 {
        let (mut along, mut square) = (0.0, 0.0);
        for (last, now) in self.last.iter().zip(&mismatches) {
            (along, square) = (along + last * (last - now), square + (last - now).powi(2));
        }
        let is_far = mismatches.iter().any(|mismatch| mismatch.abs() > 0.3);
        let longest = if is_far { 1.0 } else { 1.5 };
        self.share = if square > 0.0 && along > 0.0 {
            (self.share * along / square).clamp(0.2, longest)
        } else {
            1.0
        };
        self.last = mismatches;
        self.share
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    /// One quantity with a normal prior: one sweep must give the moments and mass of the product.
    #[test]
    fn a_matched_site_gives_the_moments_that_quadrature_does() {
        for (half_width, mean) in [(0.3, 0.1), (0.3, 1.5), (1e-6, -0.4), (7.0, 7.2)] {
            let (bounds, variance) = (
                Bounds {
                    half_width,
                    edge: 0.05,
                },
                0.16,
            );
            let with = |site: Site| {
                let precision = 1.0 / variance + site.precision;
                Moments {
                    mean: (mean / variance + site.shift) / precision,
                    variance: 1.0 / precision,
                }
            };
            let start = Site::start(bounds);
            let site = match_moments(bounds, start, with(start)).site;
            let mut sums = [0.0; 3];
            for d in (-40_000..40_000).map(|i| mean + f64::from(i) * 1e-4) {
                let cost = Censored::at(d / bounds.edge, half_width / bounds.edge);
                let density = (-cost - (d - mean).powi(2) / (2.0 * variance)).exp();
                (0..3).for_each(|power| sums[power] += density * d.powi(power as i32));
            }
            let (found, exact_mean) = (with(site), sums[1] / sums[0]);
            assert_abs_diff_eq!(found.mean, exact_mean, epsilon = 1e-8);
            assert_abs_diff_eq!(
                found.variance,
                sums[2] / sums[0] - exact_mean.powi(2),
                epsilon = 1e-8
            );

            let again = match_moments(bounds, site, found);
            assert!(again.mismatch.iter().all(|mismatch| mismatch.abs() < 1e-8));
            let with_site = (found.mean - mean).powi(2) / (2.0 * variance)
                + (site.precision * found.mean / 2.0 - site.shift) * found.mean
                + (variance / found.variance).ln() / 2.0;
            let mass = sums[0] * 1e-4 / (std::f64::consts::TAU * variance).sqrt();
            assert_abs_diff_eq!(with_site + again.correction, -mass.ln(), epsilon = 1e-8);
        }
    }
}
