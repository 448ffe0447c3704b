//! Builds the result at the point that was judged.

use crate::bounds::{FittedCatch, catch_interval};
use crate::judge::{Judgement, vague};
use crate::objective::Objective;
use crate::propagation::{SeriesErrors, given_parameters};
use crate::result::{AllSeries, Z_95};
use crate::saved::FORMAT_VERSION;
use crate::{Estimate, Fit, Natural, Parameter, Quantity, unobserved};
use ccam_model::population::logistic;
use ccam_model::{Linearised, Model, Moments, Point};
use nalgebra::DMatrix;

/// Every yearly series with its errors, at the engine's last evaluation.
pub(crate) fn series(
    model: &Model,
    objective: &Objective,
    errors: &SeriesErrors,
    point: &Point,
) -> AllSeries {
    let SeriesErrors {
        linearised,
        propagation,
    } = errors;
    let estimate = |quantity: &Linearised| {
        let log_se = propagation
            .as_ref()
            .map(|propagation| match quantity.value {
                value if value > 0.0 => {
                    propagation.variance(&objective.laplace, quantity).sqrt() / value
                }
                _ => 0.0,
            });
        let log_se = log_se.filter(|se| se.is_finite());
        quantity
            .value
            .is_finite()
            .then(|| Estimate::new(quantity.value, log_se))
    };
    let all = Quantity::all_of(model.stock()).into_iter().map(|quantity| {
        let years = quantity.of(linearised).iter().enumerate();
        let years = years.map(|(year, value)| {
            estimate(value).filter(|_| quantity.is_defined(model.stock(), year))
        });
        (quantity, years.collect())
    });
    let mut all: AllSeries = all.collect();
    let catches = all
        .get_mut(&Quantity::Catch)
        .into_iter()
        .flatten()
        .zip(&linearised.catch);
    for (year, (estimate, catch)) in catches.enumerate() {
        if let (Some(estimate), Some(propagation)) = (estimate, propagation) {
            let (square, usual) = (
                catch.value * catch.value,
                estimate.interval().unwrap_or((0.0, f64::INFINITY)),
            );
            let catch = FittedCatch {
                log: Moments {
                    mean: catch.value.ln(),
                    variance: given_parameters(&objective.laplace, catch) / square,
                },
                through_parameters: propagation.through_parameters(catch) / square,
            };
            estimate.bounded_interval =
                catch_interval(model.stock(), year, &point.sites, &catch, usual)
                    .filter(|(_, hi)| hi.is_finite());
        }
    }
    all
}

/// The fit, as if one start had found it.
pub(crate) fn assemble(
    model: &Model,
    objective: &Objective,
    judgement: Judgement,
    series: AllSeries,
) -> Fit {
    let Judgement {
        point,
        covariance,
        problems,
        warnings: at_limits,
        ..
    } = judgement;
    let parameters = parameters(model, &point.parameters, covariance.as_ref());
    let ages = model.vague_ages().into_iter();
    let mut warnings: Vec<String> = ages
        .map(|age| unobserved::cohort_warning(model.stock(), age))
        .collect();
    warnings.extend(at_limits);
    for (position, parameter) in parameters.iter().enumerate() {
        warnings.extend(
            parameter
                .se
                .and_then(|se| vague(model, position, parameter.estimate, se)),
        );
    }
    if model.stock().simulation.is_some() {
        warnings.push("[simulation] is not used by a fit: this file is a template for `ccam simulate`, whose observations may only mark cells".into());
    }
    let tables = model.layout().tables(&point.states);
    Fit {
        format_version: FORMAT_VERSION,
        program_version: env!("CARGO_PKG_VERSION").to_owned(),
        converged: problems.is_empty() && covariance.is_some(),
        nll: point.nll,
        aic: 2.0 * point.nll + 2.0 * objective.free.len() as f64,
        max_gradient: objective.max_gradient(&point),
        problems,
        warnings,
        starts: 1,
        starts_at_best: 1,
        other_minima: Vec::new(),
        series,
        parameters,
        covariance: covariance.map(|matrix| {
            matrix
                .row_iter()
                .map(|row| row.iter().copied().collect())
                .collect()
        }),
        log_n: tables.log_n,
        log_f: tables.log_f,
        other_states: tables.others,
        unobserved_ages: model.vague_ages(),
        f_at_age: model.fleet_f(&point.states, &point.parameters),
        stock: model.stock_with(&point.states, &point.parameters),
    }
}

/// A parameter on its natural scale, which its name says.
pub(crate) fn natural(name: &str, value: f64) -> f64 {
    match name.split_once('_') {
        Some(("log", _)) => value.exp().min(f64::MAX),
        Some(("logit", _)) => logistic(value),
        Some(("atanh", _)) => value.tanh(),
        _ => value,
    }
}

pub(crate) fn parameters(
    model: &Model,
    values: &[f64],
    covariance: Option<&DMatrix<f64>>,
) -> Vec<Parameter> {
    let parameter = |(position, (name, _)): (usize, (&str, _))| {
        let (estimate, fixed) = (values[position], model.stock().fixed.contains_key(name));
        let se = covariance
            .filter(|_| !fixed)
            .map(|covariance| covariance[(position, position)].sqrt())
            .filter(|&se| se > 0.0);
        let natural = |value: f64| natural(name, value);
        let interval = se
            .map(|se| (natural(estimate - Z_95 * se), natural(estimate + Z_95 * se)))
            .filter(|(_, hi)| *hi < f64::MAX);
        Parameter {
            name: name.to_owned(),
            estimate,
            se,
            fixed,
            natural: Natural {
                value: natural(estimate),
                interval,
            },
        }
    };
    model
        .parameters()
        .iter()
        .enumerate()
        .map(parameter)
        .collect()
}
