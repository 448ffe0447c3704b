//! The Hessian in the free parameters: a cheap guess to steer the search, and the real one.

use crate::objective::{Objective, TIGHT, moved, unit};
use ccam_model::{NoMode, Point, Response, Role, dot};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

/// Small enough that the mode's linear prediction needs no Newton step.
const DIFFERENCE_STEP: f64 = 1e-6;
/// The step where sites must settle anew, and how closely they do.
const SITE_STEP: f64 = 1e-4;
const SITE_TOLERANCE: f64 = 1e-7;
/// The step of R's `optimHess`, which TMB programs use.
const WIDE_STEP: f64 = 1e-3;
/// How closely the states are solved for after a wide step, in standard deviations.
const WIDE_TOLERANCE: f64 = 1e-7;
/// The step of a parameter at a boundary, whose gradient changes too little over a shorter one.
const BOUNDARY_STEP: f64 = 0.25;
/// A direction with less curvature than this has a standard error over 10.
pub(crate) const NEARLY_FLAT: f64 = 1e-2;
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
            guess[(i, j)] = guessed_entry(free[i], &responses[i], &responses[j]);
            guess[(j, i)] = guess[(i, j)];
        }
        guess[(i, i)] += objective.prior_precision(position);
    }
    if free.is_empty() || guess.iter().any(|entry| !entry.is_finite()) {
        return DMatrix::identity(free.len(), free.len());
    }
    if is_curved_by(&guess, LEAST_CURVATURE) {
        return guess;
    }
    let mut eigen = guess.symmetric_eigen();
    eigen
        .eigenvalues
        .apply(|value| *value = value.abs().max(LEAST_CURVATURE));
    eigen.recompose()
}

/// Whether every direction has more than the `least` curvature.
pub(crate) fn is_curved_by(hessian: &DMatrix<f64>, least: f64) -> bool {
    let identity = DMatrix::identity(hessian.nrows(), hessian.nrows());
    (hessian - identity * least).cholesky().is_some()
}

fn guessed_entry((position, role): (usize, Role), own: &Response, other: &Response) -> f64 {
    let share = if role.is_spread() { 0.5 } else { 1.0 };
    other.parameter_gradient[position] + share * dot(&own.states, &other.state_gradient)
}

/// The Hessian at the last evaluation, from differences of the exact gradient.
///
/// At the walls of catch bounds the curvature changes within a tenth of their `edge`, so standard errors
/// depend on the step by a few percent. TMB's step is taken then, unless it is longer than that.
pub(crate) fn exact(
    objective: &mut Objective,
    point: &Point,
    responses: &[Response],
    edge: Option<f64>,
) -> Result<DMatrix<f64>, NoMode> {
    let has_sites = !point.sites.is_empty();
    let edge = edge.filter(|_| !has_sites);
    let wide_step = edge.map_or(WIDE_STEP, |edge| WIDE_STEP.min(edge / 10.0));
    let count = objective.free.len();
    let is_at_boundary = |(&free, response): (&(usize, Role), &Response)| {
        free.1.is_spread() && guessed_entry(free, response, response).abs() < NEARLY_FLAT
    };
    let at_boundary: Vec<bool> = objective
        .free
        .iter()
        .zip(responses)
        .map(is_at_boundary)
        .collect();
    // An SD near zero makes every gradient too rough for the shortest step.
    let is_rough = at_boundary.contains(&true) || objective.is_stiff;
    let share = count.div_ceil(rayon::current_num_threads()).max(1);
    let columns = |(part, responses): (usize, &[Response])| {
        let mut objective = objective.clone();
        let mut entries = Vec::new();
        for (column, response) in (part * share..).zip(responses) {
            let direction = unit(point.parameters.len(), objective.free[column].0);
            let path = Path {
                point,
                direction: &direction,
                drift: &response.states,
            };
            let slopes = match (is_rough || edge.is_some(), at_boundary[column]) {
                (_, true) => path.central(&mut objective, BOUNDARY_STEP)?,
                (true, _) => path.central(&mut objective, wide_step)?,
                _ if has_sites => path.forward(&mut objective, SITE_STEP, SITE_TOLERANCE)?,
                _ => path.forward(&mut objective, DIFFERENCE_STEP, TIGHT)?,
            };
            entries.extend(slopes.iter());
        }
        Ok(entries)
    };
    let entries: Vec<Vec<f64>> = responses
        .par_chunks(share)
        .enumerate()
        .map(columns)
        .collect::<Result<_, NoMode>>()?;
    let columns = DMatrix::from_vec(count, count, entries.concat());
    let hessian = DMatrix::from_fn(count, count, |i, j| {
        match (at_boundary[i], at_boundary[j]) {
            (true, false) => columns[(j, i)],
            (false, true) => columns[(i, j)],
            _ => (columns[(i, j)] + columns[(j, i)]) / 2.0,
        }
    });
    if is_rough {
        Ok(hessian)
    } else {
        remeasure_flat_directions(objective, point, hessian, wide_step)
    }
}

/// A line through the parameters at a point, with the drift of the mode along it.
struct Path<'a> {
    point: &'a Point,
    direction: &'a [f64],
    drift: &'a [f64],
}

impl Path<'_> {
    fn at(&self, length: f64) -> (Vec<f64>, Vec<f64>) {
        (
            moved(&self.point.parameters, length, self.direction),
            moved(&self.point.states, length, self.drift),
        )
    }

    /// The derivative of the free gradient along the line, from one short step.
    fn forward(
        &self,
        objective: &mut Objective,
        step: f64,
        tolerance: f64,
    ) -> Result<DVector<f64>, NoMode> {
        let (parameters, states) = self.at(step);
        let near = objective.evaluate(&parameters, states, &self.point.sites, tolerance)?;
        Ok(
            (objective.free_part(&near.gradient) - objective.free_part(&self.point.gradient))
                / step,
        )
    }

    /// The same from a step to each side.
    fn central(&self, objective: &mut Objective, step: f64) -> Result<DVector<f64>, NoMode> {
        let (parameters, states) = self.at(step);
        let ahead = objective.evaluate(&parameters, states, &self.point.sites, WIDE_TOLERANCE)?;
        // The mode bends the same way on both sides, so this start seldom needs a Newton step.
        let states = moved(&ahead.states, -2.0 * step, self.drift);
        let sites = ahead.sites.iter().zip(&self.point.sites);
        let sites: Vec<_> = sites
            .map(|(ahead, &here)| ahead.toward(here, 2.0))
            .collect();
        let behind = objective.evaluate(
            &moved(&parameters, -2.0 * step, self.direction),
            states,
            &sites,
            WIDE_TOLERANCE,
        )?;
        Ok(
            (objective.free_part(&ahead.gradient) - objective.free_part(&behind.gradient))
                / (2.0 * step),
        )
    }
}

/// Along a ridge the curvature is smaller than the error of one-sided differences. Central
/// differences give its sign and size.
fn remeasure_flat_directions(
    objective: &mut Objective,
    point: &Point,
    hessian: DMatrix<f64>,
    step: f64,
) -> Result<DMatrix<f64>, NoMode> {
    let count = hessian.nrows();
    if is_curved_by(&hessian, NEARLY_FLAT) {
        return Ok(hessian);
    }
    if hessian.iter().any(|entry| !entry.is_finite()) {
        return Err(NoMode::NotFinite);
    }
    let eigen = hessian.symmetric_eigen();
    let mut rotated = DMatrix::from_diagonal(&eigen.eigenvalues);
    let mut probe = objective.clone();
    for k in (0..count).filter(|&k| eigen.eigenvalues[k] < NEARLY_FLAT) {
        let direction = objective.spread_out(
            eigen.eigenvectors.column(k).iter().copied(),
            point.parameters.len(),
        );
        let drift = objective.laplace.response(&direction).states;
        let path = Path {
            point,
            direction: &direction,
            drift: &drift,
        };
        let column = eigen.eigenvectors.tr_mul(&path.central(&mut probe, step)?);
        rotated.set_column(k, &column);
        rotated.set_row(k, &column.transpose());
    }
    Ok(&eigen.eigenvectors * rotated * eigen.eigenvectors.transpose())
}
