//! Figures and tables of the refits: peels, hindcasts, indices left out, jitter and profiles.

use super::peel::Peel;
use crate::figure::style::{BLUE, DASHED, GREY, INK, VERMILION};
use crate::figure::{Axis, Figure, Mark, Panel};
use crate::format::{fixed, significant};
use crate::page::{Page, Table};
use crate::{labels, overlay};
use ccam_fit::Fit;
use ccam_fit::diagnose::{Diagnostics, Hindcast, Profile, Refit};
use std::collections::BTreeMap;

/// Half the 95% point of chi-squared with one degree of freedom.
const PROFILE_LIMIT: f64 = 1.92;

/// Overlays the refits that converged on the full fit, and says why the others are missing.
fn add_overlay(
    page: &mut Page,
    name: &str,
    caption: &str,
    fit: &Fit,
    refits: &[Refit],
    prefix: &str,
) {
    let labels: Vec<_> = refits
        .iter()
        .map(|refit| format!("{prefix} {}", refit.label))
        .collect();
    let mut converged = Vec::new();
    for (label, refit) in labels.iter().zip(refits) {
        match &refit.fit {
            Ok(fit) => converged.push((label.as_str(), fit)),
            Err(reason) => page.text(format!("{label}: left out. {reason}")),
        }
    }
    page.figure(overlay::figure(
        name,
        caption,
        ("All data", fit),
        &converged,
    ));
}

pub(super) fn add_retrospective(page: &mut Page, fit: &Fit, found: &Diagnostics, peels: &[Peel]) {
    let caption = "Fits with the last years removed, over the 95% interval of the full fit.";
    add_overlay(
        page,
        "retrospective",
        caption,
        fit,
        &found.retrospective.peels,
        "To",
    );
    let mut table = Table::new(
        "Mohn's rho: the mean of peel / full fit − 1, in each peel's last year.",
        ["Series", "Rho"],
    );
    for &(quantity, rho) in &found.retrospective.rho {
        table.row([labels::series(quantity, &fit.stock), fixed(rho, 3)]);
    }
    page.table(table);
    let Some(target) = peels[0].points.points.first().filter(|_| peels.len() > 1) else {
        return;
    };
    let header = [
        "Last year",
        "nll",
        &target.label,
        "LRP",
        "USR",
        "Final SSB / LRP",
    ];
    let mut table = Table::new(
        "The reference points of each peel, on its own averaging years.",
        header,
    );
    for Peel { fit, points, .. } in peels {
        let value = |name| {
            significant(
                points.get(name).map_or(f64::NAN, |estimate| estimate.value),
                3,
            )
        };
        let status = fixed(
            points
                .status
                .last()
                .map_or(f64::NAN, |status| status.ssb_over_lrp.value),
            2,
        );
        table.row([
            fit.stock.last_year().to_string(),
            fixed(fit.nll, 3),
            value(&target.name),
            value("lrp"),
            value("usr"),
            status,
        ]);
    }
    page.table(table);
}

pub(super) fn add_indices(page: &mut Page, fit: &Fit, found: &Diagnostics) {
    let caption = "Hindcasts: each year of an index, predicted by a refit that has no index from that year on. \
                   With a MASE below 1, the model beats repeating the last observation. An index at age is shown as its geometric mean.";
    page.figure(Figure::grid(
        "hindcast",
        caption,
        found.hindcasts.iter().filter_map(hindcast).collect(),
        3,
    ));
    let caption = "Fits without each index, over the 95% interval of the full fit.";
    add_overlay(
        page,
        "leave_one_out",
        caption,
        fit,
        &found.left_out,
        "Without",
    );
}

fn hindcast(hindcast: &Hindcast) -> Option<Panel> {
    let mut years: BTreeMap<i32, Vec<[f64; 3]>> = BTreeMap::new();
    for one in &hindcast.predictions {
        years
            .entry(one.year)
            .or_default()
            .push([one.observed, one.predicted, one.previous].map(f64::ln));
    }
    let series = |column: usize| {
        let mean = move |rows: &Vec<[f64; 3]>| {
            (rows.iter().map(|row| row[column]).sum::<f64>() / rows.len() as f64).exp()
        };
        years
            .iter()
            .map(move |(&year, rows)| (f64::from(year), mean(rows)))
    };
    let panel = Panel::new(Axis::years().margin(0.08), Axis::from_zero("Index"))
        .titled(format!(
            "{}, MASE {}",
            hindcast.index,
            fixed(hindcast.mase?, 2)
        ))
        .with(
            Mark::line(series(2), GREY)
                .size(1.2)
                .dash(DASHED)
                .named("Last observation"),
        )
        .with(Mark::line(series(1), BLUE).named("Predicted"))
        .with(Mark::points(series(0), INK).size(3.2).named("Observed"));
    Some(panel)
}

pub(super) fn add_likelihood(page: &mut Page, fit: &Fit, found: &Diagnostics) {
    let caption = format!(
        "The minima that {} reached.",
        labels::counted(found.jitters, "scattered start")
    );
    page.table(crate::fit::minima(&caption, fit, &found.jitter));
    let caption =
        "Likelihood profiles. Where a profile leaves its parabola, the standard error misleads.";
    page.figure(Figure::grid(
        "profiles",
        caption,
        found
            .profiles
            .iter()
            .filter_map(|one| profile(fit, one))
            .collect(),
        4,
    ));
}

fn profile(fit: &Fit, profile: &Profile) -> Option<Panel> {
    let parameter = fit.parameter(&profile.parameter)?;
    let (se, ends) = (
        parameter.se?,
        (profile.points.first()?.value, profile.points.last()?.value),
    );
    let points = || {
        profile
            .points
            .iter()
            .map(|point| (point.value, point.nll - fit.nll))
    };
    let panel = Panel::new(
        Axis::new(&profile.parameter),
        Axis::from_zero("Rise in nll"),
    )
    .with(
        Mark::horizontal(PROFILE_LIMIT, VERMILION)
            .dash(DASHED)
            .named("95% limit"),
    )
    .with(
        Mark::curve(
            ends,
            |value| ((value - parameter.estimate) / se).powi(2) / 2.0,
            GREY,
        )
        .size(1.0)
        .named("From the standard error"),
    )
    .with(Mark::line(points(), BLUE).named("Profile"))
    .with(Mark::points(points(), BLUE).size(2.0));
    Some(panel)
}
