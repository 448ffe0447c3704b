//! Whether two fits are likelihoods of the same data.

use crate::bounds::has_walls;
use ccam_data::stock::{
    CatchLikelihood, Composition, CompositionForm, Fleet, Index, LatentCovariate, SpawningArea,
    TableProcess, TotalCatch,
};
use ccam_data::{Stock, YearAge};

/// What differs between the likelihoods of two stocks beyond their models, if anything. Their AICs can be compared
/// only if nothing does.
pub fn data_difference(a: &Stock, b: &Stock) -> Option<&'static str> {
    let fleets = |same: fn(&Fleet, &Fleet) -> bool| same_in_any_order(&a.fleets, &b.fleets, same);
    let checks = [
        ("years", (a.first_year, a.years) == (b.first_year, b.years)),
        ("ages", (a.first_age, a.ages) == (b.first_age, b.ages)),
        (
            "catch numbers",
            fleets(|a, b| a.numbers == b.numbers && a.closed == b.closed),
        ),
        ("catch likelihoods", fleets(|a, b| zero(a) == zero(b))),
        ("total catches", fleets(same_total)),
        (
            "indices",
            same_in_any_order(&a.indices, &b.indices, |a: &Index, b| a.values == b.values),
        ),
        (
            "catch compositions",
            fleets(|a, b| {
                a.composition.as_ref().map(treatment) == b.composition.as_ref().map(treatment)
            }),
        ),
        (
            "index compositions",
            same_in_any_order(&a.indices, &b.indices, |a, b| {
                index_ages(a) == index_ages(b)
            }),
        ),
        (
            "covariates",
            same_in_any_order(&a.latent_covariates, &b.latent_covariates, |a, b| {
                observed(a).eq(observed(b))
            }),
        ),
        (
            "sums of fleets",
            same_in_any_order(&a.fleet_sums, &b.fleet_sums, |a, b| a.numbers == b.numbers),
        ),
        ("tags", recaptures(a) == recaptures(b)),
        (
            "spawning indices",
            same_in_any_order(areas(a), areas(b), |a, b| a.values == b.values),
        ),
        // A table is data only where it is fitted.
        (
            "fitted tables of biology",
            fitted_tables(a) == fitted_tables(b)
                && fleets(|a, b| {
                    fitted_table(&a.weight_process) == fitted_table(&b.weight_process)
                }),
        ),
        ("priors", a.priors == b.priors),
        ("approximations", has_walls(a) == has_walls(b)),
    ];
    checks
        .into_iter()
        .find(|(_, same)| !same)
        .map(|(what, _)| what)
}

fn same_in_any_order<T>(a: &[T], b: &[T], same: fn(&T, &T) -> bool) -> bool {
    let count = |list: &[T], item: &T| list.iter().filter(|other| same(item, other)).count();
    a.len() == b.len() && a.iter().all(|item| count(a, item) == count(b, item))
}

/// How the records are split into types is part of the model, not of the data.
fn recaptures(stock: &Stock) -> Vec<[u64; 5]> {
    let records = stock.tags.iter().flat_map(|tags| &tags.records);
    let values = records.map(|tag| {
        [
            tag.year as f64,
            tag.age as f64,
            tag.released,
            tag.scanned,
            tag.recaptured,
        ]
        .map(f64::to_bits)
    });
    let mut sorted: Vec<_> = values.collect();
    sorted.sort_unstable();
    sorted
}

fn areas(stock: &Stock) -> &[SpawningArea] {
    (stock.spawning_index.as_ref()).map_or(&[], |index| &index.areas)
}

fn fitted_table(process: &Option<TableProcess>) -> Option<&YearAge> {
    process.as_ref().map(|process| &process.observed)
}

fn fitted_tables(stock: &Stock) -> [Option<&YearAge>; 3] {
    let fitted = &stock.biology.processes;
    [
        &fitted.natural_mortality,
        &fitted.maturity,
        &fitted.stock_weight,
    ]
    .map(fitted_table)
}

/// The stand-in for a zero, which only proportions have.
fn zero(fleet: &Fleet) -> Option<f64> {
    match fleet.likelihood {
        CatchLikelihood::Proportions { zero, .. } => Some(zero),
        CatchLikelihood::Lognormal { .. } => None,
    }
}

fn same_total(a: &Fleet, b: &Fleet) -> bool {
    use TotalCatch::{Censored, Lognormal};
    match (&a.total, &b.total) {
        (Some(Censored { bounds: a, .. }), Some(Censored { bounds: b, .. })) => a == b,
        (Some(Lognormal { values: a, .. }), Some(Lognormal { values: b, .. })) => a == b,
        (a, b) => a.is_none() && b.is_none(),
    }
}

/// What a composition's likelihood is of.
#[derive(PartialEq)]
enum Treatment<'a> {
    /// Counts, which the sample sizes scale.
    Counts(&'a [f64]),
    /// Proportions, in the years that are marked.
    Proportions(Vec<bool>),
}

fn treatment(composition: &Composition) -> Treatment<'_> {
    let sizes = &composition.sample_size;
    match composition.form {
        CompositionForm::Dirichlet | CompositionForm::LogisticNormal => {
            Treatment::Proportions(sizes.iter().map(|&size| size > 0.0).collect())
        }
        _ => Treatment::Counts(sizes),
    }
}

fn index_ages(index: &Index) -> Option<(&YearAge, Treatment<'_>)> {
    let ages = index.selection.as_ref()?.ages.as_ref()?;
    Some((&ages.amounts, treatment(&ages.composition)))
}

fn observed(series: &LatentCovariate) -> impl Iterator<Item = (i32, f64)> {
    series
        .observations
        .iter()
        .map(|seen| (seen.year, seen.value))
}
