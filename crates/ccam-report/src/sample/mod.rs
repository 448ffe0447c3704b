//! The tables and report of a posterior.

mod figures;
mod sampled;
mod tables;

pub use sampled::Sampled;
pub use tables::add_tables;

use crate::format::{self, fixed, significant};
use crate::labels;
use crate::page::{Page, Table};
use crate::{Output, fit::headlines};
use ccam_data::Result;
use ccam_fit::sample::Posterior;
use ccam_fit::{Estimate, Quantity};

/// Adds `report.html` and its figures.
pub fn add_report(output: &mut Output, sampled: Sampled) -> Result<()> {
    let (stock, posterior) = (&sampled.fit.stock, sampled.posterior);
    let subtitle = format!(
        "The posterior of {} to {}. Estimates are medians, and intervals hold the middle 95%.",
        stock.first_year,
        stock.last_year()
    );
    let mut page = Page::new(&stock.name, subtitle);
    if !posterior.converged() {
        page.unmixed(&posterior.problems);
    }
    page.warnings(stock.provenance.warnings.iter().chain(sampled.warnings()));

    page.section(format!("Stock status in {}", stock.last_year()));
    let (basis, status) = (sampled.points.basis, &sampled.points.status);
    page.headlines(&headlines(&posterior.medians, basis, status));
    page.figure(
        figures::series(sampled, labels::ssb_on(basis))
            .wide()
            .row_height(370),
    );
    for quantity in [
        Quantity::Fbar,
        Quantity::Recruits,
        Quantity::Catch,
        Quantity::NaturalMortality,
    ] {
        page.figure(figures::series(sampled, quantity));
    }
    page.figure(figures::risk(sampled));
    page.section("Reference points");
    page.table(reference_points(sampled));
    page.section("Parameters");
    page.table(parameters(sampled));
    page.figure(figures::densities(sampled));
    page.section("Chains");
    page.text(sampled.convergence());
    page.table(chains(posterior));
    page.figure(figures::traces(sampled));
    let provenance = &stock.provenance;
    page.sources(&[("Stock file", &provenance.settings)], &provenance.inputs);
    page.add_to(output, "report.html")
}

fn reference_points(sampled: Sampled) -> Table {
    let ssb = labels::series(labels::ssb_on(sampled.points.basis), &sampled.fit.stock);
    let mut table = Table::new(
        format!("Reference points, worked out for each draw. Biomasses are {ssb}."),
        [
            "Reference point",
            "Posterior",
            "Interval",
            "Fit",
            "Interval",
            "Note",
        ],
    );
    let cells = |estimate: Option<Estimate>| {
        let ends = estimate.and_then(|estimate| estimate.interval());
        [
            significant(estimate.map_or(f64::NAN, |estimate| estimate.value), 3),
            format::interval(ends.filter(|(lo, hi)| lo < hi), 3),
        ]
    };
    for point in &sampled.points.points {
        let [median, interval] = cells(point.estimate.clone().ok());
        let [fitted, fitted_interval] = cells(sampled.fit_points.get(&point.name));
        let note = point.estimate.clone().err().unwrap_or_default();
        table.row([
            point.label.clone(),
            median,
            interval,
            fitted,
            fitted_interval,
            note,
        ]);
    }
    table
}

fn parameters(Sampled { fit, posterior, .. }: Sampled) -> Table {
    let mut table = Table::new(
        "The free parameters, on the scale on which they are fitted. Priors are normal; * marks a default.",
        [
            "Parameter",
            "Posterior",
            "SD",
            "Fit",
            "SE",
            "Prior mean",
            "Prior SD",
            "R-hat",
            "Effective draws",
        ],
    );
    let pairs = posterior.parameters().iter().zip(&fit.parameters);
    let free = pairs.filter(|(parameter, _)| !parameter.fixed);
    for (((drawn, fitted), prior), check) in free.zip(&posterior.priors).zip(&posterior.checks) {
        let mark = if prior.is_given { "" } else { "*" };
        table.row([
            drawn.name.clone(),
            fixed(drawn.estimate, 3),
            significant(drawn.se.unwrap_or(f64::NAN), 2),
            fixed(fitted.estimate, 3),
            significant(fitted.se.unwrap_or(f64::NAN), 2),
            prior.mean.to_string(),
            format!("{}{mark}", prior.sd),
            fixed(check.r_hat, 3),
            fixed(check.effective_draws, 0),
        ]);
    }
    table
}

fn chains(posterior: &Posterior) -> Table {
    let mut table = Table::new(
        "The chains, after their warm-up.",
        [
            "Chain",
            "Iterations",
            "Divergences",
            "Step size",
            "Steps in an iteration",
        ],
    );
    for (number, chain) in (1..).zip(&posterior.chains) {
        table.row([
            format!("{number}"),
            fixed(chain.iterations as f64, 0),
            chain.divergences.to_string(),
            significant(chain.step_size, 2),
            fixed(chain.steps, 0),
        ]);
    }
    table
}
