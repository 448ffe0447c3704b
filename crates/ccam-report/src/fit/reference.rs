//! Reference points and the stock's status against them, as tables and figures.

use super::series::{spr_target, values};
use crate::figure::style::{self, BLUE, DASHED, DOTTED, GREY, INK, VERMILION};
use crate::figure::{Axis, Figure, Mark, Panel};
use crate::format::{self, MISSING, fixed, significant};
use crate::page::{Page, Table};
use crate::{Csv, Output, labels};
use ccam_data::Result;
use ccam_data::stock::SsbBasis;
use ccam_fit::{Fit, Quantity};
use ccam_project::{CurvePoint, GenerationTimes, ReferencePoint, ReferencePoints, Status};

/// Adds the reference points, the status by year, generation times and the equilibrium curve.
pub fn add_reference_tables(output: &mut Output, points: &ReferencePoints) -> Result<()> {
    add_status_tables(output, points.basis, &points.points, &points.status, "")?;

    let mut table = Csv::new(["definition", "years"]);
    for (name, _, years) in generation_times(&points.generation_times) {
        table.cell(name).cell(years).end_row();
    }
    output.add_csv("generation_time.csv", &table)?;

    let mut table = Csv::new(["fbar", "spr", "ypr", "recruits"]);
    for point in &points.curve {
        table.cells([point.fbar, point.spr, point.ypr]);
        table.cell(point.recruits).end_row();
    }
    output.add_csv("equilibrium.csv", &table)
}

/// Adds the reference points and the status, with a prefix to their names.
pub(crate) fn add_status_tables(
    output: &mut Output,
    basis: SsbBasis,
    points: &[ReferencePoint],
    status: &[Status],
    prefix: &str,
) -> Result<()> {
    let basis = labels::ssb_on(basis).name();
    let mut table = Csv::new(["name", "estimate", "lo", "hi", "basis", "note"]);
    for point in points {
        let estimate = point.estimate.as_ref().ok();
        table
            .cell(&point.name)
            .cell(estimate.map(|estimate| estimate.value))
            .interval(estimate.and_then(|estimate| estimate.interval()))
            .cell(basis)
            .cell(point.estimate.as_ref().err())
            .end_row();
    }
    output.add_csv(&format!("{prefix}reference_points.csv"), &table)?;

    let ratio = ["ssb_over_lrp", "ssb_over_lrp_lo", "ssb_over_lrp_hi"];
    let mut table = Csv::new([&["year", basis][..], &ratio, &["zone", "p_below_lrp"]].concat());
    for status in status {
        table
            .cell(status.year)
            .cells([status.ssb, status.ssb_over_lrp.value])
            .interval(status.ssb_over_lrp.interval())
            .cell(status.zone.name())
            .cell(status.p_below_lrp)
            .end_row();
    }
    output.add_csv(&format!("{prefix}status.csv"), &table)
}

/// Each definition's name, description and value.
fn generation_times(times: &GenerationTimes) -> [(&str, &str, Option<f64>); 4] {
    [
        (
            "last_year_stock",
            "Mean age of mature fish in the last year",
            times.in_stock.last().copied().flatten(),
        ),
        (
            "unfished_stock",
            "Mean age of mature fish in the unfished stock",
            times.unfished,
        ),
        (
            "maturity_and_mortality",
            "Age at 50% maturity + 1 / M",
            times.maturity_and_mortality,
        ),
        (
            "survival_weighted",
            "Mean age weighted by maturity and survival",
            times.survival_weighted,
        ),
    ]
}

pub(super) fn add(page: &mut Page, fit: &Fit, points: &ReferencePoints) {
    let ssb = labels::series(labels::ssb_on(points.basis), &fit.stock);
    let fbar = labels::series(Quantity::Fbar, &fit.stock);
    let mut table = Table::new(
        format!(
            "Reference points. Biomasses are {ssb}. F is {}.",
            fbar.replacen('M', "m", 1)
        ),
        ["Reference point", "Estimate", "Interval", "Note"],
    );
    for point in &points.points {
        let label = point.label.clone();
        table.row(match &point.estimate {
            Ok(estimate) => [
                label,
                significant(estimate.value, 3),
                format::interval(estimate.interval().filter(|(lo, hi)| lo < hi), 3),
                String::new(),
            ],
            Err(reason) => [label, MISSING.into(), MISSING.into(), reason.clone()],
        });
    }
    page.table(table);
    if let Some(remark) = &points.lrp_remark {
        page.text(format!("Note: {remark}."));
    }

    page.figure(phase(fit, points, &ssb, &fbar));
    let risks = points.status.iter();
    let risks = risks.map(|status| (status.year.into(), status.p_below_lrp.unwrap_or(f64::NAN)));
    page.figure(Figure::new(
        "p_below_lrp",
        "The probability that SSB was below the LRP, allowing for the error of both.",
        Panel::new(Axis::years(), Axis::share("P(SSB < LRP)")).with(Mark::line(risks, BLUE)),
    ));
    page.figure(equilibrium(fit, points, &fbar));

    let mut table = Table::new("Generation time.", ["Definition", "Years"]);
    for (_, description, years) in generation_times(&points.generation_times) {
        table.row([description.to_owned(), fixed(years.unwrap_or(f64::NAN), 1)]);
    }
    page.table(table);
}

fn phase(fit: &Fit, points: &ReferencePoints, ssb: &str, fbar: &str) -> Figure {
    let [x, y] = [labels::ssb_on(points.basis), Quantity::Fbar].map(|series| values(fit, series));
    let path: Vec<_> = x.iter().zip(&y).map(|(x, y)| (x.1, y.1)).collect();
    let ends = [0, path.len().saturating_sub(1)];
    let year_labels = ends.map(|year| Some((*path.get(year)?, fit.stock.year(year).to_string())));
    let limit = |name, colour, dash| {
        let mark = Mark::vertical(points.get(name)?.value, colour);
        Some(mark.dash(dash).named(labels::reference_point(name)))
    };
    let target = spr_target(points).map(|(name, f)| Mark::horizontal(f, GREY).named(name));
    let panel = Panel::new(Axis::from_zero(ssb), Axis::from_zero(fbar))
        .with_all(limit("lrp", VERMILION, DASHED))
        .with_all(limit("usr", INK, DOTTED))
        .with_all(target)
        .with(Mark::line(path.clone(), BLUE).size(1.0).opacity(0.7))
        .with(Mark::points(path.clone(), BLUE).size(2.2))
        .with(
            Mark::points(path.last().copied(), INK)
                .size(4.5)
                .named("Last year"),
        )
        .with(Mark::labels(year_labels.into_iter().flatten(), INK));
    Figure::new(
        "f_against_ssb",
        "Fishing mortality against SSB, year by year.",
        panel,
    )
}

fn equilibrium(fit: &Fit, points: &ReferencePoints, fbar: &str) -> Figure {
    let unfished = points.curve.first().map_or(f64::NAN, |point| point.spr);
    let highest = points.curve.last().map_or(0.0, |point| point.fbar);
    let panel = |label: String, value: &dyn Fn(&CurvePoint) -> f64| {
        let rates = points
            .points
            .iter()
            .filter(|point| point.name.starts_with('f'));
        let lines = rates.enumerate().filter_map(|(position, point)| {
            let f = point.estimate.as_ref().ok()?.value;
            let line = Mark::vertical(f, style::series(position + 1).0).named(&point.label);
            (f <= highest).then(|| line.dash([&[], DASHED, DOTTED][position % 3]))
        });
        let curve = points.curve.iter().map(|point| (point.fbar, value(point)));
        Panel::new(Axis::from_zero(fbar), Axis::from_zero(label))
            .with_all(lines)
            .with(Mark::line(curve, BLUE))
    };
    let units = &fit.stock.units;
    let mut panels = vec![
        panel("SPR (% of unfished)".into(), &|point| {
            100.0 * point.spr / unfished
        }),
        panel("Yield per recruit".into(), &|point| point.ypr),
    ];
    if points.curve.iter().any(|point| point.recruits.is_some()) {
        let total = |point: &CurvePoint| point.ypr * point.recruits.unwrap_or(f64::NAN);
        panels.push(panel(
            format!("Equilibrium yield ({})", units.biomass),
            &total,
        ));
    }
    let caption = "Spawners per recruit (SPR) and yield at equilibrium. \
                   Yield per recruit is in the unit of the catch weights.";
    Figure::grid("spr_and_yield", caption, panels, 3)
}
