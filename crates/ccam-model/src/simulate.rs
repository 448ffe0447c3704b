//! Draws states and data from the model's own terms.

use crate::{Density, Model, Part, Term};
use ccam_data::Stock;
use ccam_data::stock::{Fleet, TotalCatch};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

/// Draws every year's states after the first, whose states are given.
pub fn draw_states(
    model: &Model,
    first_year: &[f64],
    parameters: &[f64],
    rng: &mut impl Rng,
) -> Vec<f64> {
    let block = model.block();
    let mut states = first_year.repeat(model.stock.years);
    for year in 0..model.stock.years {
        let mut terms = model.terms(year, &states, parameters);
        // Recruits of age 0 come from this year's SSB, and everything later follows from them.
        if let Some(term) = terms
            .iter()
            .find(|term| term.part == Part::Recruitment { ahead: 0 })
        {
            for (column, value) in draw(term, rng) {
                states[year * block + column] = value;
            }
            terms = model.terms(year, &states, parameters);
        }
        for term in &terms {
            if let Some(ahead @ 1..) = term.part.years_ahead() {
                for (column, value) in draw(term, rng) {
                    states[(year + ahead) * block + column] = value;
                }
            }
        }
    }
    states
}

/// The model's stock with each observation that it has drawn anew, given the true states.
pub fn draw_data(model: &Model, states: &[f64], parameters: &[f64], rng: &mut impl Rng) -> Stock {
    let mut stock = model.stock.clone();
    for year in 0..stock.years {
        let truth = model.one_year(year, states, parameters);
        for term in truth
            .terms()
            .iter()
            .filter(|term| term.part.years_ahead().is_none())
        {
            let drawn = draw(term, rng);
            match term.part {
                Part::CatchLogits(fleet) => spread_catch(
                    stock.fleets[fleet].numbers.row_mut(year),
                    &truth.fleet_catch[fleet],
                    &drawn,
                ),
                Part::CatchAtAge(fleet) => drawn.iter().for_each(|&(age, value)| {
                    stock.fleets[fleet].numbers[(year, age)] = value.exp()
                }),
                Part::Index(index) => drawn.iter().for_each(|&(column, value)| {
                    stock.indices[index].values[(year, column)] = value.exp()
                }),
                Part::TotalCatch(fleet) => drawn.iter().for_each(|&(_, value)| {
                    report_total(&mut stock.fleets[fleet], year, value.exp(), rng)
                }),
                _ => {}
            }
        }
    }
    stock
}

/// Standard normal errors with the given correlations below the diagonal; independent if none.
pub fn correlated_errors(correlations: &[Vec<f64>], count: usize, rng: &mut impl Rng) -> Vec<f64> {
    let independent: Vec<f64> = (0..count).map(|_| rng.sample(StandardNormal)).collect();
    if correlations.is_empty() {
        return independent;
    }
    let inner = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for correlations in correlations {
        let mut row = Vec::new();
        for (j, correlation) in correlations.iter().enumerate() {
            row.push((correlation - inner(&row, &factor[j])) / factor[j][j]);
        }
        row.push((1.0 - inner(&row, &row)).max(f64::EPSILON).sqrt());
        factor.push(row);
    }
    factor.iter().map(|row| inner(row, &independent)).collect()
}

/// The column and a drawn value of each member that is present.
fn draw(term: &Term<f64>, rng: &mut impl Rng) -> Vec<(usize, f64)> {
    let correlations = match &term.density {
        Density::Normal(correlations) => &correlations[..],
        Density::Censored { .. } => &[],
    };
    let errors = correlated_errors(correlations, term.members.len(), rng);
    let present = term
        .members
        .iter()
        .zip(errors)
        .filter(|(member, _)| member.present > 0.0);
    present
        .map(|(member, error)| {
            (
                member.column,
                member.predicted + member.log_sd.exp() * error,
            )
        })
        .collect()
}

/// Shares the true number caught among the sampled ages, as the drawn logits say.
pub fn spread_catch(numbers: &mut [f64], true_catch: &[f64], logits: &[(usize, f64)]) {
    let sampled = |age: &usize| !numbers[*age].is_nan();
    let mut left: f64 = (0..numbers.len())
        .filter(sampled)
        .map(|age| true_catch[age])
        .sum();
    let Some(oldest) = (0..numbers.len())
        .rfind(sampled)
        .filter(|_| !logits.is_empty())
    else {
        return;
    };
    for &(age, logit) in logits {
        numbers[age] = left / (1.0 + (-logit).exp());
        left /= 1.0 + logit.exp();
    }
    numbers[oldest] = left;
}

/// Bounds in a given ratio, with the catch at `place` from 0 to 1 between their logs.
pub fn bounds_about(catch: f64, ratio: f64, place: f64) -> (f64, f64) {
    let lower = catch / ratio.powf(place);
    (lower, lower * ratio)
}

/// Bounds keep their ratio and are placed uniformly about the catch, on the log scale, which makes
/// the censored likelihood the true one.
fn report_total(fleet: &mut Fleet, year: usize, catch: f64, rng: &mut impl Rng) {
    match &mut fleet.total {
        Some(TotalCatch::Lognormal { values, .. }) => values[year] = Some(catch),
        Some(TotalCatch::Censored { bounds, .. }) => {
            bounds[year] =
                bounds[year].map(|(lower, upper)| bounds_about(catch, upper / lower, rng.random()));
        }
        None => {}
    }
}
