//! Catch numbers times weights, against every total that there is.

use super::review::{Review, fold, times, typical, while_open};
use super::slips;
use crate::files::names_in;
use crate::stock::{CatchLikelihood, Fleet};
use crate::{Files, Settings, TableSource, YearAge};
use std::path::Path;

/// How many times numbers times weights may be off a total in the typical year.
const MOST_OFF_TYPICALLY: f64 = 2.0;
/// And in any one year.
const MOST_OFF_IN_A_YEAR: f64 = 3.0;
/// A lower bound below this share of the upper says only that there is none.
const OPEN_BOUND: f64 = 1e-5;
/// The usual names of a file of total catches or landings.
const FILES_OF_TOTALS: [&str; 8] = [
    "la",
    "ct",
    "caton",
    "laton",
    "landings",
    "catch",
    "catch_total",
    "total_catch",
];

pub(super) fn check(review: &mut Review) {
    let fleets = &review.stock.fleets;
    for (position, fleet) in fleets.iter().enumerate() {
        if fleet.total.is_some() {
            check_fleet(review, position, fleet);
        }
    }
    if fleets.iter().all(|fleet| fleet.total.is_none()) {
        check_unused_totals(review);
    }
}

fn check_fleet(review: &mut Review, position: usize, fleet: &Fleet) {
    let [total, numbers, weight] = ["catch.total", "catch.numbers", "catch.weight"]
        .map(|setting| review.fleet_key(position, setting));
    let ratios = Vec::from_iter((0..review.stock.years).map(|year| {
        let (bounds, at_age) = (fleet.total_bounds(year), weight_at_age(fleet, year));
        bounds.map_or(f64::NAN, |(lower, upper)| {
            at_age / at_age.max(lower).min(upper)
        })
    }));
    // A composition may be on any scale.
    if let Some(finding) = mismatch(review, &ratios, "it").filter(|_| fleet.composition.is_none()) {
        let is_general = typical(ratios).is_some_and(|ratio| fold(ratio) > MOST_OFF_TYPICALLY);
        let check = match fleet.likelihood {
            CatchLikelihood::Proportions { .. } if is_general => {
                "the units, unless the numbers are only a sample,"
            }
            _ => "the units",
        };
        return review.warn(&total, &[&numbers, &weight], &finding, check);
    }
    let bounds = YearAge::from_fn(review.stock.years, 2, |year, column| {
        match fleet.total_bounds(year) {
            Some((lower, upper)) if lower > OPEN_BOUND * upper => [upper, lower][column],
            _ => f64::NAN,
        }
    });
    let before = review.warnings.len();
    for column in 0..2 {
        if review.warnings.len() == before {
            let series = YearAge::from_fn(bounds.years(), 1, |year, _| bounds[(year, column)]);
            slips::check_series(review, &total, &while_open(fleet, &series));
        }
    }
}

/// A year's numbers times weights, over the ages that have both. A closed year has none to compare.
fn weight_at_age(fleet: &Fleet, year: usize) -> f64 {
    if fleet.closed[year] {
        return 0.0;
    }
    let ages = fleet.numbers.row(year).iter().zip(fleet.weight.row(year));
    ages.map(|(count, weight)| (count * weight).max(0.0)).sum()
}

/// Says where each year's ratio of numbers times weights to a total is far from 1.
fn mismatch(review: &Review, ratios: &[f64], total: &str) -> Option<String> {
    let usual = typical(ratios.iter().copied())?;
    let describe = |ratio| format!("catch numbers times weights are {} {total}", times(ratio));
    if fold(usual) > MOST_OFF_TYPICALLY {
        let years = review
            .years_where(|year| ratios[year] > 0.0 && fold(ratios[year]) > MOST_OFF_TYPICALLY)?;
        return Some(format!("in {years} {}", describe(usual)));
    }
    let sides = [
        1e-300..1.0 / MOST_OFF_IN_A_YEAR,
        MOST_OFF_IN_A_YEAR..f64::INFINITY,
    ];
    let findings = Vec::from_iter(sides.iter().filter_map(|side| {
        let years = review.years_where(|year| side.contains(&ratios[year]))?;
        let ratio = typical(ratios.iter().copied().filter(|ratio| side.contains(ratio)))?;
        Some(format!("in {years} {}", describe(ratio)))
    }));
    (!findings.is_empty()).then(|| findings.join(", and "))
}

/// Totals that lie beside the catch numbers are evidence, though the model does not use them.
fn check_unused_totals(review: &mut Review) {
    let stock = review.stock;
    let [numbers, weight] = ["catch.numbers", "catch.weight"].map(|key| review.fleet_key(0, key));
    let numbers_file = review.files(&numbers).swap_remove(0);
    let path = review.settings.files().path(&numbers_file);
    let Some(folder) = path
        .parent()
        .filter(|_| review.settings.files().is_on_disk(&numbers_file))
    else {
        return;
    };
    let inputs = review.settings.files().inputs();
    for name in names_in(folder).unwrap_or_default() {
        let is_used = inputs.iter().any(|input| input.path == folder.join(&name));
        if is_used || !holds_totals_of(&path, Path::new(&name)) {
            continue;
        }
        let Some(totals) = read_series(folder, &name, review) else {
            continue;
        };
        let ratios = Vec::from_iter(totals.iter().enumerate().map(|(year, total)| {
            let at_age: f64 = stock
                .fleets
                .iter()
                .map(|fleet| weight_at_age(fleet, year))
                .sum();
            total
                .filter(|total| *total > 0.0)
                .map_or(f64::NAN, |total| at_age / total)
        }));
        let total = format!("the totals in {name}, which the model does not use");
        if let Some(finding) = mismatch(review, &ratios, &total) {
            review.warn(&numbers, &[&weight], &finding, "the units");
        }
    }
}

/// Whether a file has a usual name, perhaps after a prefix that it shares with the catch numbers.
fn holds_totals_of(numbers: &Path, file: &Path) -> bool {
    let [numbers, stem] = [numbers, file].map(|path| {
        path.file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase()
    });
    let mut prefixes = FILES_OF_TOTALS
        .iter()
        .filter_map(|name| stem.strip_suffix(name));
    let is_backup = file.to_string_lossy().ends_with('~');
    !is_backup && prefixes.any(|prefix| numbers.starts_with(prefix))
}

/// The one series of a file, on the model's years. It stays out of the record of inputs.
fn read_series(folder: &Path, name: &str, review: &Review) -> Option<Vec<Option<f64>>> {
    let aside = Settings::parse(name, "", Files::in_folder(folder)).ok()?;
    let table = TableSource::from(name).observed_series(&aside, name).ok()?;
    table
        .series_on(review.stock.first_year..=review.stock.last_year())
        .ok()
}
