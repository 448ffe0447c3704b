//! The report of a forecast or a management strategy evaluation.

mod assessments;
mod board;
mod fans;
mod kind;
mod models;
mod procedures;
mod scores;
mod tables;
mod trade_offs;
mod workings;

pub use kind::Kind;
pub use tables::{add_tables, write_trajectories};

use crate::Output;
use crate::labels::counted;
use crate::page::Page;
use board::Board;
use ccam_data::Result;
use ccam_mse::Results;

/// Adds `report.html` and its figures.
pub fn add_report(output: &mut Output, results: &Results, kind: Kind) -> Result<()> {
    let (title, table) = match kind {
        Kind::Forecast => ("Forecast", "Decision table"),
        Kind::Mse => ("Management strategy evaluation", "Performance"),
    };
    let subtitle = format!(
        "{title} to {}: {} by {}, {} each, seed {}.",
        results.years.last().copied().unwrap_or_default(),
        counted(results.models.len(), "operating model"),
        counted(results.procedures.len(), &kind.procedure().to_lowercase()),
        counted(results.replicates, "replicate"),
        results.seed
    );
    let mut page = Page::new(&results.name, subtitle);
    let unconverged = results.models.iter().filter(|model| !model.converged);
    let problems: Vec<_> = unconverged
        .map(|model| format!("The operating model {} rests on it.", model.name))
        .collect();
    if !problems.is_empty() {
        page.unconverged(&problems);
    }
    page.warnings(&results.warnings);
    page.section(table);
    let (sets, scenarios) = (
        Board::of_sets(results, kind),
        Board::of_scenarios(results, kind),
    );
    // In an evaluation, sets stand for their members until the last section.
    let is_by_sets = kind == Kind::Mse && !sets.is_empty();
    scores::add_pass_tables(&mut page, results, &sets);
    for board in sets.iter().chain(scenarios.iter().filter(|_| !is_by_sets)) {
        page.table(scores::table(results, board));
    }
    page.table(scores::largest_tacs(results));
    page.table(scores::definitions(results));
    page.section("Tuning");
    procedures::add_tuning(&mut page, results);
    page.section("Trade-offs and risk");
    trade_offs::add(
        &mut page,
        results,
        if is_by_sets { &sets } else { &scenarios },
    );
    trade_offs::add_every_statistic(&mut page, results, &scenarios);
    page.figure(fans::above_limit(results));
    page.section("Assessment error");
    assessments::add(&mut page, results);
    page.section("Trajectories");
    let in_full = if kind == Kind::Forecast {
        results.models.len()
    } else {
        1
    };
    (0..in_full).for_each(|model| fans::add_every_quantity(&mut page, results, model));
    if kind == Kind::Mse {
        fans::add_worms(&mut page, results);
    }
    page.section(format!("{}s", kind.procedure()));
    procedures::add(&mut page, results, kind);
    page.section("Operating models");
    models::add(&mut page, results, kind);
    page.section("Results of each operating model");
    for model in 0..results.models.len() {
        if let Some(board) = scenarios.get(model).filter(|_| is_by_sets) {
            page.table(scores::table(results, board));
        }
        if model >= in_full {
            fans::add_stock(&mut page, results, model);
        }
    }
    let provenance = &results.provenance;
    page.sources(&[("Study file", &provenance.settings)], &provenance.inputs);
    page.add_to(output, "report.html")
}
