//! The gradient of each log reference point in a fit's states and parameters.

use super::equilibrium::{Equilibrium, Found, slope};
use super::fitted::{fitted_equilibrium, selectivity_rows};
use crate::past::Past;
use ccam_fit::{Fit, Sensitivity};
use ccam_model::Model;
use std::ops::Range;

/// The half-width of the differences, on the scale of the states and of the parameters.
const STEP: f64 = 1e-3;

/// One sensitivity for each reference point; zero for one that does not exist.
pub(super) fn sensitivities(
    fit: &Fit,
    past: &Past,
    base: &Equilibrium,
    roots: &[Found],
    recruitment_rows: Range<usize>,
) -> Vec<Sensitivity> {
    let Some(model) = past.model() else {
        return Vec::new();
    };
    let targets = base.binding_targets(roots);
    let condition_slope = |(&target, root): (_, &Found)| {
        root.map_or(f64::NAN, |f| slope(|f| base.condition(target, f), f))
    };
    let slopes: Vec<f64> = targets.iter().zip(roots).map(condition_slope).collect();
    // One Newton step moves each root; its error is even in the change, so differences cancel it.
    let values_of = |changed: &Equilibrium| {
        let moved = |i: usize| roots[i].map(|f| f - changed.condition(targets[i], f) / slopes[i]);
        changed.values(&(0..roots.len()).map(moved).collect::<Vec<_>>())
    };
    let log_slopes = |up: Vec<Found>, down: Vec<Found>| {
        up.into_iter().zip(down).map(|ends| match ends {
            (Ok(up), Ok(down)) => (up / down).ln() / (2.0 * STEP),
            _ => 0.0,
        })
    };

    let first_row = past
        .fished_years
        .saturating_sub(base.settings.biology_years);
    let (mut moved, count) = (past.clone(), base.values(roots).len());
    let mut gradients = vec![vec![0.0; past.states.len() + past.parameters.len()]; count];
    let free = (0..past.parameters.len()).filter(|&position| !fit.parameters[position].fixed);
    for input in shaping_states(&model, first_row)
        .into_iter()
        .chain(free.map(|position| past.states.len() + position))
    {
        let mut moved_by = |step: f64| {
            let estimate = *value(&mut moved, input);
            *value(&mut moved, input) += step;
            moved.update_biology(first_row);
            let changed = fitted_equilibrium(fit, &moved).ok();
            *value(&mut moved, input) = estimate;
            let differs = |changed: &Equilibrium| {
                changed.schedule != base.schedule || changed.curve != base.curve
            };
            changed.filter(differs).map(|changed| values_of(&changed))
        };
        if let Some((up, down)) = moved_by(STEP).and_then(|up| Some((up, moved_by(-STEP)?))) {
            gradients
                .iter_mut()
                .zip(log_slopes(up, down))
                .for_each(|(gradient, slope)| gradient[input] = slope);
        }
    }

    let [up, down] = [STEP, -STEP].map(|step| {
        let mean_recruits = base.mean_recruits * step.exp();
        Equilibrium {
            mean_recruits,
            ..base.clone()
        }
        .values(roots)
    });
    let total = base.mean_recruits * recruitment_rows.len() as f64;
    let sensitivity = |(gradient, through_recruits): (Vec<f64>, f64)| {
        let (mut one, tables) = (Sensitivity::zero(fit), model.layout().tables(&gradient));
        (one.log_f, one.other_states) = (tables.log_f, tables.others);
        one.parameters = gradient[past.states.len()..].to_vec();
        for year in recruitment_rows.clone() {
            one.log_n[(year, 0)] = through_recruits * past.numbers[(year, 0)] / total;
        }
        one
    };
    gradients
        .into_iter()
        .zip(log_slopes(up, down))
        .map(sensitivity)
        .collect()
}

/// A state, or past those a parameter.
fn value(past: &mut Past, input: usize) -> &mut f64 {
    match input.checked_sub(past.states.len()) {
        Some(position) => &mut past.parameters[position],
        None => &mut past.states[input],
    }
}

/// The states that can move the selectivity, the curve, or the biology from `first_row` on.
fn shaping_states(model: &Model, first_row: usize) -> Vec<usize> {
    let (stock, layout) = (model.stock(), model.layout());
    let selectivity = selectivity_rows(stock);
    let matters = |&state: &usize| {
        let (year, column) = layout.place(state);
        match column {
            _ if column < stock.ages => false,
            // A lone F state sets the level of F, which plays no part.
            _ if column < model.block() => {
                model.block() > stock.ages + 1 && selectivity.contains(&year)
            }
            // States that all years share are placed in the first, and a covariate's mean is over all.
            _ if year == 0 || !stock.latent_covariates.is_empty() => true,
            _ => (first_row..stock.years).contains(&year) || selectivity.contains(&year),
        }
    };
    (0..layout.count()).filter(matters).collect()
}
