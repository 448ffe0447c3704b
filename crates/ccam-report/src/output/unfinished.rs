//! The file that marks results which are older than the last run started into their folder.

use super::staging::Staging;
use std::path::Path;
use std::{fs, io};

pub(super) const NAME: &str = "UNFINISHED.txt";

/// Adds a command to those whose last run has not finished.
pub(super) fn mark(folder: &Path, command: &str, staging: &Staging) -> io::Result<()> {
    let mut commands = commands(folder);
    commands.retain(|marked| marked != command);
    commands.push(command.to_owned());
    staging.write_directly(&folder.join(NAME), &text(&commands))
}

/// Keeps the mark only for the commands whose files are still out of date.
pub(super) fn retain(folder: &Path, is_stale: impl Fn(&str) -> bool) -> io::Result<()> {
    let mut commands = commands(folder);
    commands.retain(|command| is_stale(command));
    if commands.is_empty() {
        fs::remove_file(folder.join(NAME))
    } else {
        fs::write(folder.join(NAME), text(&commands))
    }
}

fn commands(folder: &Path) -> Vec<String> {
    let text = fs::read_to_string(folder.join(NAME)).unwrap_or_default();
    let quoted = text
        .split('`')
        .filter_map(|part| part.strip_prefix("ccam "));
    quoted.map(str::to_owned).collect()
}

fn text(commands: &[String]) -> String {
    let mut text = String::new();
    for command in commands {
        text += &format!(
            "The last run of `ccam {command}` into this folder failed, was stopped or is still going.\n"
        );
    }
    text + "The files here that it would replace are from an earlier run.\n"
}
