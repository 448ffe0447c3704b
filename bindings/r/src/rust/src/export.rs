//! A fit's tables for other packages.

use crate::arguments::Arguments;
use crate::files;
use crate::value::Value;
use ccam_fit::Fit;
use ccam_report::export::{CatchSource, add_flstock, add_openmse};
use savvy::{ListSexp, Sexp, savvy};

/// Draws for openMSE if the options have a number of them, and else an FLStock.
#[savvy]
fn rust_export(fit: &str, options: ListSexp) -> savvy::Result<Sexp> {
    let (json, options) = (fit.to_owned(), Arguments(options));
    let (draws, seed) = (options.count("draws"), options.seed().unwrap_or_default());
    let source = if options.flag("observed") {
        CatchSource::Observed
    } else {
        CatchSource::Fitted
    };
    files::write("export", &options, move |output, _| {
        let fit = Fit::from_json(&json)?;
        let warning = match draws {
            Some(draws) => add_openmse(output, &fit, draws, seed)?,
            None => add_flstock(output, &fit, source).map(|()| None)?,
        };
        Ok(Value::list([("warnings", Value::texts(warning))]))
    })
}
