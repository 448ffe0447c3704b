//! Commands that project a stock and give advice.

mod advise;

use super::Outcome;
use ccam_data::Result;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Apply a rule to real data: next year's limit, with the working shown
    Advise(advise::Arguments),
}

impl Command {
    pub(crate) fn run(self) -> Result<Outcome> {
        match self {
            Self::Advise(arguments) => arguments.run(),
        }
    }
}
