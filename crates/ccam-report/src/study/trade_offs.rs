//! Figures of a study's statistics: one against another, and each under every operating model.

use super::Kind;
use super::scores::{Board, boards};
use crate::figure::style::{self, BLUE, DASHED, GREY, INK, VERMILION};
use crate::figure::{Axis, Figure, Mark, Panel};
use crate::page::{Page, slug};
use ccam_mse::Results;
use ccam_mse::results::{Score, StatisticSummary};

/// A description of more letters than this does not fit along an axis.
const LONGEST_TITLE: usize = 52;

pub(super) fn add(page: &mut Page, results: &Results, kind: Kind) {
    let boards = boards(results);
    // Sets stand for their members, and a long list of models would hide the point.
    let shown = &boards[..if results.sets.is_empty() {
        boards.len().min(6)
    } else {
        results.sets.len()
    }];
    for (position, &(x, y)) in results.trade_offs.iter().enumerate() {
        let panels = shown.iter().map(|board| trade_off(results, board, (x, y)));
        let [x, y] = [x, y].map(|statistic| &results.statistics[statistic]);
        let name = format!(
            "trade_off_{}",
            slug(position, &format!("{} {}", y.name, x.name))
        );
        let caption = format!(
            "The trade-off between two statistics. {} {}",
            described(y),
            described(x)
        );
        page.figure(
            Figure::grid(name, caption, panels.collect(), 2)
                .same_axes()
                .row_height(400),
        );
    }
    if results.procedures.len() > 1 {
        let panels =
            (0..results.statistics.len()).map(|statistic| by_model(results, kind, statistic));
        let caption = "Every statistic under each operating model.";
        let height = (80 + 17 * results.procedures.len() as u32).max(130);
        page.figure(Figure::grid("scores", caption, panels.collect(), 3).row_height(height));
    }
}

fn described(statistic: &StatisticSummary) -> String {
    format!(
        "{}: {}.",
        statistic.name,
        statistic.description.trim_end_matches('.')
    )
}

fn pass_mark(statistic: &StatisticSummary, line: fn(f64, style::Colour) -> Mark) -> Option<Mark> {
    Some(
        line(statistic.pass?.level(), VERMILION)
            .dash(DASHED)
            .named("Pass mark"),
    )
}

fn trade_off(results: &Results, board: &Board, (x, y): (usize, usize)) -> Panel {
    let value = |score: &Score| score.value.unwrap_or(f64::NAN);
    let points = board
        .scores
        .iter()
        .map(|scores| (value(&scores[x]), value(&scores[y])));
    let names = results
        .procedures
        .iter()
        .map(|procedure| procedure.name.clone());
    let [x, y] = [x, y].map(|statistic| &results.statistics[statistic]);
    let axis = |statistic: &StatisticSummary| {
        let fits = statistic.description.chars().count() <= LONGEST_TITLE;
        Axis::new(if fits {
            &statistic.description
        } else {
            &statistic.name
        })
        .margin(0.1)
    };
    Panel::new(axis(x), axis(y))
        .titled(board.name)
        .with_all(pass_mark(x, Mark::vertical))
        .with_all(pass_mark(y, Mark::horizontal))
        .with(Mark::points(points.clone(), BLUE).size(4.0))
        .with(Mark::labels(points.zip(names), INK))
}

/// One statistic as a dot for each operating model, in a row for each procedure.
fn by_model(results: &Results, kind: Kind, statistic: usize) -> Panel {
    let names = results
        .procedures
        .iter()
        .rev()
        .map(|procedure| procedure.name.clone());
    let summary = &results.statistics[statistic];
    let (rows, count) = (results.procedures.len(), results.models.len());
    let dots = results.models.iter().enumerate().map(|(position, model)| {
        let dots = model.scenarios.iter().enumerate().map(|(row, scenario)| {
            let value = scenario.scores[statistic].value.unwrap_or(f64::NAN);
            let offset = 0.5 * ((position as f64 + 0.5) / count as f64 - 0.5);
            (value, (rows - 1 - row) as f64 - offset)
        });
        // Colours run out, and dots have no pattern to tell a second round by.
        match style::series(position) {
            (colour, []) => Mark::points(dots, colour).named(&model.name),
            _ => Mark::points(dots, GREY).opacity(0.6).named("Other models"),
        }
    });
    Panel::new(
        Axis::new(&summary.name),
        Axis::names(kind.procedure(), names.collect()),
    )
    .with_all(pass_mark(summary, Mark::vertical))
    .with_all(dots)
}
