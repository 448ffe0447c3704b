//! Figures of a study's statistics: one against another, and each under every operating model.

use super::board::Board;
use crate::figure::style::{self, BLUE, DASHED, GREY, INK, VERMILION};
use crate::figure::{Axis, Figure, Mark, Panel};
use crate::page::Page;
use ccam_mse::Results;
use ccam_mse::results::StatisticSummary;

/// A description of more letters than this does not fit along an axis.
const LONGEST_TITLE: usize = 52;
/// The pixels of a figure that fit on a printed page.
const PAGE_HEIGHT: u32 = 1200;

/// The trade-offs that the study asks for, with a panel for each board.
pub(super) fn add(page: &mut Page, results: &Results, boards: &[Board]) {
    for (number, &(x, y)) in (1..).zip(&results.trade_offs) {
        let panels = boards.iter().map(|board| trade_off(results, board, (x, y)));
        let [x, y] = [x, y].map(|statistic| &results.statistics[statistic]);
        let name = format!("trade_off_{number}");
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
}

/// A panel for each statistic, with a dot for each board in each of their rows.
pub(super) fn add_every_statistic(page: &mut Page, results: &Results, boards: &[Board]) {
    let rows = boards[0].rows.len();
    let height = (80 + 17 * rows as u32).max(130);
    let statistics = Vec::from_iter((0..results.statistics.len()).filter(|_| rows > 1));
    let on_a_page = 3 * (PAGE_HEIGHT / height).max(1) as usize;
    for (number, statistics) in (1..).zip(statistics.chunks(on_a_page)) {
        let panels = statistics
            .iter()
            .map(|&statistic| dots(results, boards, statistic));
        let caption = "The statistics in every scenario.";
        let figure = Figure::grid(format!("scores_{number}"), caption, panels.collect(), 3);
        page.figure(figure.row_height(height));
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
    let points = board.values(x).zip(board.values(y));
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
        .with(Mark::labels(points.zip(board.names()), INK))
}

fn dots(results: &Results, boards: &[Board], statistic: usize) -> Panel {
    let (summary, first) = (&results.statistics[statistic], &boards[0]);
    let dots = boards.iter().enumerate().map(|(position, board)| {
        let offset = 0.5 * ((position as f64 + 0.5) / boards.len() as f64 - 0.5);
        let heights = (0..board.rows.len()).rev().map(|row| row as f64 - offset);
        let dots = board.values(statistic).zip(heights);
        // Colours run out, and dots have no pattern to tell a second round by.
        match style::series(position) {
            (colour, []) => Mark::points(dots, colour).named(board.name),
            _ => Mark::points(dots, GREY).opacity(0.6).named("Others"),
        }
    });
    let rows = Axis::names(first.row_kind, first.names().rev().collect());
    Panel::new(Axis::new(&summary.name), rows)
        .with_all(pass_mark(summary, Mark::vertical))
        .with_all(dots)
}
