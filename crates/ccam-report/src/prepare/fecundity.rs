//! The fecundity regression and table.

use super::{Destination, Summary, panels_by_age};
use crate::Csv;
use crate::figure::style::{BLUE, INK};
use crate::figure::{Axis, Figure, Mark, Panel, span};
use crate::format::{fixed, significant};
use crate::page::Page;
use ccam_data::Result;
use ccam_prepare::fecundity::Fecundity;

/// Adds `fecundity.csv`, the regression and the report.
pub fn add_fecundity(mut to: Destination, fecundity: &Fecundity) -> Result<Summary> {
    if let Some((table, _)) = &fecundity.tables {
        to.add_by_age("fecundity.csv", table)?;
    }
    let fit = &fecundity.regression;
    let errors = fit.standard_errors.iter().copied();
    let estimates = fit.coefficients.iter().copied().zip(errors);
    let measures = [
        ("sd", fit.sd),
        ("rmse", fit.rmse),
        ("r_squared", fit.r_squared),
        ("aic", fit.aic()),
        ("fish", fit.count),
    ];
    let rows = (["alpha", "b_age", "b_gonad"].into_iter().zip(estimates))
        .chain(measures.map(|(name, value)| (name, (value, f64::NAN))));
    let mut table = Csv::new(["name", "estimate", "se"]);
    for (name, (estimate, se)) in rows.clone() {
        table.cell(name).cells([estimate, se]).end_row();
    }
    to.output.add_csv("fecundity_regression.csv", &table)?;

    let rows = rows.map(|(name, (estimate, se))| {
        let estimate = if name == "fish" {
            fixed(estimate, 0)
        } else {
            significant(estimate, 5)
        };
        [name.to_owned(), estimate, significant(se, 2)]
    });
    let summary = Summary::new(["Regression", "Estimate", "SE"], rows);
    let heading = [
        "Fecundity",
        "Eggs per ripe female, from its age and gonad weight.",
    ];
    to.finish("fecundity", heading, &fecundity.tallies, |page| {
        page.section("Regression");
        page.table(summary.table("ln(eggs) = alpha + b_age × age + b_gonad × gonad weight."));
        regression(page, fecundity);
        page.section("By year and age");
        if let Some((table, sampled)) = &fecundity.tables {
            let y = Axis::from_zero("Eggs per female");
            let panels = panels_by_age((sampled, "Sampled"), (table, "With gaps filled"), &y);
            let caption = "Mean predicted fecundity of the ripe females.";
            page.figure(Figure::grid("fecundity_at_age", caption, panels, 4).same_axes());
        }
    })?;
    Ok(summary)
}

fn regression(
    page: &mut Page,
    Fecundity {
        regression,
        counted,
        ..
    }: &Fecundity,
) {
    let mean_age = counted.iter().map(|fish| fish[0]).sum::<f64>() / counted.len() as f64;
    let gonads = span(counted.iter().map(|fish| fish[1])).unwrap_or_default();
    let curve = Mark::curve(gonads, |gonad| regression.mean(&[mean_age, gonad]), BLUE);
    let points = counted.iter().map(|&[_, gonad, eggs]| (gonad, eggs));
    let panel = Panel::new(Axis::from_zero("Gonad weight"), Axis::from_zero("Eggs"))
        .with(Mark::points(points, INK).opacity(0.45).named("Counted"))
        .with(curve.named(format!("Mean at age {mean_age:.1}")));
    page.figure(Figure::new(
        "fecundity_regression",
        "Eggs against gonad weight.",
        panel,
    ));

    let residuals = counted.iter().map(|&[age, gonad, eggs]| {
        let fitted = regression.log_prediction(&[age, gonad]);
        (fitted, eggs.ln() - fitted)
    });
    let panel = Panel::new(
        Axis::new("Fitted ln(eggs)"),
        Axis::new("Residual of ln(eggs)"),
    )
    .with(Mark::horizontal(0.0, BLUE))
    .with(Mark::points(residuals, INK).opacity(0.45));
    page.figure(Figure::new(
        "fecundity_residuals",
        "Residuals of the regression.",
        panel,
    ));
}
