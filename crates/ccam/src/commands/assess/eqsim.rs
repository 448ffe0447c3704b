//! `ccam eqsim`.

use super::fit::{fit_stock, outcome, saved_fit};
use crate::commands::Outcome;
use crate::console;
use crate::options::{InputFlags, OutputFlags, RunFlags};
use ccam_data::{Files, Result, Settings, Stock};
use ccam_fit::Fit;
use ccam_project::eqsim::{self, Eqsim, Point};
use ccam_report::{Run, ices};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The stock file, or a saved fit.json
    #[arg(value_name = "STOCK.toml")]
    stock: PathBuf,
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
        let (fit, found) = self.output.write(Run::results("eqsim"), |output| {
            let (fit, settings) = self.read()?;
            let bar = console::progress(0, self.output.quiet).with_message("EqSim");
            let found = eqsim::eqsim(&settings, &fit, &|total| {
                bar.set_length(bar.position().max(total as u64));
                bar.inc(1);
            });
            bar.finish_and_clear();
            let found = found?;
            output.protect([&self.stock]);
            ices::add_eqsim_tables(output, &fit, &found)?;
            if !self.output.no_report {
                ices::add_eqsim_report(output, &fit, &found, &settings)?;
            }
            Ok((fit, found))
        })?;
        if !self.output.quiet {
            show(&fit, &found);
            self.output.say_where();
        }
        found.warnings.iter().for_each(console::warn);
        Ok(outcome(&fit))
    }

    /// The fit, and the settings that hold `[eqsim]`. A saved fit keeps those of its stock file.
    fn read(&self) -> Result<(Fit, Settings)> {
        let mut options = self.input.read_options();
        let is_own =
            |change: &mut String| change.split(['.', '=']).next().map(str::trim) == Some("eqsim");
        let mut own = Vec::from_iter(options.set.extract_if(.., is_own));
        own.extend(self.run.seed.map(|seed| format!("eqsim.seed={seed}")));
        let saved = saved_fit(&self.stock, &options)?;
        let mut settings = match &saved {
            Some(fit) => {
                let provenance = &fit.stock.provenance;
                Settings::parse(&provenance.file, &provenance.settings, Files::in_folder(""))?
            }
            None => Settings::read(&self.stock, &options)?,
        };
        own.iter().try_for_each(|change| settings.set(change))?;
        if let Some(fit) = saved {
            return Ok((fit, settings));
        }
        let stock = Stock::from_settings(&settings)?;
        stock.provenance.warnings.iter().for_each(console::warn);
        eqsim::check(&settings, &stock)?;
        Ok((fit_stock(&stock, &self.run)?, settings))
    }
}

fn show(fit: &Fit, found: &Eqsim) {
    console::say(format_args!("{}: EqSim\n", fit.stock.name));
    for (topic, text) in &found.assumptions {
        console::say(format_args!("{topic}: {text}."));
    }
    for (title, points) in [
        ("Candidates for Blim", &found.candidates),
        ("Before any cap", &found.simulated),
        ("The final set", &found.points),
    ] {
        show_points(title, points);
    }
    console::say("");
}

fn show_points(title: &str, points: &[Point]) {
    if !points.is_empty() {
        console::say(format_args!("\n{title}"));
        console::table(
            &["name", "estimate", "MC error", "basis"],
            &ices::point_rows(points),
        );
    }
}
