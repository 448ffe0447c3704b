//! `ccam forecast` and `ccam mse`: runs a study, and writes and prints what it found.

use crate::commands::Outcome;
use crate::console;
use crate::options::{InputFlags, OutputFlags, RunFlags};
use ccam_data::{Error, Result, words};
use ccam_mse::results::Score;
use ccam_mse::{Block, Part, Progress, Results, Study, StudyOptions};
use ccam_report::format::significant;
use ccam_report::study::{self as report, Kind};
use ccam_report::{Output, Run};
use std::path::{Path, PathBuf};

/// The most operating models whose scores are printed.
const MOST_PRINTED: usize = 4;
/// The folder of the shards, inside that of the results.
pub(super) const SHARD_FOLDER: &str = "shards";

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Arguments {
    /// The study file
    // Optional only so that `ccam mse merge` can go without.
    #[arg(value_name = "STUDY.toml", required = true)]
    file: Option<PathBuf>,
    /// First solve the study's [tune] table, then run with the tuned value
    #[arg(long)]
    pub(super) tune: bool,
    #[command(flatten)]
    pub(super) input: InputFlags,
    #[command(flatten)]
    pub(super) results: ResultFlags,
    #[command(flatten)]
    pub(super) run: RunFlags,
}

/// Where a study's results go.
#[derive(clap::Args)]
pub(super) struct ResultFlags {
    /// Also write every year of every replicate into trajectories.csv
    #[arg(long)]
    pub(super) trajectories: bool,
    #[command(flatten)]
    pub(super) output: OutputFlags,
}

impl Arguments {
    pub(crate) fn run(self, kind: Kind) -> Result<Outcome> {
        self.run.start_threads()?;
        self.results.produce(kind, |output| {
            let mut study = self.read_keeping(kind == Kind::Forecast)?;
            if self.tune {
                study.tune(&mut |_| crate::host::go_on())?;
            }
            self.results
                .with_progress(study.replicates() * study.models().len(), |progress| {
                    let block_of = |part: &Part| study.simulate_part(part, progress);
                    self.results.write(&study, kind, output, block_of)
                })
        })
    }

    pub(super) fn file(&self) -> &Path {
        self.file.as_deref().unwrap_or(Path::new(""))
    }

    pub(super) fn read(&self) -> Result<Study> {
        self.read_keeping(false)
    }

    fn read_keeping(&self, at_age: bool) -> Result<Study> {
        let mut options = StudyOptions::default();
        options.at_age = at_age;
        options.read = self.input.read_options();
        options.seed = self.run.seed;
        options.starts = self.run.starts.map(usize::from);
        let study = Study::read(self.file(), &options)?;
        if !self.results.output.quiet {
            console::note(format_args!(
                "{} by {}, {} of {}; about {} MB of memory",
                words::count(study.models().len(), "operating model"),
                words::count(study.procedures().len(), "procedure"),
                words::count(study.replicates(), "replicate"),
                words::count(study.years().len() - 1, "year"),
                study.memory().div_ceil(1_000_000),
            ));
        }
        Ok(study)
    }
}

impl ResultFlags {
    pub(super) fn shard_folder(&self) -> PathBuf {
        self.output.out.join(SHARD_FOLDER)
    }

    /// Runs a job that adds a study's files, puts them in their folder, and prints the scores.
    pub(super) fn produce(
        &self,
        kind: Kind,
        job: impl FnOnce(&mut Output) -> Result<Results>,
    ) -> Result<Outcome> {
        let command = if kind == Kind::Mse { "mse" } else { "forecast" };
        self.print(&self.output.write(Run::results(command), job)?);
        Ok(Outcome::Done)
    }

    /// Runs a job of so many replicates under a progress bar.
    pub(super) fn with_progress<T>(&self, replicates: usize, job: impl FnOnce(Progress) -> T) -> T {
        let bar = console::progress(replicates, self.output.quiet);
        let value = job(&mut |done| {
            bar.inc(done as u64);
            Ok(())
        });
        bar.finish_and_clear();
        value
    }

    /// Sums up the block of each part, and adds the files.
    pub(super) fn write(
        &self,
        study: &Study,
        kind: Kind,
        output: &mut Output,
        mut block_of: impl FnMut(&Part) -> Result<Block>,
    ) -> Result<Results> {
        output.protect(study.provenance().inputs.iter().map(|input| &input.path));
        let results = if self.trajectories {
            let mut results = Err(Error::new("the study did not run"));
            output.stream("trajectories.csv", |writer| {
                results = study.summarise_parts(|part| {
                    let block = block_of(part)?;
                    report::write_trajectories(writer, study, part.model, &block).map_err(
                        |error| {
                            Error::new(format!("cannot write trajectories.csv: {error}"))
                                .in_file(&self.output.out)
                        },
                    )?;
                    Ok(block)
                });
                Ok(())
            })?;
            results?
        } else {
            study.summarise_parts(block_of)?
        };
        let problems = unconverged(&results);
        if !problems.is_empty() {
            output.mark_unconverged(&problems)?;
        }
        report::add_tables(output, &results)?;
        if !self.output.no_report {
            report::add_report(output, &results, kind)?;
        }
        Ok(results)
    }

    fn print(&self, results: &Results) {
        unconverged(results)
            .iter()
            .chain(&results.warnings)
            .for_each(console::warn);
        if self.output.quiet {
            return;
        }
        console::say(&results.name);
        for set in &results.sets {
            print_scores(&format!("Set {}", set.name), results, set.scores.iter());
        }
        for model in results
            .models
            .iter()
            .take(MOST_PRINTED)
            .filter(|_| results.sets.is_empty())
        {
            let scores = model.scenarios.iter().map(|scenario| &scenario.scores);
            print_scores(&format!("Operating model {}", model.name), results, scores);
        }
        if results
            .statistics
            .iter()
            .any(|statistic| statistic.pass.is_some())
        {
            console::say("* meets the pass mark");
        }
        if let Some(tuned) = &results.tuned {
            console::say(format_args!(
                "Tuned {} of {} to {}: {} is {} in {}",
                tuned.setting,
                tuned.procedure,
                significant(tuned.value, 5),
                tuned.statistic,
                significant(tuned.achieved, 4),
                tuned.operating_model
            ));
        }
        for largest in &results.largest_tacs {
            let found = largest
                .found
                .clone()
                .map(|(tac, _)| format!("{tac} {}", results.units.biomass));
            let (found, model) = (found.unwrap_or_else(|why| why), &largest.operating_model);
            console::say(format_args!(
                "Largest TAC with {} {} in {model}: {found}",
                largest.statistic, largest.mark
            ));
        }
        for note in &results.notes {
            console::say(format_args!("note: {note}"));
        }
        self.output.say_where();
    }
}

fn unconverged(results: &Results) -> Vec<String> {
    let models = results.models.iter().filter(|model| !model.converged);
    models
        .map(|model| {
            format!(
                "the operating model {} rests on a fit that did not converge",
                model.name
            )
        })
        .collect()
}

/// A row for each statistic, since their names are longer than those of procedures.
fn print_scores<'a>(
    title: &str,
    results: &Results,
    scores: impl Iterator<Item = &'a Vec<Score>> + Clone,
) {
    let names = results
        .procedures
        .iter()
        .map(|procedure| procedure.name.as_str());
    let row = |(position, statistic): (usize, &ccam_mse::results::StatisticSummary)| {
        let cell = |scores: &Vec<Score>| {
            let Score { value, passes, .. } = scores[position];
            let mark = if passes == Some(true) { "*" } else { "" };
            format!("{mark}{}", significant(value.unwrap_or(f64::NAN), 3))
        };
        [statistic.name.clone()]
            .into_iter()
            .chain(scores.clone().map(cell))
            .collect()
    };
    console::say("");
    let rows: Vec<Vec<String>> = results.statistics.iter().enumerate().map(row).collect();
    console::table(&[title].into_iter().chain(names).collect::<Vec<_>>(), &rows);
}
