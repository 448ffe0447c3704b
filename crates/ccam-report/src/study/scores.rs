//! A study's statistics: pass tables and decision tables.

use super::board::{Board, members};
use crate::format::{fixed, significant};
use crate::page::{Page, Table, TableCell, Tone};
use ccam_mse::Results;
use ccam_mse::results::Score;

/// The pass table of each set, given the sets' boards.
pub(super) fn add_pass_tables(page: &mut Page, results: &Results, boards: &[Board]) {
    let has_mark = |statistic: &usize| results.statistics[*statistic].pass.is_some();
    let marked: Vec<_> = (0..results.statistics.len()).filter(has_mark).collect();
    for (set, board) in results
        .sets
        .iter()
        .zip(boards)
        .filter(|_| !marked.is_empty())
    {
        let caption = format!(
            "Pass table of the set {}: how many of its operating models ({}) meet each mark.",
            set.name,
            members(results, set)
        );
        page.table(grid(
            results,
            board,
            caption,
            &marked,
            |procedure, statistic| {
                let (passes, models) = (
                    set.passes[procedure][statistic].unwrap_or(0),
                    set.members.len(),
                );
                let tone = match passes {
                    0 => Tone::Bad,
                    _ if passes == models => Tone::Good,
                    _ => Tone::Doubtful,
                };
                TableCell(format!("{passes} of {models}"), Some(tone))
            },
        ));
    }
}

/// A board's scores.
pub(super) fn table(results: &Results, board: &Board) -> Table {
    let has = |test: fn(&Score) -> bool| board.rows.iter().flat_map(|row| row.1).any(test);
    let mut caption = board.caption.clone();
    if has(|score| score.passes.is_some()) {
        caption += " A tick meets the pass mark and a cross does not.";
    }
    if has(|score| score.value.is_none()) {
        caption += " A dash is undefined, as is a time that is never reached.";
    }
    if board.is_ranked && has(|score| score.rank.is_some()) {
        caption += " Ranks are in brackets.";
    }
    let all: Vec<_> = (0..results.statistics.len()).collect();
    let formats: Vec<_> = all
        .iter()
        .map(|&statistic| number_format(board, statistic))
        .collect();
    grid(results, board, caption, &all, |row, statistic| {
        let score = &board.rows[row].1[statistic];
        let mut text = formats[statistic](score.value.unwrap_or(f64::NAN));
        if let Some(rank) = score.rank.filter(|_| board.is_ranked) {
            text += &format!(" ({rank})");
        }
        match score.passes {
            Some(true) => TableCell(text + " ✓", Some(Tone::Good)),
            Some(false) => TableCell(text + " ✗", Some(Tone::Bad)),
            None => text.into(),
        }
    })
}

/// Probabilities and counts get a fixed number of decimals, so that their digits line up.
fn number_format(board: &Board, statistic: usize) -> fn(f64) -> String {
    let values = || board.values(statistic).filter(|value| value.is_finite());
    if values().all(|value| value.fract() == 0.0) {
        |value| fixed(value, 0)
    } else if values().all(|value| value == 0.0 || (0.0005..=1.0).contains(&value)) {
        |value| fixed(value, 3)
    } else {
        |value| significant(value, 3)
    }
}

/// A table of a board's rows by statistics, with the longer of the two down the page.
fn grid(
    results: &Results,
    board: &Board,
    caption: String,
    statistics: &[usize],
    cell_at: impl Fn(usize, usize) -> TableCell,
) -> Table {
    const MOST_COLUMNS: usize = 9;
    let labels: Vec<_> = board.rows.iter().map(|row| row.0).collect();
    let names: Vec<_> = statistics
        .iter()
        .map(|&at| &*results.statistics[at].name)
        .collect();
    let turned = names.len() > MOST_COLUMNS.max(labels.len());
    let (corner, rows, columns) = match turned {
        true => ("Statistic", &names, &labels),
        false => (board.row_kind, &labels, &names),
    };
    let mut table = Table::new(caption, [corner].into_iter().chain(columns.iter().copied()));
    for (row, &name) in rows.iter().enumerate() {
        let cells = (0..columns.len()).map(|column| match turned {
            true => cell_at(column, statistics[row]),
            false => cell_at(row, statistics[column]),
        });
        table.row([name.into()].into_iter().chain(cells));
    }
    table
}

pub(super) fn definitions(results: &Results) -> Table {
    let mut table = Table::new(
        "The statistics. Each score's own Monte Carlo standard error is in performance.csv.",
        [
            "Statistic",
            "Meaning",
            "Pass mark",
            "Largest Monte Carlo SE",
        ],
    );
    for (position, statistic) in results.statistics.iter().enumerate() {
        let scenarios = results.models.iter().flat_map(|model| &model.scenarios);
        let errors = scenarios.filter_map(|scenario| scenario.scores[position].monte_carlo_se);
        table.row([
            statistic.name.clone(),
            statistic.description.clone(),
            statistic.pass.map_or(String::new(), |mark| {
                mark.to_string().replace(' ', "\u{a0}")
            }),
            significant(errors.fold(f64::NAN, f64::max), 2),
        ]);
    }
    table
}

pub(super) fn largest_tacs(results: &Results) -> Table {
    let tac = format!("Largest TAC ({})", results.units.biomass);
    let header = [
        "Operating model",
        "Condition",
        &tac,
        "Statistic at that TAC",
        "Note",
    ];
    let mut table = Table::new("The largest constant TAC that meets a condition.", header);
    for largest in &results.largest_tacs {
        let (tac, value) = *largest.found.as_ref().unwrap_or(&(f64::NAN, f64::NAN));
        table.row([
            largest.operating_model.clone(),
            format!("{} {}", largest.statistic, largest.mark),
            significant(tac, 3),
            significant(value, 3),
            largest.found.clone().err().unwrap_or_default(),
        ]);
    }
    table
}
