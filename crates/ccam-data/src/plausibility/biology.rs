//! Biology that no fish has, and tables of weights that disagree.

use super::review::{Review, fold, times, typical};
use crate::YearAge;
use crate::stock::Units;

/// Above this M at every age, fewer than one fish in seven lives through the year.
const HIGHEST_M: f64 = 2.0;
/// Below this M at every age, fish would live for centuries.
const LOWEST_M: f64 = 0.01;
/// Some age is at least this mature.
const LOWEST_PEAK_MATURITY: f64 = 0.2;
/// How many times two tables of weights of one stock may differ.
const MOST_APART: f64 = 3.0;
/// No stock has a mean weight at age above this many kg.
const HEAVIEST: f64 = 1000.0;
/// The share of a year's catch numbers that may have a weight of 0.
const MOST_WEIGHTLESS: f64 = 0.1;

const STOCK_WEIGHT: &str = "biology.stock_weight";

pub(super) fn check(review: &mut Review) {
    check_mortality(review);
    check_maturity(review);
    check_stock_weights(review);
    check_catch_weights(review);
}

/// Warns of the years in which something is so.
fn warn_where(review: &mut Review, key: &str, finding: &str, holds: impl Fn(usize) -> bool) {
    if let Some(years) = review.years_where(holds) {
        review.warn(key, &[], &format!("in {years} {finding}"), "the values");
    }
}

fn highest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

fn check_mortality(review: &mut Review) {
    let (m, key) = (
        &review.stock.biology.natural_mortality,
        "biology.natural_mortality",
    );
    warn_where(
        review,
        key,
        &format!("M is above {HIGHEST_M} at every age"),
        |year| m.row(year).iter().all(|m| *m > HIGHEST_M),
    );
    warn_where(
        review,
        key,
        &format!("M is below {LOWEST_M} at every age"),
        |year| highest(m.row(year)) < LOWEST_M,
    );
}

fn check_maturity(review: &mut Review) {
    let (maturity, key) = (&review.stock.biology.maturity, "biology.maturity");
    let finding = format!("the proportion mature is below {LOWEST_PEAK_MATURITY} at every age");
    warn_where(review, key, &finding, |year| {
        highest(maturity.row(year)) < LOWEST_PEAK_MATURITY
    });
    warn_where(
        review,
        key,
        "maturity falls by more than half with age",
        |year| {
            let row = maturity.row(year);
            (1..row.len()).any(|age| {
                let younger = highest(&row[..age]);
                younger > 0.5 && row[age] < younger / 2.0
            })
        },
    );
}

fn check_stock_weights(review: &mut Review) {
    let stock = review.stock;
    let biology = &stock.biology;
    let tables = [
        (STOCK_WEIGHT, &biology.stock_weight),
        ("biology.jan1_weight", &biology.jan1_weight),
    ];
    for (key, weight) in tables {
        if review.settings.get(key).is_none() {
            continue;
        }
        check_growth(review, key, weight);
        warn_where(
            review,
            key,
            "an age that is mostly mature has a weight of 0",
            |year| {
                (0..stock.ages)
                    .any(|age| weight[(year, age)] == 0.0 && biology.maturity[(year, age)] > 0.5)
            },
        );
    }
    let heaviest = typical((0..stock.years).map(|year| highest(biology.stock_weight.row(year))));
    if stock.units == Units::default() && heaviest > Some(HEAVIEST) {
        let finding =
            "a fish weighs over a tonne, since thousands of fish and tonnes need weights in kg";
        review.warn(STOCK_WEIGHT, &[], finding, "the units");
    }
    compare_with_stock_weight(review, "biology.jan1_weight", &biology.jan1_weight);
}

fn check_catch_weights(review: &mut Review) {
    for (position, fleet) in review.stock.fleets.iter().enumerate() {
        let key = review.fleet_key(position, "catch.weight");
        check_growth(review, &key, &fleet.weight);
        compare_with_stock_weight(review, &key, &fleet.weight);
        warn_where(
            review,
            &key,
            "much of the catch has a weight of 0",
            |year| {
                let (mut weightless, mut all) = (0.0, 0.0);
                for (count, weight) in fleet.numbers.row(year).iter().zip(fleet.weight.row(year)) {
                    all += count.max(0.0);
                    weightless += if *weight == 0.0 { count.max(0.0) } else { 0.0 };
                }
                !fleet.closed[year] && weightless > MOST_WEIGHTLESS * all
            },
        );
    }
}

fn check_growth(review: &mut Review, key: &str, weight: &YearAge) {
    warn_where(
        review,
        key,
        "the older fish all weigh less than the younger ones",
        |year| {
            let known = Vec::from_iter(
                weight
                    .row(year)
                    .iter()
                    .copied()
                    .filter(|weight| *weight > 0.0),
            );
            let (young, old) = known.split_at(known.len() / 2);
            young.len() > 1 && young.iter().all(|young| *young > highest(old))
        },
    );
}

fn compare_with_stock_weight(review: &mut Review, key: &str, weight: &YearAge) {
    let pairs = weight
        .values()
        .iter()
        .zip(review.stock.biology.stock_weight.values());
    let ratio = typical(pairs.map(|(weight, of_stock)| weight / of_stock));
    if let Some(ratio) = ratio.filter(|ratio| fold(*ratio) > MOST_APART) {
        let finding = format!("these weights are {} the stock weights", times(ratio));
        review.warn(key, &[STOCK_WEIGHT], &finding, "the units");
    }
}
