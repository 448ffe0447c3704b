//! What a study's procedures are, and how one was tuned.

use super::Kind;
use crate::figure::style::{BLUE, DASHED, INK, VERMILION};
use crate::figure::{Axis, Figure, Mark, Panel};
use crate::format::significant;
use crate::labels;
use crate::page::{Page, Table};
use ccam_mse::Results;

pub(super) fn add(page: &mut Page, results: &Results, kind: Kind) {
    let mut table = Table::new(
        format!("The {}s.", kind.procedure().to_lowercase()),
        [kind.procedure(), "Description"],
    );
    let mut shapes = Vec::new();
    for procedure in &results.procedures {
        if !procedure.description.is_empty() {
            table.row([&procedure.name, &procedure.description]);
        }
        shapes.extend(procedure.shape.as_ref().map(|shape| {
            let y_label = match shape.y_label.as_str() {
                "TAC" => labels::quantity("tac", &results.units),
                other => other.to_owned(),
            };
            Panel::new(Axis::new(&shape.x_label), Axis::from_zero(y_label))
                .titled(&procedure.name)
                .with(Mark::line(shape.points.clone(), BLUE))
        }));
    }
    page.table(table);
    let caption = "The shape of each rule: what it sets, against what it mainly responds to.";
    page.figure(Figure::grid("rules", caption, shapes, 3));
}

pub(super) fn add_tuning(page: &mut Page, results: &Results) {
    let Some(tuned) = &results.tuned else {
        return;
    };
    page.text(format!(
        "The setting {} of {} was tuned to {}. Under {} that gives {} = {}, for a target of {}. \
         Every result on this page uses the tuned value.",
        tuned.setting,
        tuned.procedure,
        significant(tuned.value, 5),
        tuned.operating_model,
        tuned.statistic,
        significant(tuned.achieved, 4),
        tuned.target
    ));
    let panel = Panel::new(Axis::new(&tuned.setting), Axis::new(&tuned.statistic))
        .with(
            Mark::horizontal(tuned.target, INK)
                .dash(DASHED)
                .named("Target"),
        )
        .with(Mark::line(tuned.trials.clone(), BLUE).size(1.0))
        .with(Mark::points(tuned.trials.clone(), BLUE).named("Trial"))
        .with(
            Mark::points([(tuned.value, tuned.achieved)], VERMILION)
                .size(4.5)
                .named("Tuned"),
        );
    let caption = "The values that were tried, all on the same random numbers.";
    page.figure(Figure::new("tuning", caption, panel));
}
