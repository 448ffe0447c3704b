//! The `ccam` command line.

mod commands;
mod console;
mod options;

use clap::{CommandFactory, Parser, Subcommand};
use commands::Outcome;
use std::process::ExitCode;

/// State-space fish stock assessment, catch advice and management strategy evaluation.
#[derive(Parser)]
#[command(name = "ccam", version)]
#[command(
    after_help = "Exit status: 0 done, 1 bad input or a file fault, 2 bad usage, 3 did not converge."
)]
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

fn main() -> ExitCode {
    // Without the handler a stopped run would leave only its hidden staging folder behind.
    let _ = ctrlc::set_handler(|| ccam_report::interrupt(130));
    let outcome = match Cli::parse().command {
        Command::Input(command) => command.run(Cli::command),
        Command::Assess(command) => command.run(),
        Command::Advice(command) => command.run(),
        Command::Prepare(command) => command.run(),
    };
    match outcome {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::NotConverged) => ExitCode::from(3),
        Err(error) => {
            console::error(&error);
            ExitCode::FAILURE
        }
    }
}
