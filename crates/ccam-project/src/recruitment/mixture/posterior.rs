//! The posterior of one stock-recruit curve, by Metropolis sampling.

use super::pairs::{Errors, Pairs};
use crate::numeric::mean;
use crate::random::{Purpose, Stream, Streams};
use crate::stock_recruit::{Form, StockRecruit};
use ccam_data::{Error, Result};
use ccam_fit::sample::Convergence;

const CHAINS: u64 = 4;
const DRAWS_PER_CHAIN: usize = 250;
const WARM_UP: usize = 500;
/// Sweeps between kept draws. The next is tried while the checks fail.
const THINNINGS: [usize; 4] = [12, 36, 108, 324];
/// The best share of accepted moves in one dimension.
const ACCEPTANCE: f64 = 0.44;
/// The knee of a smooth curve lies within this factor of the observed SSBs.
const KNEE_MARGIN: f64 = 2.0;
/// Expected recruits and sigma lie within this factor of their least-squares values.
const SCALE_MARGIN: f64 = 100.0;

/// One curve with the SD of its errors.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Draw {
    pub(crate) curve: StockRecruit,
    pub(super) sigma: f64,
    log_likelihood: f64,
}

impl Draw {
    /// a, b and sigma of a S / (b + S), a S exp(-b S) or a min(S, b).
    pub(super) fn parameters(&self) -> [f64; 3] {
        let (alpha, beta) = (self.curve.log_alpha.exp(), self.curve.log_beta.exp());
        match self.curve.form {
            Form::BevertonHolt => [alpha / beta, 1.0 / beta, self.sigma],
            Form::Ricker => [alpha, beta, self.sigma],
            Form::HockeyStick => [alpha, 1.0 / beta, self.sigma],
        }
    }
}

/// The kept draws of one form.
#[derive(Debug, Clone)]
pub(super) struct Posterior {
    pub(super) form: Form,
    pub(super) least_squares: Draw,
    pub(super) draws: Vec<Draw>,
    pub(super) convergence: Convergence,
}

impl Posterior {
    pub(super) fn sample(form: Form, pairs: &Pairs, seed: u64) -> Result<Self> {
        let target = Target::new(form, pairs);
        let best = target.least_squares();
        if best[2] < pairs.errors.scaled(pairs.recruits[0]).abs().ln() - 15.0 {
            let message = format!("the recruitments lie exactly on a {} curve", form.name());
            return Err(Error::new(message).remedy("Give the curve itself, with an SD."));
        }
        let mut last = None;
        for thinning in THINNINGS {
            let run = |replicate| {
                let streams = Streams {
                    seed,
                    replicate,
                    noise: true,
                };
                target.chain(
                    best,
                    thinning,
                    &mut streams.get(Purpose::Posterior, form.name()),
                )
            };
            let chains: Vec<Vec<Draw>> = (0..CHAINS).map(run).collect();
            let check = |parameter: usize| {
                let logs = |chain: &Vec<Draw>| {
                    chain
                        .iter()
                        .map(|d| d.parameters()[parameter].ln())
                        .collect()
                };
                Convergence::of(&chains.iter().map(logs).collect::<Vec<_>>())
            };
            let convergence = check(0).worse(check(1)).worse(check(2));
            if convergence.passes() {
                let least_squares = target.draw(best, target.squares(best));
                return Ok(Self {
                    form,
                    least_squares,
                    draws: chains.concat(),
                    convergence,
                });
            }
            last = Some(convergence);
        }
        let checks = last.map(|c| {
            format!(
                "R-hat {:.3}, {:.0} effective draws",
                c.r_hat, c.effective_draws
            )
        });
        let message = format!(
            "the MCMC of the {} curve did not converge: {}",
            form.name(),
            checks.unwrap_or_default()
        );
        Err(Error::new(message).remedy("Leave it out of `curves`, or fit more years."))
    }

    /// The log of the harmonic mean of the draws' likelihoods.
    pub(super) fn log_evidence(&self) -> f64 {
        let logs = || self.draws.iter().map(|draw| draw.log_likelihood);
        let least = logs().fold(f64::INFINITY, f64::min);
        least - mean(logs().map(|log| (least - log).exp())).ln()
    }
}

/// The logs of the recruits at the mean SSB, of the SSB at which the curve levels off (its knee, 1 / beta), and of sigma.
///
/// Unlike a and b, these are nearly uncorrelated, so they can move one at a time.
type Point = [f64; 3];

struct Target<'a> {
    form: Form,
    pairs: &'a Pairs,
    observed: Vec<f64>,
    mean_ssb: f64,
    log_knee_range: (f64, f64),
}

impl<'a> Target<'a> {
    fn new(form: Form, pairs: &'a Pairs) -> Self {
        let ssb = || pairs.ssb.iter().copied();
        let (low, high) = (
            ssb().fold(f64::INFINITY, f64::min),
            ssb().fold(0.0, f64::max),
        );
        // Outside the data a flat prior would outweigh them, as the likelihood levels off.
        let knees = match form {
            Form::HockeyStick => (low, high),
            Form::BevertonHolt => (low / SCALE_MARGIN, high * KNEE_MARGIN),
            Form::Ricker => (low / KNEE_MARGIN, high * SCALE_MARGIN),
        };
        Self {
            form,
            pairs,
            observed: pairs
                .recruits
                .iter()
                .map(|&r| pairs.errors.scaled(r))
                .collect(),
            mean_ssb: mean(ssb()),
            log_knee_range: (knees.0.ln(), knees.1.ln()),
        }
    }

    fn curve(&self, point: Point) -> StockRecruit {
        let mut curve = StockRecruit {
            form: self.form,
            log_alpha: 0.0,
            log_beta: -point[1],
        };
        curve.log_alpha = point[0] - curve.log_recruits(self.mean_ssb);
        curve
    }

    /// Each pair's observed and expected recruits, on the scale of the errors.
    fn compared(&self, point: Point) -> impl Iterator<Item = (f64, f64)> {
        let curve = self.curve(point);
        let expected = self
            .pairs
            .ssb
            .iter()
            .map(move |&ssb| self.pairs.errors.expected(&curve, ssb));
        self.observed.iter().copied().zip(expected)
    }

    fn squares(&self, point: Point) -> f64 {
        self.compared(point)
            .map(|(seen, expected)| (seen - expected).powi(2))
            .sum()
    }

    fn log_likelihood(&self, point: Point, squares: f64) -> f64 {
        -(self.observed.len() as f64) * point[2] - 0.5 * squares * (-2.0 * point[2]).exp()
    }

    /// Flat priors on a, b and sigma give the density a b sigma on the log scale.
    fn log_posterior(&self, point: Point, squares: f64) -> f64 {
        let draw = self.draw(point, squares);
        draw.log_likelihood + draw.parameters().iter().product::<f64>().ln()
    }

    fn draw(&self, point: Point, squares: f64) -> Draw {
        let log_likelihood = self.log_likelihood(point, squares);
        Draw {
            curve: self.curve(point),
            sigma: point[2].exp(),
            log_likelihood,
        }
    }

    /// The best point with this knee. The level has a closed form.
    fn profile(&self, log_knee: f64) -> Point {
        let compared = || self.compared([0.0, log_knee, 0.0]);
        let level = match self.pairs.errors {
            Errors::Normal => {
                (mean(compared().map(|(r, e)| r * e)) / mean(compared().map(|(_, e)| e * e))).ln()
            }
            Errors::Lognormal => mean(compared().map(|(r, e)| r - e)),
        };
        let variance = self.squares([level, log_knee, 0.0]) / self.observed.len() as f64;
        [level, log_knee, 0.5 * variance.ln()]
    }

    /// Searches ever finer grids of knees, since a hockey stick's sum of squares has many dips.
    fn least_squares(&self) -> Point {
        let ((mut low, mut high), mut best) = (self.log_knee_range, [0.0, 0.0, f64::INFINITY]);
        for _ in 0..4 {
            let step = (high - low) / 200.0;
            for point in (0..=200).map(|count| self.profile(low + step * f64::from(count))) {
                best = if point[2] < best[2] { point } else { best };
            }
            (low, high) = (low.max(best[1] - step), high.min(best[1] + step));
        }
        best
    }

    /// One chain, from a knee anywhere in the prior's range.
    fn chain(&self, best: Point, thinning: usize, stream: &mut Stream) -> Vec<Draw> {
        let around = |centre: f64| (centre - SCALE_MARGIN.ln(), centre + SCALE_MARGIN.ln());
        let ranges = [around(best[0]), self.log_knee_range, around(best[2])];
        let (low, high) = self.log_knee_range;
        let mut point = [
            best[0] + stream.uniform() - 0.5,
            low + (high - low) * stream.uniform(),
            best[2] + stream.uniform(),
        ];
        let mut squares = self.squares(point);
        let mut density = self.log_posterior(point, squares);
        let (mut steps, mut draws) = ([0.3; 3], Vec::with_capacity(DRAWS_PER_CHAIN));
        for sweep in 1..=WARM_UP + thinning * DRAWS_PER_CHAIN {
            for (moved, (low, high)) in ranges.into_iter().enumerate() {
                let mut trial = point;
                trial[moved] += steps[moved] * stream.normal();
                let mut accepted = (low..=high).contains(&trial[moved]);
                if accepted {
                    let trial_squares = if moved == 2 {
                        squares
                    } else {
                        self.squares(trial)
                    };
                    let trial_density = self.log_posterior(trial, trial_squares);
                    accepted = stream.uniform().ln() < trial_density - density;
                    if accepted {
                        (point, squares, density) = (trial, trial_squares, trial_density);
                    }
                }
                if sweep <= WARM_UP {
                    steps[moved] *=
                        ((f64::from(accepted) - ACCEPTANCE) / (sweep as f64).sqrt()).exp();
                }
            }
            if sweep > WARM_UP && (sweep - WARM_UP).is_multiple_of(thinning) {
                draws.push(self.draw(point, squares));
            }
        }
        draws
    }
}
