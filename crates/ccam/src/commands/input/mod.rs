//! Commands that check and write stock files.

mod check;
mod describe;
mod describe_effects;
mod describe_parts;
mod start;

use super::Outcome;
use crate::console;
use crate::options::InputFlags;
use ccam_data::{Result, Stock};
use std::path::PathBuf;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Read and validate a stock file, and show what was understood
    Check {
        /// The stock file
        #[arg(value_name = "STOCK.toml")]
        stock: PathBuf,
        #[command(flatten)]
        input: InputFlags,
        /// Print only warnings and errors
        #[arg(long, short)]
        quiet: bool,
    },
    /// Draft a stock file for a folder of data files, or write the demo
    Init(start::Init),
    /// Write a stock file from an assessment in SAM or ASAP
    #[command(subcommand)]
    Import(start::Import),
    /// Print the JSON Schema of a settings file, for help and checks in an editor
    Schema {
        /// The kind of file
        #[arg(value_enum, default_value = "stock")]
        kind: FileKind,
    },
    /// Print a script that completes commands and flags in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum FileKind {
    /// The data and model of an assessment
    Stock,
    /// A forecast or a management strategy evaluation
    Study,
    /// A rule that `ccam advise` applies to real data
    Advice,
}

impl Command {
    /// `command_line` describes the whole program, for the completions.
    pub(crate) fn run(self, command_line: fn() -> clap::Command) -> Result<Outcome> {
        match self {
            Self::Check {
                stock,
                input,
                quiet,
            } => check::run(&stock, &input, quiet)?,
            Self::Init(init) => init.run()?,
            Self::Import(import) => import.run()?,
            Self::Schema { kind } => {
                let schema = match kind {
                    FileKind::Stock => Stock::schema(),
                    FileKind::Study => ccam_mse::Study::schema(),
                    FileKind::Advice => ccam_mse::advise::schema(),
                };
                console::say(format_args!("{:#}", schema.as_value()));
            }
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut command_line(), "ccam", &mut script);
                console::say(String::from_utf8_lossy(&script).trim_end());
            }
        }
        Ok(Outcome::Done)
    }
}
