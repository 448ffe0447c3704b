//! The errors of a study's assessments, refitted and by a shortcut, side by side.

use crate::figure::style::{BLUE, DASHED, INK};
use crate::figure::{Axis, Figure, Mark, Panel};
use crate::format::fixed;
use crate::page::{Page, Table};
use crate::{Csv, Output};
use ccam_data::Result;
use ccam_mse::Results;
use ccam_mse::results::{AssessmentError, ModelResults, QUANTILES};

const MEDIAN: usize = QUANTILES.len() / 2;
const LAST: usize = QUANTILES.len() - 1;

/// Each error under an operating model with its procedure's name: those of SSB, then those of Fbar.
fn errors<'a>(
    results: &'a Results,
    model: &'a ModelResults,
) -> Vec<(&'a str, &'a AssessmentError)> {
    let mut all = Vec::new();
    for (procedure, scenario) in results.procedures.iter().zip(&model.scenarios) {
        all.extend(
            scenario
                .assessment_errors
                .iter()
                .map(|error| (&*procedure.name, error)),
        );
    }
    all.sort_by_key(|(_, error)| error.quantity != "ssb");
    all
}

fn method(error: &AssessmentError) -> &'static str {
    if error.is_refitted {
        "refitted"
    } else {
        "shortcut"
    }
}

fn label(error: &AssessmentError) -> &'static str {
    if error.quantity == "ssb" {
        "SSB"
    } else {
        "Fbar"
    }
}

/// Adds `assessment_error.csv`, if any simulated year was assessed.
pub(super) fn add_table(output: &mut Output, results: &Results) -> Result<()> {
    if results
        .models
        .iter()
        .all(|model| errors(results, model).is_empty())
    {
        return Ok(());
    }
    let levels = QUANTILES.map(|probability| format!("q{:02.0}", 100.0 * probability));
    let columns = [
        "operating_model",
        "procedure",
        "method",
        "quantity",
        "assessments",
        "log_mean",
        "log_sd",
        "autocorrelation",
    ];
    let mut table = Csv::new(columns.into_iter().chain(levels.iter().map(String::as_str)));
    for model in &results.models {
        for (procedure, error) in errors(results, model) {
            table
                .cells([&model.name, procedure, method(error), &error.quantity])
                .cell(error.count);
            table
                .cells([error.log_mean, error.log_sd, error.autocorrelation])
                .cells(error.quantiles)
                .end_row();
        }
    }
    output.add_csv("assessment_error.csv", &table)
}

pub(super) fn add(page: &mut Page, results: &Results) {
    let mut table = Table::new(
        "Assessed against true values, in the last year with a catch of each simulated assessment. The SD, and \
         the correlation between one assessment and the next, are of log(assessed / true).",
        [
            "Operating model",
            "Quantity",
            "Procedure",
            "Method",
            "Median error (%)",
            "5% to 95%",
            "SD",
            "Correlation",
        ],
    );
    for model in &results.models {
        for (procedure, error) in errors(results, model) {
            let percent = |level: usize| fixed(100.0 * error.quantiles[level], 1);
            let names = [&model.name, label(error), procedure, method(error)].map(String::from);
            table.row(names.into_iter().chain([
                percent(MEDIAN),
                format!("{} to {}", percent(0), percent(LAST)),
                fixed(error.log_sd, 3),
                fixed(error.autocorrelation, 2),
            ]));
        }
    }
    page.table(table);
    let model = &results.models[0];
    let all = errors(results, model);
    if !all.is_empty() && all.iter().all(|(_, error)| error.is_refitted) {
        page.text(
            "To see a shortcut's errors beside these, give the operating model a [base.perception] table, \
             and add a procedure with the same rule and no assessment.",
        );
    }
    for same in all.chunk_by(|a, b| a.1.quantity == b.1.quantity) {
        let first = same[0].1;
        let caption = format!(
            "The error of assessed {} by year, under the operating model {}.",
            label(first),
            model.name
        );
        let panels = same
            .iter()
            .map(|(procedure, error)| panel(results, procedure, error));
        let name = format!("assessment_error_{}", first.quantity);
        page.figure(Figure::grid(name, caption, panels.collect(), 4).same_axes());
    }
}

fn panel(results: &Results, procedure: &str, error: &AssessmentError) -> Panel {
    let years = results.years.iter().zip(&error.by_year);
    let years: Vec<_> = years
        .filter(|(_, levels)| !levels[MEDIAN].is_nan())
        .map(|(&year, levels)| (f64::from(year), levels.map(|share| 100.0 * share)))
        .collect();
    let band = |low: usize, opacity| {
        let ends = years
            .iter()
            .map(|(year, levels)| (*year, (levels[low], levels[LAST - low])));
        let [from, to] = [low, LAST - low].map(|level| 100.0 * QUANTILES[level]);
        // A band needs two years to be seen.
        let mark = if years.len() > 1 {
            Mark::band(ends, BLUE)
        } else {
            Mark::bars(ends, BLUE)
        };
        mark.opacity(opacity)
            .named(format!("{from:.0}% to {to:.0}%"))
    };
    let medians = years.iter().map(|(year, levels)| (*year, levels[MEDIAN]));
    Panel::new(
        Axis::years(),
        Axis::new(format!("Error of {} (%)", label(error))),
    )
    .titled(format!("{procedure} ({})", method(error)))
    .with_all([band(0, 0.14), band(MEDIAN - 1, 0.26)])
    .with(Mark::horizontal(0.0, INK).dash(DASHED))
    .with(Mark::line(medians, BLUE).named("Median"))
}
