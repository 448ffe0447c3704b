//! A page laid out like an ICES advice sheet.

use super::rounded::{Rounded, headline, rounded};
use super::standard_graphs;
use crate::Output;
use crate::page::{Page, Table};
use ccam_data::Result;
use ccam_fit::Quantity;
use ccam_mse::advise::{IcesAdvice, Kind};
use ccam_project::{catch_parts, has_discards, last_catch_year};

/// Adds `report.html` and its figures. An empty `name` gives way to the stock's.
pub fn add_sheet(
    output: &mut Output,
    advice: &IcesAdvice,
    name: &str,
    warnings: &[String],
) -> Result<()> {
    let (fit, stock) = (&advice.fit, &advice.fit.stock);
    let subtitle = format!(
        "Draft advice for {}, in the form of an ICES advice sheet. It rests on the assessment of {} to {}.",
        advice.year,
        stock.first_year,
        stock.last_year()
    );
    let mut page = Page::new(if name.is_empty() { &stock.name } else { name }, subtitle);
    if !fit.converged {
        page.unconverged(&fit.problems);
    }
    page.warnings(warnings.iter().chain(&fit.warnings));
    page.section("Advice on fishing opportunities");
    page.text(headline(advice));
    page.section("Stock development over time");
    page.text(status(advice));
    for figure in standard_graphs::figures(advice) {
        page.figure(figure);
    }
    page.section("Catch scenarios");
    for shown in [
        Rounded::assumptions(advice),
        Rounded::scenarios(advice, false),
    ] {
        let mut table = Table::new(shown.caption, shown.header)
            .whole()
            .with_notes(shown.notes);
        shown.rows.into_iter().for_each(|row| table.row(row));
        page.table(table);
    }
    page.section("Reference points");
    page.table(reference_points(advice));
    page.section("Summary of the assessment");
    page.table(summary(advice));
    let settings = [
        ("Advice file", &*advice.settings),
        ("Stock file", &stock.provenance.settings),
    ];
    page.sources(
        &settings,
        advice.inputs.iter().chain(&stock.provenance.inputs),
    );
    page.add_to(output, "report.html")
}

/// Places a value among the reference points that exist.
fn against(value: f64, points: &[(&str, Option<f64>)]) -> String {
    let side = |word: &str, holds: fn(f64, f64) -> bool| {
        let names = points
            .iter()
            .filter(|(_, point)| point.is_some_and(|point| holds(value, point)));
        let names = Vec::from_iter(names.map(|(name, _)| *name));
        let (last, others) = names.split_last()?;
        Some(match others {
            [] => format!("{word} {last}"),
            _ => format!("{word} {} and {last}", others.join(", ")),
        })
    };
    let sides = [side("above", |a, b| a > b), side("below", |a, b| a <= b)];
    Vec::from_iter(sides.into_iter().flatten()).join(", and ")
}

fn status(advice: &IcesAdvice) -> String {
    let (stock, points) = (&advice.fit.stock, advice.points);
    let value = |quantity, year: i32| {
        let estimate = advice.fit.series(quantity)[(year - stock.first_year) as usize];
        estimate.map_or(f64::NAN, |estimate| estimate.value)
    };
    let (f_year, ssb_year) = (last_catch_year(stock), stock.last_year());
    let f_points = [
        ("Fmsy", Some(points.fmsy)),
        ("Fpa", points.fpa),
        ("Flim", points.flim),
    ];
    let ssb_points = [
        ("MSY Btrigger", Some(points.btrigger)),
        ("Bpa", points.bpa),
        ("Blim", points.blim),
    ];
    format!(
        "Fishing pressure in {f_year} was {}. SSB in {ssb_year} is {}.",
        against(value(Quantity::Fbar, f_year), &f_points),
        against(value(Quantity::Ssb, ssb_year), &ssb_points),
    )
}

fn reference_points(advice: &IcesAdvice) -> Table {
    let (points, unit) = (advice.points, &advice.fit.stock.units.biomass);
    let caption = format!("Reference points. Weights are in {unit}.");
    let mut table = Table::new(caption, ["Framework", "Reference point", "Value"]);
    for (framework, name, value, kind) in [
        (
            "MSY approach",
            "MSY Btrigger",
            Some(points.btrigger),
            Kind::Biomass,
        ),
        ("MSY approach", "Fmsy", Some(points.fmsy), Kind::F),
        ("MSY approach", "Fmsy lower", points.fmsy_lower, Kind::F),
        ("MSY approach", "Fmsy upper", points.fmsy_upper, Kind::F),
        ("Precautionary approach", "Blim", points.blim, Kind::Biomass),
        ("Precautionary approach", "Bpa", points.bpa, Kind::Biomass),
        ("Precautionary approach", "Flim", points.flim, Kind::F),
        ("Precautionary approach", "Fpa", points.fpa, Kind::F),
    ] {
        if let Some(value) = value {
            table.row([framework.into(), name.into(), rounded(value, kind)]);
        }
    }
    table
}

fn summary(advice: &IcesAdvice) -> Table {
    let (fit, stock) = (&advice.fit, &advice.fit.stock);
    let [from, to] = [stock.fbar_ages.0, stock.fbar_ages.1].map(|age| stock.first_age + age);
    let caption = format!(
        "The assessment, with 95% intervals. Weights are in {}, and recruits in {}. Catches are as reported.",
        stock.units.biomass, stock.units.numbers
    );
    let (recruits, f) = (
        format!("R age {}", stock.first_age),
        format!("F ages {from}–{to}"),
    );
    let landed = if has_discards(stock) {
        "Landings"
    } else {
        "Catch"
    };
    let header = [
        "Year", &recruits, "Low", "High", "SSB", "Low", "High", landed, "Discards", &f, "Low",
        "High",
    ];
    let (mut table, last_catch) = (Table::new(caption, header).whole(), last_catch_year(stock));
    for (row, parts) in catch_parts(fit).iter().enumerate() {
        let cells = |quantity, kind| {
            let is_known = quantity != Quantity::Fbar || stock.year(row) <= last_catch;
            let estimate = fit.series(quantity)[row].filter(|_| is_known);
            let (low, high) = estimate.and_then(|estimate| estimate.interval()).unzip();
            [estimate.map(|estimate| estimate.value), low, high]
                .map(|value| rounded(value.unwrap_or(f64::NAN), kind))
        };
        let discards = if has_discards(stock) {
            parts.observed.discards()
        } else {
            f64::NAN
        };
        let catches =
            [parts.observed.landings, discards].map(|weight| rounded(weight, Kind::Biomass));
        let row = [
            &[stock.year(row).to_string()][..],
            &cells(Quantity::Recruits, Kind::Numbers),
            &cells(Quantity::Ssb, Kind::Biomass),
            &catches,
            &cells(Quantity::Fbar, Kind::F),
        ];
        table.row(row.concat());
    }
    table
}
