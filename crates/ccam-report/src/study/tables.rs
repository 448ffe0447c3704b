//! The tables of a study.

use crate::{Csv, Output};
use ccam_data::Result;
use ccam_mse::results::{Fan, ModelResults, QUANTILES, Scenario};
use ccam_mse::{Block, Results, Study};
use std::io;

/// The columns that name a scenario.
const SCENARIO: [&str; 2] = ["operating_model", "procedure"];

/// Adds every table of a study.
pub fn add_tables(output: &mut Output, results: &Results) -> Result<()> {
    let (performance, ranks) = scores(results);
    output.add_csv("performance.csv", &performance)?;
    output.add_csv("ranks.csv", &ranks)?;
    output.add_csv("quantiles.csv", &quantiles(results))?;
    output.add_csv("events.csv", &events(results))?;
    output.add_csv("reference_points.csv", &reference_points(results))?;
    if scenarios(results).any(|(_, scenario)| !scenario.f_at_age.is_empty()) {
        output.add_csv(
            "projected_numbers_at_age.csv",
            &at_age(results, |scenario| &scenario.numbers_at_age),
        )?;
        output.add_csv(
            "projected_f_at_age.csv",
            &at_age(results, |scenario| &scenario.f_at_age),
        )?;
    }
    if !results.sets.is_empty() {
        output.add_csv("sets.csv", &sets(results))?;
    }
    if !results.largest_tacs.is_empty() {
        output.add_csv("largest_tac.csv", &largest_tacs(results))?;
    }
    super::assessments::add_table(output, results)?;
    super::workings::add(output, results)
}

/// Each scenario, with the names of its model and procedure.
fn scenarios(results: &Results) -> impl Iterator<Item = ([&str; 2], &Scenario)> {
    results.models.iter().flat_map(|model: &ModelResults| {
        let named = results
            .procedures
            .iter()
            .map(|procedure| [&*model.name, &*procedure.name]);
        named.zip(&model.scenarios)
    })
}

fn by_scenario<'a>(columns: impl IntoIterator<Item = &'a str>) -> Csv {
    Csv::new(SCENARIO.into_iter().chain(columns))
}

fn scores(results: &Results) -> (Csv, Csv) {
    let mut performance = by_scenario(["statistic", "value", "monte_carlo_se"]);
    let mut ranks = by_scenario(["statistic", "rank", "passes", "left_out"]);
    for (names, scenario) in scenarios(results) {
        for (statistic, score) in results.statistics.iter().zip(&scenario.scores) {
            performance.cells(names).cell(&statistic.name);
            performance
                .cells([score.value, score.monte_carlo_se])
                .end_row();
            ranks.cells(names).cell(&statistic.name);
            ranks
                .cell(score.rank)
                .cell(score.passes)
                .cell(score.left_out)
                .end_row();
        }
    }
    (performance, ranks)
}

/// A table of quantiles, whose rows two more columns name.
fn of_quantiles(labels: [&str; 2]) -> Csv {
    let levels = QUANTILES.map(|probability| format!("q{:02.0}", 100.0 * probability));
    by_scenario(labels.into_iter().chain(levels.iter().map(String::as_str)))
}

fn at_age(results: &Results, fans: fn(&Scenario) -> &Vec<Fan>) -> Csv {
    let mut table = of_quantiles(["year", "age"]);
    for model in &results.models {
        for (procedure, scenario) in results.procedures.iter().zip(&model.scenarios) {
            for (row, year) in results.years.iter().enumerate() {
                for (age, fan) in model.ages.clone().zip(fans(scenario)) {
                    table
                        .cells([&model.name, &procedure.name])
                        .cell(year)
                        .cell(age)
                        .cells(fan.quantiles[row])
                        .end_row();
                }
            }
        }
    }
    table
}

fn quantiles(results: &Results) -> Csv {
    let mut table = of_quantiles(["quantity", "year"]);
    for (names, scenario) in scenarios(results) {
        for fan in &scenario.fans {
            for (year, quantiles) in results.years.iter().zip(&fan.quantiles) {
                table
                    .cells(names)
                    .cell(&fan.quantity)
                    .cell(year)
                    .cells(quantiles)
                    .end_row();
            }
        }
    }
    table
}

fn events(results: &Results) -> Csv {
    let mut table = by_scenario([
        "capped_years",
        "extinct_replicates",
        "adjusted_recruitments",
        "assessments",
        "failed_assessments",
    ]);
    for (names, Scenario { counts, .. }) in scenarios(results) {
        table.cells(names).cells([
            counts.capped_years,
            counts.extinct_replicates,
            counts.adjusted_recruitments,
        ]);
        table
            .cells([counts.assessments, counts.failed_assessments])
            .end_row();
    }
    table
}

fn reference_points(results: &Results) -> Csv {
    let mut table = Csv::new(["operating_model", "name", "estimate", "note"]);
    for model in &results.models {
        for (name, value) in &model.reference_points {
            table
                .cells([&model.name, name])
                .cell(value.as_ref().ok())
                .cell(value.as_ref().err())
                .end_row();
        }
    }
    table
}

fn sets(results: &Results) -> Csv {
    let mut table = Csv::new([
        "set",
        "procedure",
        "statistic",
        "value",
        "monte_carlo_se",
        "rank",
        "passes",
        "models_passing",
        "models",
    ]);
    for set in &results.sets {
        for ((procedure, scores), passes) in
            results.procedures.iter().zip(&set.scores).zip(&set.passes)
        {
            for ((statistic, score), passes) in results.statistics.iter().zip(scores).zip(passes) {
                table
                    .cells([&set.name, &procedure.name, &statistic.name])
                    .cells([score.value, score.monte_carlo_se]);
                table
                    .cell(score.rank)
                    .cell(score.passes)
                    .cell(passes)
                    .cell(set.members.len())
                    .end_row();
            }
        }
    }
    table
}

fn largest_tacs(results: &Results) -> Csv {
    let mut table = Csv::new([
        "operating_model",
        "statistic",
        "mark",
        "tac",
        "value",
        "note",
    ]);
    for largest in &results.largest_tacs {
        table.cells([
            &largest.operating_model,
            &largest.statistic,
            &largest.mark.to_string(),
        ]);
        table
            .interval(largest.found.clone().ok())
            .cell(largest.found.as_ref().err())
            .end_row();
    }
    table
}

/// Writes one operating model's part of `trajectories.csv`; the first model's has the header.
pub fn write_trajectories(
    writer: &mut dyn io::Write,
    study: &Study,
    model: usize,
    block: &Block,
) -> io::Result<()> {
    let mut quantities: Vec<&str> = Vec::new();
    for name in (0..study.models().len()).flat_map(|model| study.quantities(model)) {
        if !quantities.contains(&name.as_str()) {
            quantities.push(name);
        }
    }
    let mut table = by_scenario(
        ["replicate", "year"]
            .into_iter()
            .chain(quantities.iter().copied()),
    );
    if model > 0 || block.procedures().start > 0 {
        table.drain_into(&mut io::sink())?;
    }
    let own = |name: &&str| study.quantities(model).iter().position(|own| own == name);
    let (columns, name): (Vec<_>, _) = (
        quantities.iter().map(own).collect(),
        study.models().nth(model),
    );
    let procedures = study.procedures().enumerate();
    for (position, procedure) in
        procedures.filter(|(position, _)| block.procedures().contains(position))
    {
        for (replicate, run) in block.runs(position).iter().enumerate() {
            for (row, year) in study.years().enumerate() {
                table
                    .cell(name)
                    .cell(procedure)
                    .cell(replicate + 1)
                    .cell(year);
                table
                    .cells(
                        columns
                            .iter()
                            .map(|column| column.map(|column| run.year(row)[column])),
                    )
                    .end_row();
            }
            table.drain_into(writer)?;
        }
    }
    Ok(())
}
