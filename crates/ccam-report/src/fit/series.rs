//! Figures of a fit's yearly series.

use super::without_catch;
use crate::figure::style::{BLUE, DASHED, DOTTED, GREEN, INK, ORANGE, VERMILION};
use crate::figure::{Axis, Figure, Mark, Panel, Point, span};
use crate::format::significant;
use crate::labels;
use crate::page::Page;
use ccam_fit::{Fit, Quantity};
use ccam_project::ReferencePoints;

/// An axis ends at this multiple of the largest estimate, however wide the intervals.
const HEADROOM: f64 = 2.5;

/// Each calendar year with its estimate.
pub(crate) fn values(fit: &Fit, quantity: Quantity) -> Vec<Point> {
    let years = (fit.stock.first_year..).map(f64::from);
    let estimates = fit.series(quantity).iter();
    years
        .zip(estimates.map(|estimate| estimate.map_or(f64::NAN, |estimate| estimate.value)))
        .collect()
}

/// Each calendar year with the ends of its 95% interval.
pub(crate) fn intervals(fit: &Fit, quantity: Quantity) -> impl Iterator<Item = (f64, Point)> {
    let years = (fit.stock.first_year..).map(f64::from);
    years.zip(fit.series(quantity).iter().map(|estimate| {
        let ends = estimate.and_then(|estimate| estimate.interval());
        ends.unwrap_or((f64::NAN, f64::NAN))
    }))
}

/// The 95% interval of a series.
pub(super) fn interval(fit: &Fit, quantity: Quantity) -> Mark {
    Mark::band(intervals(fit, quantity), BLUE).named("95% interval")
}

/// Empty axes for a series, which reach at least as high as `level`.
pub(crate) fn axes(fit: &Fit, quantity: Quantity, level: f64) -> Panel {
    let estimates = values(fit, quantity).into_iter().map(|point| point.1);
    axes_for(
        fit,
        quantity,
        span(estimates.chain([level])).map_or(0.0, |ends| ends.1),
    )
}

/// Empty axes for estimates of a series up to `largest`.
pub(crate) fn axes_for(fit: &Fit, quantity: Quantity, largest: f64) -> Panel {
    let y = Axis::from_zero(labels::series(quantity, &fit.stock));
    Panel::new(Axis::years(), y.capped(HEADROOM * largest))
}

/// An estimate over its interval.
pub(super) fn estimate(fit: &Fit, quantity: Quantity) -> [Mark; 2] {
    [
        interval(fit, quantity),
        Mark::line(values(fit, quantity), BLUE).named("Estimate"),
    ]
}

/// The label and value of the F that sets the limit reference point.
pub(super) fn spr_target(points: &ReferencePoints) -> Option<(&str, f64)> {
    let point = points.points.first()?;
    Some((&point.label, point.estimate.as_ref().ok()?.value))
}

pub(super) fn add(page: &mut Page, fit: &Fit, points: &ReferencePoints) {
    page.figure(ssb(fit, points));
    page.figure(fbar(fit, points));

    for (quantity, caption) in [
        (Quantity::Recruits, "Recruitment."),
        (Quantity::TotalBiomass, "Biomass of all ages on 1 January."),
        (Quantity::ExploitationRate, "Exploitation rate."),
        (Quantity::NaturalMortality, "Natural mortality, as fitted."),
    ]
    .into_iter()
    .filter(|&(quantity, _)| !fit.series(quantity).is_empty())
    {
        let panel = axes(fit, quantity, 0.0).with_all(estimate(fit, quantity));
        page.figure(Figure::new(quantity.name(), caption, panel));
    }
}

fn fbar(fit: &Fit, points: &ReferencePoints) -> Figure {
    let target = spr_target(points);
    let level = target.map_or(0.0, |(_, f)| f);
    let mut panel = axes(fit, Quantity::Fbar, level)
        .with_all(estimate(fit, Quantity::Fbar))
        .with_all(target.map(|(name, f)| Mark::horizontal(f, INK).dash(DASHED).named(name)));
    let mut caption = "Fishing mortality.".to_owned();
    if let Some(note) = without_catch::note(&fit.stock, 0) {
        let estimates = values(fit, Quantity::Fbar);
        let years =
            (0..fit.stock.years).filter(|&year| without_catch::lacks_catch(&fit.stock, year));
        let marked = Mark::points(years.map(|year| estimates[year]), VERMILION);
        panel = panel.with(marked.size(3.5).named("No catch data"));
        caption = format!("{caption} {note}");
    }
    Figure::new("fbar", caption, panel)
}

fn ssb(fit: &Fit, points: &ReferencePoints) -> Figure {
    let quantity = labels::ssb_on(points.basis);
    let limits = points.get("lrp").zip(points.get("usr"));
    let limits = limits.map(|(lrp, usr)| (lrp.value, usr.value));
    let mut panel = axes(fit, quantity, limits.map_or(0.0, |(_, usr)| usr));
    let mut caption = "Spawning stock biomass (SSB)".to_owned();
    if let Some((lrp, usr)) = limits {
        let settings = &fit.stock.reference_points;
        let [low, high] = [settings.lrp, settings.usr].map(|share| significant(100.0 * share, 2));
        caption += &format!(
            " and its zones. The limit reference point (LRP) is {low}% of the SSB at {}, and the \
             upper stock reference (USR) {high}%",
            points.points[0].label
        );
        panel = panel.with_all([
            Mark::zone(0.0, lrp, VERMILION)
                .opacity(0.2)
                .named("Critical"),
            Mark::zone(lrp, usr, ORANGE).named("Cautious"),
            Mark::zone(usr, f64::INFINITY, GREEN)
                .opacity(0.05)
                .named("Healthy"),
            Mark::horizontal(lrp, VERMILION).dash(DASHED).named("LRP"),
            Mark::horizontal(usr, INK).dash(DOTTED).named("USR"),
        ]);
    }
    let panel = panel.with_all(estimate(fit, quantity));
    Figure::new("ssb", caption + ".", panel)
        .wide()
        .row_height(370)
}
