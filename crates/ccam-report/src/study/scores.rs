//! A study's statistics: pass tables and decision tables.

use super::Kind;
use crate::format::{fixed, significant};
use crate::page::{Entry, Page, Table, Tone};
use ccam_mse::Results;
use ccam_mse::results::{Score, SetResults};

/// The scores of one operating model or set, by procedure and statistic.
pub(super) struct Board<'a> {
    pub(super) name: &'a str,
    caption: String,
    pub(super) scores: Vec<&'a [Score]>,
}

/// The sets, then the operating models.
pub(super) fn boards(results: &Results) -> Vec<Board<'_>> {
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

/// The pass tables, the scores of the sets and of the first `models`, and what the statistics mean.
pub(super) fn add_overview(page: &mut Page, results: &Results, kind: Kind, models: usize) {
    let has_mark = |statistic: &usize| results.statistics[*statistic].pass.is_some();
    let marked: Vec<_> = (0..results.statistics.len()).filter(has_mark).collect();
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
    for board in &boards(results)[..results.sets.len() + models] {
        page.table(table(results, kind, board, kind == Kind::Mse));
    }
    page.table(largest_tacs(results));
    page.table(definitions(results));
}

pub(super) fn add_model(page: &mut Page, results: &Results, kind: Kind, model: usize) {
    page.table(table(
        results,
        kind,
        &boards(results)[results.sets.len() + model],
        false,
    ));
}

fn table(results: &Results, kind: Kind, board: &Board, shows_ranks: bool) -> Table {
    let has = |test: fn(&Score) -> bool| board.scores.iter().copied().flatten().any(test);
    let mut caption = board.caption.trim_end().to_owned();
    if has(|score| score.passes.is_some()) {
        caption += " ✓ meets the pass mark and ✗ does not.";
    }
    if shows_ranks && has(|score| score.rank.is_some()) {
        caption += " Ranks are in brackets.";
    }
    let all: Vec<_> = (0..results.statistics.len()).collect();
    let formats: Vec<_> = all
        .iter()
        .map(|&statistic| number_format(board, statistic))
        .collect();
    grid(results, kind, caption, &all, |procedure, statistic| {
        let score = &board.scores[procedure][statistic];
        let mut text = formats[statistic](score.value.unwrap_or(f64::NAN));
        if let Some(rank) = score.rank.filter(|_| shows_ranks) {
            text += &format!(" ({rank})");
        }
        match score.passes {
            Some(true) => Entry(text + " ✓", Some(Tone::Good)),
            Some(false) => Entry(text + " ✗", Some(Tone::Bad)),
            None => text.into(),
        }
    })
}

/// Probabilities and counts get a fixed number of decimals, so that their digits line up.
fn number_format(board: &Board, statistic: usize) -> fn(f64) -> String {
    let values = || {
        board
            .scores
            .iter()
            .filter_map(|scores| scores[statistic].value)
    };
    if values().all(|value| value.fract() == 0.0) {
        |value| fixed(value, 0)
    } else if values().all(|value| value == 0.0 || (0.0005..=1.0).contains(&value)) {
        |value| fixed(value, 3)
    } else {
        |value| significant(value, 3)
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
            statistic.pass.map_or(String::new(), |mark| {
                mark.to_string().replace(' ', "\u{a0}")
            }),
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
