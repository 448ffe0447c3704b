//! Commands that fit or simulate a stock.

use super::Outcome;
use ccam_data::Result;

#[derive(clap::Subcommand)]
pub(crate) enum Command {}

impl Command {
    pub(crate) fn run(self) -> Result<Outcome> {
        match self {}
    }
}
