//! Retrospective peels, and Mohn's (1999) rho.

use super::jobs::Jobs;
use super::{Options, Refit};
use crate::average::mean;
use crate::{Fit, Quantity};
use ccam_data::Result;

/// The fit with 1, 2, ... years removed from the end of each fleet and index.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Retrospective {
    /// The peels, shortest cut first.
    pub peels: Vec<Refit>,
    /// The mean of peel / full fit - 1 in each peel's last year, over the peels that converged.
    pub rho: Vec<(Quantity, f64)>,
}

impl Retrospective {
    /// The series that have a rho.
    pub(crate) const QUANTITIES: &[Quantity] = &[
        Quantity::Ssb,
        Quantity::SsbJan1,
        Quantity::Fbar,
        Quantity::Recruits,
    ];
}

/// The peels alone, shortest cut first.
#[doc(hidden)]
pub fn peels(fit: &Fit, count: usize, seed: u64) -> Result<Vec<Refit>> {
    if count > 0 {
        fit.stock.peeled(count)?;
    }
    let options = Options {
        peels: count,
        seed,
        ..Options::default()
    };
    Ok(run(fit, &options, &Jobs::new(&|_, _| true, count))?.peels)
}

pub(super) fn run(fit: &Fit, options: &Options, jobs: &Jobs) -> Result<Retrospective> {
    let peel = |number: usize| {
        let label = fit.stock.year(fit.stock.years - number - 2).to_string();
        Refit::new(&label, fit.stock.peeled(number + 1), fit, options.seed)
    };
    let peels = jobs.run(options.peels, peel)?;
    let rho = |&quantity: &Quantity| {
        let error = |peel: &Fit| {
            let year = peel.stock.years - 1;
            Some(peel.series(quantity)[year]?.value / fit.series(quantity)[year]?.value - 1.0)
        };
        let errors = peels.iter().flat_map(|peel| &peel.fit).filter_map(error);
        Some((quantity, mean(errors.filter(|error| error.is_finite()))?))
    };
    Ok(Retrospective {
        rho: Retrospective::QUANTITIES.iter().filter_map(rho).collect(),
        peels,
    })
}
