//! Years that stray from the rest, and years that no index informs.

use super::review::Review;

/// One year of an index past the catch is ordinary.
const MOST_YEARS_PAST_THE_CATCH: usize = 1;
/// So many years without any data cut the first or last few off from the rest.
const GAP: usize = 5;
/// The most years at either end that count as strays.
const MOST_STRAYS: usize = 2;
/// The most last years that may go without any index.
const MOST_YEARS_WITHOUT_INDEX: usize = 4;

pub(super) fn check(review: &mut Review) {
    let stock = review.stock;
    let has_catch = |year: &usize| {
        (0..stock.fleets.len())
            .any(|fleet| stock.fleets[fleet].closed[*year] || stock.has_catch(fleet, *year))
    };
    let catch_years = Vec::from_iter((0..stock.years).filter(has_catch));
    let (Some(&first_catch), Some(&last_catch)) = (catch_years.first(), catch_years.last()) else {
        return;
    };
    check_stray_catches(review, &catch_years);
    let mut last_index = None;
    for (position, index) in stock.indices.iter().enumerate() {
        let has_value = |year: &usize| index.values.row(*year).iter().any(|value| *value > 0.0);
        let years = Vec::from_iter((0..stock.years).filter(has_value));
        last_index = last_index.max(years.last().copied());
        let key = review.index_key(position);
        if let Some(&last) = years
            .last()
            .filter(|&&last| last > last_catch + MOST_YEARS_PAST_THE_CATCH)
        {
            let finding = format!(
                "the index runs to {}, but there is no catch in {}, so the status is that of a projection",
                stock.year(last),
                review.years(last_catch + 1..=last)
            );
            review.warn(&key, &[], &finding, "the years");
        }
        let early = Vec::from_iter(
            years
                .iter()
                .copied()
                .filter(|year| year + GAP < first_catch),
        );
        if strays(&years).iter().any(|year| early.contains(year)) {
            let finding = format!(
                "{} is long before its other years, and the catch starts in {}",
                review.years(early),
                stock.year(first_catch)
            );
            review.warn(&key, &[], &finding, "the years");
        }
    }
    let file = review.stock_file();
    review.warnings.extend(match last_index {
        None => Some(format!(
            "index: {file} has none, so nothing but catch informs the last years; add a survey under [[index]]"
        )),
        Some(last) if last + MOST_YEARS_WITHOUT_INDEX < last_catch => Some(format!(
            "index: no index of {file} has a value in {}, so nothing but catch informs the last years",
            review.years(last + 1..=last_catch)
        )),
        Some(_) => None,
    });
}

fn check_stray_catches(review: &mut Review, catch_years: &[usize]) {
    let strays = strays(catch_years);
    for (position, fleet) in review.stock.fleets.iter().enumerate() {
        if let Some(years) =
            review.years_where(|year| strays.contains(&year) && fleet.has_catch(year))
        {
            let is_sampled =
                |&year: &usize| fleet.numbers.row(year).iter().any(|count| *count > 0.0);
            let table = if strays.iter().any(is_sampled) {
                "catch.numbers"
            } else {
                "catch.total"
            };
            let finding = format!("{years} is far from the other years of the catch");
            review.warn(
                &review.fleet_key(position, table),
                &[],
                &finding,
                "the years",
            );
        }
    }
}

/// The few years at either end that a long gap parts from the others.
fn strays(years: &[usize]) -> Vec<usize> {
    let spells = Vec::from_iter(years.chunk_by(|a, b| b - a <= GAP));
    match spells[..] {
        [first, .., last] => [first, last]
            .into_iter()
            .filter(|spell| spell.len() <= MOST_STRAYS)
            .flatten()
            .copied()
            .collect(),
        _ => Vec::new(),
    }
}
