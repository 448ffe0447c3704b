//! The `ccam` command line, run from a shell or by a host such as R.

use crate::commands::{self, Outcome};
use crate::{console, help, host};
use ccam_data::{Error, Result, words};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use std::ffi::OsString;
use std::process::ExitCode;

pub use crate::host::Transcript;

/// State-space fish stock assessment, catch advice and management strategy evaluation.
#[derive(Parser)]
#[command(name = "ccam", version)]
#[command(after_help = "To begin: ccam init --demo --out demo\n\n\
    Exit status: 0 done, 1 bad input or a file fault, 2 bad usage, 3 did not converge.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Input(commands::input::Command),
    #[command(flatten)]
    Assess(commands::assess::Command),
    #[command(flatten)]
    Advice(commands::advice::Command),
    #[command(flatten)]
    Prepare(commands::prepare::Command),
}

impl Cli {
    fn read(words: impl IntoIterator<Item = OsString>) -> clap::error::Result<Self> {
        Self::from_arg_matches(&help::by_stage(Cli::command()).try_get_matches_from(words)?)
    }

    fn run(self) -> Result<Outcome> {
        match self.command {
            Command::Input(command) => command.run(Self::command),
            Command::Assess(command) => command.run(),
            Command::Advice(command) => command.run(),
            Command::Prepare(command) => command.run(),
        }
    }
}

/// Runs the process's command line.
pub fn main() -> ExitCode {
    // Without the handler a stopped run would leave only its hidden staging folder behind.
    let _ = ctrlc::set_handler(|| ccam_report::interrupt(130));
    // Windows's shells leave `*.toml` for the program to expand.
    let cli = Cli::read(wild::args_os()).unwrap_or_else(|error| error.exit());
    match cli.run() {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::NotConverged) => ExitCode::from(3),
        Err(error) => {
            console::error(&error);
            ExitCode::FAILURE
        }
    }
}

/// Runs the words that would follow `ccam`, on a rayon pool that has no other work. It prints
/// nothing, and heeds [`ccam_fit::stop`]. The result is false where the exit status would be 3.
pub fn run_hosted(words: &[String]) -> (Transcript, Result<bool>) {
    let line = ["ccam".into()].into_iter();
    host::record(
        || match Cli::read(line.chain(words.iter().map(Into::into))) {
            Ok(cli) => Ok(matches!(cli.run()?, Outcome::Done)),
            Err(fault) if fault.use_stderr() => {
                let text = fault.to_string();
                let first = text.split("\n\n").next().unwrap_or_default();
                Err(Error::new(first.trim_start_matches("error: ")))
            }
            Err(help) => {
                console::say(help);
                Ok(true)
            }
        },
    )
}

/// The long flags of a command such as `["export", "sag"]`, without their dashes.
pub fn flags(names: &[String]) -> Result<Vec<String>> {
    let mut program = Cli::command();
    program.build();
    let choices = |command: &clap::Command| {
        let names = command.get_subcommands().map(clap::Command::get_name);
        format!(
            "Choose among: {}.",
            words::list(names.filter(|name| *name != "help"))
        )
    };
    let mut command = &program;
    for name in names {
        let unknown = Error::new(format!("`{}` has no command `{name}`", command.get_name()));
        command = match command.find_subcommand(name) {
            Some(found) => found,
            None if command.has_subcommands() => return Err(unknown.remedy(choices(command))),
            None => return Err(unknown),
        };
    }
    if command.is_subcommand_required_set() {
        let fault = Error::new(format!("`{}` needs a further word", command.get_name()));
        return Err(fault.remedy(choices(command)));
    }
    let long = command.get_arguments().filter_map(clap::Arg::get_long);
    Ok(long.map(str::to_owned).collect())
}
