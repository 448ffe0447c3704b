//! `ccam sample`.

use super::fit::{fit_stock, read_stock, saved_fit, say_status};
use crate::commands::Outcome;
use crate::console;
use crate::options::{InputFlags, OutputFlags, RunFlags};
use ccam_data::Result;
use ccam_fit::sample::{Options, Posterior, sample};
use ccam_fit::{Estimate, Fit, Quantity};
use ccam_project::{posterior_points, reference_points};
use ccam_report::Run;
use ccam_report::format::{interval, significant};
use ccam_report::sample::Sampled;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A stock file, or a saved fit
    #[arg(value_name = "STOCK.toml|fit.json")]
    source: PathBuf,
    /// Number of chains
    #[arg(long, value_name = "N", default_value_t = Options::default().chains)]
    chains: usize,
    /// Number of draws that each chain keeps
    #[arg(long, value_name = "N", default_value_t = Options::default().draws)]
    draws: usize,
    /// Number of iterations in which each chain first tunes itself
    #[arg(long, value_name = "N", default_value_t = Options::default().warm_up)]
    warm_up: usize,
    /// Number of iterations for each draw that is kept [default: 2, or up to 20 if need be]
    #[arg(long, value_name = "N")]
    thin: Option<usize>,
    /// Share of steps to accept; a higher one is slower, and diverges less
    #[arg(long, value_name = "SHARE", default_value_t = Options::default().acceptance)]
    acceptance: f64,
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
        let (fit, fit_points, posterior, points) =
            self.output.write(Run::results("sample"), |output| {
                output.protect([&self.source]);
                let fit = match saved_fit(&self.source, &self.input.read_options())? {
                    Some(fit) => fit,
                    None => {
                        let fit = fit_stock(&read_stock(&self.source, &self.input)?, &self.run)?;
                        output.add("fit.json", fit.to_json()?)?;
                        fit
                    }
                };
                let fit_points = reference_points(&fit)?;
                let posterior = self.sample(&fit)?;
                let points = posterior_points(&fit, &posterior)?;
                let sampled = Sampled::new(&fit, &fit_points, &posterior, &points);
                ccam_report::sample::add_tables(output, sampled)?;
                if !self.output.no_report {
                    ccam_report::sample::add_report(output, sampled)?;
                }
                Ok((fit, fit_points, posterior, points))
            })?;
        let sampled = Sampled::new(&fit, &fit_points, &posterior, &points);
        sampled.warnings().for_each(console::warn);
        if !self.output.quiet {
            show_priors(&posterior);
            show(sampled);
            self.output.say_where();
        }
        if posterior.converged() {
            return Ok(Outcome::Done);
        }
        console::note("error: the chains did not converge; do not base advice on them");
        for problem in &posterior.problems {
            console::note(format_args!("  - {problem}"));
        }
        Ok(Outcome::NotConverged)
    }

    fn sample(&self, fit: &Fit) -> Result<Posterior> {
        let mut options = Options::default();
        (options.chains, options.draws) = (self.chains, self.draws);
        (options.warm_up, options.thin) = (self.warm_up, self.thin);
        options.acceptance = self.acceptance;
        options.seed = self.run.seed.unwrap_or_default();
        console::watch("iterations", self.output.quiet, |step| {
            sample(fit, &options, step)
        })
    }
}

/// Prints the default priors as a table of a stock file.
fn show_priors(posterior: &Posterior) {
    let mut defaults = posterior
        .priors
        .iter()
        .filter(|prior| !prior.is_given)
        .peekable();
    if defaults.peek().is_none() {
        return;
    }
    console::say("These weak priors stand in where the stock file has none:\n[prior]");
    for prior in defaults {
        let (name, mean, sd) = (&prior.name, prior.mean, prior.sd);
        console::say(format_args!("{name} = {{ mean = {mean}, sd = {sd} }}"));
    }
    console::say("");
}

fn show(sampled: Sampled) {
    let Sampled {
        fit,
        posterior,
        points,
        ..
    } = sampled;
    let state = if posterior.converged() {
        "converged"
    } else {
        "NOT CONVERGED"
    };
    console::say(format_args!(
        "{}: {state}\n{}\n",
        fit.stock.name,
        sampled.convergence()
    ));
    use Quantity::{Catch, Fbar, Recruits, Ssb, SsbJan1};
    let last_year = fit.stock.years - 1;
    let series = [Ssb, SsbJan1, Fbar, Recruits, Catch].map(|quantity| {
        let name = format!("{} {}", quantity.name(), fit.stock.last_year());
        row(
            name,
            [
                posterior.series(quantity)[last_year],
                fit.series(quantity)[last_year],
            ],
        )
    });
    let named = points.points.iter().enumerate();
    let references = named
        .filter(|(position, point)| *position == 0 || ["lrp", "usr"].contains(&&*point.name))
        .map(|(_, point)| {
            let estimates = [
                point.estimate.clone().ok(),
                sampled.fit_points.get(&point.name),
            ];
            row(point.name.clone(), estimates)
        });
    let rows: Vec<_> = series.into_iter().chain(references).collect();
    console::table(
        &["", "median", "95% interval", "the fit", "95% interval"],
        &rows,
    );
    console::say("");
    if let Some(status) = points.status.last() {
        say_status(fit, points.basis, status);
    }
}

fn row(name: String, estimates: [Option<Estimate>; 2]) -> Vec<String> {
    let cells = estimates.into_iter().flat_map(|estimate| {
        [
            significant(estimate.map_or(f64::NAN, |estimate| estimate.value), 3),
            interval(estimate.and_then(|estimate| estimate.interval()), 3),
        ]
    });
    [name].into_iter().chain(cells).collect()
}
