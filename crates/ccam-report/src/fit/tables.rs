//! The CSV tables of a fit.

use super::without_catch;
use crate::{Csv, Output};
use ccam_data::{Result, Stock, YearAge};
use ccam_fit::{Fit, Quantity};

/// Adds the series, parameters, numbers and F of a fit, and protects its input files.
///
/// If the fit did not converge, these and all later tables are marked.
pub fn add_tables(output: &mut Output, fit: &Fit) -> Result<()> {
    mark(output, fit)?;
    add_estimates(output, fit, "")
}

/// Protects a fit's inputs, and marks the results if it did not converge.
pub(crate) fn mark(output: &mut Output, fit: &Fit) -> Result<()> {
    protect_inputs(output, &fit.stock);
    if !fit.converged {
        output.mark_unconverged(&fit.problems)?;
    }
    Ok(())
}

/// Adds those tables, with a prefix to their names.
pub(crate) fn add_estimates(output: &mut Output, fit: &Fit, prefix: &str) -> Result<()> {
    let stock = &fit.stock;
    output.add_csv(
        &format!("{prefix}summary.csv"),
        &series_table([], [([], fit)]),
    )?;
    output.add_csv(&format!("{prefix}parameters.csv"), &parameters(fit))?;
    output.add_csv(
        &format!("{prefix}numbers_at_age.csv"),
        &by_age(stock, &numbers(fit)),
    )?;
    output.add_csv(
        &format!("{prefix}f_at_age.csv"),
        &by_age(stock, &total_f(fit)),
    )?;
    if ccam_project::has_discards(stock) {
        output.add_csv("landings_and_discards.csv", &super::landings::table(fit))?;
    }
    if stock.fleets.len() > 1 {
        output.add_csv(&format!("{prefix}f_at_age_by_fleet.csv"), &f_by_fleet(fit))?;
    }
    Ok(())
}

/// Numbers at age on 1 January.
pub(super) fn numbers(fit: &Fit) -> YearAge {
    YearAge::from_fn(fit.stock.years, fit.stock.ages, |year, age| {
        fit.log_n[(year, age)].exp()
    })
}

/// F at age of all fleets together.
pub(super) fn total_f(fit: &Fit) -> YearAge {
    YearAge::from_fn(fit.stock.years, fit.stock.ages, |year, age| {
        fit.f_at_age.iter().map(|f| f[(year, age)]).sum()
    })
}

/// Keeps the stock file and its tables from being overwritten.
pub(crate) fn protect_inputs(output: &mut Output, stock: &Stock) {
    output.protect([&stock.provenance.file]);
    output.protect(stock.provenance.inputs.iter().map(|input| &input.path));
}

/// The series of each fit, after the `keys` that tell the fits apart.
pub(crate) fn series_table<'a, const N: usize>(
    keys: [&str; N],
    fits: impl IntoIterator<Item = ([String; N], &'a Fit)>,
) -> Csv {
    let fits = Vec::from_iter(fits);
    let marks_f = fits.iter().any(|(_, fit)| without_catch::any(&fit.stock));
    let mut header = Vec::from(keys.map(str::to_owned));
    header.push("year".to_owned());
    let of_fits = fits.iter().map(|(_, fit)| Quantity::all_of(&fit.stock));
    let quantities = of_fits.max_by_key(Vec::len).unwrap_or(Quantity::ALL.into());
    for quantity in &quantities {
        header.extend(["", "_lo", "_hi"].map(|end| format!("{}{end}", quantity.name())));
    }
    header.extend(marks_f.then(|| without_catch::COLUMN.to_owned()));
    let mut table = Csv::new(header);
    for (keys, fit) in fits {
        for year in 0..fit.stock.years {
            table.cells(&keys).cell(fit.stock.year(year));
            for &quantity in &quantities {
                let estimate = fit.series(quantity).get(year).copied().flatten();
                table
                    .cell(estimate.map(|estimate| estimate.value))
                    .interval(estimate.and_then(|estimate| estimate.interval()));
            }
            let has_catch = !without_catch::lacks_catch(&fit.stock, year);
            table.cells(marks_f.then_some(has_catch)).end_row();
        }
    }
    table
}

fn parameters(fit: &Fit) -> Csv {
    let mut table = Csv::new([
        "name",
        "estimate",
        "se",
        "natural",
        "natural_lo",
        "natural_hi",
        "fixed",
    ]);
    for parameter in &fit.parameters {
        table
            .cell(&parameter.name)
            .cell(parameter.estimate)
            .cell(parameter.se)
            .cell(parameter.natural.value)
            .interval(parameter.natural.interval)
            .cell(parameter.fixed)
            .end_row();
    }
    table
}

fn age_header(leading: &[&str], stock: &Stock) -> Csv {
    let ages = (0..stock.ages).map(|age| (stock.first_age + age).to_string());
    Csv::new(leading.iter().map(|&name| name.to_owned()).chain(ages))
}

fn by_age(stock: &Stock, values: &YearAge) -> Csv {
    let mut table = age_header(&["year"], stock);
    for year in 0..stock.years {
        table.cell(stock.year(year));
        table.cells(values.row(year)).end_row();
    }
    table
}

fn f_by_fleet(fit: &Fit) -> Csv {
    let mut table = age_header(&["fleet", "year"], &fit.stock);
    for (fleet, f) in fit.stock.fleets.iter().zip(&fit.f_at_age) {
        for year in 0..fit.stock.years {
            table.cell(&fleet.name).cell(fit.stock.year(year));
            table.cells(f.row(year)).end_row();
        }
    }
    table
}
