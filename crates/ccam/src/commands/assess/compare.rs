//! `ccam compare`.

use super::vary::Variation;
use crate::commands::Outcome;
use crate::console;
use crate::options::{InputFlags, OutputFlags, RunFlags};
use ccam_data::{Error, Result, Stock};
use ccam_fit::Fit;
use ccam_report::Run;
use ccam_report::compare::Comparison;
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Stock files, or saved fits
    #[arg(value_name = "STOCK.toml|fit.json", required = true)]
    models: Vec<PathBuf>,
    /// Fit once for each value of a setting, as in biology.natural_mortality=0.15:0.30:0.01,nm.dat
    #[arg(long, value_name = "KEY=VALUES")]
    vary: Option<Variation>,
    /// A name for each model in turn, in place of that of its file
    #[arg(long, value_name = "NAME")]
    label: Vec<String>,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    run: RunFlags,
}

/// A model to compare, before the fitting.
enum Source {
    Unfitted(Box<Stock>),
    Saved(Box<Fit>),
}

impl Args {
    pub(super) fn run(self) -> Result<Outcome> {
        self.run.start_threads()?;
        let comparison = self.output.write(Run::results("compare"), |output| {
            output.protect(&self.models);
            let varied = self.vary.as_ref().map(|vary| vary.key.clone());
            let comparison = Comparison::new(self.fit_all(self.read_all()?)?, varied)?;
            comparison.add_tables(output)?;
            if !self.output.no_report {
                comparison.add_report(output)?;
            }
            Ok(comparison)
        })?;
        comparison.warnings().iter().for_each(console::warn);
        if !self.output.quiet {
            let (header, rows) = comparison.overview();
            console::table(&header, &rows);
            console::say(format_args!("\n{}", comparison.overview_note()));
            self.output.say_where();
        }
        Ok(if comparison.all_converged() {
            Outcome::Done
        } else {
            Outcome::NotConverged
        })
    }

    /// Every model is read before any is fitted, so that a fault shows at once.
    fn read_all(&self) -> Result<Vec<(String, Source)>> {
        let mut models = Vec::new();
        for (path, file) in self.models.iter().zip(self.labels()?) {
            let Some(Variation { key, values }) = &self.vary else {
                models.push((file, self.read(path, None)?));
                continue;
            };
            for value in values {
                let label = if self.models.len() > 1 {
                    format!("{file}: {value}")
                } else {
                    value.clone()
                };
                models.push((label, self.read(path, Some(format!("{key}={value}")))?));
            }
        }
        if models.len() < 2 {
            return Err(Error::new("there is only one model to compare")
                .remedy("Give more stock files, or --vary KEY=VALUE,VALUE."));
        }
        Ok(models)
    }

    fn labels(&self) -> Result<Vec<String>> {
        if self.label.is_empty() {
            let files = self.models.iter().map(|path| path.display().to_string());
            return Ok(files.collect());
        }
        let distinct = BTreeSet::from_iter(&self.label).len();
        if [distinct, self.label.len()] != [self.models.len(); 2] || distinct == 1 {
            return Err(Error::new("--label must tell the files apart")
                .remedy("Give two or more files, and each a name of its own."));
        }
        Ok(self.label.clone())
    }

    fn read(&self, path: &Path, change: Option<String>) -> Result<Source> {
        let mut options = self.input.read_options();
        options.set.extend(change);
        Ok(match super::fit::saved_fit(path, &options)? {
            Some(fit) => Source::Saved(Box::new(fit)),
            None => Source::Unfitted(Box::new(Stock::read(path, &options)?)),
        })
    }

    fn fit_all(&self, models: Vec<(String, Source)>) -> Result<Vec<(String, Fit)>> {
        let bar = console::progress(models.len(), self.output.quiet).with_message("fits");
        let fit = |(label, source): (String, Source)| {
            let fit = match source {
                Source::Saved(fit) => *fit,
                Source::Unfitted(stock) => ccam_fit::fit(&stock, &self.run.fit_options())
                    .map_err(|error| error.context(&label))?,
            };
            bar.inc(1);
            Ok((label, fit))
        };
        // Collected in order first, so that the same error is reported on any number of threads.
        let fits: Vec<Result<_>> = models.into_par_iter().map(fit).collect();
        bar.finish_and_clear();
        fits.into_iter().collect()
    }
}
