//! Commands that project a stock and give advice.

use super::Outcome;
use ccam_data::Result;

#[derive(clap::Subcommand)]
pub(crate) enum Command {}

impl Command {
    pub(crate) fn run(self) -> Result<Outcome> {
        match self {}
    }
}
