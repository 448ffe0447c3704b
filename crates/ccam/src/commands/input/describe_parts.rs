//! SAM's further parts of a stock's model, in words.

use super::describe_effects::spelt;
use ccam_data::stock::{Centre, ErrorOptions, Fleet, Weights};
use ccam_data::{Stock, words};
use serde_json::json;

/// The texts whose condition holds.
fn those<const N: usize>(texts: [(bool, &str); N]) -> impl Iterator<Item = String> {
    let holding = texts.into_iter().filter(|(holds, _)| *holds);
    holding.map(|(_, text)| text.to_owned())
}

fn clauses(texts: impl Iterator<Item = String>) -> String {
    texts.map(|text| format!("; {text}")).collect()
}

fn predicted(what: &str, centre: Centre) -> Option<String> {
    (centre != Centre::Median).then(|| format!("{what} {} is predicted", spelt(json!(centre))))
}

/// The recruitment model, with its depensation and periods.
pub(super) fn recruitment(stock: &Stock) -> String {
    let recruitment = &stock.recruitment;
    let mut text = match recruitment.curve {
        Some(curve) => spelt(json!(curve.form)),
        None => spelt(json!(recruitment.model)),
    };
    if let Some(form) = recruitment.curve.and_then(|curve| curve.depensation) {
        text += &format!(" with {} depensation", spelt(json!(form)));
    }
    if !recruitment.periods.is_empty() {
        let starts = recruitment.periods.iter();
        let starts = starts.map(|period| stock.year(period.from_year));
        text += &format!(", anew from {}", words::list(starts));
    }
    text
}

/// The rows of the process errors and the fitted biology, if the stock has more than the usual.
pub(super) fn process_rows(stock: &Stock) -> impl Iterator<Item = [String; 2]> {
    let (process, biology) = (&stock.process, &stock.biology.processes);
    let errors = those([
        (
            process.heavy_tails.iter().any(|share| *share > 0.0),
            "heavy tails",
        ),
        (
            !process.first_year_means.is_empty(),
            "a prior on the first year",
        ),
    ])
    .chain(predicted("recruitment's", process.recruitment_centre))
    .chain(predicted("survival's", process.survival_centre));
    let fitted = those([
        (biology.natural_mortality.is_some(), "M"),
        (biology.maturity.is_some(), "maturity"),
        (biology.stock_weight.is_some(), "stock weight"),
    ]);
    [
        ["process errors".into(), Vec::from_iter(errors).join("; ")],
        ["biology as a process".into(), words::list(fitted)],
    ]
    .into_iter()
    .filter(|[_, text]| !text.is_empty())
}

/// The rows of the data that belong to no one fleet or index, and of shared parameters.
pub(super) fn data_rows(stock: &Stock) -> Vec<[String; 2]> {
    let mut rows = Vec::new();
    for sum in &stock.fleet_sums {
        let fleets = words::list(sum.fleets.iter().map(|&fleet| &stock.fleets[fleet].name));
        let text = format!("catch at age of {fleets}{}", weights(&sum.weights));
        rows.push([format!("fleet sum {}", sum.name), text]);
    }
    for area in stock.spawning_index.iter().flat_map(|index| &index.areas) {
        let text = words::count(area.values.ages(), "period")
            + &clauses(those([(area.power.is_some(), "a fitted power")]))
            + &weights(&area.weights);
        rows.push([format!("spawning area {}", area.name), text]);
    }
    for tags in &stock.tags {
        let recaptured: f64 = tags.records.iter().map(|record| record.recaptured).sum();
        let records = words::count(tags.records.len(), "record");
        let text = format!("{records}, with {recaptured} recaptured");
        rows.push([format!("tags {}", tags.name), text]);
    }
    for (name, other) in &stock.shared {
        rows.push(["shared".into(), format!("{name} is {other}")]);
    }
    rows
}

/// Further clauses about a fleet's F.
pub(super) fn fishing(fleet: &Fleet) -> String {
    clauses(those([
        (fleet.steps.heavy_tails > 0.0, "heavy tails"),
        (
            !fleet.steps.first_year_means.is_empty(),
            "a prior on the first year",
        ),
        (
            fleet.f_before_spawning.is_some(),
            "its own F before spawning",
        ),
    ]))
}

/// Further clauses about a fleet's catch.
pub(super) fn catch(fleet: &Fleet) -> String {
    clauses(those([
        (fleet.landings.is_some(), "part is discarded"),
        (fleet.weight_process.is_some(), "weights as a process"),
    ]))
}

/// Further clauses about the errors of a lognormal catch or an index.
pub(super) fn errors(options: &ErrorOptions) -> String {
    let changes = those([
        (options.ratios.is_some(), "as log ratios"),
        (!options.extra_sd.is_empty(), "extra SDs"),
        (
            options.variance_links.iter().any(Option::is_some),
            "variance linked to the prediction",
        ),
        (!options.given_correlations.is_empty(), "given correlations"),
        (options.heavy_tails > 0.0, "heavy tails"),
    ]);
    weights(&options.weights) + &clauses(changes.chain(predicted("its", options.centre)))
}

fn weights(weights: &Option<Weights>) -> String {
    match weights {
        Some(weights) if weights.are_variances => "; given variances".into(),
        Some(_) => "; relative weights".into(),
        None => String::new(),
    }
}
