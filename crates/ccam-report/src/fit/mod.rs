//! The tables and report of a fit.

mod data_fits;
mod effects;
mod landings;
mod lowestoft;
mod matched;
mod reference;
pub(crate) mod series;
mod structure;
pub(crate) mod tables;
#[doc(hidden)]
pub mod without_catch;

pub use lowestoft::add_lowestoft;
#[doc(hidden)]
pub use matched::moment_matched_note;
pub use reference::add_reference_tables;
pub(crate) use reference::add_status_tables;
pub(crate) use tables::add_estimates;
pub use tables::add_tables;

use crate::Output;
use crate::format::{self, fixed, significant};
use crate::labels::{self, counted};
use crate::page::{Page, Table};
use ccam_data::Result;
use ccam_data::stock::SsbBasis;
use ccam_fit::{Fit, Minimum, Quantity};
use ccam_project::{ReferencePoints, Status};

/// Adds `report.html` and its figures.
pub fn add_report(output: &mut Output, fit: &Fit, points: &ReferencePoints) -> Result<()> {
    let mut page = start_page(fit, "Assessment");
    finish_page(&mut page, fit, points)?;
    page.add_to(output, "report.html")
}

/// A page headed with the stock's name and the fit's warnings.
pub(crate) fn start_page(fit: &Fit, kind: &str) -> Page {
    let stock = &fit.stock;
    let subtitle = format!(
        "{kind} of {} to {}, ages {} to {}{}. Intervals are 95%.",
        stock.first_year,
        stock.last_year(),
        stock.first_age,
        stock.first_age + stock.ages - 1,
        if stock.plus_group { "+" } else { "" },
    );
    let mut page = Page::new(&stock.name, subtitle);
    if !fit.converged {
        page.unconverged(&fit.problems);
    }
    page.warnings(stock.provenance.warnings.iter().chain(&fit.warnings));
    page
}

/// Adds the sections that describe a fit, down to its settings and inputs.
pub(crate) fn finish_page(page: &mut Page, fit: &Fit, points: &ReferencePoints) -> Result<()> {
    page.section(format!("Stock status in {}", fit.stock.last_year()));
    page.headlines(&headlines(fit, points.basis, &points.status));
    series::add(page, fit, points);
    page.section("Reference points");
    reference::add(page, fit, points);
    page.section("Recruitment, selectivity and age structure");
    structure::add(page, fit);
    let at_age = fit.at_age()?;
    effects::add_estimates(page, fit, &at_age);
    page.section("Fit to the data");
    data_fits::add(page, fit)?;
    effects::add_fits(page, fit, &at_age);
    page.section("Estimates");
    page.text(convergence(fit));
    page.table(minima(
        "Other minima that the starts reached.",
        fit,
        &fit.other_minima,
    ));
    page.table(parameters(fit));
    page.table(last_years(fit));
    let provenance = &fit.stock.provenance;
    page.sources(&[("Stock file", &provenance.settings)], &provenance.inputs);
    Ok(())
}

pub(crate) fn headlines(fit: &Fit, basis: SsbBasis, status: &[Status]) -> Vec<[String; 3]> {
    let shown = [labels::ssb_on(basis), Quantity::Fbar, Quantity::Recruits];
    let last = |quantity| {
        let estimate = (*fit.series(quantity).last()?)?;
        let mut note = format::interval(estimate.interval(), 3);
        if quantity == Quantity::Fbar && without_catch::lacks_catch(&fit.stock, fit.stock.years - 1)
        {
            note += "; not backed by catch data";
        }
        Some([
            labels::series(quantity, &fit.stock),
            significant(estimate.value, 3),
            note,
        ])
    };
    let status = status.last().map(|status| {
        let risk = status.p_below_lrp.map(format::percent);
        [
            format!("{} / LRP", labels::ssb_name(basis)),
            format!(
                "{}, {}",
                fixed(status.ssb_over_lrp.value, 2),
                status.zone.name()
            ),
            risk.map_or(String::new(), |risk| format!("P(SSB < LRP): {risk}")),
        ]
    });
    shown.into_iter().filter_map(last).chain(status).collect()
}

fn convergence(fit: &Fit) -> String {
    let fitted = fit.parameters.iter().filter(|parameter| !parameter.fixed);
    format!(
        "The fit {} with {}: negative log likelihood {}, AIC {}, largest gradient {}. \
         {} of {} reached this minimum.",
        if fit.converged {
            "converged"
        } else {
            "did not converge"
        },
        counted(fitted.count(), "free parameter"),
        fixed(fit.nll, 3),
        fixed(fit.aic, 1),
        significant(fit.max_gradient, 2),
        fit.starts_at_best,
        counted(fit.starts, "start"),
    )
}

/// A table of local minima, against the fit's own.
pub(crate) fn minima(caption: &str, fit: &Fit, minima: &[Minimum]) -> Table {
    let ssb = format!("Final SSB at spawning ({})", fit.stock.units.biomass);
    let header = [
        "Negative log likelihood",
        "Above the fit's by",
        &ssb,
        "Starts",
    ];
    let mut table = Table::new(caption, header);
    for minimum in minima {
        table.row([
            fixed(minimum.nll, 3),
            fixed(minimum.nll - fit.nll, 3),
            significant(minimum.final_ssb, 3),
            minimum.starts.to_string(),
        ]);
    }
    table
}

fn parameters(fit: &Fit) -> Table {
    let header = ["Parameter", "Estimate", "SE", "Natural scale", "Interval"];
    let mut table = Table::new("Parameters, as fitted and on their natural scale.", header);
    for parameter in &fit.parameters {
        let note = if parameter.fixed { " (fixed)" } else { "" };
        table.row([
            format!("{}{note}", parameter.name),
            fixed(parameter.estimate, 3),
            significant(parameter.se.unwrap_or(f64::NAN), 2),
            significant(parameter.natural.value, 3),
            format::interval(parameter.natural.interval, 3),
        ]);
    }
    table
}

fn last_years(fit: &Fit) -> Table {
    use Quantity::{Catch, Fbar, Recruits, Ssb, SsbJan1};
    let (stock, shown) = (&fit.stock, [SsbJan1, Ssb, Fbar, Recruits, Catch]);
    let names = shown.map(|quantity| labels::series(quantity, stock));
    let first = stock.years.saturating_sub(10);
    let mut caption = "The latest years. Every year, with intervals, is in summary.csv.".to_owned();
    caption.extend(without_catch::note(stock, first).map(|note| format!(" * {note}")));
    let mut table = Table::new(caption, ["Year".to_owned()].into_iter().chain(names));
    for year in first..stock.years {
        let cells = shown.map(|quantity| {
            let estimate = fit.series(quantity).get(year).copied().flatten();
            let value = significant(estimate.map_or(f64::NAN, |estimate| estimate.value), 3);
            match quantity {
                Fbar => value + without_catch::mark(stock, year),
                _ => value,
            }
        });
        table.row([stock.year(year).to_string()].into_iter().chain(cells));
    }
    table
}
