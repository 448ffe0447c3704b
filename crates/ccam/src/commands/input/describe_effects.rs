//! WHAM's parts of a stock's model, in words.

use ccam_data::stock::{
    Centre, Composition, Correlations, CurveValue, FirstNumbers, Fleet, Index, LatentCovariate,
    MortalityMean, RandomEffects, SelectivityCurve,
};
use ccam_data::{Stock, words};
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// The rows of the parts that belong to no fleet or index.
pub(super) fn rows(stock: &Stock) -> Vec<[String; 2]> {
    let mut rows = Vec::new();
    rows.extend((stock.numbers != Default::default()).then(|| ["numbers".into(), numbers(stock)]));
    if let Some(model) = &stock.mortality {
        let mean = match &model.mean {
            MortalityMean::Fitted(names) => {
                words::count(BTreeSet::from_iter(names).len(), "fitted mean")
            }
            MortalityMean::FromWeight => "a fitted power of weight".into(),
            _ => "the given mean".into(),
        };
        rows.push(["M".into(), mean + &random(&model.effects)]);
    }
    let covariates = stock.latent_covariates.iter();
    rows.extend(covariates.map(|series| [format!("covariate {}", series.name), covariate(series)]));
    let curves = stock.selectivities.iter();
    rows.extend(curves.map(|curve| [format!("selectivity {}", curve.name), selectivity(curve)]));
    rows
}

fn numbers(stock: &Stock) -> String {
    let numbers = &stock.numbers;
    let first = match numbers.first_year {
        FirstNumbers::Parameters => "first year fitted by age",
        FirstNumbers::Equilibrium => "first year in equilibrium",
        _ => "first year as states",
    };
    let recruits = match numbers.recruitment_by_year {
        _ if numbers.fixed_recruits => "recruits fitted by year",
        _ if numbers.coupled => "recruits coupled with survival",
        Some(_) => "autocorrelated recruits",
        None => "random recruits",
    };
    let survival = if numbers.exact_survival {
        "exact"
    } else {
        "random"
    };
    format!(
        "{first}; {recruits}; {survival} survival{}",
        correlated(&numbers.survival)
    )
}

fn covariate(series: &LatentCovariate) -> String {
    let process = if series.correlation.is_some() {
        "AR1"
    } else {
        "random walk"
    };
    let years = words::runs(series.observations.iter().map(|seen| seen.year.into()));
    let sd = if series.observation_sd.is_some() {
        "a fitted SD"
    } else {
        "given SDs"
    };
    let effect = match series.effect {
        Some((target, _)) => format!("acts on {} at lag {}", spelt(json!(target)), series.lag),
        None => "acts on nothing".into(),
    };
    format!("{process}; seen in {years} with {sd}; {effect}")
}

fn selectivity(curve: &SelectivityCurve) -> String {
    let fixed = curve
        .values
        .iter()
        .filter(|value| matches!(value, CurveValue::Given(_)))
        .count();
    let values = words::count(curve.values.len(), "value");
    format!(
        "{}, with {fixed} of {values} fixed{}",
        spelt(json!(curve.form)),
        random(&curve.effects)
    )
}

/// Which curve a fleet has from which year, if it has curves.
pub(super) fn curves(stock: &Stock, fleet: &Fleet) -> Option<String> {
    let curves = &fleet.separable.curves;
    let starts = (0..curves.len()).filter(|&year| year == 0 || curves[year] != curves[year - 1]);
    let blocks = starts.map(|year| {
        format!(
            "{} from {}",
            stock.selectivities[curves[year]].name,
            stock.year(year)
        )
    });
    (!curves.is_empty()).then(|| format!("separable, with selectivity {}", words::list(blocks)))
}

pub(super) fn composition(ages: &Composition, years: impl Iterator<Item = usize>) -> String {
    let options = [
        (ages.pools_zeros, ", zeros pooled"),
        (ages.correlation.is_some(), ", correlated"),
    ];
    let options: String = options
        .iter()
        .filter(|(is_on, _)| *is_on)
        .map(|(_, text)| *text)
        .collect();
    format!(
        "{} composition{options}, in {}",
        spelt(json!(ages.form)),
        words::count(years.count(), "year")
    )
}

/// Further clauses about an index.
pub(super) fn selection(stock: &Stock, index: &Index) -> String {
    let Some(selection) = &index.selection else {
        return String::new();
    };
    let years = (0..stock.years).filter(|&year| stock.has_index_composition(index, year));
    let ages = selection
        .ages
        .as_ref()
        .map(|ages| format!("; {}", composition(&ages.composition, years)));
    format!(
        "; selectivity {}{}",
        stock.selectivities[selection.curve].name,
        ages.unwrap_or_default()
    )
}

/// Further clauses about a fleet's lognormal total.
pub(super) fn total_errors(fleet: &Fleet) -> String {
    let given = if fleet.total_errors.given_sd.is_empty() {
        ""
    } else {
        ", with given CVs"
    };
    match fleet.total_errors.centre {
        Centre::Median => given.into(),
        centre => format!("{given}; its {} is predicted", spelt(json!(centre))),
    }
}

fn random(effects: &Option<RandomEffects>) -> String {
    effects.as_ref().map_or(String::new(), |effects| {
        format!(
            "; random by {}{}",
            spelt(json!(effects.by)).replace('-', " "),
            correlated(&effects.correlations)
        )
    })
}

fn correlated(correlations: &Correlations) -> &'static str {
    match (&correlations.by_age, &correlations.by_year) {
        (None, None) => "",
        (Some(_), None) => ", correlated by age",
        (None, Some(_)) => ", correlated by year",
        (Some(_), Some(_)) => ", correlated by age and year",
    }
}

/// A choice as the stock file spells it.
pub(super) fn spelt(choice: Value) -> String {
    choice.as_str().unwrap_or_default().to_owned()
}
