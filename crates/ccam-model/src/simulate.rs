//! Draws states and data from the model's own terms.

pub use crate::parts::catch_proportions::spread_catch;
pub use crate::parts::total_catch::bounds_about;

use crate::Model;
use crate::density::normal::{correlated, standard_normals};
use crate::inputs::At;
use crate::part::Target;
use crate::step::equilibrium;
use ccam_data::Stock;
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

/// A first year's log N and log F: numbers in equilibrium with these recruits and log F states,
/// under the model's own selectivity and M before any random effects.
#[doc(hidden)]
pub fn first_year(model: &Model, recruits: f64, log_f: &[f64], parameters: &[f64]) -> Vec<f64> {
    let (layout, ages) = (model.layout(), model.stock.ages);
    let (mut states, mut parameters) = (layout.start(), parameters.to_vec());
    for (column, &log_f) in (ages..).zip(log_f) {
        if let Some(at) = layout.position(0, column) {
            states[at] = log_f;
        }
        if let Some(parameter) = layout.pin(0, column) {
            parameters[model.parameters().locate(parameter)] = log_f;
        }
    }
    let rates = model.rates(0, &states, &parameters);
    let of_age = |age: usize| rates.potential_f.iter().map(|f| f[age]).sum();
    let (f, mut n) = (Vec::from_iter((0..ages).map(of_age)), vec![0.0; ages]);
    equilibrium(&rates.m, &f, model.stock.plus_group, &mut n);
    let log_n = n.iter().map(|n| (n * recruits).ln());
    log_n.chain(log_f.iter().copied()).collect()
}

/// Draws every year's states after the first, whose states are given.
pub fn draw_states(
    model: &Model,
    first_year: &[f64],
    parameters: &[f64],
    rng: &mut impl Rng,
) -> Vec<f64> {
    let (layout, years) = (model.layout(), model.stock.years);
    let mut states = layout.start();
    for (year, column) in
        (0..years).flat_map(|year| (0..first_year.len()).map(move |column| (year, column)))
    {
        if let Some(position) = layout.position(year, column) {
            states[position] = first_year[column];
        }
    }
    redraw_states(model, states, parameters, rng)
}

/// Draws anew every state that has a distribution: all but those of the first year.
#[doc(hidden)]
pub fn redraw_states(
    model: &Model,
    mut states: Vec<f64>,
    parameters: &[f64],
    rng: &mut impl Rng,
) -> Vec<f64> {
    let layout = model.layout();
    for (&(year, column), &parameter) in &layout.pins {
        layout
            .position(year, column)
            .into_iter()
            .for_each(|at| states[at] = parameters[model.parameters().locate(parameter)]);
    }
    let blocks = model.sources().iter().filter_map(|source| source.field);
    for (mut field, block) in model.fields().into_iter().zip(blocks) {
        let mean = field
            .integral(parameters)
            .map_or(vec![f64::NAN; field.start.len()], |point| point.states);
        let own = layout.only(block);
        let errors = field.prior.draw_errors(|| rng.sample(StandardNormal));
        for (cell, (mean, error)) in mean.iter().zip(errors).enumerate() {
            let (year, column) = own.place(cell);
            let position = layout.position(year, column);
            position
                .into_iter()
                .for_each(|at| states[at] = mean + error);
        }
    }
    for year in 0..model.stock.years {
        // Recruits of age 0 come from this year's SSB, and everything later follows from them.
        for this_year in [true, false] {
            let terms = model.comparisons(&model.year::<f64>(At {
                year,
                states: &states,
                parameters,
            }));
            for (_, term) in terms {
                if let Target::States { ahead } = term.target
                    && (ahead == 0) == this_year
                {
                    for (column, value) in term.draw(rng) {
                        layout
                            .position(year + ahead, column)
                            .into_iter()
                            .for_each(|at| states[at] = value);
                    }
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
        let truth = model.year::<f64>(At {
            year,
            states,
            parameters,
        });
        for (source, term) in model.comparisons(&truth) {
            if term.target == Target::Data {
                let mut drawn = term.draw(rng);
                drawn.retain(|&(column, _)| !model.is_missing(source, year, column));
                model.structure.parts[source].record(&truth, &drawn, &mut stock, rng);
            }
        }
        // Whatever stood in the table, a closed fishery caught nothing.
        for fleet in stock.fleets.iter_mut().filter(|fleet| fleet.closed[year]) {
            fleet.numbers.row_mut(year).fill(f64::NAN);
            fleet.set_total(year, None);
        }
    }
    for page in model.pages().skip(1) {
        for row in 0..page.years.len() {
            let terms = model.page_terms::<f64>(
                &page,
                At {
                    year: row,
                    states,
                    parameters,
                },
            );
            for (source, term) in terms.iter().filter(|(_, term)| term.target == Target::Data) {
                model.structure.parts[*source].record_own(row, &term.draw(rng), &mut stock);
            }
        }
    }
    stock
}

/// Standard normal errors with the given correlations below the diagonal; independent if none.
pub fn correlated_errors(correlations: &[Vec<f64>], count: usize, rng: &mut impl Rng) -> Vec<f64> {
    correlated(correlations, &standard_normals(count, rng))
}
