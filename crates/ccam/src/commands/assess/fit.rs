//! `ccam fit`, and the steps that the other commands share with it.

use crate::commands::Outcome;
use crate::console;
use crate::options::{InputFlags, OutputFlags, RunFlags};
use ccam_data::stock::SsbBasis;
use ccam_data::{Error, ReadOptions, Result, Stock};
use ccam_fit::{Fit, Quantity};
use ccam_project::{ReferencePoints, Status, reference_points};
use ccam_report::fit::without_catch;
use ccam_report::format::{fixed, interval, percent, significant};
use ccam_report::{Output, Run, ssb_name};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The stock file
    #[arg(value_name = "STOCK.toml")]
    stock: PathBuf,
    /// Also write the results as Lowestoft files, for FLR and SAM
    #[arg(long)]
    lowestoft: bool,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    run: RunFlags,
}

impl Args {
    pub(super) fn run(self) -> Result<Outcome> {
        self.run.start_threads()?;
        let (fit, points, note) = self.output.write(Run::results("fit"), |output| {
            let mut fit = fit_stock(&read_stock(&self.stock, &self.input)?, &self.run)?;
            let (points, note) = rayon::join(
                || add_fit(output, &fit),
                || better_approximation(&fit, &self.output),
            );
            let points = points?;
            if self.lowestoft {
                ccam_report::fit::add_lowestoft(output, &fit)?;
            }
            fit.warnings.extend(note.clone());
            if !self.output.no_report {
                ccam_report::fit::add_report(output, &fit, &points)?;
            }
            Ok((fit, points, note))
        })?;
        if !self.output.quiet {
            show(&fit, &points);
            note.iter().for_each(say_note);
            self.output.say_where();
        }
        Ok(outcome(&fit))
    }
}

/// Reads a stock file, and prints its warnings.
pub(super) fn read_stock(path: &Path, input: &InputFlags) -> Result<Stock> {
    let stock = Stock::read(path, &input.read_options())?;
    stock.provenance.warnings.iter().for_each(console::warn);
    Ok(stock)
}

/// The fit at a path that ends in `.json`, where a stock file could also stand.
pub(super) fn saved_fit(path: &Path, options: &ReadOptions) -> Result<Option<Fit>> {
    if !path
        .extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("json"))
    {
        return Ok(None);
    }
    if !options.set.is_empty() {
        let error = Error::new("the settings of a saved fit cannot be changed");
        return Err(error
            .in_file(path)
            .remedy("Give its stock file instead, or leave out --set and --vary."));
    }
    Fit::read(path).map(Some)
}

/// Fits a stock, and prints the fit's warnings.
pub(super) fn fit_stock(stock: &Stock, run: &RunFlags) -> Result<Fit> {
    let fit = ccam_fit::fit(stock, &run.fit_options())?;
    fit.warnings.iter().for_each(console::warn);
    Ok(fit)
}

/// Adds `fit.json` and the tables of a fit.
pub(super) fn add_fit(output: &mut Output, fit: &Fit) -> Result<ReferencePoints> {
    let (points, tables) = rayon::join(
        || reference_points(fit),
        || {
            ccam_report::fit::add_tables(output, fit)?;
            output.add("fit.json", fit.to_json()?)
        },
    );
    let points = tables.and(points)?;
    ccam_report::fit::add_reference_tables(output, &points)?;
    Ok(points)
}

/// What moment matching would give, if anyone will read it. It is a warning for the report, but
/// not for `fit.json`.
pub(super) fn better_approximation(fit: &Fit, flags: &OutputFlags) -> Option<String> {
    if flags.quiet && flags.no_report {
        return None;
    }
    ccam_report::fit::moment_matched_note(fit)
}

pub(super) fn say_note(note: &String) {
    console::say(format_args!("note: {note}"));
}

/// Says why a fit did not converge, if it did not.
pub(super) fn outcome(fit: &Fit) -> Outcome {
    if fit.converged {
        return Outcome::Done;
    }
    console::note(format_args!(
        "error: the fit of {} did not converge; do not base advice on it",
        fit.stock.provenance.file.display()
    ));
    for problem in &fit.problems {
        console::note(format_args!("  - {problem}"));
    }
    Outcome::NotConverged
}

/// Prints how the search ended, the last year's estimates and the stock's status.
pub(super) fn show(fit: &Fit, points: &ReferencePoints) {
    let state = if fit.converged {
        "converged"
    } else {
        "NOT CONVERGED"
    };
    console::say(format_args!("{}: {state}", fit.stock.name));
    console::say(format_args!(
        "nll {:.6}, AIC {:.1}, largest gradient {:.0e}",
        fit.nll, fit.aic, fit.max_gradient
    ));
    if fit.starts > 1 {
        let next = fit.other_minima.first().map_or(String::new(), |next| {
            format!("; the next lowest has nll {:.3}", next.nll)
        });
        console::say(format_args!(
            "{} of {} starts reached this minimum{next}",
            fit.starts_at_best, fit.starts
        ));
    }
    let series = [
        Quantity::Ssb,
        Quantity::SsbJan1,
        Quantity::Fbar,
        Quantity::Recruits,
        Quantity::Catch,
    ];
    let last_year = fit.stock.years - 1;
    let last = series.into_iter().filter_map(|quantity| {
        let mark = match quantity {
            Quantity::Fbar => without_catch::mark(&fit.stock, last_year),
            _ => "",
        };
        Some((
            format!("{} {}{mark}", quantity.name(), fit.stock.last_year()),
            (*fit.series(quantity).last()?)?,
        ))
    });
    let names = points
        .points
        .iter()
        .take(1)
        .map(|target| target.name.as_str())
        .chain(["lrp", "usr"]);
    let references = names.filter_map(|name| Some((name.to_owned(), points.get(name)?)));
    let rows: Vec<_> = last
        .chain(references)
        .map(|(name, estimate)| {
            vec![
                name,
                significant(estimate.value, 3),
                interval(estimate.interval(), 3),
            ]
        })
        .collect();
    console::say("");
    console::table(&["", "estimate", "95% interval"], &rows);
    if let Some(note) = without_catch::note(&fit.stock, last_year) {
        console::say(format_args!("* {note}"));
    }
    console::say("");
    show_status(fit, points);
}

fn show_status(fit: &Fit, points: &ReferencePoints) {
    if let Some(status) = points.status.last() {
        say_status(fit, points.basis, status);
        points.lrp_remark.iter().for_each(say_note);
    } else if let Some(reason) = points
        .points
        .iter()
        .filter(|point| point.name == "lrp")
        .find_map(|point| point.estimate.as_ref().err())
    {
        console::say(format_args!("There is no LRP, and so no status: {reason}."));
    }
}

pub(super) fn say_status(fit: &Fit, basis: SsbBasis, status: &Status) {
    let risk = status.p_below_lrp.map_or(String::new(), |p| {
        format!("; P(SSB < LRP) is {}", percent(p))
    });
    console::say(format_args!(
        "In {} {} ({} {}) is {} times the LRP, in the {} zone{risk}.",
        status.year,
        ssb_name(basis),
        significant(status.ssb, 3),
        fit.stock.units.biomass,
        fixed(status.ssb_over_lrp.value, 2),
        status.zone.name()
    ));
}
