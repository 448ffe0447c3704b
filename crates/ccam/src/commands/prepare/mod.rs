//! The command that turns samples into input tables.

use super::Outcome;
use ccam_data::Result;

#[derive(clap::Subcommand)]
pub(crate) enum Command {}

impl Command {
    pub(crate) fn run(self) -> Result<Outcome> {
        match self {}
    }
}
