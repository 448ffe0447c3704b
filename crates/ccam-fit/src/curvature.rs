//! The Hessian in the free parameters: a cheap guess to steer the search, and the real one.

use crate::objective::{Objective, TIGHT, moved, unit};
use ccam_model::{NoMode, Point, Response, dot};
use nalgebra::DMatrix;
use rayon::prelude::*;

/// Small enough that the mode's linear prediction needs no Newton step.
const DIFFERENCE_STEP: f64 = 1e-6;
const WIDE_STEP: f64 = 2e-3;
/// A direction with less curvature than this has a standard error over 10.
const NEARLY_FLAT: f64 = 1e-2;
/// The least curvature that the guess gives to any direction.
const LEAST_CURVATURE: f64 = 0.25;

/// How the mode of the last evaluation responds to each free parameter.
pub(crate) fn responses(objective: &mut Objective, point: &Point) -> Vec<Response> {
    let Objective { laplace, free, .. } = objective;
    free.iter()
        .map(|&(position, _)| laplace.response(&unit(point.parameters.len(), position)))
        .collect()
}

/// A positive definite guess at the Hessian at the last evaluation, which needs no further one.
///
/// For parameters of means it is the curvature of the joint likelihood with the states profiled
/// out. For those of covariances it is the average information of Gilmour, Thompson and Cullis (1995).
pub(crate) fn approximate(objective: &mut Objective, point: &Point) -> DMatrix<f64> {
    let responses = responses(objective, point);
    let free = &objective.free;
    let mut guess = DMatrix::zeros(free.len(), free.len());
    for (i, &(position, role)) in free.iter().enumerate() {
        for j in (0..=i).filter(|&j| free[j].1.is_spread() == role.is_spread()) {
            let absorbed = dot(&responses[i].states, &responses[j].state_gradient);
            guess[(i, j)] = responses[j].parameter_gradient[position]
                + if role.is_spread() {
                    absorbed / 2.0
                } else {
                    absorbed
                };
            guess[(j, i)] = guess[(i, j)];
        }
        guess[(i, i)] += objective.prior_precision(position);
    }
    if free.is_empty() || guess.iter().any(|entry| !entry.is_finite()) {
        return DMatrix::identity(free.len(), free.len());
    }
    let mut eigen = guess.symmetric_eigen();
    eigen
        .eigenvalues
        .apply(|value| *value = value.abs().max(LEAST_CURVATURE));
    eigen.recompose()
}

/// The Hessian at the last evaluation, from differences of the exact gradient.
pub(crate) fn exact(
    objective: &mut Objective,
    point: &Point,
    responses: &[Response],
) -> Result<DMatrix<f64>, NoMode> {
    let count = objective.free.len();
    let share = count.div_ceil(rayon::current_num_threads()).max(1);
    let columns = |(part, responses): (usize, &[Response])| {
        let mut objective = objective.clone();
        let mut entries = Vec::new();
        for (column, response) in (part * share..).zip(responses) {
            let parameters = moved(
                &point.parameters,
                DIFFERENCE_STEP,
                &unit(point.parameters.len(), objective.free[column].0),
            );
            let near = objective.evaluate(
                &parameters,
                moved(&point.states, DIFFERENCE_STEP, &response.states),
                TIGHT,
            )?;
            entries.extend(
                objective
                    .free
                    .iter()
                    .map(|&(row, _)| (near.gradient[row] - point.gradient[row]) / DIFFERENCE_STEP),
            );
        }
        Ok(entries)
    };
    let entries: Vec<Vec<f64>> = responses
        .par_chunks(share)
        .enumerate()
        .map(columns)
        .collect::<Result<_, NoMode>>()?;
    let hessian = DMatrix::from_vec(count, count, entries.concat());
    remeasure_flat_directions(objective, point, (&hessian + hessian.transpose()) / 2.0)
}

/// A parameter at a boundary, such as an SD near zero, has a curvature smaller than the error of
/// one-sided differences. Wide central differences give its sign and size.
fn remeasure_flat_directions(
    objective: &mut Objective,
    point: &Point,
    hessian: DMatrix<f64>,
) -> Result<DMatrix<f64>, NoMode> {
    let count = hessian.nrows();
    if (&hessian - DMatrix::identity(count, count) * NEARLY_FLAT)
        .cholesky()
        .is_some()
    {
        return Ok(hessian);
    }
    if hessian.iter().any(|entry| !entry.is_finite()) {
        return Err(NoMode::NotFinite);
    }
    let eigen = hessian.symmetric_eigen();
    let mut rotated = DMatrix::from_diagonal(&eigen.eigenvalues);
    let mut probe = objective.clone();
    for k in (0..count).filter(|&k| eigen.eigenvalues[k].abs() < NEARLY_FLAT) {
        let direction = objective.spread_out(
            eigen.eigenvectors.column(k).iter().copied(),
            point.parameters.len(),
        );
        let drift = objective.laplace.response(&direction).states;
        let mut gradient_at = |length: f64| {
            let parameters = moved(&point.parameters, length, &direction);
            let near = probe.settle(&parameters, moved(&point.states, length, &drift))?;
            Ok(probe.free_part(&near.gradient))
        };
        let column = eigen
            .eigenvectors
            .tr_mul(&(gradient_at(WIDE_STEP)? - gradient_at(-WIDE_STEP)?))
            / (2.0 * WIDE_STEP);
        rotated.set_column(k, &column);
        rotated.set_row(k, &column.transpose());
    }
    Ok(&eigen.eigenvectors * rotated * eigen.eigenvectors.transpose())
}
