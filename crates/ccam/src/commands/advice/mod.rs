//! Commands that project a stock and give advice.

mod advise;
mod mse;
mod slurm;
mod study;

use super::Outcome;
use ccam_data::Result;
use ccam_report::study::Kind;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Project a stock under short-term catch options
    Forecast(study::Arguments),
    /// Test harvest rules on operating models, in closed loop
    Mse(Box<mse::Arguments>),
    /// Apply a rule to real data: next year's limit, with the working shown
    Advise(advise::Arguments),
}

impl Command {
    pub(crate) fn run(self) -> Result<Outcome> {
        match self {
            Self::Forecast(arguments) => arguments.run(Kind::Forecast),
            Self::Mse(arguments) => arguments.run(),
            Self::Advise(arguments) => arguments.run(),
        }
    }
}
