//! The four graphs at the top of an advice sheet.

use crate::figure::style::{BLUE, Colour, DASHED, DOTTED, Dash, INK, ORANGE, SKY, VERMILION};
use crate::figure::{Axis, Figure, Mark, Panel};
use crate::fit::series::{axes, intervals, values};
use crate::labels;
use ccam_fit::{Fit, Quantity};
use ccam_mse::advise::IcesAdvice;
use ccam_project::{catch_parts, has_discards, last_catch_year};

/// A reference point's name, value and look.
type Level = (&'static str, Option<f64>, Colour, Dash);

pub(super) fn figures(advice: &IcesAdvice) -> [Figure; 4] {
    let (fit, points) = (&*advice.fit, advice.points);
    let f_levels: [Level; 3] = [
        ("Fmsy", Some(points.fmsy), ORANGE, &[]),
        ("Fpa", points.fpa, INK, DOTTED),
        ("Flim", points.flim, VERMILION, DASHED),
    ];
    let ssb_levels: [Level; 3] = [
        ("MSY Btrigger", Some(points.btrigger), ORANGE, &[]),
        ("Bpa", points.bpa, INK, DOTTED),
        ("Blim", points.blim, VERMILION, DASHED),
    ];
    let f = series(fit, Quantity::Fbar, last_catch_year(&fit.stock), &f_levels);
    let now = &advice.scenarios[0].years[0];
    let forecast = Mark::points([(now.year.into(), now.ssb.median)], BLUE);
    let ssb = series(fit, Quantity::Ssb, i32::MAX, &ssb_levels)
        .with(forecast.size(3.5).named("Forecast"));
    [
        Figure::new("catches", "Catches, as reported.", catches(fit)),
        Figure::new(
            "recruitment",
            "Recruitment, with 95% intervals.",
            recruitment(advice),
        ),
        Figure::new(
            "fishing_pressure",
            "Fishing pressure, with its 95% interval.",
            f,
        ),
        Figure::new("ssb", "Spawning stock biomass, with its 95% interval.", ssb),
    ]
}

fn catches(fit: &Fit) -> Panel {
    let parts = catch_parts(fit);
    let years = || {
        (fit.stock.first_year..)
            .map(f64::from)
            .zip(parts.iter().map(|year| year.observed))
    };
    let landings = Mark::bars(
        years().map(|(year, catch)| (year, (0.0, catch.landings))),
        BLUE,
    );
    let discards = Mark::bars(
        years().map(|(year, catch)| (year, (catch.landings, catch.total))),
        ORANGE,
    );
    let panel = Panel::new(
        Axis::years(),
        Axis::from_zero(labels::series(Quantity::Catch, &fit.stock)),
    );
    match has_discards(&fit.stock) {
        true => panel.with_all([landings.named("Landings"), discards.named("Discards")]),
        false => panel.with(landings.named("Catch")),
    }
}

fn recruitment(advice: &IcesAdvice) -> Panel {
    let (fit, base_year) = (&*advice.fit, f64::from(advice.interim[0].year));
    let fitted = values(fit, Quantity::Recruits)
        .into_iter()
        .filter(|point| point.0 <= base_year);
    let ends = intervals(fit, Quantity::Recruits).filter(|(year, _)| *year <= base_year);
    let assumed = advice.interim[1..]
        .iter()
        .chain(&advice.scenarios[0].years[..1]);
    axes(fit, Quantity::Recruits, 0.0).with_all([
        Mark::bars(fitted.map(|(year, recruits)| (year, (0.0, recruits))), SKY).named("Estimate"),
        Mark::bars(
            assumed.map(|at| (at.year.into(), (0.0, at.recruits.median))),
            ORANGE,
        )
        .named("Assumed"),
        Mark::segments(
            ends.map(|(year, (low, high))| ((year, low), (year, high))),
            INK,
        )
        .size(0.7),
    ])
}

fn series(fit: &Fit, quantity: Quantity, last_year: i32, levels: &[Level]) -> Panel {
    let is_shown = |year: f64| year <= f64::from(last_year);
    let highest = levels
        .iter()
        .filter_map(|level| level.1)
        .fold(0.0, f64::max);
    let line = |&(name, value, colour, dash): &Level| {
        Some(
            Mark::horizontal(value.filter(|value| *value > 0.0)?, colour)
                .dash(dash)
                .named(name),
        )
    };
    let estimates = values(fit, quantity)
        .into_iter()
        .filter(|point| is_shown(point.0));
    axes(fit, quantity, highest)
        .with(Mark::band(
            intervals(fit, quantity).filter(|(year, _)| is_shown(*year)),
            BLUE,
        ))
        .with_all(levels.iter().filter_map(line))
        .with(Mark::line(estimates, BLUE))
}
