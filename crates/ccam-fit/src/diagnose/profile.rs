//! Likelihood profiles: one parameter held at a row of values, and the others refitted.

use super::jobs::Jobs;
use crate::Fit;
use crate::objective::{Objective, TIGHT, position_of};
use crate::optimiser::minimise;
use ccam_data::{Error, Result};
use ccam_model::{Model, Role};

/// Points on each side of the estimate, and the standard errors between them.
const STEPS: usize = 4;
const STEP_SE: f64 = 0.75;
/// No step of a log or logit parameter is longer, however vague its estimate.
const MAX_STEP: f64 = 1.0;
/// The nll is then within about the square of this of its minimum.
const GRADIENT_GOAL: f64 = 1e-2;
const MOST_BY_DEFAULT: usize = 20;

/// The profile of one parameter.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// The parameter.
    pub parameter: String,
    /// The points that could be fitted, the estimate among them, in rising order.
    pub points: Vec<ProfilePoint>,
}

/// The best fit at one value of a parameter.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ProfilePoint {
    /// The value.
    pub value: f64,
    /// The negative log likelihood.
    pub nll: f64,
    /// SSB at spawning in the last year.
    pub final_ssb: f64,
}

/// The positions of the parameters to profile.
pub(super) fn chosen(fit: &Fit, names: Option<&[String]>) -> Result<Vec<usize>> {
    let model = fit.model()?;
    let Some(names) = names else {
        let mut free: Vec<usize> = (0..fit.parameters.len())
            .filter(|&position| fit.parameters[position].se.is_some())
            .collect();
        if free.len() > MOST_BY_DEFAULT {
            free.dedup_by_key(|position| model.parameters().role(*position));
        }
        return Ok(free);
    };
    let position = |name: &String| {
        let position = position_of(&model, name)?;
        if fit.parameters[position].fixed {
            return Err(Error::new(format!("cannot profile {name}, which is fixed"))
                .remedy("Remove it from [fixed]."));
        }
        Ok(position)
    };
    names
        .iter()
        .map(position)
        .collect::<Result<_>>()
        .map_err(|error| error.in_file(&fit.stock.provenance.file))
}

pub(super) fn run(fit: &Fit, positions: &[usize], jobs: &Jobs) -> Result<Vec<Profile>> {
    let model = fit.model()?;
    let objective = Objective::new(&model)?;
    let sides = jobs.run(2 * positions.len(), |job| {
        walk(
            fit,
            &model,
            objective.clone(),
            positions[job / 2],
            [-1.0, 1.0][job % 2],
        )
    })?;
    let profile = |(&position, sides): (&usize, &[Vec<ProfilePoint>])| {
        let parameter = &fit.parameters[position];
        let centre = ProfilePoint {
            value: parameter.estimate,
            nll: fit.nll,
            final_ssb: model.final_ssb(&fit.states(&model), &fit.estimates()),
        };
        Profile {
            parameter: parameter.name.clone(),
            points: sides[0]
                .iter()
                .rev()
                .chain([&centre])
                .chain(&sides[1])
                .copied()
                .collect(),
        }
    };
    Ok(positions.iter().zip(sides.chunks(2)).map(profile).collect())
}

/// Steps away from the estimate on one side, each refit starting from the last.
fn walk(
    fit: &Fit,
    model: &Model,
    mut objective: Objective,
    position: usize,
    side: f64,
) -> Vec<ProfilePoint> {
    objective.free.retain(|free| free.0 != position);
    let variance = fit.parameters[position].se.map_or(1.0, |se| se * se);
    let longest = if model.parameters().role(position) == Role::Covariate {
        f64::INFINITY
    } else {
        MAX_STEP
    };
    let step = side * (STEP_SE * variance.sqrt()).min(longest);
    // The others first move as their covariance with this parameter predicts.
    let drift = fit
        .covariance
        .iter()
        .flat_map(|rows| &rows[position])
        .map(|covariance| step * covariance / variance);
    let drift: Vec<f64> = drift.map(|drift| drift.clamp(-longest, longest)).collect();
    let (mut parameters, mut states, mut points) = (fit.estimates(), fit.states(model), Vec::new());
    for _ in 0..STEPS {
        parameters
            .iter_mut()
            .zip(&drift)
            .for_each(|(value, drift)| *value += drift);
        let Ok(first) = objective.evaluate(&parameters, states, &[], TIGHT.sqrt()) else {
            break;
        };
        let point = minimise(&mut objective, first, GRADIENT_GOAL).point;
        if objective.max_gradient(&point) < GRADIENT_GOAL {
            points.push(ProfilePoint {
                value: point.parameters[position],
                nll: point.nll,
                final_ssb: model.final_ssb(&point.states, &point.parameters),
            });
        }
        (parameters, states) = (point.parameters, point.states);
    }
    points
}
