//! Any command of the command line, run in this process.

use crate::arguments::Arguments;
use crate::job;
use crate::value::Value;
use ccam::cli;
use savvy::{ListSexp, Sexp, StringSexp, savvy};

/// What the command said and wrote, with its `error` if it failed.
#[savvy]
fn rust_command(words: StringSexp, options: ListSexp) -> savvy::Result<Sexp> {
    let words = Vec::from_iter(words.iter().map(str::to_owned));
    job::run(&Arguments(options), move |_| {
        let (said, outcome) = cli::run_hosted(&words);
        Ok(Value::list([
            ("printed", Value::texts(said.printed)),
            ("notes", Value::texts(said.notes)),
            ("warnings", Value::texts(said.warnings)),
            ("files", Value::texts(said.files)),
            match outcome {
                Ok(converged) => ("converged", Value::Flag(converged)),
                Err(error) => ("error", Value::text(error.plain())),
            },
        ]))
    })
}

#[savvy]
fn rust_flags(words: StringSexp, options: ListSexp) -> savvy::Result<Sexp> {
    let words = Vec::from_iter(words.iter().map(str::to_owned));
    job::run(&Arguments(options), move |_| {
        Ok(Value::list([("flags", Value::texts(cli::flags(&words)?))]))
    })
}
