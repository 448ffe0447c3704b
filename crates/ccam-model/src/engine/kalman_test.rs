//! On a linear Gaussian model the Laplace approximation is exact, so it equals a Kalman filter.

use super::graph::Graph;
use super::joint::Joint;
use super::laplace::Laplace;
use crate::years::{AllYears, Years};
use crate::{Density, Member, Number, Part, Term};
use approx::assert_abs_diff_eq;
use nalgebra::{Matrix2, RowVector2, Vector2};
use std::cell::RefCell;

const YEARS: usize = 37;

/// A made-up series, with gaps.
fn observed(year: usize) -> Option<f64> {
    (year % 7 != 3).then(|| (year as f64).sin() + 0.05 * year as f64)
}

/// Two states that start standard normal, a damped trend, and a noisy sum of the two. The
/// parameters are the damping, and the log SDs of the steps and of the observations.
fn compiled() -> Laplace {
    let graph = RefCell::new(Graph::new(YEARS));
    let years = AllYears {
        graph: &graph,
        dial: 3,
    };
    let [damping, step_sd, noise_sd] =
        [0, 1, 2].map(|position| years.parameter(|_| Some(position)));
    let state = |ahead: usize, column| {
        years.state(|year| (year + ahead < YEARS).then_some(2 * (year + ahead) + column))
    };
    let (level, trend, zero) = (state(0, 0), state(0, 1), years.data(|_| 0.0));
    let (first, steps) = (
        years.when(|year| year == 0),
        years.when(|year| year + 1 < YEARS),
    );
    let members = [
        (first, level, zero, zero),
        (first, trend, zero, zero),
        (steps, state(1, 0), level + trend, step_sd),
        (steps, state(1, 1), damping * trend, step_sd),
        (
            years.when(|year| observed(year).is_some()),
            years.data(|year| observed(year).unwrap_or(0.0)),
            level + trend * 0.5,
            noise_sd,
        ),
    ];
    let member = |(present, actual, predicted, log_sd)| Member {
        column: 0,
        present,
        actual,
        predicted,
        log_sd,
    };
    let term = Term {
        part: Part::Survival,
        members: members.map(member).into(),
        density: Density::Normal(Vec::new()),
    };
    let nll = term.nll(&years).id(&mut graph.borrow_mut());
    Laplace::new(Joint::new(graph.into_inner(), nll, 2, 3))
}

fn kalman([damping, step_sd, noise_sd]: [f64; 3]) -> f64 {
    let (step, seen) = (
        Matrix2::new(1.0, 1.0, 0.0, damping),
        RowVector2::new(1.0, 0.5),
    );
    let (mut mean, mut covariance, mut nll) = (Vector2::zeros(), Matrix2::identity(), 0.0);
    for year in 0..YEARS {
        if let Some(value) = observed(year) {
            let error = value - (seen * mean).x;
            let variance = (seen * covariance * seen.transpose()).x + Number::exp(2.0 * noise_sd);
            nll += 0.5 * (error * error / variance + Number::ln(std::f64::consts::TAU * variance));
            let gain = covariance * seen.transpose() / variance;
            mean += gain * error;
            covariance -= gain * seen * covariance;
        }
        mean = step * mean;
        covariance =
            step * covariance * step.transpose() + Matrix2::identity() * Number::exp(2.0 * step_sd);
    }
    nll
}

#[test]
fn the_likelihood_and_its_gradient_equal_a_kalman_filter() {
    let parameters = [0.7, -1.2, -0.4];
    let point = compiled()
        .evaluate(&parameters, vec![0.0; 2 * YEARS], 1e-9)
        .unwrap();
    assert_abs_diff_eq!(point.nll, kalman(parameters), epsilon = 1e-10);
    for (position, &slope) in point.gradient.iter().enumerate() {
        let at = |step: f64| {
            kalman(std::array::from_fn(|i| {
                parameters[i] + if i == position { step } else { 0.0 }
            }))
        };
        assert_abs_diff_eq!(slope, (at(1e-5) - at(-1e-5)) / 2e-5, epsilon = 1e-6);
    }
}
