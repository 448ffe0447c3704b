//! Stocks, fits and their diagnostics. R holds each as JSON, so that it can be saved.

use crate::arguments::{Arguments, Source};
use crate::value::Value;
use crate::{files, job};
use ccam_data::{Error, Files, Result, Settings, Stock};
use ccam_fit::{Fit, FitOptions, diagnose};
use ccam_project::{ReferencePoints, reference_points};
use ccam_report::Output;
use ccam_report::fit::moment_matched_note;
use savvy::{ListSexp, Sexp, savvy};

#[savvy]
fn rust_stock(source: ListSexp, options: ListSexp) -> savvy::Result<Sexp> {
    let source = Source::new(source);
    job::run(&Arguments(options), move |_| {
        describe_stock(&Stock::from_settings(&source.read()?)?)
    })
}

/// Writes a stock as the files that a command reads.
#[savvy]
fn rust_stock_files(stock: &str, options: ListSexp) -> savvy::Result<Sexp> {
    let stock = stock.to_owned();
    files::write("stock", &Arguments(options), move |output, _| {
        let stock = restore(&stock)?;
        let mut files = stock.to_files("");
        // The one table of a stock file that the stock itself does not hold.
        let settings = Settings::parse("", &stock.provenance.settings, Files::default())?;
        if let Some(eqsim) = settings.get("eqsim") {
            files[0].1.insert_str(0, &format!("eqsim = {eqsim}\n"));
        }
        for (name, text) in files {
            output.add(&name, text)?;
        }
        Ok(Value::list([]))
    })
}

#[savvy]
fn rust_fit(stock: &str, options: ListSexp) -> savvy::Result<Sexp> {
    let (stock, options) = (stock.to_owned(), Arguments(options));
    let (mut search, report) = (FitOptions::default(), options.flag("report"));
    search.starts = options.count("starts");
    search.seed = options.seed().unwrap_or_default();
    files::write("fit", &options, move |output, _| {
        let stock = restore(&stock)?;
        let mut fit = ccam_fit::fit(&stock, &search)?;
        let points = add_fit(output, &fit)?;
        let note = moment_matched_note(&fit);
        let described = describe_fit(&fit, note.as_deref());
        if report {
            fit.warnings.extend(note);
            ccam_report::fit::add_report(output, &fit, &points)?;
        }
        described
    })
}

#[savvy]
fn rust_read_fit(file: &str, options: ListSexp) -> savvy::Result<Sexp> {
    let file = file.to_owned();
    files::write("fit", &Arguments(options), move |output, _| {
        let fit = Fit::read(file)?;
        add_fit(output, &fit)?;
        describe_fit(&fit, moment_matched_note(&fit).as_deref())
    })
}

#[savvy]
fn rust_residuals(fit: &str, options: ListSexp) -> savvy::Result<Sexp> {
    let (fit, options) = (fit.to_owned(), Arguments(options));
    let seed = options.seed().unwrap_or_default();
    files::write("diagnose", &options, move |output, _| {
        let residuals = diagnose::residuals(&Fit::from_json(&fit)?, seed)?;
        ccam_report::diagnose::add_residuals(output, &residuals)?;
        Ok(Value::list([]))
    })
}

#[savvy]
fn rust_diagnose(fit: &str, options: ListSexp) -> savvy::Result<Sexp> {
    let (fit, options) = (fit.to_owned(), Arguments(options));
    let (mut amounts, report) = (diagnose::Options::default(), options.flag("report"));
    for (name, amount) in [
        ("peels", &mut amounts.peels),
        ("jitters", &mut amounts.jitters),
        ("self_tests", &mut amounts.self_tests),
        ("laplace_checks", &mut amounts.laplace_checks),
    ] {
        *amount = options.count(name).unwrap_or(*amount);
    }
    amounts.profiles = options.texts("profile");
    amounts.seed = options.seed().unwrap_or_default();
    files::write("diagnose", &options, move |output, caller| {
        let mut fit = Fit::from_json(&fit)?;
        let found = diagnose::diagnose(&fit, &amounts, &|_, _| caller.go_on().is_ok())?;
        let points = add_fit(output, &fit)?;
        let note = report.then(|| moment_matched_note(&fit));
        fit.warnings.extend(note.flatten());
        ccam_report::diagnose::add(output, &fit, &points, &found, report)?;
        let refits = found.retrospective.peels.iter().chain(&found.left_out);
        let failures = refits.filter_map(|refit| {
            let reason = refit.fit.as_ref().err()?;
            Some(format!("the refit `{}` is left out. {reason}", refit.label))
        });
        Ok(Value::list([
            ("name", Value::text(&fit.stock.name)),
            ("warnings", Value::texts(failures)),
        ]))
    })
}

fn restore(json: &str) -> Result<Stock> {
    let stock: Stock = serde_json::from_str(json).map_err(|error| {
        Error::new(format!("the stock is damaged: {error}"))
            .remedy("Make it again with ccam_stock().")
    })?;
    stock.validate().map(|()| stock)
}

fn add_fit(output: &mut Output, fit: &Fit) -> Result<ReferencePoints> {
    let points = reference_points(fit)?;
    ccam_report::fit::add_tables(output, fit)?;
    ccam_report::fit::add_reference_tables(output, &points)?;
    output.add("fit.json", fit.to_json()?)?;
    Ok(points)
}

fn describe_stock(stock: &Stock) -> Result<Value> {
    let json = serde_json::to_string(stock)
        .map_err(|error| Error::new(format!("cannot save the stock: {error}")))?;
    let years = (stock.first_year..=stock.last_year()).map(f64::from);
    let ages = (0..stock.ages).map(|age| (stock.first_age + age) as f64);
    let fleets = stock.fleets.iter().map(|fleet| &fleet.name);
    let indices = stock.indices.iter().map(|index| &index.name);
    let units = [
        ("biomass", Value::text(&stock.units.biomass)),
        ("numbers", Value::text(&stock.units.numbers)),
    ];
    Ok(Value::list([
        ("name", Value::text(&stock.name)),
        ("years", Value::Numbers(years.collect())),
        ("ages", Value::Numbers(ages.collect())),
        ("fleets", Value::texts(fleets)),
        ("indices", Value::texts(indices)),
        ("units", Value::list(units)),
        ("warnings", Value::texts(&stock.provenance.warnings)),
        ("json", Value::text(json)),
    ]))
}

fn describe_fit(fit: &Fit, note: Option<&str>) -> Result<Value> {
    let unknown = || vec![f64::NAN; fit.parameters.len().pow(2)];
    let covariance = fit
        .covariance
        .as_deref()
        .map_or_else(unknown, <[_]>::concat);
    Ok(Value::list([
        ("converged", Value::Flag(fit.converged)),
        ("problems", Value::texts(&fit.problems)),
        ("warnings", Value::texts(&fit.warnings)),
        ("notes", Value::texts(note)),
        ("nll", Value::number(fit.nll)),
        ("aic", Value::number(fit.aic)),
        ("max_gradient", Value::number(fit.max_gradient)),
        ("starts", Value::number(fit.starts as f64)),
        ("starts_at_best", Value::number(fit.starts_at_best as f64)),
        ("covariance", Value::Numbers(covariance)),
        ("stock", describe_stock(&fit.stock)?),
        ("json", Value::text(fit.to_json()?)),
    ]))
}
