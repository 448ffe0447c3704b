//! Draws from the exact joint posterior of parameters and states, by the no-U-turn sampler.

mod chain;
mod checks;
mod convergence;
mod draw;
mod file;
mod medians;
mod options;
mod posterior;
mod priors;
mod whitening;

pub use chain::Chain;
pub use checks::Check;
pub use draw::Draw;
pub use options::Options;
pub use posterior::Posterior;
pub use priors::UsedPrior;
#[doc(hidden)]
pub use {
    convergence::Convergence,
    file::{columns, read_draws},
};

use crate::Fit;
use ccam_data::{Error, ErrorKind, Result};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Samples the posterior of a fit's stock. Chains that fail their checks are still returned, marked.
///
/// The fit only guides the sampler, so the posterior is the same under either approximation.
/// `watch` gets the iterations done and their total, and stops the run by returning false.
pub fn sample(
    fit: &Fit,
    options: &Options,
    watch: &(dyn Fn(usize, usize) -> bool + Sync),
) -> Result<Posterior> {
    let model = fit.model()?;
    if model.is_stiff() {
        let message = "a model with exact survival, or an exact equilibrium in its first year, cannot be sampled: no step of the sampler would keep to it";
        let remedy = "Give survival a process error, whose SD may be fixed at 0.05 or more, and estimate the first year's numbers.";
        return Err(Error::new(message)
            .in_file(&fit.stock.provenance.file)
            .remedy(remedy));
    }
    options.check(model.layout().count() + fit.parameters.len())?;
    let priors = priors::of(fit, &model);
    let guide = whitening::guide(fit, &priors)?;
    let target = whitening::whiten(&guide)?;

    let done = AtomicUsize::new(0);
    let run = |options: &Options| {
        let total = done.load(Ordering::Relaxed) + options.chains * options.iterations();
        let go_on = || match watch(done.fetch_add(1, Ordering::Relaxed) + 1, total) {
            true => Ok(()),
            false => Err(Error::new("the sampler was stopped").of_kind(ErrorKind::Stopped)),
        };
        let chains = (0..options.chains)
            .into_par_iter()
            .with_max_len(1)
            .map(|number| chain::run(&fit.stock, target.clone(), options, number, &go_on))
            .collect::<Result<Vec<_>>>()?;
        Posterior::new(fit, &guide, priors.clone(), chains)
    };
    let first = run(options)?;
    let fewest = first
        .fewest_effective()
        .filter(|_| !checks::have_mixed(&first.checks));
    match fewest.and_then(|check| options.longer(check.effective_draws)) {
        Some(longer) => {
            drop(first);
            run(&longer)
        }
        None => Ok(first),
    }
}
