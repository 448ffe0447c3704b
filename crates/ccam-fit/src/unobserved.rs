//! The states that no observation holds. The first year has no prior, so they have no mode.

use ccam_data::stock::{CatchLikelihood, FirstNumbers, Fishing, Fleet, Index, Measure};
use ccam_data::{Stock, words};
use ccam_model::Model;

/// The first-year ages whose cohort is never seen before it joins the plus group or leaves.
pub(crate) fn cohorts(stock: &Stock) -> Vec<usize> {
    let is_seen = |first: usize| {
        let is_apart =
            |&(year, age): &(usize, usize)| year == 0 || age + 1 < stock.ages || !stock.plus_group;
        let mut life = (0..stock.years).zip(first..stock.ages).filter(is_apart);
        life.any(|(year, age)| {
            stock.fleets.iter().any(|fleet| is_caught(fleet, year, age))
                || stock
                    .fleet_sums
                    .iter()
                    .any(|sum| sum.numbers[(year, age)] > 0.0)
                || stock
                    .indices
                    .iter()
                    .any(|index| is_surveyed(stock, index, year, age))
        })
    };
    let are_states = stock.numbers.first_year == FirstNumbers::States;
    (0..stock.ages)
        .filter(|&age| are_states && !is_seen(age))
        .collect()
}

/// Whether the likelihood has a catch of this year and age.
pub(crate) fn is_caught(fleet: &Fleet, year: usize, age: usize) -> bool {
    let count = fleet.numbers[(year, age)];
    let zero_is_data = matches!(fleet.likelihood, CatchLikelihood::Proportions { .. });
    fleet.has_catch(year) && (count > 0.0 || (count == 0.0 && zero_is_data))
}

/// Whether an index counts this age by itself.
fn is_surveyed(stock: &Stock, index: &Index, year: usize, age: usize) -> bool {
    let Measure::NumbersAtAge {
        first_age,
        plus_group,
    } = index.measures
    else {
        return false;
    };
    let end = first_age + index.values.ages();
    let apart = first_age..end - usize::from(plus_group && end < stock.ages);
    apart.contains(&age) && index.values[(year, age - first_age)] > 0.0
}

/// The first-year age of the cohort that a state belongs to, if it was alive then.
pub(crate) fn cohort_of(model: &Model, state: usize) -> Option<usize> {
    let (year, column) = model.layout().place(state);
    column
        .checked_sub(year)
        .filter(|_| column < model.stock().ages)
}

/// The warning for a first-year cohort that needed a vague prior.
pub(crate) fn cohort_warning(stock: &Stock, age: usize) -> String {
    let age = stock.first_age + age;
    format!(
        "Nothing observes the cohort aged {age} in {} (year class {}), so its numbers had no estimate. It was given a vague prior, and the result for it means little.",
        stock.first_year,
        stock.first_year - age as i32
    )
}

pub(crate) const F_REMEDY: &str =
    "List it in `unfished_ages`, or let it share the F of another age in `groups`.";

/// Names the first F state that no catch at age bears on, if there is one.
pub(crate) fn f_without_catch(stock: &Stock) -> Option<String> {
    stock.fleets.iter().find_map(|fleet| {
        let Fishing::AtAge { states, sd, .. } = &fleet.fishing else {
            return None;
        };
        let ages = |state| (0..stock.ages).filter(move |&age| states[age] == Some(state));
        let is_held =
            |state| ages(state).any(|age| (0..stock.years).any(|year| is_caught(fleet, year, age)));
        // A total catch holds a single state.
        let state = (0..sd.len()).find(|&state| sd.len() > 1 && !is_held(state))?;
        let ages = words::runs(ages(state).map(|age| (stock.first_age + age) as i64));
        let of_fleet = match stock.fleets.len() {
            1 => String::new(),
            _ => format!(" by fleet {}", fleet.name),
        };
        Some(format!(
            "age {ages} is never caught{of_fleet}, yet has an F of its own"
        ))
    })
}
