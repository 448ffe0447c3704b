//! The command that turns samples into input tables.

use super::Outcome;
use crate::console;
use crate::options::{InputFlags, OutputFlags};
use ccam_data::{Result, Settings};
use ccam_prepare::{catch, eggs, fecundity, maturity, smooth};
use ccam_report::Run;
use ccam_report::prepare::{self as report, Destination, Summary};
use std::path::PathBuf;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Turn port samples and survey tows into the tables of a stock file
    #[command(subcommand)]
    Prepare(Step),
}

#[derive(clap::Subcommand)]
pub(crate) enum Step {
    /// Raise length and age samples to the landings: catch numbers and weights at age
    #[command(
        after_help = "Tables: landings (year, quarter, division, gear, landings); \
        lengths (the same strata, sample, length, count); ages (the same strata, sample, length, weight, age).\n\
        Example: ccam prepare catch-at-age --set landings.file=landings.csv --set lengths.file=lengths.csv --set ages.file=ages.csv"
    )]
    CatchAtAge(Arguments),
    /// Total egg production from the tows of an egg survey
    #[command(
        after_help = "Tables: tows (year, day, station, lon, lat, stage1, stage5, fraction, volume, depth, temperature); \
        gonads (year, day, gonad, weight).\n\
        Example: ccam prepare egg-index --set tows.file=tows.csv --set gonads.file=fish.csv"
    )]
    EggIndex(Arguments),
    /// Maturity ogives at age and at length, and maturity by year and age
    #[command(after_help = "Table: fish (year, month, age, length, mature).\n\
        Example: ccam prepare maturity --set fish.file=fish.csv --set fish.columns.mature=MAT")]
    Maturity(Arguments),
    /// The regression of eggs on age and gonad weight, and fecundity by year and age
    #[command(
        after_help = "Tables: counts (age, gonad, fecundity); females (year, age, gonad).\n\
        Example: ccam prepare fecundity --set counts.file=counts.csv --set females.file=ripe.csv"
    )]
    Fecundity(Arguments),
    /// Smooth a table over the years with a cubic spline, as R's smooth.spline does
    #[command(
        after_help = "Example: ccam prepare smooth --set table=maturity.csv --set spar=0.5 --set max=1"
    )]
    Smooth(Arguments),
}

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The step's settings; without a file, give them all with --set
    #[arg(value_name = "SETTINGS.toml", required_unless_present = "set")]
    settings: Option<PathBuf>,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Command {
    pub(crate) fn run(self) -> Result<Outcome> {
        let Self::Prepare(step) = self;
        match step {
            Step::CatchAtAge(given) => {
                given.run("catch-at-age", catch::prepare, report::add_catch_at_age)
            }
            Step::EggIndex(given) => given.run("egg-index", eggs::prepare, report::add_egg_index),
            Step::Maturity(given) => given.run("maturity", maturity::prepare, report::add_maturity),
            Step::Fecundity(given) => {
                given.run("fecundity", fecundity::prepare, report::add_fecundity)
            }
            Step::Smooth(given) => {
                // Each smoothed table is a step of its own, which the next must not clear away.
                let name = given.read().map(|settings| smooth::name(&settings));
                let step = format!("smooth {}", name.unwrap_or_default());
                given.run(&step, smooth::prepare, report::add_smoothed)
            }
        }
    }
}

impl Arguments {
    fn read(&self) -> Result<Settings> {
        self.input.settings(self.settings.as_deref())
    }

    fn run<T>(
        &self,
        step: &str,
        prepare: fn(&Settings) -> Result<T>,
        add: fn(Destination, &T) -> Result<Summary>,
    ) -> Result<Outcome> {
        let summary = self
            .output
            .write(Run::inputs(format!("prepare {step}")), |output| {
                let settings = self.read()?;
                let prepared = prepare(&settings);
                settings.files().warnings().iter().for_each(console::warn);
                output.protect(settings.files().inputs().iter().map(|input| &input.path));
                let with_report = !self.output.no_report;
                add(
                    Destination {
                        output,
                        settings: &settings,
                        with_report,
                    },
                    &prepared?,
                )
            })?;
        if !self.output.quiet {
            console::table(&summary.header, &summary.rows);
            console::say(format_args!(
                "\nThe results are in {}.",
                self.output.out.display()
            ));
        }
        Ok(Outcome::Done)
    }
}
