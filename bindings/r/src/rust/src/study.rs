//! Forecasts and management strategy evaluations.

use crate::arguments::{Arguments, Source};
use crate::value::Value;
use crate::{files, rule};
use ccam_data::{Error, Result};
use ccam_mse::{Results, Study, StudyOptions};
use ccam_report::Output;
use ccam_report::study::{self as report, Kind};
use savvy::{ListSexp, Sexp, savvy};

#[savvy]
fn rust_study(source: ListSexp, options: ListSexp) -> savvy::Result<Sexp> {
    let (source, options) = (Source::new(source), Arguments(options));
    let (command, kind) = match options.flag("forecast") {
        true => ("forecast", Kind::Forecast),
        false => ("mse", Kind::Mse),
    };
    let [tune, trajectories, with_report] =
        ["tune", "trajectories", "report"].map(|name| options.flag(name));
    let rules = options.texts("rules").unwrap_or_default();
    let mut settings = StudyOptions::default();
    settings.at_age = kind == Kind::Forecast;
    settings.read = source.options.clone();
    settings.starts = options.count("starts");
    files::write(command, &options, move |output, caller| {
        for name in rules {
            let (caller, own_name) = (caller.clone(), name.clone());
            settings = settings
                .with_batch_procedure(name, move |seen| rule::advise(&caller, &own_name, seen));
        }
        let mut study = Study::from_settings(source.read()?, &settings)?;
        output.protect(study.provenance().inputs.iter().map(|input| &input.path));
        let progress = &mut |_| caller.go_on();
        if tune {
            study.tune(progress)?;
        }
        let mut rows = Vec::new();
        let results = study.summarise_parts(|part| {
            let block = study.simulate_part(part, progress)?;
            if trajectories {
                report::write_trajectories(&mut rows, &study, part.model, &block)
                    .map_err(|error| Error::new(error.to_string()))?;
            }
            Ok(block)
        })?;
        if trajectories {
            output.add("trajectories.csv", rows)?;
        }
        let description = add_tables(output, &results)?;
        if with_report {
            report::add_report(output, &results, kind)?;
        }
        Ok(description)
    })
}

/// Adds the tables, and gives what they do not hold.
fn add_tables(output: &mut Output, results: &Results) -> Result<Value> {
    let unconverged = results.models.iter().filter(|model| !model.converged);
    let problems: Vec<_> = unconverged
        .map(|model| format!("the operating model {} rests on it", model.name))
        .collect();
    if !problems.is_empty() {
        output.mark_unconverged(&problems)?;
    }
    report::add_tables(output, results)?;
    Ok(Value::list([
        ("name", Value::text(&results.name)),
        ("replicates", Value::number(results.replicates as f64)),
        ("problems", Value::texts(problems)),
        ("warnings", Value::texts(&results.warnings)),
    ]))
}
