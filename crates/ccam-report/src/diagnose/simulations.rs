//! Figures and tables of the self-test, and of the check of the Laplace approximation.

use crate::figure::style::{BLUE, DASHED, GREY, INK};
use crate::figure::{Axis, Figure, Mark, Panel};
use crate::fit::series::{axes, values};
use crate::format::{fixed, percent};
use crate::overlay;
use crate::page::{Page, Table};
use ccam_fit::diagnose::{Diagnostics, SelfTest};
use ccam_fit::{Fit, Quantity};

pub(super) fn add(page: &mut Page, fit: &Fit, found: &Diagnostics) {
    if let Some(test) = &found.self_test {
        let caption = format!(
            "Self-test: {} data sets were simulated from the fitted history, and the fits of {} converged. \
             Above, their estimates; below, how often their 95% intervals hold the truth.",
            test.simulations, test.converged
        );
        let (estimates, coverage): (Vec<_>, Vec<_>) = overlay::shown(fit)
            .into_iter()
            .map(|quantity| recovery(fit, test, quantity))
            .unzip();
        page.figure(Figure::grid(
            "self_test",
            caption,
            estimates.into_iter().chain(coverage).collect(),
            3,
        ));
        let caption = "The parameters in the self-test. The fitted history is smoother than a true one, so process SDs come out low.";
        let mut table = Table::new(
            caption,
            ["Parameter", "Truth", "Median", "5%", "95%", "Coverage"],
        );
        for (name, one) in &test.parameters {
            let numbers =
                [one.truth, one.median, one.range.0, one.range.1].map(|value| fixed(value, 3));
            table.row(
                [name.clone()]
                    .into_iter()
                    .chain(numbers)
                    .chain([percent(one.coverage)]),
            );
        }
        page.table(table);
    }
    if let Some(check) = &found.laplace_check {
        let caption = format!(
            "The bias that the Laplace approximation causes, from its mean gradient at the true parameters in {} simulated data sets.",
            check.used
        );
        let mut table = Table::new(
            caption,
            [
                "Parameter",
                "Bias",
                "Bias in standard errors",
                "Monte Carlo error",
            ],
        );
        for one in &check.parameters {
            table.row([
                one.name.clone(),
                fixed(one.bias, 3),
                fixed(one.bias_in_se, 2),
                fixed(one.monte_carlo_se, 2),
            ]);
        }
        page.table(table);
    }
}

/// The estimates of one series, and the coverage of their intervals.
fn recovery(fit: &Fit, test: &SelfTest, quantity: Quantity) -> (Panel, Panel) {
    let years = || {
        let recoveries = test.series.get(&quantity).into_iter().flatten();
        (fit.stock.first_year..)
            .map(f64::from)
            .zip(recoveries)
            .filter_map(|(year, one)| Some((year, (*one)?)))
    };
    let estimates = axes(fit, quantity, 0.0)
        .with(Mark::band(years().map(|(year, one)| (year, one.range)), BLUE).named("90% of refits"))
        .with(Mark::line(years().map(|(year, one)| (year, one.median)), BLUE).named("Median refit"))
        .with(
            Mark::line(values(fit, quantity), INK)
                .size(1.2)
                .named("Truth"),
        );
    let coverage = Panel::new(Axis::years(), Axis::share("Coverage"))
        .with(Mark::horizontal(0.95, GREY).dash(DASHED).named("95%"))
        .with(Mark::points(years().map(|(year, one)| (year, one.coverage)), BLUE).size(2.0));
    (estimates, coverage)
}
