//! What the user sees in the terminal. A closed pipe never stops a run or loses its files.

use ccam_data::Error;
use comfy_table::{CellAlignment, Table, presets};
use indicatif::{ProgressBar, ProgressStyle};
use miette::{GraphicalReportHandler, GraphicalTheme};
use std::fmt::Display;
use std::io::{IsTerminal, Write};

/// Prints a line of results on standard output.
pub(crate) fn say(text: impl Display) {
    let _ = writeln!(std::io::stdout(), "{text}");
}

/// Prints a line of progress on standard error.
pub(crate) fn note(text: impl Display) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// Prints a warning on standard error.
pub(crate) fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// Prints an error with its place and remedy on standard error.
pub(crate) fn error(error: &Error) {
    let theme = if std::io::stderr().is_terminal() {
        GraphicalTheme::default()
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

/// A progress bar on standard error, shown only in a terminal.
pub(crate) fn progress(steps: usize, quiet: bool) -> ProgressBar {
    if quiet {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {msg}");
    ProgressBar::new(steps as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
