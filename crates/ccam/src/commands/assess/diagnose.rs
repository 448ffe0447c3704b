//! `ccam diagnose`.

use super::fit::{add_fit, better_approximation, fit_stock, outcome, read_stock, say_note, show};
use crate::commands::Outcome;
use crate::console;
use crate::options::{InputFlags, OutputFlags, RunFlags};
use ccam_data::Result;
use ccam_fit::Fit;
use ccam_fit::diagnose::{Diagnostics, Options, diagnose};
use ccam_report::Run;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The stock file
    #[arg(value_name = "STOCK.toml")]
    stock: PathBuf,
    /// Number of retrospective peels, and of years in each hindcast
    #[arg(long, value_name = "N", default_value_t = Options::default().peels)]
    peels: usize,
    /// Number of scattered starts that look for other minima
    #[arg(long, value_name = "N", default_value_t = Options::default().jitters)]
    jitters: usize,
    /// Number of simulated data sets to refit
    #[arg(long, value_name = "N", default_value_t = Options::default().self_tests)]
    self_tests: usize,
    /// Number of simulated data sets that check the Laplace approximation
    #[arg(long, value_name = "N", default_value_t = Options::default().laplace_checks)]
    laplace_checks: usize,
    /// Parameters to profile, or `none` [default: all, or one of each kind if there are over 20]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    profile: Option<Vec<String>>,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    run: RunFlags,
}

impl Args {
    pub(super) fn run(self) -> Result<Outcome> {
        self.run.start_threads()?;
        let (fit, points, found, note) = self.output.write(Run::results("diagnose"), |output| {
            let mut fit = fit_stock(&read_stock(&self.stock, &self.input)?, &self.run)?;
            let points = add_fit(output, &fit)?;
            let found = fit.converged.then(|| self.diagnose(&fit)).transpose()?;
            let note = better_approximation(&fit, &self.output);
            fit.warnings.extend(note.clone());
            match &found {
                Some(found) => ccam_report::diagnose::add(
                    output,
                    &fit,
                    &points,
                    found,
                    !self.output.no_report,
                )?,
                None if self.output.no_report => {}
                None => ccam_report::fit::add_report(output, &fit, &points)?,
            }
            Ok((fit, points, found, note))
        })?;
        match &found {
            Some(found) => warn_of_failed_refits(found),
            None => console::warn("no diagnostics were run, since they need a converged fit"),
        }
        if !self.output.quiet {
            show(&fit, &points);
            note.iter().for_each(say_note);
            found.iter().for_each(show_verdicts);
            self.output.say_where();
        }
        Ok(outcome(&fit))
    }

    fn diagnose(&self, fit: &Fit) -> Result<Diagnostics> {
        let mut options = Options::default();
        (options.peels, options.jitters) = (self.peels, self.jitters);
        (options.self_tests, options.laplace_checks) = (self.self_tests, self.laplace_checks);
        options.profiles = self
            .profile
            .clone()
            .map(|names| if names == ["none"] { Vec::new() } else { names });
        options.seed = self.run.seed.unwrap_or_default();
        console::watch("diagnostics", self.output.quiet, |step| {
            diagnose(fit, &options, step)
        })
    }
}

fn warn_of_failed_refits(found: &Diagnostics) {
    let peels = found
        .retrospective
        .peels
        .iter()
        .map(|peel| ("the peel to", peel));
    for (what, refit) in peels.chain(
        found
            .left_out
            .iter()
            .map(|refit| ("the fit without", refit)),
    ) {
        if let Err(reason) = &refit.fit {
            console::warn(format_args!("{what} {} is left out. {reason}", refit.label));
        }
    }
}

fn show_verdicts(found: &Diagnostics) {
    console::say("");
    for verdict in &found.verdicts {
        console::say(format_args!(
            "{:<8}{}: {}",
            verdict.grade.name(),
            verdict.check,
            verdict.finding
        ));
        if !verdict.advice.is_empty() {
            console::say(format_args!("{:<8}{}", "", verdict.advice));
        }
    }
    console::say("");
}
