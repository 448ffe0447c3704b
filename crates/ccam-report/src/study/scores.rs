//! A study's statistics: pass tables, decision tables and trade-off plots.

use super::Kind;
use crate::figure::style::{self, BLUE, DASHED, GREY, INK, VERMILION};
use crate::figure::{Axis, Figure, Mark, Panel};
use crate::format::{MISSING, significant};
use crate::page::{Entry, Page, Table, Tone, slug};
use ccam_mse::Results;
use ccam_mse::results::{Score, SetResults, StatisticSummary};

/// The scores of one operating model or set, by procedure and statistic.
struct Board<'a> {
    name: &'a str,
    caption: String,
    scores: Vec<&'a [Score]>,
}

/// The sets, then the operating models.
fn boards(results: &Results) -> Vec<Board<'_>> {
    let sets = results.sets.iter().map(|set| Board {
        name: &set.name,
        caption: format!(
            "Set {}: weighted mean over {}.",
            set.name,
            members(results, set)
        ),
        scores: set.scores.iter().map(Vec::as_slice).collect(),
    });
    let models = results.models.iter().map(|model| Board {
        name: &model.name,
        caption: format!("Operating model {}. {}", model.name, model.description),
        scores: model
            .scenarios
            .iter()
            .map(|scenario| &scenario.scores[..])
            .collect(),
    });
    sets.chain(models).collect()
}

fn members(results: &Results, set: &SetResults) -> String {
    let names = set
        .members
        .iter()
        .map(|&(model, _)| results.models[model].name.as_str());
    names.collect::<Vec<_>>().join(", ")
}

pub(super) fn add_tables(page: &mut Page, results: &Results, kind: Kind) {
    let all: Vec<_> = (0..results.statistics.len()).collect();
    let has_mark = |statistic: &usize| results.statistics[*statistic].pass.is_some();
    let marked: Vec<_> = all.iter().copied().filter(has_mark).collect();
    for set in results.sets.iter().filter(|_| !marked.is_empty()) {
        let caption = format!(
            "Pass table of the set {}: how many of its operating models ({}) meet each mark.",
            set.name,
            members(results, set)
        );
        page.table(grid(
            results,
            kind,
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
                Entry(format!("{passes} of {models}"), Some(tone))
            },
        ));
    }
    page.table(largest_tacs(results));
    page.table(definitions(results));
    if !marked.is_empty() {
        page.text("✓ meets the pass mark and ✗ does not.");
    }
    for (position, board) in boards(results).into_iter().enumerate() {
        let shows_ranks = kind == Kind::Mse && position < results.sets.len().max(1);
        let ranks = if shows_ranks {
            " Ranks are in brackets."
        } else {
            ""
        };
        let caption = format!("{}{ranks}", board.caption.trim_end());
        page.table(grid(
            results,
            kind,
            caption,
            &all,
            |procedure, statistic| score(&board.scores[procedure][statistic], shows_ranks),
        ));
    }
}

/// A table of procedures by statistics, with the longer of the two down the page.
fn grid(
    results: &Results,
    kind: Kind,
    caption: String,
    statistics: &[usize],
    entry: impl Fn(usize, usize) -> Entry,
) -> Table {
    const MOST_COLUMNS: usize = 9;
    let procedures: Vec<_> = results
        .procedures
        .iter()
        .map(|procedure| &*procedure.name)
        .collect();
    let names: Vec<_> = statistics
        .iter()
        .map(|&at| &*results.statistics[at].name)
        .collect();
    let turned = names.len() > MOST_COLUMNS.max(procedures.len());
    let (corner, rows, columns) = match turned {
        true => ("Statistic", &names, &procedures),
        false => (kind.procedure(), &procedures, &names),
    };
    let mut table = Table::new(caption, [corner].into_iter().chain(columns.iter().copied()));
    for (row, &name) in rows.iter().enumerate() {
        let cells = (0..columns.len()).map(|column| match turned {
            true => entry(column, statistics[row]),
            false => entry(row, statistics[column]),
        });
        table.row([name.into()].into_iter().chain(cells));
    }
    table
}

fn score(score: &Score, shows_rank: bool) -> Entry {
    let mut text = significant(score.value.unwrap_or(f64::NAN), 3);
    if let Some(rank) = score.rank.filter(|_| shows_rank) {
        text += &format!(" ({rank})");
    }
    match score.passes {
        Some(true) => Entry(text + " ✓", Some(Tone::Good)),
        Some(false) => Entry(text + " ✗", Some(Tone::Bad)),
        None => text.into(),
    }
}

fn definitions(results: &Results) -> Table {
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
            statistic
                .pass
                .map_or(MISSING.to_owned(), |mark| mark.to_string()),
            significant(errors.fold(f64::NAN, f64::max), 2),
        ]);
    }
    table
}

fn largest_tacs(results: &Results) -> Table {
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

pub(super) fn add_figures(page: &mut Page, results: &Results, kind: Kind) {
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
        let caption = format!("Trade-off: {} against {}.", described(y), described(x));
        page.figure(
            Figure::grid(name, caption, panels.collect(), 2)
                .same_axes()
                .row_height(340),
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
        "{} ({})",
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
    Panel::new(
        Axis::new(&x.name).margin(0.1),
        Axis::new(&y.name).margin(0.1),
    )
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
