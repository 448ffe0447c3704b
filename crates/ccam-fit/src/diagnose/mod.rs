//! The diagnostics of a fit, and a verdict on them.

mod filter;
mod findings;
mod hindcast;
mod jobs;
mod laplace_check;
mod options;
mod profile;
mod refit;
mod residual_tests;
mod residuals;
mod retrospective;
mod self_test;
mod sequential;
mod verdict;

pub use findings::{Diagnostics, Grade, Verdict};
pub use hindcast::{Hindcast, Prediction};
pub use laplace_check::{LaplaceBias, LaplaceCheck};
pub use options::Options;
pub use profile::{Profile, ProfilePoint};
pub use refit::Refit;
pub use residual_tests::ResidualTest;
pub use residuals::{Residual, ResidualKind, Residuals, residuals};
pub use retrospective::{Retrospective, peels};
pub use self_test::{Recovery, SelfTest};

use crate::objective::Objective;
use crate::search::search;
use crate::{Fit, FitOptions, Minimum};
use ccam_data::{Error, ErrorKind, Result};
use jobs::Jobs;

/// The most simulations or starts that one diagnostic takes.
const MOST_RUNS: usize = 10_000;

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
    let jobs = Jobs::new(watch, counts.iter().sum());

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
                .of_kind(ErrorKind::NoConvergence)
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
    let scattered = FitOptions {
        seed: !options.seed,
        finishes_every_start: true,
        ..FitOptions::default()
    };
    let model = fit.model()?;
    Ok(search(
        &model,
        &Objective::new(&model)?,
        &scattered,
        options.jitters,
    )
    .minima(&model))
}
