//! The CSV tables of the diagnostics.

use super::peel::Peel;
use crate::fit::tables::series_table;
use crate::{Csv, Output, overlay};
use ccam_data::Result;
use ccam_fit::diagnose::{Diagnostics, Recovery, Residuals};

/// Adds `residuals.csv`.
pub fn add_residuals(output: &mut Output, residuals: &[Residuals]) -> Result<()> {
    let mut table = Csv::new(["kind", "source", "year", "age", "residual"]);
    for set in residuals {
        for residual in &set.values {
            table
                .cells([set.kind.name(), &set.source])
                .cell(residual.year)
                .cell(residual.age)
                .cell(residual.value)
                .end_row();
        }
    }
    output.add_csv("residuals.csv", &table)
}

pub(super) fn add(output: &mut Output, found: &Diagnostics, peels: &[Peel]) -> Result<()> {
    add_residuals(output, &found.residuals)?;
    let mut add = |name: &str, header: &str, fill: &dyn Fn(&mut Csv)| {
        let mut table = Csv::new(header.split(' '));
        fill(&mut table);
        output.add_csv(name, &table)
    };
    add("verdicts.csv", "check result finding advice", &|table| {
        for verdict in &found.verdicts {
            table
                .cells([
                    verdict.check,
                    verdict.grade.name(),
                    &verdict.finding,
                    verdict.advice,
                ])
                .end_row();
        }
    })?;
    add(
        "residual_tests.csv",
        "kind source count mean sd p_bias p_normal p_runs shift_year p_shift",
        &|table| {
            for test in &found.residual_tests {
                table
                    .cells([test.kind.name(), &test.source])
                    .cell(test.count)
                    .cells([test.mean, test.sd, test.p_bias, test.p_normal]);
                table
                    .cell(test.p_runs)
                    .cell(test.shift.map(|shift| shift.0))
                    .cell(test.shift.map(|shift| shift.1))
                    .end_row();
            }
        },
    )?;
    add("peels.csv", "peel last_year converged nll note", &|table| {
        for (number, peel) in (1_usize..).zip(&found.retrospective.peels) {
            table.cell(number).cell(&peel.label).cell(peel.fit.is_ok());
            table
                .cell(peel.fit.as_ref().ok().map(|fit| fit.nll))
                .cell(peel.fit.as_ref().err())
                .end_row();
        }
    })?;
    add("mohn.csv", "quantity rho", &|table| {
        for (quantity, rho) in &found.retrospective.rho {
            table.cell(quantity.name()).cell(rho).end_row();
        }
    })?;
    add("mase.csv", "index predictions mase", &|table| {
        for hindcast in &found.hindcasts {
            table
                .cell(&hindcast.index)
                .cell(hindcast.predictions.len())
                .cell(hindcast.mase)
                .end_row();
        }
    })?;
    add(
        "hindcast.csv",
        "index year age observed predicted previous",
        &|table| {
            for hindcast in &found.hindcasts {
                for one in &hindcast.predictions {
                    table
                        .cell(&hindcast.index)
                        .cell(one.year)
                        .cell(one.age)
                        .cells([one.observed, one.predicted, one.previous])
                        .end_row();
                }
            }
        },
    )?;
    add("jitter.csv", "nll final_ssb starts", &|table| {
        for minimum in &found.jitter {
            table
                .cells([minimum.nll, minimum.final_ssb])
                .cell(minimum.starts)
                .end_row();
        }
    })?;
    add("profiles.csv", "parameter value nll final_ssb", &|table| {
        for profile in &found.profiles {
            for point in &profile.points {
                table
                    .cell(&profile.parameter)
                    .cells([point.value, point.nll, point.final_ssb])
                    .end_row();
            }
        }
    })?;
    add(
        "self_test.csv",
        "quantity year truth median q05 q95 coverage",
        &|table| {
            let mut row = |name: &str, year: Option<i32>, one: &Recovery| {
                table
                    .cell(name)
                    .cell(year)
                    .cells([
                        one.truth,
                        one.median,
                        one.range.0,
                        one.range.1,
                        one.coverage,
                    ])
                    .end_row();
            };
            let Some(test) = &found.self_test else { return };
            for (quantity, years) in &test.series {
                for (year, recovery) in (peels[0].fit.stock.first_year..).zip(years) {
                    recovery
                        .iter()
                        .for_each(|recovery| row(quantity.name(), Some(year), recovery));
                }
            }
            test.parameters
                .iter()
                .for_each(|(name, recovery)| row(name, None, recovery));
        },
    )?;
    add(
        "laplace_check.csv",
        "parameter bias bias_in_se monte_carlo_se",
        &|table| {
            for one in found
                .laplace_check
                .iter()
                .flat_map(|check| &check.parameters)
            {
                table
                    .cell(&one.name)
                    .cells([one.bias, one.bias_in_se, one.monte_carlo_se])
                    .end_row();
            }
        },
    )?;

    let names = ["peel", "last_year"];
    let keys = |peel: &Peel| {
        [
            peel.number.to_string(),
            peel.fit.stock.last_year().to_string(),
        ]
    };
    output.add_csv(
        "retrospective.csv",
        &series_table(names, peels.iter().map(|peel| (keys(peel), peel.fit))),
    )?;
    output.add_csv(
        "retrospective_reference_points.csv",
        &overlay::reference_table(names, peels.iter().map(|peel| (keys(peel), &peel.points))),
    )?;
    let left_out = found
        .left_out
        .iter()
        .filter_map(|refit| Some(([refit.label.clone()], refit.fit.as_ref().ok()?)));
    output.add_csv("leave_one_out.csv", &series_table(["without"], left_out))
}
