//! The tables and report of a fit's diagnostics.

mod peel;
mod refits;
mod residuals;
mod simulations;
mod tables;

pub use tables::add_residuals;

use crate::Output;
use crate::fit::{finish_page, start_page};
use crate::page::{Table, TableCell, Tone};
use ccam_data::Result;
use ccam_fit::Fit;
use ccam_fit::diagnose::{Diagnostics, Grade};
use ccam_project::{ReferencePoints, reference_points};
use peel::Peel;
use rayon::prelude::*;

/// Adds the tables of the diagnostics and, if `report`, `report.html` with its figures.
pub fn add(
    output: &mut Output,
    fit: &Fit,
    points: &ReferencePoints,
    found: &Diagnostics,
    report: bool,
) -> Result<()> {
    let converged = (1..)
        .zip(&found.retrospective.peels)
        .filter_map(|(number, peel)| Some((number, peel.fit.as_ref().ok()?)));
    let full = Peel {
        number: 0,
        fit,
        points: points.clone(),
    };
    let shorter = converged
        .collect::<Vec<_>>()
        .into_par_iter()
        .map(|(number, fit)| {
            Ok(Peel {
                number,
                fit,
                points: reference_points(fit)?,
            })
        })
        .collect::<Result<Vec<_>>>()?;
    let peels: Vec<_> = [full].into_iter().chain(shorter).collect();
    tables::add(output, found, &peels)?;
    if !report {
        return Ok(());
    }
    let mut page = start_page(fit, "Diagnostics of the assessment");
    page.section("Verdict");
    page.table(verdicts(found));
    page.section("Residuals");
    residuals::add(&mut page, found);
    page.section("Retrospective");
    refits::add_retrospective(&mut page, fit, found, &peels);
    page.section("Indices");
    refits::add_indices(&mut page, fit, found);
    page.section("Minima and profiles");
    refits::add_likelihood(&mut page, fit, found);
    page.section("Simulation tests");
    simulations::add(&mut page, fit, found);
    finish_page(&mut page, fit, points)?;
    page.add_to(output, "report.html")
}

fn verdicts(found: &Diagnostics) -> Table {
    let mut table = Table::new(
        "What passed, what did not, and what to try.",
        ["Check", "Result", "Finding", "What to try"],
    );
    for verdict in &found.verdicts {
        let tone = match verdict.grade {
            Grade::Pass => Tone::Good,
            Grade::Caution => Tone::Doubtful,
            _ => Tone::Bad,
        };
        table.row([
            verdict.check.into(),
            TableCell(verdict.grade.name().to_owned(), Some(tone)),
            verdict.finding.as_str().into(),
            verdict.advice.into(),
        ]);
    }
    table
}
