//! Maturity ogives, L50 and the table of maturity at age.

use super::{Destination, Summary, lines_by_age};
use crate::Csv;
use crate::figure::style::{BLUE, INK};
use crate::figure::{Axis, Figure, Mark, Panel, span};
use crate::format::{self, fixed, significant};
use crate::page::Page;
use ccam_data::Result;
use ccam_prepare::maturity::{Group, Maturity};

/// Lengths are pooled into about this many classes for a figure.
const DRAWN_CLASSES: f64 = 25.0;

/// The words for one of the two kinds of ogive.
struct Kind {
    /// What the ogive rises with.
    x: &'static str,
    axis: fn() -> Axis,
    group: &'static str,
    half: &'static str,
}

const AT_AGE: Kind = Kind {
    x: "age",
    axis: || Axis::whole("Age"),
    group: "Year",
    half: "A50",
};
const AT_LENGTH: Kind = Kind {
    x: "length",
    axis: || Axis::new("Length"),
    group: "Cohort",
    half: "L50",
};

/// Adds `maturity.csv`, the ogives at age and at length, and the report.
pub fn add_maturity(mut to: Destination, maturity: &Maturity) -> Result<Summary> {
    if let Some(table) = &maturity.table {
        to.add_by_age("maturity.csv", table)?;
    }
    let kinds = [(AT_AGE, &maturity.at_age), (AT_LENGTH, &maturity.at_length)];
    let kinds = || kinds.iter().filter(|(_, groups)| !groups.is_empty());
    for (kind, groups) in kinds() {
        to.output
            .add_csv(&format!("ogives_at_{}.csv", kind.x), &ogives(kind, groups))?;
    }
    let heading = [
        "Maturity",
        "Logistic ogives of the proportion mature. Intervals are 95%.",
    ];
    to.finish("maturity", heading, &maturity.tallies, |page| {
        page.section("Maturity by year and age");
        if let Some(table) = &maturity.table {
            let caption = "The table in maturity.csv, with its gaps filled.";
            let y = Axis::share("Proportion mature");
            page.figure(lines_by_age("maturity_at_age", caption, table, y));
        }
        kinds().for_each(|(kind, groups)| describe(page, kind, groups));
    })?;
    let rows = kinds().map(|(kind, groups)| {
        let fitted = || {
            groups
                .iter()
                .filter_map(|group| Some((group, group.ogive.as_ref().ok()?)))
        };
        let last = fitted().next_back();
        [
            format!("{}, at {}", kind.half, kind.x),
            format!("{} of {}", fitted().count(), groups.len()),
            last.map_or(format::MISSING.to_owned(), |(group, _)| group.label()),
            significant(last.map_or(f64::NAN, |(_, ogive)| ogive.x50), 4),
            format::interval(last.map(|(_, ogive)| ogive.x50_interval()), 4),
        ]
    });
    Ok(Summary::new(
        ["Ogives", "Fitted", "Latest", "Estimate", "95% interval"],
        rows,
    ))
}

fn ogives(kind: &Kind, groups: &[Group]) -> Csv {
    let half = ["", "_se", "_lo", "_hi"].map(|end| kind.half.to_lowercase() + end);
    let first = [&kind.group.to_lowercase(), "mature", "immature", "b0", "b1"].map(String::from);
    let mut table = Csv::new(
        first
            .iter()
            .chain(&half)
            .map(String::as_str)
            .chain(["note"]),
    );
    for group in groups {
        let (ogive, (mature, immature)) = (group.ogive.as_ref().ok(), group.fish());
        table
            .cell(group.year)
            .cells([mature, immature])
            .cells(ogive.map_or([f64::NAN; 4], |ogive| {
                [ogive.b0, ogive.b1, ogive.x50, ogive.x50_se]
            }))
            .interval(ogive.map(|ogive| ogive.x50_interval()))
            .cell(group.ogive.as_ref().err())
            .end_row();
    }
    table
}

fn describe(page: &mut Page, kind: &Kind, groups: &[Group]) {
    let Kind { x, half, .. } = kind;
    page.section(format!("Ogives at {x}"));
    let fitted = groups
        .iter()
        .filter_map(|group| Some((f64::from(group.year?), group.ogive.as_ref().ok()?)));
    let bars = fitted.clone().map(|(year, ogive)| {
        let (lo, hi) = ogive.x50_interval();
        ((year, lo), (year, hi))
    });
    let panel = Panel::new(
        Axis::whole(kind.group),
        Axis::new(format!("{half} ({x} at 50% mature)")),
    )
    .with(Mark::segments(bars, BLUE).named("95% interval"))
    .with(Mark::points(fitted.map(|(year, ogive)| (year, ogive.x50)), BLUE).named("Estimate"));
    let caption = format!("The {x} at which half of the fish are mature.");
    page.figure(Figure::new(half.to_lowercase(), caption, panel).wide());

    let panels = groups
        .iter()
        .filter(|group| group.ogive.is_ok())
        .map(|group| ogive(kind, group));
    let caption = "The fitted ogives. A circle's area is in proportion to its number of fish.";
    page.figure(Figure::grid(format!("ogives_at_{x}"), caption, panels.collect(), 5).same_axes());

    let failures = groups.iter().filter_map(|group| {
        let (mature, immature) = group.fish();
        Some([
            group.label(),
            fixed(mature, 0),
            fixed(immature, 0),
            group.ogive.clone().err()?,
        ])
    });
    let failures = Summary::new([kind.group, "Mature", "Immature", "Reason"], failures);
    page.table(failures.table("Groups without an ogive."));
}

fn ogive(kind: &Kind, group: &Group) -> Panel {
    let (low, high) = span(group.classes.iter().map(|class| class.x)).unwrap_or_default();
    let step = |x: f64| ((x - low) / (high - low) * DRAWN_CLASSES) as usize;
    let (mature, immature) = group.fish();
    let pooled = group
        .classes
        .chunk_by(|a, b| step(a.x) == step(b.x))
        .map(|classes| {
            let sum = |term: fn(f64, f64, f64) -> f64| -> f64 {
                classes
                    .iter()
                    .map(|class| term(class.x, class.mature, class.mature + class.immature))
                    .sum()
            };
            let fish = sum(|_, _, fish| fish);
            let at = (
                sum(|x, _, fish| x * fish) / fish,
                sum(|_, mature, _| mature) / fish,
            );
            (at, fish / (mature + immature))
        });
    let curve = group
        .ogive
        .as_ref()
        .map(|ogive| Mark::curve((low, high), |x| ogive.at(x), BLUE));
    Panel::new(
        (kind.axis)(),
        Axis::new("Proportion mature").covering([-0.03, 1.03]),
    )
    .titled(group.label())
    .with(
        Mark::bubbles(pooled, 11.0, INK)
            .opacity(0.4)
            .named("Sampled"),
    )
    .with_all(curve.map(|curve| curve.named("Fitted")).ok())
}
