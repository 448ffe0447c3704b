//! Commands that fit or simulate a stock.

mod compare;
mod diagnose;
mod eqsim;
mod export;
mod fit;
mod sample;
mod simulate;
mod vary;

use super::Outcome;
use ccam_data::Result;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Fit a stock, and write its estimates, reference points and report
    Fit(fit::Args),
    /// Fit a stock, and run every diagnostic
    Diagnose(diagnose::Args),
    /// Find ICES's reference points by long simulations, as EqSim does
    Eqsim(eqsim::Args),
    /// Draw from the exact posterior of a stock's parameters and states
    Sample(sample::Args),
    /// Set several fits, or one setting over a range, side by side
    Compare(compare::Args),
    /// Write a simulated data set, with the truth behind it
    Simulate(simulate::Args),
    /// Write a fit for ICES's Standard Graphs, FLR or openMSE
    #[command(subcommand)]
    Export(export::Format),
}

impl Command {
    pub(crate) fn run(self) -> Result<Outcome> {
        match self {
            Self::Fit(args) => args.run(),
            Self::Eqsim(args) => args.run(),
            Self::Diagnose(args) => args.run(),
            Self::Sample(args) => args.run(),
            Self::Compare(args) => args.run(),
            Self::Simulate(args) => args.run(),
            Self::Export(format) => format.run(),
        }
    }
}
