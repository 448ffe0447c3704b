//! What the user sees in the terminal. A closed pipe never stops a run or loses its files.

use crate::host;
use ccam_data::Error;
use comfy_table::{CellAlignment, Table, presets};
use indicatif::{ProgressBar, ProgressStyle};
use miette::{GraphicalReportHandler, GraphicalTheme};
use std::fmt::Display;
use std::io::{IsTerminal, Write};

/// Prints a line of results on standard output.
pub(crate) fn say(text: impl Display) {
    if !host::tell(|to| &mut to.printed, &text) {
        let _ = writeln!(std::io::stdout(), "{text}");
    }
}

/// Prints a line of progress on standard error.
pub(crate) fn note(text: impl Display) {
    if !host::tell(|to| &mut to.notes, &text) {
        let _ = writeln!(std::io::stderr(), "{text}");
    }
}

/// Prints a warning on standard error.
pub(crate) fn warn(text: impl Display) {
    if !host::tell(|to| &mut to.warnings, &text) {
        note(format_args!("warning: {text}"));
    }
}

/// Prints an error with its place and remedy on standard error.
pub(crate) fn error(error: &Error) {
    // Windows's older console shows colour codes as text until it is asked not to.
    let has_colours = || anstyle_query::windows::enable_ansi_colors() != Some(false);
    let theme = if std::io::stderr().is_terminal() && has_colours() {
        GraphicalTheme::default()
    } else if cfg!(windows) {
        // ASCII, since PowerShell does not take a program's output for UTF-8.
        GraphicalTheme::none()
    } else {
        GraphicalTheme::unicode_nocolor()
    };
    let mut text = String::new();
    // Unwrapped, so that a path can be copied or searched for.
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
    match handler.render_report(&mut text, error) {
        Ok(()) => note(text.trim_end()),
        Err(_) => note(error),
    }
}

/// Prints a table on standard output, with columns of numbers aligned right.
pub(crate) fn table(header: &[impl AsRef<str>], rows: &[Vec<String>]) {
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    table
        .set_header(header.iter().map(AsRef::as_ref))
        .add_rows(rows);
    for (position, column) in table.column_iter_mut().enumerate() {
        let is_word = |row: &Vec<String>| {
            row.get(position)
                .is_some_and(|cell| cell.starts_with(char::is_alphabetic))
        };
        if !rows.iter().any(is_word) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    say(table.trim_fmt());
}

/// A path as one word of a command, for the system's shell.
pub(crate) fn shell_word(path: &str) -> String {
    match cfg!(windows) {
        true => windows_word(path),
        false => shlex::try_quote(path).unwrap_or_default().into_owned(),
    }
}

/// Only double quotes serve both cmd and PowerShell, and no path there can hold one.
fn windows_word(path: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || r"_-.:/\".contains(letter);
    match path.chars().all(is_plain) {
        true => path.to_owned(),
        false => format!("\"{path}\""),
    }
}

/// A progress bar, at each of whose steps a host can stop the run.
pub(crate) struct Bar(ProgressBar);

impl Bar {
    pub(crate) fn with_message(self, message: &'static str) -> Self {
        Self(self.0.with_message(message))
    }

    pub(crate) fn inc(&self, steps: u64) {
        host::leave_if_stopped();
        self.0.inc(steps);
    }
}

impl std::ops::Deref for Bar {
    type Target = ProgressBar;

    fn deref(&self) -> &ProgressBar {
        &self.0
    }
}

/// A progress bar on standard error, shown only in a terminal.
pub(crate) fn progress(steps: usize, quiet: bool) -> Bar {
    if quiet || host::is_present() {
        return Bar(ProgressBar::hidden());
    }
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    Bar(ProgressBar::new(steps as u64).with_style(style))
}

/// Runs a job under a progress bar. The job reports each step with the steps done and their total.
pub(crate) fn watch<T>(
    what: &'static str,
    quiet: bool,
    job: impl FnOnce(&(dyn Fn(usize, usize) -> bool + Sync)) -> T,
) -> T {
    let bar = progress(0, quiet).with_message(what);
    let result = job(&|_, total| {
        bar.set_length(total as u64);
        bar.inc(1);
        true
    });
    bar.finish_and_clear();
    result
}

#[cfg(test)]
mod tests {
    use super::windows_word;

    #[test]
    fn a_windows_path_is_quoted_only_if_it_must_be() {
        assert_eq!(windows_word(r"C:\cod\stock.toml"), r"C:\cod\stock.toml");
        assert_eq!(windows_word(r"My cod\a.toml"), r#""My cod\a.toml""#);
    }
}
