//! One chain of the no-U-turn sampler (Hoffman and Gelman 2014), run by `nuts-rs`.

use super::draw::Draw;
use super::options::Options;
use crate::random::{Purpose, stream};
use ccam_data::{Error, ErrorKind, Result, Stock};
use ccam_model::{Model, Whitened};
use nuts_rs::{
    Chain as _, CpuLogpFunc, CpuMath, CpuMathError, DiagNutsSettings, HasDims, LogpError, Settings,
};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use std::collections::HashMap;

/// A chain, after its warm-up.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Chain {
    /// The draws that it kept.
    pub draws: Vec<Draw>,
    /// Its iterations, those that were thinned away included.
    pub iterations: usize,
    /// How many of them diverged.
    pub divergences: usize,
    /// Its mean step size, in posterior SDs.
    pub step_size: f64,
    /// The mean number of steps in an iteration.
    pub steps: f64,
}

/// Runs the chain of this number. `go_on` is asked after each iteration.
pub(super) fn run(
    stock: &Stock,
    target: Whitened,
    options: &Options,
    number: usize,
    go_on: &dyn Fn() -> Result<()>,
) -> Result<Chain> {
    let mut settings = DiagNutsSettings {
        num_tune: options.warm_up as u64,
        ..DiagNutsSettings::default()
    };
    settings.adapt_options.step_size_settings.target_accept = options.acceptance;
    let failed = |cause: &dyn std::fmt::Display| {
        Error::new(format!("chain {} failed: {cause}", number + 1))
            .of_kind(ErrorKind::NoConvergence)
            .in_file(&stock.provenance.file)
            .remedy("Try another --seed, or narrower priors under [prior].")
    };
    let mut rng = stream(options.seed, Purpose::Posterior, number as u64);
    // As scattered as the posterior, so that chains which agree have mixed.
    let start: Vec<f64> = (0..target.dimension())
        .map(|_| rng.sample(StandardNormal))
        .collect();
    let math = CpuMath::new(Density(target.clone()));
    let mut sampler =
        (settings.new_chain(number as u64, math, &mut rng)).map_err(|cause| failed(&cause))?;
    sampler
        .set_position(&start)
        .map_err(|cause| failed(&cause))?;

    let (model, mut chain) = (Model::new(stock)?, Chain::default());
    let mut divergent = false;
    for iteration in 0..options.iterations() {
        let (position, progress) = sampler.draw().map_err(|cause| failed(&cause))?;
        go_on()?;
        if iteration < options.warm_up {
            continue;
        }
        chain.iterations += 1;
        chain.divergences += usize::from(progress.diverging);
        chain.step_size += progress.step_size;
        chain.steps += progress.num_gradients as f64;
        divergent |= progress.diverging;
        if chain.iterations.is_multiple_of(options.thinning()) {
            let divergent = std::mem::take(&mut divergent);
            (chain.draws).push(Draw::new(&model, &target.values(&position), divergent));
        }
    }
    chain.step_size /= chain.iterations as f64;
    chain.steps /= chain.iterations as f64;
    Ok(chain)
}

struct Density(Whitened);

/// A step that left the numbers that a computer holds. The sampler counts it as a divergence.
#[derive(Debug)]
struct NotFinite;

impl std::fmt::Display for NotFinite {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("the likelihood is not finite")
    }
}

impl std::error::Error for NotFinite {}

impl LogpError for NotFinite {
    fn is_recoverable(&self) -> bool {
        true
    }
}

impl HasDims for Density {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        HashMap::from([("unconstrained_parameter".to_owned(), self.dim() as u64)])
    }
}

impl CpuLogpFunc for Density {
    type LogpError = NotFinite;
    type FlowParameters = ();
    type ExpandedVector = Vec<f64>;

    fn dim(&self) -> usize {
        self.0.dimension()
    }

    fn logp(
        &mut self,
        position: &[f64],
        slopes: &mut [f64],
    ) -> std::result::Result<f64, NotFinite> {
        let value = self.0.log_density(position, slopes);
        let is_finite = (value + ccam_model::dot(slopes, slopes)).is_finite();
        is_finite.then_some(value).ok_or(NotFinite)
    }

    fn expand_vector<R: Rng + ?Sized>(
        &mut self,
        _: &mut R,
        position: &[f64],
    ) -> std::result::Result<Vec<f64>, CpuMathError> {
        Ok(self.0.values(position))
    }
}
