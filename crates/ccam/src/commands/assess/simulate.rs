//! `ccam simulate`.

use super::fit::{fit_stock, outcome, read_stock, saved_fit};
use crate::commands::Outcome;
use crate::console;
use crate::options::{InputFlags, RunFlags, write_files};
use ccam_data::{Error, Result};
use ccam_fit::{Fit, Simulation};
use ccam_report::Run;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A stock file to fit, a saved fit, or a template: a stock file with [simulation]
    #[arg(value_name = "STOCK.toml|fit.json")]
    source: PathBuf,
    /// Also draw a new history of the stock, in place of the fitted one
    #[arg(long)]
    new_history: bool,
    /// Folder for the stock file and its tables
    #[arg(long, value_name = "DIR", default_value = "simulated")]
    out: PathBuf,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    run: RunFlags,
}

impl Args {
    pub(super) fn run(self) -> Result<Outcome> {
        self.run.start_threads()?;
        let seed = self.run.seed.unwrap_or_default();
        let mut ending = Outcome::Done;
        let written = write_files(&self.out, Run::inputs("simulate"), |output| {
            output.protect([&self.source]);
            let mut of_fit = |fit: Fit| {
                ending = outcome(&fit);
                self.of_fit(&fit, seed)
            };
            let mut simulation = match saved_fit(&self.source, &self.input.read_options())? {
                Some(fit) => of_fit(fit)?,
                None => match read_stock(&self.source, &self.input)? {
                    template if template.simulation.is_some() => {
                        Simulation::of_template(&template, seed)?
                    }
                    stock => of_fit(fit_stock(&stock, &self.run)?)?,
                },
            };
            simulation.prefer_moment_matching();
            ccam_report::add_simulation(output, simulation, seed)
        });
        match (written, ending) {
            (_, Outcome::NotConverged) => return Ok(Outcome::NotConverged),
            (written, Outcome::Done) => written?,
        }
        if !self.quiet {
            let stock = self.out.join("stock.toml");
            console::say(format_args!(
                "Wrote the simulated stock {}, with its truth in truth.csv beside it.",
                stock.display()
            ));
        }
        Ok(Outcome::Done)
    }

    fn of_fit(&self, fit: &Fit, seed: u64) -> Result<Simulation> {
        match (fit.converged, self.new_history) {
            (false, _) => Err(Error::new("an unconverged fit cannot be simulated")),
            (true, true) => Simulation::of_new_history(fit, seed, 0),
            (true, false) => Simulation::of_fitted_history(fit, seed, 0),
        }
    }
}
