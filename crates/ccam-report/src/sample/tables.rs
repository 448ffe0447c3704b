//! The CSV tables of a posterior.

use super::sampled::Sampled;
use crate::fit::{add_estimates, add_status_tables, tables::protect_inputs};
use crate::{Csv, Output};
use ccam_data::Result;
use ccam_fit::Quantity;
use ccam_fit::sample::{Posterior, columns};

const PREFIX: &str = "posterior_";

/// Adds the quantiles, the checks and the draws, and protects the stock's input files.
///
/// If the chains did not converge, these and all later tables are marked.
pub fn add_tables(output: &mut Output, sampled: Sampled) -> Result<()> {
    let Sampled {
        fit,
        posterior,
        points,
        ..
    } = sampled;
    protect_inputs(output, &fit.stock);
    if !posterior.converged() {
        output.mark_failed("The chains did not converge.", &posterior.problems)?;
    }
    add_estimates(output, &posterior.medians, PREFIX)?;
    add_status_tables(output, points.basis, &points.points, &points.status, PREFIX)?;
    add_checks(output, posterior)?;

    let draws: Vec<_> = posterior.draws().collect();
    let names = ["divergent".to_owned(), "nll".to_owned()]
        .into_iter()
        .chain(columns(fit)?);
    add_draws(
        output,
        "draws.csv",
        posterior,
        names.collect(),
        |table, row| {
            let draw = draws[row];
            table
                .cell(draw.divergent)
                .cell(draw.nll)
                .cells(&draw.parameters)
                .cells(&draw.states);
        },
    )?;

    let named = points.points.iter().map(|point| point.name.clone());
    let mut derived: Vec<(String, &Vec<f64>)> = named.zip(&points.draws).collect();
    for quantity in Quantity::all_of(&fit.stock) {
        let years = (fit.stock.first_year..).zip(posterior.series_draws(quantity));
        derived.extend(years.map(|(year, draws)| (format!("{}.{year}", quantity.name()), draws)));
    }
    let names = derived.iter().map(|(name, _)| name.clone()).collect();
    add_draws(
        output,
        "series_draws.csv",
        posterior,
        names,
        |table, row| {
            table.cells(derived.iter().map(|(_, draws)| six_digits(draws[row])));
        },
    )
}

/// The states behind a series have no more.
fn six_digits(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

/// Streams a table with a row for each draw. `fill` gives the cells under `names`.
fn add_draws(
    output: &mut Output,
    file: &str,
    posterior: &Posterior,
    names: Vec<String>,
    fill: impl Fn(&mut Csv, usize),
) -> Result<()> {
    let mark = (!posterior.converged()).then_some(false);
    let header = ["chain", "draw"]
        .into_iter()
        .chain(names.iter().map(String::as_str));
    let mut table = Csv::new(header.chain(mark.map(|_| "converged")));
    let length = posterior.chains[0].draws.len();
    output.stream(file, |writer| {
        (0..posterior.chains.len() * length).try_for_each(|row| {
            fill(table.cells([row / length + 1, row % length + 1]), row);
            table.cells(mark).end_row();
            table.drain_into(writer)
        })
    })
}

fn add_checks(output: &mut Output, posterior: &Posterior) -> Result<()> {
    let mut table = Csv::new(["name", "mean", "sd", "source"]);
    for prior in &posterior.priors {
        let source = if prior.is_given {
            "stock file"
        } else {
            "default"
        };
        table
            .cell(&prior.name)
            .cells([prior.mean, prior.sd])
            .cell(source)
            .end_row();
    }
    output.add_csv("priors.csv", &table)?;

    let mut table = Csv::new(["name", "r_hat", "effective_draws"]);
    for check in &posterior.checks {
        table
            .cell(&check.name)
            .cells([check.r_hat, check.effective_draws])
            .end_row();
    }
    output.add_csv("convergence.csv", &table)?;

    let mut table = Csv::new(["chain", "iterations", "divergences", "step_size", "steps"]);
    for (number, chain) in (1..).zip(&posterior.chains) {
        table.cells([number, chain.iterations, chain.divergences]);
        table.cells([chain.step_size, chain.steps]).end_row();
    }
    output.add_csv("chains.csv", &table)
}
