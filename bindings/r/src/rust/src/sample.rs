//! The posterior of a fit.

use crate::arguments::Arguments;
use crate::files;
use crate::value::Value;
use ccam_fit::Fit;
use ccam_fit::sample::{Options, sample};
use ccam_project::{posterior_points, reference_points};
use ccam_report::sample::{Sampled, add_report, add_tables};
use savvy::{ListSexp, Sexp, savvy};

#[savvy]
fn rust_sample(fit: &str, options: ListSexp) -> savvy::Result<Sexp> {
    let (json, options) = (fit.to_owned(), Arguments(options));
    let (mut amounts, report) = (Options::default(), options.flag("report"));
    for (name, amount) in [
        ("chains", &mut amounts.chains),
        ("draws", &mut amounts.draws),
        ("warm_up", &mut amounts.warm_up),
    ] {
        *amount = options.count(name).unwrap_or(*amount);
    }
    amounts.thin = options.count("thin");
    amounts.acceptance = options.number("acceptance").unwrap_or(amounts.acceptance);
    amounts.seed = options.seed().unwrap_or_default();
    files::write("sample", &options, move |output, caller| {
        let fit = Fit::from_json(&json)?;
        let posterior = sample(&fit, &amounts, &|_, _| caller.go_on().is_ok())?;
        let (fit_points, points) = (reference_points(&fit)?, posterior_points(&fit, &posterior)?);
        let sampled = Sampled::new(&fit, &fit_points, &posterior, &points);
        output.add("fit.json", json)?;
        add_tables(output, sampled)?;
        if report {
            add_report(output, sampled)?;
        }
        Ok(Value::list([
            ("converged", Value::Flag(posterior.converged())),
            ("problems", Value::texts(&posterior.problems)),
            ("warnings", Value::texts(sampled.warnings())),
            ("checks", Value::text(sampled.convergence())),
        ]))
    })
}
