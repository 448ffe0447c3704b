//! The diagnostics of a fit, and a verdict on them.

mod filter;
mod hindcast;
mod laplace_check;
mod profile;
mod refit;
mod residual_tests;
mod residuals;
mod retrospective;
mod self_test;
mod sequential;
mod verdict;

pub use hindcast::{Hindcast, Prediction};
pub use laplace_check::{LaplaceBias, LaplaceCheck};
pub use profile::{Profile, ProfilePoint};
pub use refit::Refit;
pub use residual_tests::ResidualTest;
pub use residuals::{Residual, ResidualKind, Residuals, residuals};
pub use retrospective::Retrospective;
pub use self_test::{Recovery, SelfTest};
pub use verdict::{Grade, Verdict};

use crate::{Fit, Minimum};
use ccam_data::{Error, Result};
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

/// The most simulations or starts that one diagnostic takes.
const MOST_RUNS: usize = 10_000;

/// How much of each diagnostic to run. A count of 0 leaves one out.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The number of retrospective peels, and of years in each hindcast.
    pub peels: usize,
    /// The number of scattered starts.
    pub jitters: usize,
    /// The number of simulated data sets that are refitted.
    pub self_tests: usize,
    /// The number of simulated data sets that check the Laplace approximation.
    pub laplace_checks: usize,
    /// The parameters to profile. By default all, or one of each kind if there are over 20.
    pub profiles: Option<Vec<String>>,
    /// The seed of every random number.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            peels: 5,
            jitters: 32,
            self_tests: 100,
            laplace_checks: 400,
            profiles: None,
            seed: 0,
        }
    }
}

/// Every diagnostic of a fit.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Diagnostics {
    /// What passed, what did not, and what to try.
    pub verdicts: Vec<Verdict>,
    /// Plain, process and one-step-ahead residuals, source by source.
    pub residuals: Vec<Residuals>,
    /// Tests of the one-step-ahead and process residuals.
    pub residual_tests: Vec<ResidualTest>,
    /// The fit with its last years removed.
    pub retrospective: Retrospective,
    /// How well each index is predicted a year ahead.
    pub hindcasts: Vec<Hindcast>,
    /// The fit without each index, if there are several.
    pub left_out: Vec<Refit>,
    /// The minima that scattered starts reached, lowest first.
    pub jitter: Vec<Minimum>,
    /// The number of those starts.
    pub jitters: usize,
    /// Likelihood profiles.
    pub profiles: Vec<Profile>,
    /// How well refits recover the fitted stock from simulated data.
    pub self_test: Option<SelfTest>,
    /// The bias that the Laplace approximation causes.
    pub laplace_check: Option<LaplaceCheck>,
}

/// Runs every diagnostic of a converged fit, in parallel.
///
/// `watch` is told how many jobs are done and how many are known; it stops the run by returning false.
pub fn diagnose(
    fit: &Fit,
    options: &Options,
    watch: &(dyn Fn(usize, usize) -> bool + Sync),
) -> Result<Diagnostics> {
    check(fit, options)?;
    let profiled = profile::chosen(fit, options.profiles.as_deref())?;
    let indices = fit.stock.indices.len();
    let left_out = if indices > 1 { indices } else { 0 };
    let hindcast_years = hindcast::years(&fit.stock, options.peels);
    let counts = [
        options.peels,
        hindcast_years.len(),
        left_out,
        1,
        2 * profiled.len(),
        options.self_tests,
        options.laplace_checks,
    ];
    let jobs = Jobs {
        watch,
        total: counts.iter().sum(),
        done: AtomicUsize::new(0),
        stopped: AtomicBool::new(false),
    };

    let residuals = residuals(fit, options.seed)?;
    let mut diagnostics = Diagnostics {
        verdicts: Vec::new(),
        residual_tests: residuals.iter().filter_map(ResidualTest::of).collect(),
        residuals,
        retrospective: retrospective::run(fit, options, &jobs)?,
        hindcasts: hindcast::run(fit, &hindcast_years, &jobs)?,
        left_out: jobs.run(left_out, |index| {
            Refit::new(
                &fit.stock.indices[index].name,
                fit.stock.without_index(index),
                fit,
                options.seed,
            )
        })?,
        jitter: jobs.run(1, |_| jitter(fit, options))?.remove(0)?,
        jitters: options.jitters,
        profiles: profile::run(fit, &profiled, &jobs)?,
        self_test: self_test::run(fit, options, &jobs)?,
        laplace_check: laplace_check::run(fit, options, &jobs)?,
    };
    diagnostics.verdicts = verdict::verdicts(fit, &diagnostics);
    Ok(diagnostics)
}

fn check(fit: &Fit, options: &Options) -> Result<()> {
    let located = |error: Error| Err(error.in_file(&fit.stock.provenance.file));
    if !fit.converged {
        return located(
            Error::new("the fit did not converge, so its diagnostics would mean nothing")
                .remedy("Mend the fit first."),
        );
    }
    if options.peels >= fit.stock.years {
        let error = Error::new(format!(
            "cannot peel {} years from a stock of {}",
            options.peels, fit.stock.years
        ));
        return located(error.remedy("Ask for fewer peels."));
    }
    if options
        .jitters
        .max(options.self_tests)
        .max(options.laplace_checks)
        > MOST_RUNS
    {
        return Err(Error::new("too many jitters, self-tests or Laplace checks")
            .remedy(format!("Ask for at most {MOST_RUNS} of each.")));
    }
    Ok(())
}

fn jitter(fit: &Fit, options: &Options) -> Result<Vec<Minimum>> {
    // Another seed than the fit's, so that these are new starts.
    crate::search::jitter(fit, options.jitters, !options.seed)
}

/// Runs independent jobs in parallel, and counts them.
struct Jobs<'a> {
    watch: &'a (dyn Fn(usize, usize) -> bool + Sync),
    total: usize,
    done: AtomicUsize,
    stopped: AtomicBool,
}

impl Jobs<'_> {
    fn run<T: Send>(&self, count: usize, job: impl Fn(usize) -> T + Sync) -> Result<Vec<T>> {
        let counted = |number| {
            if self.stopped.load(Ordering::Relaxed) {
                return Err(Error::new("the diagnostics were stopped"));
            }
            let result = job(number);
            if !(self.watch)(self.done.fetch_add(1, Ordering::Relaxed) + 1, self.total) {
                self.stopped.store(true, Ordering::Relaxed);
            }
            Ok(result)
        };
        (0..count)
            .into_par_iter()
            .with_max_len(1)
            .map(counted)
            .collect()
    }
}

/// The mean, unless there are no values.
fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values
        .into_iter()
        .fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}
