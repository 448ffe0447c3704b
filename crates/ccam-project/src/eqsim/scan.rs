//! Runs all replicates at an F, and finds the F at which a risk is reached.

use super::conditions::Conditions;
use super::options::Options;
use super::replicate::{Outcome, Policy, Replicate};
use crate::numeric::{mean, quantiles, variance};
use rayon::prelude::*;

/// Monte Carlo errors come from the spread between this many batches of replicates.
const BATCHES: usize = 10;
/// No risk is sought above this Fbar.
const HIGHEST_F: f64 = 5.0;

/// A value with its Monte Carlo standard error.
#[derive(Debug, Clone, Copy)]
pub(super) struct Estimated {
    pub(super) value: f64,
    pub(super) se: Option<f64>,
}

/// The same, or why there is none.
pub(super) type Found = Result<Estimated, String>;

/// The standard error of a value, from the values that the batches give.
pub(super) fn batch_error(values: &[f64]) -> Option<f64> {
    Some((variance(values) / values.len() as f64).sqrt()).filter(|se| se.is_finite())
}

/// The kept years of all replicates at one F. Each array has the 5%, 50% and 95% quantiles.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct AtF {
    /// The Fbar that is aimed at.
    pub f: f64,
    /// SSB at spawning.
    pub ssb: [f64; 3],
    /// Recruits.
    pub recruits: [f64; 3],
    /// The weight of the catch.
    pub catch: [f64; 3],
    /// The weight of the landings.
    pub landings: [f64; 3],
    /// The share of the SSBs that are below Blim; NaN without one.
    pub risk: f64,
    /// The median yield of each batch.
    pub(super) batch_yield: Vec<f64>,
    batch_risk: Vec<f64>,
}

/// Replicates under one policy.
#[derive(Clone, Copy)]
pub(super) struct Scan<'a> {
    pub(super) options: &'a Options,
    pub(super) conditions: &'a Conditions,
    pub(super) replicates: &'a [Replicate],
    pub(super) policy: Policy,
    /// Is called after each F.
    pub(super) tick: &'a (dyn Fn() + Sync),
}

impl Scan<'_> {
    pub(super) fn at(&self, f: f64) -> AtF {
        let (options, kept_years) = (self.options, self.options.kept_years);
        let mut years = vec![Outcome::default(); self.replicates.len() * kept_years];
        (years.par_chunks_mut(kept_years).zip(self.replicates))
            .for_each(|(kept, replicate)| replicate.run(self.conditions, self.policy, f, kept));
        let spread = |years: &[Outcome], value: fn(&Outcome) -> f64| {
            let mut values = Vec::from_iter(years.iter().map(value));
            quantiles(&mut values, [0.05, 0.5, 0.95])
        };
        let median_yield = |years: &[Outcome]| {
            let of_catch = options.given.maximise_catch;
            let values = years
                .iter()
                .map(|year| if of_catch { year.catch } else { year.landings });
            quantiles(&mut Vec::from_iter(values), [0.5])[0]
        };
        let risk = |years: &[Outcome]| {
            let below = |blim| mean(years.iter().map(|year| f64::from(year.ssb < blim)));
            options.given.blim.map_or(f64::NAN, below)
        };
        // A replicate and its mirror stay in one batch.
        let batches = years.chunks_exact(2 * (self.replicates.len() / (2 * BATCHES)) * kept_years);
        let found = AtF {
            f,
            ssb: spread(&years, |year| year.ssb),
            recruits: spread(&years, |year| year.recruits),
            catch: spread(&years, |year| year.catch),
            landings: spread(&years, |year| year.landings),
            risk: risk(&years),
            batch_yield: batches.clone().map(median_yield).collect(),
            batch_risk: batches.map(risk).collect(),
        };
        (self.tick)();
        found
    }

    pub(super) fn grid(&self) -> Vec<AtF> {
        let steps = (0..self.options.steps + 1).into_par_iter().with_max_len(1);
        let found = steps.map(|step| self.at(self.options.f(step)));
        // A caller stops the run by unwinding from `tick`.
        found.panic_fuse().collect()
    }

    /// The F at which the risk reaches a level, between two neighbouring steps of the grid.
    ///
    /// Beyond the `known` steps they are found by bisection, past the grid's end if need be.
    pub(super) fn crossing(&self, level: f64, known: &[AtF]) -> Found {
        let at = |step: usize| {
            let known = known.get(step).cloned();
            (step, known.unwrap_or_else(|| self.at(self.options.f(step))))
        };
        let percent = 100.0 * level;
        let safe_steps = known.iter().take_while(|at| at.risk < level).count();
        let mut low = at(safe_steps.saturating_sub(1));
        if low.1.risk >= level {
            return Err(format!(
                "the risk of SSB below Blim is over {percent}% even at an F of 0"
            ));
        }
        let last_step = (HIGHEST_F / self.options.f(1)).ceil() as usize;
        let mut high = at(match known.is_empty() {
            true => self.options.steps,
            false => low.0 + 1,
        });
        while high.1.risk < level {
            if high.0 >= last_step {
                return Err(format!(
                    "the risk of SSB below Blim stays under {percent}% up to an F of {HIGHEST_F}"
                ));
            }
            let further = at(last_step.min(high.0 + high.0 / 2 + 1));
            low = std::mem::replace(&mut high, further);
        }
        while high.0 > low.0 + 1 {
            match at(low.0.midpoint(high.0)) {
                middle if middle.1.risk < level => low = middle,
                middle => high = middle,
            }
        }
        let (low, high) = (low.1, high.1);
        let along = (level - low.risk) / (high.risk - low.risk);
        let batches = low.batch_risk.iter().zip(&high.batch_risk);
        let risks = Vec::from_iter(batches.map(|(low, high)| low + along * (high - low)));
        Ok(Estimated {
            value: low.f + along * (high.f - low.f),
            se: batch_error(&risks).map(|se| se * (high.f - low.f) / (high.risk - low.risk)),
        })
    }
}
