//! A Bayesian mixture of stock-recruit curves (Simmonds et al. 2011, ICES J. Mar. Sci. 68: 848-859).
//!
//! Each replicate keeps one form, and one posterior draw of its parameters.

pub(super) mod pairs;
mod posterior;
#[cfg(test)]
mod tests;

pub(crate) use posterior::Draw;

use crate::finding::Finding;
use crate::numeric::{quantile, sorted};
use crate::random::{Purpose, Stream, Streams};
use crate::stock_recruit::Form;
use ccam_data::{Error, Result};
use pairs::{Errors, Pairs};
use posterior::Posterior;
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

/// Three parameters need a few more pairs than that.
const MIN_PAIRS: usize = 8;
/// The number of recruitments that are simulated to check the mixture against the data.
const CHECK_DRAWS: usize = 40_000;

/// The posterior of each form, with its probability.
#[derive(Debug, Clone)]
pub(crate) struct Mixture {
    pairs: Pairs,
    forms: Vec<(Posterior, f64)>,
}

impl Mixture {
    pub(crate) fn fit(forms: &[Form], pairs: Pairs, seed: u64) -> Result<Self> {
        let ssb = sorted(pairs.ssb.iter().copied());
        if ssb.len() < MIN_PAIRS {
            let message = format!(
                "a mixture needs {MIN_PAIRS} recruitments with their SSB, but there are {}",
                ssb.len()
            );
            return Err(Error::new(message).remedy("Give more `years`."));
        }
        if ssb[0] <= 0.0 || ssb[ssb.len() - 1] < 1.001 * ssb[0] {
            return Err(Error::new(
                "a curve cannot be fitted unless the past SSB is positive and varies",
            )
            .remedy("Give other `years`, or another kind of recruitment."));
        }
        let sampled = forms
            .par_iter()
            .map(|&form| Posterior::sample(form, &pairs, seed));
        let posteriors: Vec<_> = sampled
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Result<_>>()?;
        let evidence: Vec<f64> = posteriors.iter().map(Posterior::log_evidence).collect();
        let probability = |own: &f64| {
            1.0 / evidence
                .iter()
                .map(|other| (other - own).exp())
                .sum::<f64>()
        };
        let forms = posteriors
            .into_iter()
            .zip(evidence.iter().map(probability))
            .collect();
        Ok(Self { pairs, forms })
    }

    /// The least-squares fit of the most probable form, which stands for the mixture without noise.
    pub(crate) fn best(&self) -> Draw {
        let likeliest = self.forms.iter().max_by(|a, b| a.1.total_cmp(&b.1));
        likeliest.unwrap_or(&self.forms[0]).0.least_squares
    }

    /// A replicate's curve.
    pub(crate) fn choose(&self, stream: &mut Stream) -> Draw {
        let mut left = stream.uniform();
        let chosen = self.forms.iter().find(|(_, probability)| {
            left -= probability;
            left < 0.0
        });
        let draws = &chosen.unwrap_or(&self.forms[0]).0.draws;
        draws[stream.position(draws.len())]
    }

    /// One recruitment from a standard normal `error`, and whether it had to be drawn again.
    ///
    /// Drawing until the value is positive is the same as one draw from the normal cut off at zero.
    /// That takes the one uniform `spare`, so all scenarios stay on the same random numbers.
    pub(crate) fn recruits(
        &self,
        draw: &Draw,
        ssb: f64,
        (error, spare): (f64, f64),
    ) -> (f64, bool) {
        if ssb <= 0.0 {
            return (0.0, false);
        }
        let expected = self.pairs.errors.expected(&draw.curve, ssb);
        let value = expected + draw.sigma * error;
        match self.pairs.errors {
            Errors::Lognormal => (value.exp(), false),
            Errors::Normal if value > 0.0 => (value, false),
            Errors::Normal => {
                let normal = Normal::standard();
                let above = (1.0 - spare) * normal.cdf(expected / draw.sigma);
                (
                    (expected - draw.sigma * normal.inverse_cdf(above)).max(0.0),
                    true,
                )
            }
        }
    }

    /// The posterior median of the hockey stick's breakpoint, if that is one of the forms.
    pub(crate) fn breakpoint(&self) -> Option<f64> {
        let (posterior, _) = self
            .forms
            .iter()
            .find(|(p, _)| p.form == Form::HockeyStick)?;
        Some(quantile(&marginal(posterior, 1), 0.5))
    }

    /// The forms with their checks, their parameters, and simulated recruitments beside the data.
    pub(crate) fn findings(&self, seed: u64) -> Vec<Finding> {
        let checks = self.forms.iter().map(|(posterior, probability)| {
            let checks = posterior.convergence;
            (
                posterior.form.name().into(),
                vec![*probability, checks.r_hat, checks.effective_draws],
            )
        });
        let parameters = self.forms.iter().flat_map(|(posterior, _)| {
            (0..).zip(["a", "b", "sigma"]).map(move |(position, name)| {
                let draws = marginal(posterior, position);
                let mut row = vec![posterior.least_squares.parameters()[position]];
                row.extend([0.05, 0.5, 0.95].map(|probability| quantile(&draws, probability)));
                (format!("{} {name}", posterior.form.name()), row)
            })
        });
        vec![
            Finding {
                name: "stock_recruit_mixture",
                title: "Stock-recruit curves: probability, and convergence of the MCMC",
                columns: &["curve", "probability", "r_hat", "effective_draws"],
                rows: checks.collect(),
            },
            Finding {
                name: "stock_recruit_parameters",
                title: "Stock-recruit curves: least squares and posterior quantiles",
                columns: &["parameter", "least_squares", "q05", "median", "q95"],
                rows: parameters.collect(),
            },
            self.predictive_check(seed),
        ]
    }

    fn predictive_check(&self, seed: u64) -> Finding {
        let mut stream = Streams {
            seed,
            replicate: 0,
            noise: true,
        }
        .get(Purpose::Posterior, "check");
        let simulated = sorted(self.pairs.ssb.iter().cycle().take(CHECK_DRAWS).map(|&ssb| {
            let draw = self.choose(&mut stream);
            self.recruits(&draw, ssb, (stream.normal(), stream.uniform()))
                .0
        }));
        let observed = sorted(self.pairs.recruits.iter().copied());
        let row = |percent: u8| {
            let of = |values| quantile(values, f64::from(percent) / 100.0);
            let below = simulated.partition_point(|&value| value <= of(&observed));
            (
                format!("{percent}%"),
                vec![
                    of(&observed),
                    of(&simulated),
                    below as f64 / simulated.len() as f64,
                ],
            )
        };
        Finding {
            name: "stock_recruit_check",
            title: "Past recruitments, and those that the mixture simulates at the past SSBs",
            columns: &[
                "quantile",
                "observed",
                "simulated",
                "share_simulated_below_observed",
            ],
            rows: [5, 10, 25, 50, 75, 90, 95].map(row).into(),
        }
    }
}

/// The sorted draws of one parameter.
fn marginal(posterior: &Posterior, position: usize) -> Vec<f64> {
    sorted(
        posterior
            .draws
            .iter()
            .map(|draw| draw.parameters()[position]),
    )
}
